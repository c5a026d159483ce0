"""Bostan and Mori's halving for a modulus of one word, with no loop over the coefficients.

`_packed.coefficient` unpacks every product to reduce it, which at this size costs more than the
product. Here the polynomials stay packed, and one long operation acts on every coefficient.
"""

from collections.abc import Callable, Iterator

import gmpy2

from lucascrypto._integers import mpz
from lucascrypto.engine._packed import Polynomial, halved, halvings, pack


def coefficient(P: Polynomial, Q: Polynomial, k: int, m: int) -> int:
    """The coefficient of x^k in P/Q mod m, where Q[0] = 1 and P is no longer than Q."""
    bound = len(Q) * m * m  # a multiple of m, and above any coefficient of a product
    width = ((2 * bound).bit_length() + 8) // 8 * 8  # whole bytes, with the top bit to spare
    lift = pack([bound] * len(Q), width)  # keeps the differences from going negative
    split = _splitter(m, width, len(Q))

    above, below = pack(P, width), pack(Q, width)
    for parity, keep in halvings(k, len(Q)):
        p_even, p_odd = split(above, keep)
        q_even, q_odd = split(below, keep)
        above, below = (lift + x for x in halved(p_even, p_odd, q_even, q_odd, parity, width))
    return mpz(gmpy2.f_mod_2exp(above, width) % m)


def _splitter(m: int, width: int, length: int) -> Callable[[int, int], Iterator[int]]:
    """A function that gives the even and odd parts of a polynomial's low coefficients, reduced."""
    count, size, shift = (length + 1) // 2, width // 8, width - 1 + m.bit_length()
    # With every other coefficient masked out, there is room to divide each by multiplying.
    # For x < 2^(width-1), x // m is x*reciprocal >> shift (Granlund and Montgomery).
    reciprocal = (mpz(1) << shift) // m + 1
    ones = pack([1] * count, 2 * width)
    alternate, quotients = (ones << width) - ones, (ones << 2 * width - shift) - ones

    def split(packed: int, keep: int) -> Iterator[int]:
        low = gmpy2.f_mod_2exp(packed, keep * width)
        for part in (low & alternate, low >> width & alternate):
            reduced = part - (part * reciprocal >> shift & quotients) * m
            spread, closed = reduced.to_bytes(2 * size * count, "little"), bytearray(size * count)
            for byte in range((m.bit_length() + 7) // 8):
                closed[byte::size] = spread[byte :: 2 * size]
            yield gmpy2.mpz.from_bytes(closed, "little")

    return split
