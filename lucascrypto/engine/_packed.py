"""Polynomial arithmetic for high orders: pack into one integer and let GMP multiply.

A polynomial is a list, lowest coefficient first, reduced mod m, or exact where m is None.
"""

from collections.abc import Iterator, Sequence

import gmpy2

from lucascrypto._errors import LimitError
from lucascrypto._integers import mpz
from lucascrypto.engine._ladder import bits_of, reducer

Polynomial = Sequence[int]

_MAX_PACKED_BITS = 2**35


def height(a: Polynomial) -> int:
    """The length in bits of the largest coefficient."""
    return max(max(a, default=0), -min(a, default=0)).bit_length()


def pack(a: Polynomial, width: int) -> int:
    """a(2^width), for coefficients of either sign."""
    if len(a) * width > _MAX_PACKED_BITS // 2:
        raise LimitError("the working state would pass the limit of 2^33 bits")
    if min(a, default=0) >= 0:
        return mpz(gmpy2.pack(list(a), width))
    return pack([max(x, 0) for x in a], width) - pack([max(-x, 0) for x in a], width)


def unpack(value: int, width: int, length: int, m: int | None = None) -> list[int]:
    """The low `length` coefficients of a packed polynomial; exact ones may be negative."""
    if m is not None:
        low = gmpy2.unpack(value, width)[:length]
        return [x % m for x in low] + [0] * (length - len(low))
    half = mpz(1) << (width - 1)
    lifted = gmpy2.f_mod_2exp(value + pack([half] * length, width), width * length)
    return [x - half for x in gmpy2.unpack(lifted, width)[:length]]


def _width(a: Polynomial, b: Polynomial, m: int | None) -> int:
    """Enough bits for a coefficient of a*b, and its sign."""
    terms = min(len(a), len(b))
    if m is None:
        return height(a) + height(b) + terms.bit_length() + 1
    return (terms * (m - 1) ** 2).bit_length() or 1


def multiply(a: Polynomial, b: Polynomial, m: int | None, length: int | None = None) -> list[int]:
    """a*b, cut or padded to `length` coefficients if that is given."""
    width = _width(a, b, m)
    packed = pack(a, width)
    product = packed * (packed if b is a else pack(b, width))
    return unpack(product, width, len(a) + len(b) - 1 if length is None else length, m)


def inverse(a: Polynomial, length: int, m: int | None) -> list[int]:
    """The power series 1/a, where a[0] = 1, by Newton's iteration."""
    if length <= 1:
        return [1]
    known = inverse(a, (length + 1) // 2, m)
    error = multiply(a[:length], known, m, length)[len(known) :]
    return [*known, *reducer(m)([-x for x in multiply(known, error, m, len(error))])]


def denominator(coefficients: Sequence[int], m: int | None) -> Polynomial:
    """1 - c[0]*x - c[1]*x^2 - ..., the denominator of the generating function."""
    return reducer(m)([1, *(-c for c in coefficients)])


def power_of_x(coefficients: Sequence[int], k: int, m: int | None) -> list[int]:
    """x^k mod the characteristic polynomial (Fiduccia), dividing by a reciprocal (Barrett)."""
    n, reduce = len(coefficients), reducer(m)
    tail = reduce(coefficients[::-1])
    reciprocal = inverse(denominator(coefficients, m), n, m)

    bits = max(k.bit_length() - n.bit_length() + 1, 0)  # the leading bits need no arithmetic
    r = [int(i == k >> bits) for i in range(n)]
    for bit in bits_of(k, bits):
        square = [0] * bit + multiply(r, r, m, 2 * n - bit)
        quotient = multiply(square[: n - 1 : -1], reciprocal, m, n)[::-1]
        folded = multiply(quotient, tail, m, n)
        r = list(reduce([x + y for x, y in zip(square[:n], folded, strict=True)]))
    return r


def graeffe(Q: Polynomial) -> list[int]:
    """The exact V with V(x^2) = Q(x)Q(-x), whose roots are the squares of Q's."""
    width = _width(Q, Q, None)
    even, odd = pack(Q[::2], width), pack(Q[1::2], width)
    return unpack(even * even - (odd * odd << width), width, len(Q))


def coefficient(P: Polynomial, Q: Polynomial, k: int, m: int | None) -> int:
    """The coefficient of x^k in P/Q, where Q[0] = 1 (Bostan and Mori).

    Multiplying above and below by Q(-x) leaves a denominator in x^2. So only the half of the
    numerator with k's parity matters, and k is halved. Each product is taken on half-length
    polynomials, the even and odd parts.
    """
    for parity, keep in halvings(k, len(Q)):
        P, Q = P[:keep], Q[:keep]
        width = max(_width(Q, Q, m), _width(P, Q, m) if m is None else 0) + 1
        p_even, p_odd = pack(P[::2], width), pack(P[1::2], width)
        q_even, q_odd = pack(Q[::2], width), pack(Q[1::2], width)
        # Adding a multiple of m to every coefficient keeps the differences from going negative.
        lift = 0 if m is None else pack([(1 << width - 1) // m * m] * len(Q), width)
        products = halved(p_even, p_odd, q_even, q_odd, parity, width)
        P, Q = [unpack(lift + x, width, keep, m) for x in products]
    return P[0]


def halvings(k: int, length: int) -> Iterator[tuple[int, int]]:
    """As k is halved to zero: its parity, and how many of `length` coefficients still matter."""
    bits = k.bit_length()
    data = k.to_bytes((bits + 7) // 8, "little")
    for i in range(bits):
        yield data[i // 8] >> i % 8 & 1, min(length, (k >> i) + 1) if bits - i < 64 else length


def halved(
    p_even: int, p_odd: int, q_even: int, q_odd: int, parity: int, width: int
) -> tuple[int, int]:
    """The part of P(x)Q(-x) with that parity, and Q(x)Q(-x), as packed polynomials in x^2."""
    below = q_even * q_even - (q_odd * q_odd << width)
    if parity:
        return p_odd * q_even - p_even * q_odd, below
    return p_even * q_even - (p_odd * q_odd << width), below
