"""Results on standard output, and complaints on standard error."""

import errno
import json
import logging
import sys
from collections.abc import Mapping

NEGATIVE = 1  # exit status: not prime, bad signature, failed decryption
BAD_INPUT = 2


def print_json(record: Mapping[str, object]) -> None:
    print(json.dumps(record))


def complain(message: str) -> None:
    print(f"lucascrypto: {message}", file=sys.stderr)


class Complaints(logging.Handler):
    """Shows the library's warnings, such as that of a damaged checkpoint."""

    def emit(self, record: logging.LogRecord) -> None:
        complain(record.getMessage())


def describe(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "out of memory"
    if isinstance(error, OSError) and error.strerror:
        named = error.filename and error.errno != errno.ENAMETOOLONG  # which may be a key in hex
        return f"{error.filename}: {error.strerror}" if named else error.strerror
    return str(error)
