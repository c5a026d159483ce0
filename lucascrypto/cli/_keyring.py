"""Key files and passphrases on the command line. A passphrase is never an argument."""

import functools
import getpass
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import click

from lucascrypto import InvalidKeyError, InvalidValueError, PassphraseError, load_key
from lucascrypto._files import reading
from lucascrypto._text import decode
from lucascrypto.keys import PrivateKey
from lucascrypto.keys._container import pem_blocks
from lucascrypto.keys._policy import MAX_FILE_BYTES

VARIABLE = "LUCASCRYPTO_PASSPHRASE"


def read_small_file(path: str) -> bytes:
    """One byte past the limit is enough for the readers to refuse it."""
    with reading(path) as file:
        return file.read(MAX_FILE_BYTES + 1)


@dataclass(frozen=True)
class Keyring:
    passphrase_file: str | None
    allow_weak: bool

    def stored_passphrase(self) -> str | None:
        """From --passphrase-file, or else from the environment."""
        if self.passphrase_file is None:
            passphrase, source = os.environ.get(VARIABLE), VARIABLE
        else:
            passphrase = decode(read_small_file(self.passphrase_file)).partition("\n")[0]
            source = f"the first line of {self.passphrase_file}"
        if passphrase == "":
            raise InvalidValueError(f"the passphrase is empty: see {source}")
        return passphrase

    def load(self, path: str) -> Any:
        data = read_small_file(path)
        try:
            try:
                return load_key(data, allow_weak=self.allow_weak)
            except PassphraseError:
                passphrase = self.stored_passphrase() or ask("Passphrase for " + path)
            return load_key(data, passphrase, allow_weak=self.allow_weak)
        except InvalidValueError as error:
            raise type(error)(f"{path}: {error}") from None

    def private(self, path: str) -> Any:
        key = self.load(path)
        if not isinstance(key, PrivateKey):
            raise InvalidKeyError(f"{path}: this is a public key, and -i needs a private one")
        return key

    def public(self, path: str) -> Any:
        return self.load(path).public_key()


def key_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command the options for keys, gathered into one `keyring` argument."""

    @click.option(
        "--passphrase-file",
        metavar="F",
        help=f"Take the passphrase from the first line of F, and not from {VARIABLE} or a prompt.",
    )
    @click.option("--allow-weak", is_flag=True, help="Accept sizes under 112 bits of security.")
    @functools.wraps(command)
    def with_keyring(passphrase_file: str | None, allow_weak: bool, **arguments: Any) -> Any:
        return command(keyring=Keyring(passphrase_file, allow_weak), **arguments)

    return with_keyring


def ask(prompt: str) -> str:
    try:
        if os.name == "posix":  # without a terminal, getpass would eat the data on standard input
            os.close(os.open("/dev/tty", os.O_RDWR))
        return getpass.getpass(f"{prompt}: ")
    except (OSError, EOFError, UnicodeError):
        raise PassphraseError(
            f"cannot prompt for the passphrase; use --passphrase-file or {VARIABLE}"
        ) from None


def protect(output: str | None, *inputs: str | None) -> None:
    """Refuse an output path that would destroy a private key, or one of `inputs`."""
    if output is None or output == "-" or not os.path.isfile(output):
        return
    for path in inputs:
        if path and os.path.exists(path) and os.path.samefile(path, output):
            raise InvalidValueError(f"{output} is also an input, and will not be overwritten")
    with open(output, "rb") as file:
        if any("PRIVATE KEY" in label for label, _ in pem_blocks(file.read(1 << 16))):
            raise InvalidValueError(f"{output} holds a private key, and will not be overwritten")
