"""Slow, obvious methods that share no code with the package, and the files in vectors/."""

import hmac
import json
import math
from pathlib import Path

from Crypto.Util.asn1 import DerOctetString, DerSequence

ROOT = Path(__file__).parent.parent
VECTORS = ROOT / "vectors"


def vectors(name):
    return json.loads((VECTORS / f"{name}.json").read_text())


def stepped(c, initial, count, m=None):
    """The first `count` terms, one at a time."""
    f = list(initial)
    while len(f) < count:
        term = sum(x * f[-1 - i] for i, x in enumerate(c))
        f.append(term if m is None else term % m)
    return [x if m is None else x % m for x in f[:count]]


def ring_product(a, b, c, m):
    """a*b modulo x^n - c[0]*x^(n-1) - ... - c[n-1] and m, by hand."""
    n = len(c)
    product = [0] * (2 * n)
    for i, x in enumerate(a):
        for j, y in enumerate(b):
            product[i + j] += x * y
    for i in reversed(range(n, 2 * n)):
        top = product[i] % m
        for j, x in enumerate(c):
            product[i - 1 - j] += top * x
    return [x % m for x in product[:n]]


def ring_power(base, k, c, m):
    result = [1 % m] + [0] * (len(c) - 1)
    for bit in bin(k)[2:]:
        result = ring_product(result, result, c, m)
        if bit == "1":
            result = ring_product(result, base, c, m)
    return result


def far_term(c, initial, k, m):
    return sum(r * a for r, a in zip(ring_power([0, 1], k, c, m), initial, strict=True)) % m


def lucas_v(P, k, m):
    return far_term([P, -1], [2, P], k, m)


def sieve(limit):
    """is_prime[n] for n < limit, by Eratosthenes."""
    flags = [False, False] + [True] * (limit - 2)
    for p in range(2, math.isqrt(limit) + 1):
        flags[p * p :: p] = [False] * len(range(p * p, limit, p))
    return flags


def boundary_moduli(rng, limbs):
    """Moduli at the edges of a number of 64-bit limbs, where carries go wrong."""
    top = 64 * limbs
    return [
        2**top - 1,
        2**top - rng.randrange(3, 999, 2),
        2 ** (top - 1) + 1,
        2 ** (top - 64) + rng.randrange(2, 999) | 1,
        rng.getrandbits(top) | 1 | 1 << (top - 1),
        rng.getrandbits(top - rng.randrange(1, 60)) | 3,
    ]


def hkdf(secret, salt, info, length):
    """RFC 5869 with SHA-256."""
    key, block, output = hmac.digest(salt, secret, "sha256"), b"", b""
    while len(output) < length:
        block = hmac.digest(key, block + info + bytes([len(output) // 32 + 1]), "sha256")
        output += block
    return output[:length]


def exchange_key(secret, scheme, group_der, publics, length=32, info=b""):
    """`exchange`, by the words of docs/formats.md."""
    fields = [b"lucascrypto exchange 1", scheme.encode(), group_der, *sorted(publics), info]
    return hkdf(secret, b"", DerSequence([DerOctetString(x) for x in fields]).encode(), length)
