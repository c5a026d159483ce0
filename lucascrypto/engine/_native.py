"""The bridge to the C kernel: whether it is in use, and how numbers get to it and back."""

import importlib
import os
import warnings
from collections.abc import Callable, Sequence
from typing import Literal

import gmpy2

Ladder = Literal["bilinear", "gh", "lucas", "polynomial", "power_of_two", "squarings", "xtr"]
Climb = tuple[int, Sequence[int], int]  # modulus, state, index

VARIABLE = "LUCASCRYPTO_BACKEND"
MAX_BITS = 16384  # MAX_LIMBS in kernel/field.h

# Above this many bits gmpy2's subquadratic division beats the kernel's Montgomery reduction
# (tests/benchmarks/crossovers.py, "montgomery").
_MONTGOMERY_BITS = {"gmpy2": 0, "portable": 6144, "avx2": 6144, "ifma": MAX_BITS}

# The flags of kernel/field.h, and those that each path sets, slowest first.
_SECRET, _AVX2, _IFMA = 1, 2, 4
_FLAGS = {"portable": 0, "avx2": _AVX2, "ifma": _AVX2 | _IFMA}

_from_bytes: Callable[[bytes, str], int] = gmpy2.mpz.from_bytes

try:
    import lucascrypto.engine._kernel as kernel

    kernel.bind(os.fsencode(str(importlib.import_module("gmpy2.gmpy2").__file__)))
    available = ["gmpy2", *(name for name in _FLAGS if not _FLAGS[name] & ~kernel.features())]
    problem = ""
except ImportError as error:
    available = ["gmpy2"]
    problem = "it was not built" if isinstance(error, ModuleNotFoundError) else str(error)


def _choose() -> str:
    wanted = os.environ.get(VARIABLE, "").strip().lower()
    if wanted in available:
        return wanted
    if wanted not in ("", "auto"):
        choices = ", ".join(available)
        warnings.warn(f"{VARIABLE}={wanted} ignored: this machine has {choices}", stacklevel=2)
    return available[-1]


path = _choose()


def backend(*, detailed: bool = False) -> str:
    """Name the arithmetic in use: "gmpy2", or the C kernel's "portable", "avx2" or "ifma".

    The fastest that the machine can run is chosen, unless LUCASCRYPTO_BACKEND names another.
    With `detailed`, give the phrase that `lucascrypto --version` prints, reason included.
    """
    if not detailed:
        return path
    if path != "gmpy2":
        return f"C kernel, {path}"
    return f"gmpy2 path; no C kernel: {problem}" if problem else f"gmpy2 path, set by {VARIABLE}"


def active() -> bool:
    return path != "gmpy2"


def word_test() -> Callable[[int], bool]:
    return kernel.word_is_prime


def suits(m: int, *, secret: bool = False) -> bool:
    """Whether the kernel's Montgomery ladders should take the modulus m."""
    limit = MAX_BITS if secret and path != "gmpy2" else _MONTGOMERY_BITS[path]
    return m & 1 == 1 and 1 < m.bit_length() <= limit


def flags(path: str, *, secret: bool) -> int:
    return _FLAGS[path] | (_SECRET if secret else 0)


def _arguments(
    m: int, state: Sequence[int], index: int, bits: int, secret: bool
) -> tuple[bytes, bytes, bytes, int, int]:
    size = (m.bit_length() + 63) // 64 * 8
    return (
        m.to_bytes(size, "little"),
        b"".join([x.to_bytes(size, "little") for x in state]),
        index.to_bytes((bits + 7) // 8, "little"),
        bits,
        flags(path, secret=secret),
    )


def run(
    ladder: Ladder,
    m: int,
    state: Sequence[int],
    index: int,
    bits: int,
    *extra: int | bytes,
    secret: bool = False,
    keep: int | None = None,
) -> list[int]:
    """Run one of kernel/ladders.h's ladders on a reduced state, for an index below 2^bits.

    Return the new state, or its first `keep` numbers.
    """
    arguments = _arguments(m, state, index, bits, secret)
    result, size = getattr(kernel, ladder)(*arguments, *extra), len(arguments[0])
    starts = range(0, (keep or len(state)) * size, size)
    return [_from_bytes(result[i : i + size], "little") for i in starts]


def run_secret_twins(first: Climb, second: Climb, bits: int) -> list[int]:
    """Run the "lucas" ladder on two inputs at once; return the first number of each state."""
    results = kernel.lucas_twins(*_arguments(*first, bits, True), *_arguments(*second, bits, True))
    return [_from_bytes(result[: len(result) // 3], "little") for result in results]
