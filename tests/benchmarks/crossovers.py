"""Where one method overtakes another: python -m tests.benchmarks.crossovers [TABLE...]

These tables set the size limits in the engine. Each figure is a speed-up, so above 1 is a gain.
"""

import random
import sys
from functools import partial
from unittest.mock import patch

import gmpy2

import lucascrypto as lc
from lucascrypto.engine import _native, _packed, _packed_words, _power
from lucascrypto.engine._cubic import XTR
from lucascrypto.engine._doubling import doubling_for
from lucascrypto.engine._squarings import power, square_chain
from lucascrypto.engine._traces import secret_lucas_traces
from tests.benchmarks.timing import on_path, race, table, timed

SECONDS = 0.05
KERNEL_PATHS = _native.available[1:]
rng = random.Random(0)


def odd(bits):
    """Free of small primes, which would send a modulus down another road."""
    while gmpy2.gcd(n := rng.getrandbits(bits) | 1 << bits - 1, gmpy2.primorial(100)) > 1:
        pass
    return gmpy2.mpz(n)


def ladders(bits):
    m, P, k = odd(bits), odd(bits - 1), odd(512)
    return {
        "2^k": partial(power, 2, k, m),
        "V": partial(lc.lucas_v, P, 1, k, m),
        "U": partial(lc.lucas_u, 3, 7, k, m),
        "secret V": partial(secret_lucas_traces, (P, k, m), (P, k, m), 512),
        "XTR": partial(XTR.secret_trace, (P, P), k >> 256, 256, m),
    }


def speed_ups(work, base, paths):
    times = race({path: on_path(path, timed(work)) for path in (base, *paths)}, SECONDS)
    return " / ".join(f"{times[base] / times[path]:.2f}" for path in paths)


def vectors():
    """Vector paths over the portable one. To try a size outside vector.h's ranges, widen them."""
    sizes = [256, 320, 384, 512, 768, 1024, 1216, 1536, 2048, 3072, 3456, 4096, 8192]
    rows = (
        [bits, *(speed_ups(work, "portable", KERNEL_PATHS[1:]) for work in ladders(bits).values())]
        for bits in sizes
    )
    return table(["Bits", *ladders(64)], rows)


def squares():
    """The same for the squaring chains of special.c."""

    def row(limbs):
        chain = partial(square_chain, odd(64 * limbs - 9), 2, 200, 3, 64 * limbs - 8, -1)
        return [limbs, speed_ups(chain, "portable", KERNEL_PATHS[1:])]

    sizes = [12, 16, 24, 32, 48, 64, 108, 160, 216, 340, 432, 1024, 2048, 4096, 6000]
    return table(["Limbs", "Squaring"], map(row, sizes))


def montgomery():
    """Kernel paths over the gmpy2 path, with _native.py's limit lifted."""
    names = ["2^k", "V", "U"]
    rows = (
        [bits, *(speed_ups(ladders(bits)[name], "gmpy2", KERNEL_PATHS) for name in names)]
        for bits in (2048, 3072, 4096, 6144, 8192, 12288, 16384)
    )
    with patch.dict(_native._MONTGOMERY_BITS, dict.fromkeys(KERNEL_PATHS, _native.MAX_BITS)):
        yield from table(["Bits", *names], rows)


def far_term(c, k, m):
    return lc.Recurrence(c, c, m).term(k)


def bostan_mori(c, k, m):
    module = _packed_words if m < _power.WORD else _packed
    return module.coefficient(c, _packed.denominator(c, m), k, m)


def methods():
    """Schoolbook / packed / doubling over what _power.py chooses. None should be far above 1."""

    def cell(order, bits, small):
        m, k = odd(bits), odd(128)
        c = [rng.randrange(1, 10) if small else odd(bits - 2) for _ in range(order)]
        ways = [far_term, _power._schoolbook, bostan_mori]
        if small and order <= 32:
            ways.append(partial(_power._by_doubling, doubling_for(c)))
        chosen, *others = race({f: timed(partial(f, c, k, m)) for f in ways}, 0.01).values()
        return " / ".join(f"{chosen / time:.2f}" for time in others)

    sizes = [30, 64, 128, 512, 1024, 2048, 4096, 16384]
    rows = (
        [order, "small" if small else "full"]
        + [cell(order, bits, small) if order * bits <= 2**17 else "" for bits in sizes]
        for small in (True, False)
        for order in (3, 5, 6, 8, 12, 16, 24, 32, 64, 128, 256, 512, 1024)
    )
    return table(["Order", "Coefficients", *(f"{bits} bits" for bits in sizes)], rows)


if __name__ == "__main__":
    tables = {function.__name__: function for function in (vectors, squares, montgomery, methods)}
    print(f"Paths: {' / '.join(KERNEL_PATHS)}")
    for name in sys.argv[1:] or tables:
        print(f"\n{tables[name].__doc__}\n")
        for line in tables[name]():
            print(line, flush=True)
