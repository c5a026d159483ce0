"""Linear recurrences mod m, and the primality tests and cryptosystems built on them.

The public API is what each package's `__all__` lists. Everything else may change.
"""

from lucascrypto._errors import (
    CertificateError,
    ComputationError,
    InvalidValueError,
    LimitError,
    LucasCryptoError,
)
from lucascrypto._expression import evaluate
from lucascrypto.engine import Progress, Recurrence, backend, lucas_u, lucas_uv, lucas_v
from lucascrypto.primality import is_prime, next_prime, random_prime

__version__ = "0.1.0"

__all__ = [
    "CertificateError",
    "ComputationError",
    "InvalidValueError",
    "LimitError",
    "LucasCryptoError",
    "Progress",
    "Recurrence",
    "backend",
    "evaluate",
    "is_prime",
    "lucas_u",
    "lucas_uv",
    "lucas_v",
    "next_prime",
    "random_prime",
]
