"""The body of an encrypted file: AES-256-GCM in the STREAM construction.

Each nonce holds the chunk's position and whether it is the last, so chunks cannot be moved,
dropped or added (Hoang, Reyhanitabar, Rogaway and Vizar). The last chunk is the first short one.
"""

import errno
import io
from collections.abc import Iterator
from itertools import count
from typing import IO, Any

from Crypto.Cipher import AES

from lucascrypto._errors import DecryptionError
from lucascrypto.keys._policy import as_bytes

TAG_BYTES = 16
CHUNK_BITS = range(4, 23)  # chunks hold 2^4 to 2^22 bytes of plaintext


def read_up_to(source: IO[bytes], size: int) -> bytes:
    """`size` bytes, or fewer only at the end. A pipe may give them a few at a time."""
    pieces = []
    while size and (piece := source.read(size)) != b"":
        if piece is None:
            raise BlockingIOError(errno.EAGAIN, "the input is non-blocking, and was not ready")
        pieces.append(as_bytes("what the source gives", piece))
        size -= len(piece)
    return b"".join(pieces)


def write_all(destination: IO[bytes], data: bytes) -> None:
    """An unbuffered file may take only part of a write."""
    while data:
        written: int | None = destination.write(data)
        if written is None and isinstance(destination, io.RawIOBase):
            raise BlockingIOError(errno.EAGAIN, "the output is non-blocking, and was not ready")
        data = data[len(data) if written is None else written :]


def _chunks(source: IO[bytes], size: int, key: bytes) -> Iterator[tuple[bytes, Any]]:
    """Yield each chunk with the cipher for its place."""
    for position in count():
        chunk = read_up_to(source, size)
        last = len(chunk) < size
        yield chunk, AES.new(key, AES.MODE_GCM, nonce=position.to_bytes(11, "big") + bytes([last]))
        if last:
            return


def sealed(source: IO[bytes], key: bytes, chunk_bits: int) -> Iterator[bytes]:
    for chunk, cipher in _chunks(source, 2**chunk_bits, key):
        yield from cipher.encrypt_and_digest(chunk)


def opened(source: IO[bytes], key: bytes, chunk_bits: int) -> Iterator[bytes]:
    """Yield plaintext, each piece only after its tag has been checked."""
    for chunk, cipher in _chunks(source, 2**chunk_bits + TAG_BYTES, key):
        if len(chunk) < TAG_BYTES:
            raise DecryptionError
        try:
            plain = cipher.decrypt_and_verify(memoryview(chunk)[:-TAG_BYTES], chunk[-TAG_BYTES:])
        except ValueError:
            raise DecryptionError from None
        yield plain
