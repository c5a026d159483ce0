"""What all the Python ladders share: reading an index, and reducing a state."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

# The ladders only add, subtract and multiply, so they run on any ring: ints, mpz, the counting
# type of _counting.py, or a student's own finite field.
Number = Any
Reduce = Callable[[Sequence[Number]], Sequence[Number]]

_BITS_OF_BYTE = [tuple(byte >> i & 1 for i in reversed(range(8))) for byte in range(256)]


def exact(state: Sequence[Number]) -> Sequence[Number]:
    """The `reduce` that leaves a state as it is."""
    return state


def modulo(m: int) -> Reduce:
    """The `reduce` that takes each value of a state mod m."""
    return lambda state: [x % m for x in state]


def reducer(m: int | None) -> Reduce:
    return exact if m is None else modulo(m)


def bits_of(index: int, count: int) -> Iterator[int]:
    """The low `count` bits of an index, from the top down."""
    skip = -count % 8
    for byte in (index & ((1 << count) - 1)).to_bytes((count + 7) // 8, "big"):
        yield from _BITS_OF_BYTE[byte][skip:]
        skip = 0
