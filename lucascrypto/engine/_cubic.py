"""Ladders on third-order traces, for XTR and Gong-Harn. kernel/traces.c is their C twin.

Both take c_k, the sum of the k-th powers of the roots of x^3 - c*x^2 + c'*x - 1. A value is a
pair, and exchanging its halves, written z', gives c_{-k}. For Gong-Harn the pair is (s_k, s_{-k})
and multiplies half by half. For XTR it is z1*w + z2*w^2 in GF(p^2), where w^2 + w + 1 = 0.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from lucascrypto._integers import mpz
from lucascrypto.engine import _native
from lucascrypto.engine._ladder import bits_of

Pair = tuple[int, int]


@dataclass(frozen=True)
class CubicTraces:
    name: Literal["xtr", "gh"]
    three: Pair  # c_0
    twice: Callable[[Pair], Pair]  # z^2 - 2z'
    cross: Callable[[Pair, Pair, Pair], Pair]  # xz - yz'

    def trace(self, c: Pair, k: int, p: int) -> Pair:
        """c_k mod p, for a public k >= 0 and a reduced c."""
        return self._ladder(c, k, k.bit_length() or 1, p, secret=False)

    def secret_trace(self, c: Pair, k: int, bits: int, p: int) -> Pair:
        """c_k mod an odd p, for a secret k below 2^bits.

        In the kernel, no branch or address depends on k or c. Python's own handling of them,
        and the gmpy2 path, make no such promise.
        """
        return self._ladder(c, k, bits, p, secret=True)

    def _ladder(self, c: Pair, k: int, bits: int, p: int, secret: bool) -> Pair:
        p, c = mpz(p), (mpz(c[0]), mpz(c[1]))

        def double(z: Pair) -> Pair:  # c_2n = c_n^2 - 2c_n'
            z1, z2 = self.twice(z)
            return z1 % p, z2 % p

        def odd(near: Pair, base: Pair, middle: Pair, far: Pair) -> Pair:
            z1, z2 = self.cross(near, base, middle)  # near*middle - base*middle' + far'
            return (z1 + far[1]) % p, (z2 + far[0]) % p

        # (c_{n-1}, c_n, c_{n+1}) for n = 2j+1, where j is the bits of k read so far
        low, middle, high = (self.three[0] % p, self.three[1] % p), c, double(c)
        if _native.suits(p, secret=secret):
            state = [*low, *middle, *high]
            first, second = _native.run(self.name, p, state, k, bits, secret=secret, keep=2)
            return first, second
        for bit in bits_of(k >> 1, bits - 1):
            if bit:
                low, middle, high = double(middle), odd(high, c, middle, low), double(high)
            else:
                low, middle, high = (
                    double(low),
                    odd(low, (c[1], c[0]), middle, high),
                    double(middle),
                )
        return middle if k & 1 else low


def _xtr_twice(z: Pair) -> Pair:
    z1, z2 = z
    return z2 * (z2 - 2 * z1 - 2), z1 * (z1 - 2 * z2 - 2)


def _xtr_cross(x: Pair, y: Pair, z: Pair) -> Pair:
    (x1, x2), (y1, y2), (z1, z2) = x, y, z
    return (
        z1 * (y1 - x2 - y2) + z2 * (x2 + y2 - x1),
        z2 * (y2 - x1 - y1) + z1 * (x1 + y1 - x2),
    )


def _gh_twice(z: Pair) -> Pair:
    return z[0] * z[0] - 2 * z[1], z[1] * z[1] - 2 * z[0]


def _gh_cross(x: Pair, y: Pair, z: Pair) -> Pair:
    return x[0] * z[0] - y[0] * z[1], x[1] * z[1] - y[1] * z[0]


XTR = CubicTraces("xtr", (-3, -3), _xtr_twice, _xtr_cross)
GONG_HARN = CubicTraces("gh", (3, 3), _gh_twice, _gh_cross)
