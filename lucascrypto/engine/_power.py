"""x^k modulo the characteristic polynomial, by whichever method suits the sizes.

If x^k = r[0] + r[1]*x + ... there, then term k of every solution is r[0]*f(0) + r[1]*f(1) + ...
tests/benchmarks/crossovers.py measures the constants below.
"""

from collections.abc import Sequence

import gmpy2

from lucascrypto._integers import balanced, mpz
from lucascrypto.engine import _native, _packed
from lucascrypto.engine._doubling import Doubling, doubling_for
from lucascrypto.engine._ladder import exact
from lucascrypto.engine._traces import lucas_pair

WORD = 2**64
_MAX_DOUBLING_ORDER = 16
_MAX_KERNEL_DOUBLING_ORDER = 7  # beyond it no weights fit a word


def is_high_order(n: int, m: int | None) -> bool:
    """Whether order n is left to packed polynomials."""
    return n > _MAX_DOUBLING_ORDER and (m is None or not _schoolbook_wins(n, m, small=False))


def halving_wins(n: int, m: int | None) -> bool:
    """Whether a single term is best found without x^k, by Bostan and Mori's method."""
    return n > 256 or is_high_order(n, m)


def _schoolbook_wins(n: int, m: int, *, small: bool) -> bool:
    """Against doubling if the coefficients are `small`, and otherwise against packing."""
    bits = m.bit_length()
    if not _native.active() or bits > _native.MAX_BITS:
        return False
    if m < WORD:
        return n <= 512
    return bits <= 2048 if small else n <= 12 or n**3 * bits**2 <= 2**35


def power_of_x(coefficients: Sequence[int], k: int, m: int | None) -> Sequence[int]:
    """The r above, lowest first, for k >= 0 and m >= 2 or None."""
    n = len(coefficients)
    if n == 1:
        return [_scalar_power(coefficients[0], k, m)]
    if is_high_order(n, m):
        return _packed.power_of_x(coefficients, k, m)
    if m is None:
        step = doubling_for([mpz(c) for c in coefficients])
        state = step.ladder([mpz(x) for x in step.start], k, k.bit_length(), exact)
        return _as_polynomial(state, coefficients)
    if m < WORD and _native.active():
        return _schoolbook(coefficients, k, m)

    m = mpz(m)
    c = [balanced(x, m) for x in coefficients]
    small = n <= _MAX_DOUBLING_ORDER and n * _packed.height(c) <= max(m.bit_length() // 2, 64)
    if _native.active() and n <= _MAX_KERNEL_DOUBLING_ORDER:
        if small and (step := doubling_for(c)).suits_kernel(m):
            return _by_doubling(step, c, k, m)
        rough = _coprime_part(m, 2 * doubling_for(c).divisor if small else 2)
        if rough != m and rough >= WORD and _native.suits(rough):
            return _by_parts(c, k, rough, m // rough)
    if n == 2 and (_native.suits(m) or not small) and (r := _by_trace(c[0], -c[1], k, m)):
        return r
    if _schoolbook_wins(n, m, small=small):
        return _schoolbook(c, k, m)
    return _by_doubling(doubling_for(c), c, k, m) if small else _packed.power_of_x(c, k, m)


def _scalar_power(c: int, k: int, m: int | None) -> int:
    if m is None:
        return mpz(mpz(c) ** (k if abs(c) > 1 or k < 2 else 2 - k % 2))
    return mpz(gmpy2.powmod(c, k, m))


def _as_polynomial(state: Sequence[int], coefficients: Sequence[int]) -> Sequence[int]:
    if len(state) > 2:
        return state
    u, w = state  # x^k = U_k*x + (U_{k+1} - P*U_k)
    return [w - coefficients[0] * u, u]


def _by_doubling(step: Doubling, c: Sequence[int], k: int, m: int) -> Sequence[int]:
    return [x % m for x in _as_polynomial(step.ladder_mod(step.start, k, k.bit_length(), m), c)]


def _schoolbook(c: Sequence[int], k: int, m: int) -> Sequence[int]:
    return _native.run("polynomial", m, [x % m for x in reversed(c)], k, k.bit_length())


def _coprime_part(m: int, n: int) -> int:
    """The largest divisor of m that shares no prime with n."""
    while (shared := gmpy2.gcd(m, n)) > 1:
        m = gmpy2.remove(m, shared)[0]
    return m


def _by_parts(c: Sequence[int], k: int, a: int, b: int) -> Sequence[int]:
    """Work mod a and mod b, which are coprime, and join the results (Chinese remainders)."""
    inverse = gmpy2.invert(a, b)
    pairs = zip(power_of_x(c, k, a), power_of_x(c, k, b), strict=True)
    return [x + a * ((y - x) * inverse % b) for x, y in pairs]


def _by_trace(P: int, Q: int, k: int, m: int) -> Sequence[int] | None:
    """Order 2 with large coefficients, where P, Q and D are invertible; otherwise None.

    y = x^2/Q has norm 1 and trace T = P^2/Q - 2, so its powers need only the V ladder.
    """
    if gmpy2.gcd(P * Q * (P * P - 4 * Q), m) != 1:
        return None
    ratio = gmpy2.divm(P, Q, m)  # y = ratio*x - 1
    T = (P * ratio - 2) % m
    v, v_next = lucas_pair(T, k >> 1, m)
    inverse = gmpy2.invert(T * T - 4, m)
    u, w = (2 * v_next - T * v) * inverse % m, (T * v_next - 2 * v) * inverse % m
    r0, r1 = w - T * u - u, ratio * u  # y^j = u*y + (w - T*u)
    if k & 1:
        r0, r1 = -Q * r1, r0 + P * r1
    norm = gmpy2.powmod(Q, k >> 1, m) if Q != 1 else 1
    return [r0 * norm % m, r1 * norm % m]
