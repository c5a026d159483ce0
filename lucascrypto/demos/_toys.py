"""Toy LUC keys that a seed can repeat. Real keys come only from the system's generator."""

import math
import random
from itertools import count

from lucascrypto._errors import InvalidValueError
from lucascrypto.demos._page import within
from lucascrypto.encryption import luc
from lucascrypto.primality import next_prime


def toy_prime(rng: random.Random, bits: int) -> int:
    return next_prime(rng.randrange(3 << bits - 2, 1 << bits))


def toy_key(p: int, q: int, e: int | None = None) -> luc.PrivateKey:
    """By default e is the least that the primes allow."""
    within("p", p, 5, 2**2048)
    within("q", q, 5, 2**2048)
    if e is None:
        e = next(e for e in count(5) if math.gcd(e, 6 * (p * p - 1) * (q * q - 1)) == 1)
    return luc.PrivateKey(p, q, e, allow_weak=True)


def classroom(
    seed: int | None, p: int | None, q: int | None, e: int | None, message: int | None
) -> tuple[luc.PrivateKey, int]:
    """A key and a message: the student's numbers, or else the seed's, or else the usual ones."""
    rng = random.Random(seed)
    usual = (47, 59) if seed is None else (toy_prime(rng, 7), toy_prime(rng, 9))
    key = toy_key(usual[0] if p is None else p, usual[1] if q is None else q, e)
    if message is None:
        message = 1776 % key.n if seed is None else rng.randrange(3, key.n)
    if not 0 <= message < key.n:
        raise InvalidValueError("--message must be from 0 to n-1, since all is done mod n = p*q")
    return key, message
