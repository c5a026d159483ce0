"""Opening input, and writing output so that it appears whole or not at all."""

import errno
import os
import re
import secrets
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from lucascrypto._errors import InvalidValueError

_DESCRIPTOR = re.compile(r"/dev/std(out|err)|/(dev|proc/self)/fd/[0-9]+")


@contextmanager
def reading(path: str | None) -> Iterator[IO[bytes]]:
    """A file, or standard input for None and "-"."""
    if path is not None and path != "-":
        with open(path, "rb") as file:
            yield file
    elif sys.stdin is None:
        raise InvalidValueError("standard input is closed")
    else:
        yield sys.stdin.buffer


def bytes_left(source: IO[bytes]) -> int | None:
    """How much of a plain file is still to be read; None for a pipe and the like."""
    try:
        return max(os.fstat(source.fileno()).st_size - source.tell(), 0) or None
    except (OSError, AttributeError):
        return None


@contextmanager
def writing(
    path: str | None, *, private: bool = False, replace: bool = True
) -> Iterator[IO[bytes]]:
    """A file that takes its name only once it is complete; standard output for None and "-".

    A private file has mode 0600. Without `replace`, an existing file is never touched.
    """
    if path is None or path == "-":
        yield sys.stdout.buffer
        return
    if not replace and os.path.lexists(path):
        raise _exists(path)
    old = os.stat(path).st_mode if os.path.exists(path) else None
    if old is not None and (not stat.S_ISREG(old) or _DESCRIPTOR.fullmatch(path)):
        with open(path, "ab") as stream:  # a device, a pipe or a redirection cannot be replaced
            yield stream
        return
    if not os.path.basename(path):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), path)
    if old is not None and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), path)

    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".lucascrypto-{secrets.token_hex(8)}.part")
    mode = (0o600 if private else 0o666) & (0o777 if old is None else old)
    try:
        with open(temporary, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if replace:
            os.replace(temporary, target)
        else:
            _rename_without_replacing(temporary, path)
        _sync_folder(os.path.dirname(target))
    except OSError as error:
        if error.filename in (None, temporary):
            error.filename = path
        raise
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def _sync_folder(folder: str) -> None:
    """Make a new name outlast a power cut, on the systems that allow it."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _exists(path: str) -> FileExistsError:
    return FileExistsError(errno.EEXIST, "the file exists, and will not be overwritten", path)


def _rename_without_replacing(temporary: str, path: str) -> None:
    try:
        os.link(temporary, path)
    except FileExistsError:
        raise _exists(path) from None
    except OSError:  # no hard links here, as on FAT: claim the name, then fill it
        os.close(os.open(path, os.O_CREAT | os.O_EXCL, 0o600))
        os.replace(temporary, path)
