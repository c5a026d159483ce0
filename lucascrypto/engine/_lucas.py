"""The Lucas sequences U and V: f(k+2) = P*f(k+1) - Q*f(k), from (0, 1) and from (2, P)."""

from collections.abc import Sequence
from typing import SupportsIndex

from lucascrypto._integers import integer
from lucascrypto.engine import _native
from lucascrypto.engine._power import power_of_x
from lucascrypto.engine._recurrence import Method, terms
from lucascrypto.engine._traces import lucas_trace


def lucas_u(
    P: SupportsIndex,
    Q: SupportsIndex,
    k: SupportsIndex,
    mod: SupportsIndex | None = None,
    *,
    method: Method = "auto",
) -> int:
    """U_k(P, Q), exact or in [0, mod). A negative k needs Q to be invertible.

    >>> lucas_u(1, -1, 100)
    354224848179261915075
    """
    P, Q, k, m = _arguments(P, Q, k, mod)
    return int(_solutions(P, Q, k, m, method, (0, 1))[0])


def lucas_v(
    P: SupportsIndex,
    Q: SupportsIndex,
    k: SupportsIndex,
    mod: SupportsIndex | None = None,
    *,
    method: Method = "auto",
) -> int:
    """V_k(P, Q), exact or in [0, mod). A negative k needs Q to be invertible.

    >>> lucas_v(3, 1, 10**100, mod=1009)
    301
    """
    P, Q, k, m = _arguments(P, Q, k, mod)
    if m and method == "auto" and (Q - 1) % m == 0 and (m & 1 or not _native.active()):
        return int(lucas_trace(P, abs(k), m))
    return int(_solutions(P, Q, k, m, method, (2, P))[0])


def lucas_uv(
    P: SupportsIndex,
    Q: SupportsIndex,
    k: SupportsIndex,
    mod: SupportsIndex | None = None,
    *,
    method: Method = "auto",
) -> tuple[int, int]:
    """(U_k(P, Q), V_k(P, Q)), for the cost of one of them."""
    P, Q, k, m = _arguments(P, Q, k, mod)
    u, v = _solutions(P, Q, k, m, method, (0, 1), (2, P))
    return int(u), int(v)


def _arguments(
    P: SupportsIndex, Q: SupportsIndex, k: SupportsIndex, mod: SupportsIndex | None
) -> tuple[int, int, int, int | None]:
    m = None if mod is None else integer("mod", mod, 1)
    return integer("P", P), integer("Q", Q), integer("k", k), m


def _solutions(
    P: int, Q: int, k: int, m: int | None, method: Method, *starts: tuple[int, int]
) -> Sequence[int]:
    """Term k of the solution with each of the given starts, from a single ladder."""
    if method == "auto" and k >= 0 and m is not None and m > 1:
        r0, r1 = power_of_x((P, -Q), k, m)
        return [(A * r0 + B * r1) % m for A, B in starts]
    if len(starts) == 1:
        return terms((P, -Q), starts[0], k, 1, m, method)
    u, w = terms((P, -Q), (0, 1), k, 2, m, method)
    values = [(B - A * P) * u + A * w for A, B in starts]  # the paper's Lemma 1
    return values if m is None else [x % m for x in values]
