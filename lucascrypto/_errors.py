"""The package's exceptions. No message ever holds a secret."""


class LucasCryptoError(Exception):
    """The root of every error that lucascrypto raises, a `TypeError` aside."""


class InvalidValueError(LucasCryptoError, ValueError):
    """An argument, expression or file holds a value that cannot be used."""


class LimitError(InvalidValueError):
    """The input is past a stated limit."""


class ComputationError(LucasCryptoError):
    """A result failed its own check, which points to faulty hardware."""


class CertificateError(InvalidValueError):
    """A primality certificate does not prove what it claims."""
