"""The body of an encrypted file: AES-256-GCM in the STREAM construction.

Each nonce holds the chunk's position and whether it is the last, so chunks cannot be moved,
dropped or added (Hoang, Reyhanitabar, Rogaway and Vizar). The last chunk is the first short one.
"""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import count
from typing import IO, Any

from Crypto.Cipher import AES

from lucascrypto._errors import DecryptionError
from lucascrypto.keys._policy import as_bytes

TAG_BYTES = 16
CHUNK_BITS = range(4, 23)  # chunks hold 2^4 to 2^22 bytes of plaintext
_THREADS = 2  # the cipher releases the GIL, so it can run while this thread reads and writes


def read_up_to(source: IO[bytes], size: int) -> bytes:
    """`size` bytes, or fewer only at the end. A pipe may give them a few at a time."""
    pieces = []
    while size and (piece := as_bytes("what the source gives", source.read(size))):
        pieces.append(piece)
        size -= len(piece)
    return b"".join(pieces)


def write_all(destination: IO[bytes], data: bytes) -> None:
    """An unbuffered file may take only part of a write."""
    while data:
        written = destination.write(data)
        data = data[len(data) if written is None else written :]


def _cipher(key: bytes, position: int, last: bool) -> Any:
    return AES.new(key, AES.MODE_GCM, nonce=position.to_bytes(11, "big") + bytes([last]))


def sealed(source: IO[bytes], key: bytes, chunk_bits: int) -> Iterator[bytes]:
    def seal(chunk: bytes, position: int, last: bool) -> tuple[bytes, ...]:
        return tuple(_cipher(key, position, last).encrypt_and_digest(chunk))

    return _pipeline(source, 2**chunk_bits, seal)


def opened(source: IO[bytes], key: bytes, chunk_bits: int) -> Iterator[bytes]:
    """Yield plaintext, each piece only after its tag has been checked."""

    def unseal(chunk: bytes, position: int, last: bool) -> tuple[bytes, ...]:
        body, tag = memoryview(chunk)[:-TAG_BYTES], chunk[-TAG_BYTES:]
        try:
            if len(tag) == TAG_BYTES:
                return (_cipher(key, position, last).decrypt_and_verify(body, tag),)
        except ValueError:
            pass
        raise DecryptionError

    return _pipeline(source, 2**chunk_bits + TAG_BYTES, unseal)


def _pipeline(
    source: IO[bytes], size: int, work: Callable[[bytes, int, bool], tuple[bytes, ...]]
) -> Iterator[bytes]:
    pending: deque[Future[tuple[bytes, ...]]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        for position in count():
            chunk = read_up_to(source, size)
            last = len(chunk) < size
            pending.append(pool.submit(work, chunk, position, last))
            while len(pending) > (0 if last else _THREADS):
                yield from pending.popleft().result()
            if last:
                return
