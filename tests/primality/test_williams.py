import math

import gmpy2
import pytest

import lucascrypto as lc
from lucascrypto import primality as pr

HARD = 2**255 - 19


def smooth_prime(rng, last):
    """A prime whose p+1 is `last` times primes below 100."""
    pool = [n for n in range(3, 100) if gmpy2.is_prime(n)]
    while not gmpy2.is_prime(p := 2 * last * math.prod(rng.sample(pool, 14)) - 1):
        pass
    return p


def test_the_usual_textbook_example():
    assert pr.williams_p_plus_1(112729, 8, 8, seeds=[5]) == 139  # 140 = 4 * 5 * 7


def test_first_stage(rng):
    p = smooth_prime(rng, 9973)
    assert pr.williams_p_plus_1(p * HARD, 9973, 9973) == p
    assert pr.williams_p_plus_1(p * HARD, 9972, 9972) is None


@pytest.mark.parametrize("last", [101, 1153, 2309, 2311, 99991])
def test_second_stage(last, rng):
    p = smooth_prime(rng, last)
    assert pr.williams_p_plus_1(p * HARD, 100, last) == p


def test_two_smooth_primes_are_told_apart(rng):
    p, q = smooth_prime(rng, 211), smooth_prime(rng, 223)
    assert pr.williams_p_plus_1(p * q, 1000) in (p, q)
    assert pr.williams_p_plus_1(p * q, 100) in (p, q)


def test_small_and_degenerate_numbers():
    for n in range(2, 500):
        factor = pr.williams_p_plus_1(n, 50)
        assert factor is None if gmpy2.is_prime(n) else 1 < factor < n and n % factor == 0
    assert pr.williams_p_plus_1(HARD**2) == HARD
    with pytest.raises(lc.InvalidValueError, match="B2 must be at least 100"):
        pr.williams_p_plus_1(91, 100, 10)
