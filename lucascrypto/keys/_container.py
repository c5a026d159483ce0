"""Key files: a versioned envelope, in PEM, optionally under a passphrase. See docs/formats.md."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from Crypto import IncorrectPassphraseError
from Crypto.IO import PEM, PKCS8
from Crypto.Util.asn1 import DerObject, DerObjectId

from lucascrypto._errors import InvalidKeyError, InvalidValueError, LimitError, PassphraseError
from lucascrypto._text import decode, quoted
from lucascrypto.keys import _der
from lucascrypto.keys._policy import MAX_KDF_BYTES, as_bytes, require

VERSION = 1
PUBLIC, PRIVATE = "LUCASCRYPTO PUBLIC KEY", "LUCASCRYPTO PRIVATE KEY"
ENCRYPTED = "LUCASCRYPTO ENCRYPTED PRIVATE KEY"

_UTF8_STRING = 0x0C
_ENVELOPE_OID = (
    "2.25.62693555948057000494203901121555292158"  # made from a UUID, so needs no registry
)
_SCRYPT_OID = DerObjectId("1.3.6.1.4.1.11591.4.11").encode()
_AES256_GCM_OID = DerObjectId("2.16.840.1.101.3.4.1.46").encode()
_SCRYPT_COST = 2**17  # with r = 8 this is 128 MiB

_BEGIN = re.compile(r"-----BEGIN ([A-Z0-9 ]{1,60})-----")

Passphrase = str | bytes | None


class Envelope(NamedTuple):
    kind: str  # such as "xtr private key"
    integers: Sequence[int]

    def __repr__(self) -> str:
        return f"<Envelope of a {self.kind}>"

    def to_der(self) -> bytes:
        kind = DerObject(_UTF8_STRING, self.kind.encode())
        return _der.sequence(VERSION, kind, _der.sequence(*self.integers))

    def to_pem(self, passphrase: Passphrase = None) -> bytes:
        der, label = self.to_der(), self._label
        if passphrase is not None:
            if not passphrase:
                raise InvalidValueError("the passphrase is empty")
            label = ENCRYPTED
            der = PKCS8.wrap(
                der,
                _ENVELOPE_OID,
                _encoded(passphrase),
                "scryptAndAES256-GCM",
                {"iteration_count": _SCRYPT_COST, "block_size": 8, "salt_size": 16},
                key_params=None,
            )
        return f"{PEM.encode(der, label)}\n".encode()

    @property
    def _label(self) -> str:
        return PRIVATE if self.kind.endswith("private key") else PUBLIC


def read_der(der: bytes) -> Envelope | None:
    """The envelope, or None if the DER has another shape."""
    items = _der.members(der)
    if len(items) < 2 or not isinstance(items[1], bytes) or items[1][0] != _UTF8_STRING:
        return None
    require(
        items[0] == VERSION, f"the key is not of version {VERSION}; a newer release may read it"
    )
    require(len(items) == 3, "malformed key")
    with _der.parsing("key"):
        kind = DerObject(_UTF8_STRING).decode(items[1], strict=True).payload.decode()
    require(re.fullmatch(r"[a-z]{1,12} (public|private) key", kind), "unknown kind of key")
    return Envelope(kind, _der.integers(items[2], "a key"))


def pem_blocks(data: bytes | str) -> list[tuple[str, str]]:
    """(label, what follows it) for each PEM block, wherever it stands in the text."""
    parts = _BEGIN.split(decode(_der.file_bytes(data)))
    return list(zip(parts[1::2], parts[2::2], strict=True))


def looks_private(data: bytes) -> bool:
    """Whether a file seems to hold a private key, ours or not, in PEM, DER or hex."""
    if any("PRIVATE KEY" in label for label, _ in pem_blocks(data)):
        return True
    try:
        items = _der.members(_der.from_file(data))
    except InvalidValueError:
        return False
    # LUC, RSA and PKCS#8 keys begin with a version of 0, and our envelope names its kind.
    if len(items) < 3:
        return False
    return items[0] == 0 or (isinstance(items[1], bytes) and items[1].endswith(b"private key"))


def read_pem(data: bytes | str, passphrase: Passphrase) -> Envelope:
    blocks = pem_blocks(data)
    require(blocks, "there is no PEM block here")
    ours = [block for block in blocks if block[0] in (PUBLIC, PRIVATE, ENCRYPTED)]
    require(ours, f"this is a PEM {quoted(blocks[0][0])}, not a lucascrypto key")
    require(len(ours) == 1, f"there are {len(ours)} keys here; keep one to a file")

    label, rest = ours[0]
    body, end, _ = rest.partition(f"-----END {label}-----")
    require(end, "the PEM block is cut short: it has no END line")
    with _der.parsing("base64 in the PEM block"):
        der = PEM.decode(f"-----BEGIN {label}-----\n{''.join(body.split())}\n{end}")[0]
    envelope = read_der(_unlock(der, passphrase) if label == ENCRYPTED else der)
    if envelope is None or envelope._label != (PRIVATE if label == ENCRYPTED else label):
        raise InvalidKeyError("the PEM block does not hold what its label says")
    return envelope


def _encoded(passphrase: str | bytes) -> bytes:
    """The same bytes on every system. Given a str, pycryptodome would use Latin-1."""
    if isinstance(passphrase, str):
        return unicodedata.normalize("NFC", passphrase).encode(errors="surrogatepass")
    return as_bytes("passphrase", passphrase)


def _unlock(der: bytes, passphrase: Passphrase) -> bytes:
    with _der.parsing("encrypted key"):
        kdf, cipher = map(_der.members, _der.members(_der.members(_der.members(der)[0])[1]))
        known = (kdf[0], cipher[0]) == (_SCRYPT_OID, _AES256_GCM_OID)
        require(known, "the key is not protected by scrypt and AES-256-GCM")
        _, N, r, p = _der.members(kdf[1])
        require(all(isinstance(x, int) and x > 0 for x in (N, r, p)), "malformed encrypted key")
    if 128 * N * r * p > MAX_KDF_BYTES or r * p > 1024:  # p lanes cost p times the work
        raise LimitError("the key's passphrase function is past the limit of 1 GiB of memory")
    if not passphrase:
        raise PassphraseError("the key is encrypted, and needs its passphrase")

    secret = _encoded(passphrase)
    with _der.parsing("encrypted key"):
        try:
            oid, envelope, _ = PKCS8.unwrap(der, secret, max_memory=2 * MAX_KDF_BYTES)
        except IncorrectPassphraseError:
            raise PassphraseError("wrong passphrase, or a damaged key") from None
    require(oid == _ENVELOPE_OID, "this is not a lucascrypto key")
    return envelope
