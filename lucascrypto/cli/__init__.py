"""The `lucascrypto` command: arguments and printing, no mathematics. Not a Python API."""

import importlib
import io
import logging
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from lucascrypto import LucasCryptoError, __version__, backend
from lucascrypto.cli._output import BAD_INPUT, Complaints, complain, describe

__all__: list[str] = []

# The module of each command, imported only when it is needed, so that start-up stays quick.
_COMMANDS = {
    "lucas": "_terms",
    "term": "_terms",
    "isprime": "_primes",
    "prove": "_proofs",
    "verify-certificate": "_proofs",
    "factor": "_primes",
    "search": "_search",
    "keygen": "_keys",
    "pubkey": "_keys",
    "inspect": "_keys",
    "derive": "_keys",
    "encrypt": "_messages",
    "decrypt": "_messages",
    "sign": "_messages",
    "verify": "_messages",
    "demo": "_demo",
}
_INTERRUPTED, _PIPE_CLOSED = 130, 141  # what a shell reports for those two signals


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = importlib.import_module(f"{__name__}.{_COMMANDS[cmd_name]}")
        command: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message=f"lucascrypto %(version)s ({backend(detailed=True)})")
def _lucascrypto() -> None:
    """Linear recurrences mod m, primality tests and Lucas cryptosystems.

    Any number may be an expression, such as '3*2^18819-1'.

    Exit status: 0 done; 1 not prime, bad signature or failed decryption; 2 bad usage or input.
    """


def run(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit status."""
    if any("PRIVATE KEY-----" in argument for argument in arguments):  # an error would quote it
        complain("an argument holds the text of a private key; give the name of its file")
        return BAD_INPUT
    try:
        try:
            with _lucascrypto.make_context("lucascrypto", list(arguments)) as context:
                return _lucascrypto.invoke(context) or 0
        finally:
            sys.stdout.flush()
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except (KeyboardInterrupt, click.Abort):
        complain("interrupted")
        return _INTERRUPTED
    except BrokenPipeError:
        return _PIPE_CLOSED
    except (LucasCryptoError, OSError, MemoryError) as error:
        complain(describe(error))
        return BAD_INPUT


def main() -> NoReturn:
    # Unwinding on these, as on Ctrl-C, removes half-written files. nohup is respected.
    for name in ("SIGTERM", "SIGHUP"):
        if (stop := getattr(signal, name, None)) and signal.getsignal(stop) != signal.SIG_IGN:
            signal.signal(stop, lambda number, _: sys.exit(128 + number))
    logging.getLogger("lucascrypto").addHandler(Complaints())
    if sys.stdout is None:
        sys.stdout = open(os.devnull, "w")  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = run(sys.argv[1:])
    # If output could not be written, Python would try again on exit and print a traceback.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)
