"""How large an exact term will be, found before it is computed.

GMP aborts the process when memory runs out, so the limits are checked first. A term has about
k*log2(rho) bits, where rho is the largest root of the shortest recurrence that the sequence obeys.
"""

import math
from collections.abc import Sequence

import gmpy2

from lucascrypto._errors import LimitError
from lucascrypto._integers import brief
from lucascrypto.engine import _packed

MAX_TERM_BITS = 2**31
MAX_WORKING_BITS = 2**33


def is_modest(coefficients: Sequence[int], k: int, copies: int) -> bool:
    """Whether `copies` terms near index k are small by the crudest of bounds."""
    return k * sum(map(abs, coefficients)).bit_length() * copies <= 2**22


def check_working_size(bits: int) -> None:
    if bits > MAX_WORKING_BITS:
        raise LimitError("the terms and working state would pass the limit of 2^33 bits in all")


def check_exact_size(coefficients: Sequence[int], k: int, copies: int) -> None:
    """Refuse a term k >= 1 that is too large, or too large to hold `copies` of."""
    allowed = min(MAX_TERM_BITS, MAX_WORKING_BITS // copies) / min(k, 2**900)  # bits per index
    polynomial = list(_packed.denominator(coefficients, None))
    scale = 1.0  # the polynomial's roots are the original ones to this power
    while True:
        low, high = (bound / scale for bound in _log_largest_root(polynomial))
        if low > allowed:
            if low * min(k, 2**900) <= MAX_TERM_BITS:
                check_working_size(MAX_WORKING_BITS + 1)
            raise LimitError(
                f"exact term {brief(k)} would pass the limit of 2^31 bits; give a modulus"
            )
        if high <= allowed or high - low < low / 1000:
            return
        squared = _packed.graeffe(polynomial)
        if squared == polynomial:  # only zero and roots of unity are closed under squaring
            return
        polynomial, scale = squared, 2 * scale


def _log_largest_root(polynomial: Sequence[int]) -> tuple[float, float]:
    """Bounds on log2(rho), for the roots of x^n + c_1*x^(n-1) + ... + c_n.

    |c_i| <= C(n, i) * rho^i gives the lower one, and Fujiwara's bound the upper.
    """
    n = len(polynomial) - 1
    low = high = 0.0
    for i, c in enumerate(polynomial):
        if i and c:
            size = math.log2(abs(int(c)))
            choose = (math.lgamma(n + 1) - math.lgamma(i + 1) - math.lgamma(n - i + 1)) / math.log(
                2
            )
            low = max(low, (size - choose - 0.001) / i)  # 0.001 covers the rounding
            high = max(high, size / i + 1)
    return low, high


def shortest(coefficients: Sequence[int], initial: Sequence[int]) -> list[int]:
    """The coefficients of the shortest recurrence with the same exact terms.

    1, 1, 1, ... obeys f(k+2) = 3f(k+1) - 2f(k), but owes nothing to its root 2. Such roots are
    a factor common to both parts of the generating function. The gcd of the packed polynomials
    shows it once the packing is wide enough (Char, Geddes and Gonnet's heuristic gcd).
    """
    Q = _packed.denominator(coefficients, None)
    P = _packed.multiply(initial, Q, None, len(initial))
    if not any(P):
        return [0]
    width = max(_packed.height(P), _packed.height(Q)) + 8
    while True:
        p, q = _packed.pack(P, width), _packed.pack(Q, width)
        common = _packed.unpack(gmpy2.gcd(p, q), width, len(Q))
        if common[0]:  # the true factor has constant term 1, as Q has
            common = [c // common[0] for c in common]
            while not common[-1]:
                common.pop()
            if len(common) == 1:
                return list(coefficients)
            reduced = _quotient(Q, common, width)
            if reduced and _quotient(P, common, width):
                return [-c for c in reduced[1:]] or [0]
        width *= 2


def _quotient(a: Sequence[int], b: Sequence[int], width: int) -> list[int] | None:
    """a/b, if b divides a and the result fits the width."""
    length = len(a) - len(b) + 1
    if length < 1:
        return None
    result = _packed.unpack(_packed.pack(a, width) // _packed.pack(b, width), width, length)
    return result if _packed.multiply(result, b, None) == list(a) else None
