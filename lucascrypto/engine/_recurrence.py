"""Linear recurrences of any order with any initial values."""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from operator import mul
from typing import Literal, SupportsIndex

import gmpy2

from lucascrypto._errors import InvalidValueError, LimitError
from lucascrypto._integers import balanced, brief, integer, mpz
from lucascrypto.engine import _growth, _packed, _packed_words, paper
from lucascrypto.engine._ladder import reducer
from lucascrypto.engine._power import WORD, halving_wins, power_of_x

Method = Literal["auto", "paper"]

MAX_ORDER = 10**6
_MAX_STEPPING_ORDER = 64  # above it, long runs of terms come from a packed power series
_OBJECT_BITS = 256  # what Python spends on an integer besides its digits


@dataclass(frozen=True, init=False, repr=False)
class Recurrence:
    """f(k+n) = c[0]*f(k+n-1) + ... + c[n-1]*f(k), with f(0), ..., f(n-1) given by `initial`.

    Terms are exact, or in [0, mod) for any modulus from 1 up.

    >>> Recurrence([1, 1, 1], [0, 0, 1]).terms(10, 3)
    [81, 149, 274]
    """

    coefficients: tuple[int, ...]
    initial: tuple[int, ...]
    mod: int | None

    def __init__(
        self,
        coefficients: Iterable[SupportsIndex],
        initial: Iterable[SupportsIndex],
        mod: SupportsIndex | None = None,
    ) -> None:
        c, a = _integers("coefficients", coefficients), _integers("initial", initial)
        if not c:
            raise InvalidValueError("a recurrence needs at least one coefficient")
        if len(a) != len(c):
            raise InvalidValueError(
                f"a recurrence of order {len(c)} needs {len(c)} initial values, not {len(a)}"
            )
        object.__setattr__(self, "coefficients", c)
        object.__setattr__(self, "initial", a)
        object.__setattr__(self, "mod", None if mod is None else integer("mod", mod, 1))

    @property
    def order(self) -> int:
        return len(self.coefficients)

    def term(self, k: SupportsIndex, method: Method = "auto") -> int:
        """f(k). A negative k needs the last coefficient to be invertible.

        method="paper" runs the paper's algorithm for this order in place of the fastest one.
        """
        return self.terms(k, 1, method)[0]

    def terms(self, k: SupportsIndex, count: SupportsIndex, method: Method = "auto") -> list[int]:
        """[f(k), ..., f(k+count-1)], for the cost of one jump and then plain steps."""
        k, count = integer("k", k), integer("count", count, 0)
        return [int(x) for x in terms(self.coefficients, self.initial, k, count, self.mod, method)]

    def __repr__(self) -> str:
        def show(values: Sequence[int]) -> str:
            return ", ".join([*map(brief, values[:12]), *["..."] * (len(values) > 12)])

        mod = "" if self.mod is None else f", mod={brief(self.mod)}"
        return f"Recurrence([{show(self.coefficients)}], [{show(self.initial)}]{mod})"


def _integers(name: str, values: Iterable[SupportsIndex]) -> tuple[int, ...]:
    if not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a list of integers, not {type(values).__name__}")
    result = tuple(integer(f"each of {name}", x) for x in islice(values, MAX_ORDER + 1))
    if len(result) > MAX_ORDER:
        raise LimitError("the order of a recurrence is limited to 10^6")
    return result


def terms(
    c: Sequence[int], a: Sequence[int], k: int, count: int, m: int | None, method: Method
) -> Sequence[int]:
    """`Recurrence.terms` on arguments that are known to be integers."""
    if method not in ("auto", "paper"):
        raise InvalidValueError(f'method must be "auto" or "paper", not {method!r}')
    _growth.check_working_size(max(count, len(c)) * ((m or 0).bit_length() + _OBJECT_BITS))
    if m == 1 or count == 0:
        return [0] * count
    if m is not None:
        m = mpz(m)
        c, a = [balanced(x, m) for x in c], [x % m for x in a]
    if k >= 0:
        return _forward(c, a, k, count, m, method)

    before = min(count, -k)  # read backwards from f(n-1), these are terms of another recurrence
    earlier = _forward(_reversed(c, m), a[::-1], len(c) - k - before, before, m, method)
    return [*earlier[::-1], *terms(c, a, 0, count - before, m, method)]


def _reversed(c: Sequence[int], m: int | None) -> list[int]:
    if (abs(c[-1]) if m is None else gmpy2.gcd(c[-1], m)) != 1:
        needed = "1 or -1, or a modulus" if m is None else f"invertible mod {brief(m)}"
        raise InvalidValueError(
            f"a negative index needs the last coefficient (for Lucas sequences, Q) to be {needed}"
        )
    inverse = c[-1] if m is None else gmpy2.invert(c[-1], m)
    result = [*(-x * inverse for x in c[-2::-1]), inverse]
    return result if m is None else [balanced(x, m) for x in result]


def _forward(
    c: Sequence[int], a: Sequence[int], k: int, count: int, m: int | None, method: Method
) -> Sequence[int]:
    if k + count <= len(c):
        return a[k : k + count]
    alone = count == 1 and method == "auto" and halving_wins(len(c), m)
    if m is None and not _growth.is_modest(c, k + count, max(count, len(c))):
        if method == "auto":
            c = _growth.shortest(c, a)
            a = a[: len(c)]
        # `coefficient` holds about k*log2(norm of c) bits in all, however high the order.
        alone = alone and k * sum(map(abs, c)).bit_length() <= _growth.MAX_WORKING_BITS
        _growth.check_exact_size(c, k + count - 1, 1 if alone else max(count, len(c)))

    n, reduce = len(c), reducer(m)
    if method == "paper":
        return paper.terms([mpz(x) for x in a], [mpz(x) for x in c], k, count, reduce)
    if alone:
        Q = _packed.denominator(c, m)
        P = _packed.multiply(a, Q, m, n)
        if m is not None and m < WORD:
            return [_packed_words.coefficient(P, Q, k, m)]
        return [_packed.coefficient(P, Q, k, m)]
    if k <= n:
        return extend(c, a, k + count, m)[k:]

    r, wanted = power_of_x(c, k, m), min(count, n)
    early = extend(c, a, n + wanted - 1, m)  # f(k+j) = r[0]*f(j) + r[1]*f(j+1) + ...
    if n <= _MAX_STEPPING_ORDER:
        window = reduce([sum(map(mul, r, early[j:])) for j in range(wanted)])
    else:
        window = _packed.multiply(r[::-1], early, m, len(early))[n - 1 :]
    return extend(c, window, count, m)


def extend(c: Sequence[int], first: Sequence[int], count: int, m: int | None) -> Sequence[int]:
    """The first `count` terms of the solution that starts with `first`."""
    n = len(c)
    if count <= len(first):
        return first[:count]
    if min(n, count - n) > _MAX_STEPPING_ORDER:
        Q = _packed.denominator(c, m)
        P = _packed.multiply(first, Q, m, n)
        return _packed.multiply(P, _packed.inverse(Q, count, m), m, count)

    result, latest_first = list(first), deque(reversed(first), maxlen=n)
    for _ in range(count - n):
        term = sum(map(mul, c, latest_first))
        result.append(term if m is None else term % m)
        latest_first.appendleft(result[-1])
    return result
