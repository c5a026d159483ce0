"""The bridge to the C kernel: whether it is in use, and how numbers get to it and back."""

import importlib
import os
import warnings
from collections.abc import Callable, Sequence
from typing import Literal

from lucascrypto._integers import mpz

Ladder = Literal["bilinear", "gh", "lucas", "polynomial", "power_of_two", "squarings", "xtr"]

VARIABLE = "LUCASCRYPTO_BACKEND"
MAX_BITS = 16384  # MAX_LIMBS in kernel/field.h

# Above this many bits gmpy2's subquadratic division beats the kernel's Montgomery reduction
# (tests/benchmarks/crossovers.py, "montgomery").
_MONTGOMERY_BITS = {"gmpy2": 0, "portable": 8192}
_SECRET = 1

try:
    import lucascrypto.engine._kernel as kernel

    kernel.bind(os.fsencode(str(importlib.import_module("gmpy2.gmpy2").__file__)))
    available = ["gmpy2", "portable"]  # slowest first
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
    """The flags of kernel/field.h."""
    return _SECRET if secret else 0


def run(
    ladder: Ladder,
    m: int,
    state: Sequence[int],
    index: int,
    bits: int,
    *extra: int | bytes,
    secret: bool = False,
) -> list[int]:
    """Run one of kernel/ladders.h's ladders on a reduced state, for an index below 2^bits."""
    size = (m.bit_length() + 63) // 64 * 8
    result = getattr(kernel, ladder)(
        m.to_bytes(size, "little"),
        b"".join([x.to_bytes(size, "little") for x in state]),
        index.to_bytes((bits + 7) // 8, "little"),
        bits,
        flags(path, secret=secret),
        *extra,
    )
    starts = range(0, len(result), size)
    return [mpz(int.from_bytes(result[i : i + size], "little")) for i in starts]
