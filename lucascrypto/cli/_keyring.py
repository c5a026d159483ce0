"""Key files and passphrases on the command line. A passphrase is never an argument."""

import functools
import getpass
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import click

from lucascrypto import InvalidKeyError, InvalidValueError, PassphraseError, load_key
from lucascrypto._text import decode
from lucascrypto.cli._paths import read_small_file
from lucascrypto.keys import PrivateKey

VARIABLE = "LUCASCRYPTO_PASSPHRASE"
_NOT_TEXT = re.compile(r"[\0-\x08\x0b-\x0c\x0e-\x1f\ud800-\udfff\ufffd]")


@dataclass(frozen=True)
class Keyring:
    passphrase_file: str | None
    allow_weak: bool

    @functools.cached_property
    def stored_passphrase(self) -> str | None:
        """From --passphrase-file, which may be a pipe, or else from the environment."""
        if self.passphrase_file is None:
            text = passphrase = os.environ.get(VARIABLE)
            source = VARIABLE
        else:
            text = decode(read_small_file(self.passphrase_file))
            passphrase = text.partition("\n")[0].strip()
            source = f"the first line of {self.passphrase_file}"
        if text and _NOT_TEXT.search(text):  # decoding it would have lost some of the secret
            raise InvalidValueError(
                f"the passphrase is not text: see {self.passphrase_file or source}"
            )
        if passphrase == "":
            raise InvalidValueError(f"the passphrase is empty: see {source}")
        return passphrase

    def load(self, path: str) -> Any:
        return self.open(read_small_file(path), path)

    def open(self, data: bytes, path: str) -> Any:
        try:
            try:
                return load_key(data, allow_weak=self.allow_weak)
            except PassphraseError:
                passphrase = self.stored_passphrase or ask("Passphrase for " + path)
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
