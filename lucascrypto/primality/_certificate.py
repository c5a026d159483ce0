"""The verifier of N+1 certificates. It uses neither the prover's code nor the C kernel.

The theorem (Morrison; Brillhart, Lehmer and Selfridge, 1975). Let n be odd and (D|n) = -1. A
witness t for a prime q gives P = 2(t^2+D)/(t^2-D) mod n with V_{n+1}(P, 1) = 2 and
V_{(n+1)/q}(P, 1) - 2 coprime to n. Let F be the part of n+1 made of primes that have witnesses.
Then every prime factor of n is +-1 mod F. If (F-1)^3 > n, n is prime or (cF+1)(dF-1), and c
would be a root of one of two quadratics.
"""

import hashlib
import json
import math
import re
from collections.abc import Sequence
from typing import Any

import gmpy2

from lucascrypto._errors import CertificateError
from lucascrypto._integers import brief, mpz
from lucascrypto._text import decode
from lucascrypto.engine import paper

FORMAT = "lucascrypto N+1 certificate"
VERSION = 1

# Strong tests to these bases are exact below 3.1 * 10^23 (Sorenson and Webster, 2015).
_BASES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)


def verify_certificate(certificate: str | bytes) -> int:
    """Return the number that a certificate proves prime, or raise CertificateError."""
    if not isinstance(certificate, (str, bytes)):
        raise TypeError(f"certificate must be str or bytes, not {type(certificate).__name__}")
    text = decode(certificate) if isinstance(certificate, bytes) else certificate
    try:
        record = json.loads(text.replace("\xa0", " ").strip("\ufeff"))
    except (ValueError, RecursionError):
        raise CertificateError("the certificate is not valid JSON") from None
    _require(_field(record, "format", str) == FORMAT, "this is not an N+1 certificate")
    _require(
        _field(record, "version", int) == VERSION,
        f"the certificate is not of version {VERSION}; a newer lucascrypto may read it",
    )

    n, proved = _number(_field(record, "n", str)), set[int]()
    for step in _field(record, "steps", list):
        proved.add(_verify_step(step, proved))
    _require(n in proved if proved else _is_small_prime(n), f"no step proves {brief(n)}")
    _require(_field(record, "sha256", str) == checksum(record), "the certificate has been edited")
    return int(n)


def checksum(record: dict[str, object]) -> str:
    """Shows an edit that happens to leave a valid proof. Soundness does not rest on it."""
    content = {name: value for name, value in record.items() if name != "sha256"}
    canonical = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(canonical.encode()).hexdigest()


def _require(condition: object, complaint: str) -> None:
    if not condition:
        raise CertificateError(complaint)


def _field(record: object, name: str, kind: type) -> Any:
    value = record.get(name) if isinstance(record, dict) else None
    _require(type(value) is kind, f'the certificate has no valid "{name}"')
    return value


def _number(text: object) -> int:
    valid = isinstance(text, str) and re.fullmatch(r"[1-9][0-9]{0,81000000}", text)
    _require(valid, "a number in the certificate is not a string of decimal digits")
    return mpz(gmpy2.mpz(text))


def _is_small_prime(n: int) -> bool:
    if not 1 < n < 2**64:
        return False
    return n in _BASES or all(n % base and gmpy2.is_strong_prp(n, base) for base in _BASES)


def _verify_step(step: object, proved: set[int]) -> int:
    n, D = _number(_field(step, "n", str)), _number(_field(step, "D", str))
    _require(n % 2 and gmpy2.jacobi(D, n) == -1, "n must be odd, with (D|n) = -1")

    unfactored = n + 1
    for witness in _field(step, "witnesses", list):
        t = _number(_field(witness, "t", str))
        primes = [_number(q) for q in _field(witness, "primes", list)]
        _require(primes and gmpy2.gcd(t * t - D, n) == 1, f"witness {brief(t)} is not usable")
        for q in primes:
            _require(q in proved or _is_small_prime(q), f"{brief(q)} is not proved prime")
            unfactored, exponent = gmpy2.remove(unfactored, q)
            _require(exponent, f"{brief(q)} is repeated, or does not divide n+1")
        v = _v(gmpy2.divm(2 * (t * t + D), t * t - D, n), (n + 1) // math.prod(primes), n)
        holds = _v(v, math.prod(primes), n) == 2 and _all_coprime(v, primes, n)
        _require(holds, f"witness {brief(t)} fails")

    F = (n + 1) // unfactored
    _require(n < (F - 1) ** 3, "too little of n+1 is factored")
    r1, r0 = divmod(unfactored, F)
    for b, c in ((r0, r1), (r0 - F, r1 + 1)):  # x^2 + bx - c must have no positive whole root
        _require(c == 0 or not gmpy2.is_square(b * b + 4 * c), "n is a product of two factors")
    return n


def _v(P: int, k: int, n: int) -> int:
    return mpz(paper.v_ladder(P, 1, k, paper.modulo(n)))


def _all_coprime(v: int, primes: Sequence[int], n: int) -> bool:
    """Given v = V_{(n+1)/product of the primes}, check the condition for each of them."""
    if len(primes) == 1:
        return bool(gmpy2.gcd(v - 2, n) == 1)
    a, b = primes[::2], primes[1::2]
    return all(_all_coprime(_v(v, math.prod(y), n), x, n) for x, y in ((a, b), (b, a)))
