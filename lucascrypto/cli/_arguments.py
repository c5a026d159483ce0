"""Argument types and options that several commands share."""

import re

import click

from lucascrypto import InvalidValueError, evaluate


class NumericCommand(click.Command):
    """A command on which -1 is a number and not an option."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # A leading space hides the minus sign from click, and means nothing in an expression.
        return super().parse_args(ctx, [f" {a}" if re.match(r"-[\d(]", a) else a for a in args])


def number(text: str) -> int:
    try:
        return evaluate(text)
    except InvalidValueError as error:
        raise click.BadParameter(str(error)) from None


def numbers(text: str) -> list[int]:
    return [number(part) for part in text.split(",")]


json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
