"""Doubling steps that need fewer big products than the paper's, for small coefficients.

A step has three parts: linear forms in the state, their products, and linear forms in those.
Python runs the parts in turn. The kernel is given them as matrices, read off the same code.
"""

import functools
import math
from abc import ABC, abstractmethod
from array import array
from collections.abc import Sequence
from fractions import Fraction
from operator import mul

import gmpy2

from lucascrypto.engine import _native
from lucascrypto.engine._ladder import Number, Reduce, bits_of, modulo

Vector = Sequence[Number]

_MAX_ROW_SUM = 2**62  # combine_op in kernel/field.h
_MIN_KERNEL_BITS = 4  # a shorter index does not repay the trip into the kernel


class Doubling(ABC):
    """A way from the state at index k to the state at 2k or 2k+1."""

    start: Vector  # the state at k = 0
    rank: int  # products in a step
    divisor = 1

    @abstractmethod
    def factors(self, state: Vector) -> tuple[Vector, Vector]:
        """The left and right factors of the step's products."""

    @abstractmethod
    def assemble(self, products: Vector, bit: int) -> Vector:
        """`divisor` times the state at 2k + bit."""

    def ladder(self, state: Vector, index: int, bits: int, reduce: Reduce) -> Vector:
        """Go from the state at j to the state at j*2^bits + index, in Python."""
        for bit in bits_of(index, bits):
            state = self.assemble(list(map(mul, *self.factors(state))), bit)
            if self.divisor != 1:  # exact, as nothing is reduced yet; so any modulus will do
                state = [x // self.divisor for x in state]
            state = reduce(state)
        return state

    def ladder_mod(self, state: Vector, index: int, bits: int, m: int) -> Vector:
        """`ladder` mod m, in the kernel where it can be."""
        if bits < _MIN_KERNEL_BITS or not self.suits_kernel(m):
            return self.ladder(state, index, bits, modulo(m))
        products, d = list(map(mul, *self.factors(state))), self.divisor
        if d != 1:
            # The matrices leave each factor d times too large. Products that start d^2 times
            # too small stay so, since a step is quadratic.
            products = [gmpy2.divm(p, d * d, m) for p in products]
        products = [p % m for p in products]
        products = _native.run("bilinear", m, products, index >> 1, bits - 1, self._matrices)
        return [x * d % m for x in self.assemble(products, index & 1)]

    def suits_kernel(self, m: int) -> bool:
        d = self.divisor
        return _native.suits(m) and bool(self._matrices) and (d == 1 or gmpy2.gcd(m, d) == 1)

    @functools.cached_property
    def _matrices(self) -> bytes:
        """The maps from one step's products to the next one's factors; empty if too large."""
        units = [[int(i == j) for j in range(self.rank)] for i in range(self.rank)]
        rows: list[Vector] = []
        for bit in (0, 1):
            columns = [self.factors(self.assemble(unit, bit)) for unit in units]
            rows += zip(*(left for left, _ in columns), strict=True)
            if any(left is not right for left, right in columns):
                rows += zip(*(right for _, right in columns), strict=True)
        if any(sum(map(abs, row)) >= _MAX_ROW_SUM for row in rows):
            return b""
        return array("q", [weight for row in rows for weight in row]).tobytes()


class TwoProducts(Doubling):
    """(u, w) = (U_k, U_{k+1}) in two products a bit, for every P and Q.

    For integers a and b with (2a+P)(2b+P) = P^2 - 4Q,

        U_2k = u(2w - Pu)    and    U_{2k+1} = (w + au)(w + bu) - (a+b)/2 * U_2k.

    The paper's trick for Q = a^2 is the case b = -a. docs/paper.md has the proof.
    """

    start = (0, 1)
    rank = 2

    def __init__(self, P: int, Q: int) -> None:
        self.P, self.Q = P, Q
        D = P * P - 4 * Q
        # The first product is U_2k / g. With g = 2 for even P, (a+b)/2 * g is always whole.
        self.g = 2 - P % 2
        self.a, self.b = (self.g - P) // 2, (D // self.g - P) // 2
        self._first = 2 // self.g, P // self.g
        self._correction = (self.a + self.b) * self.g // 2

    def factors(self, state: Vector) -> tuple[Vector, Vector]:
        u, w = state
        s, t = self._first
        return (u, w + self.a * u), (s * w - t * u, w + self.b * u)

    def assemble(self, products: Vector, bit: int) -> Vector:
        even, odd = self.g * products[0], products[1] - self._correction * products[0]
        return (odd, self.P * odd - self.Q * even) if bit else (even, odd)


class Interpolation(Doubling):
    """x^k mod the characteristic polynomial, lowest coefficient first, in 2n-1 squarings a bit.

    The square has degree 2n-2, so its values at 2n-1 points fix it (Toom and Cook).
    """

    def __init__(self, coefficients: Sequence[int]) -> None:
        n = len(coefficients)
        self.start = [1] + [0] * (n - 1)
        self.rank = 2 * n - 1
        self._tail = coefficients[::-1]  # x^n = tail[0] + tail[1]*x + ...
        self._evaluate, self._interpolate, self.divisor = _toom_matrices(n)

    def factors(self, state: Vector) -> tuple[Vector, Vector]:
        values = [sum(map(mul, row, state)) for row in self._evaluate]
        return values, values

    def assemble(self, products: Vector, bit: int) -> Vector:
        n = len(self._tail)
        square = [0] * bit + [sum(map(mul, row, products)) for row in self._interpolate]
        while len(square) > n:
            top = square.pop()
            square[-n:] = [x + t * top for x, t in zip(square[-n:], self._tail, strict=True)]
        return square


@functools.cache
def _toom_matrices(n: int) -> tuple[list[list[int]], list[list[int]], int]:
    """Return (E, I, d): E evaluates n coefficients, and I/d takes 2n-1 values back."""
    # (a, b) is the point a/b. Fractions of small numbers keep the entries small.
    pairs = [(a, b) for a in range(-n, n + 1) for b in range(1, n + 1) if math.gcd(a, b) == 1]
    points = sorted([(1, 0), *pairs], key=lambda ab: max(abs(ab[0]), ab[1]))[: 2 * n - 1]

    columns = []
    for a, b in points:  # Lagrange's polynomial: 1 at this point and 0 at the others
        polynomial, value = [1], 1
        for c, d in points:
            if (c, d) != (a, b):
                shifted = zip([0, *polynomial], [*polynomial, 0], strict=True)
                polynomial = [d * high - c * low for high, low in shifted]
                value *= d * a - c * b
        columns.append([Fraction(x, value) for x in polynomial])

    divisor = math.lcm(*(x.denominator for column in columns for x in column))
    return (
        [[a**i * b ** (n - 1 - i) for i in range(n)] for a, b in points],
        [[int(x * divisor) for x in row] for row in zip(*columns, strict=True)],
        divisor,
    )


def doubling_for(coefficients: Sequence[int]) -> Doubling:
    """The step for a recurrence. Those with word-sized coefficients keep their matrices."""
    if max(map(abs, coefficients)) < _MAX_ROW_SUM:
        return _remembered(*map(int, coefficients))
    return _make(*coefficients)


def _make(*c: int) -> Doubling:
    return TwoProducts(c[0], -c[1]) if len(c) == 2 else Interpolation(c)


_remembered = functools.lru_cache(maxsize=256)(_make)
