"""Candidate files: NewPGen, ABC, ABCD and plain lists, told apart line by line.

A header sets how the rows after it are read; before any header, each row is an expression.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import IO

from lucascrypto._errors import InvalidValueError
from lucascrypto._integers import decimal, from_decimal
from lucascrypto._text import content_lines, quoted
from lucascrypto.search._candidates import BadRow, Candidate, parse

_INTEGER = re.compile(r"[+-]?[0-9]+")
_VARIABLE = re.compile(r"\$([a-z])")
_NEWPGEN_START = re.compile(r"[0-9][0-9.e+]*\s*:\s*\w\s*:")
_NEWPGEN = re.compile(r"[^:]+:(\w):[0-9]+:([0-9]+)(?::([0-9]{0,9}))?")
_ABC = re.compile(r"(abc[d2]?)(?![a-z])(.*)")

_PLUS, _MINUS, _IGNORED = 1, 2, 0x100  # bits of a NewPGen mask
_LETTERS = {"p": _PLUS, "m": _MINUS, "t": _PLUS | _MINUS}
_OTHER_FORMS = {0x8000: "b^n+-k", 0x40: "primorials"}


@dataclass
class _Layout:
    """How to read rows: each gives values for $a, $b, ..., or for ABCD, changes to them."""

    templates: Sequence[str]
    running: list[int] | None = None

    def __post_init__(self) -> None:
        self.width = 1 + max(ord(name) - ord("a") for name in _VARIABLE.findall(self.templates[0]))

    def numbers(self, row: str) -> list[int]:
        words = row.split()
        if len(words) != self.width or not all(map(_INTEGER.fullmatch, words)):
            wanted = "one whole number" if self.width == 1 else f"{self.width} whole numbers"
            raise InvalidValueError(f"expected {wanted}, found {quoted(row)}")
        return [from_decimal(word) for word in words]

    def expressions(self, row: str) -> list[str]:
        values = self.numbers(row)
        if self.running is not None:
            values = self.running = [a + b for a, b in zip(self.running, values, strict=True)]
        return [_substitute(template, values) for template in self.templates]


def _substitute(template: str, values: Sequence[int]) -> str:
    text, *rest = _VARIABLE.split(template)
    for name, following in zip(rest[::2], rest[1::2], strict=True):
        value = values[ord(name) - ord("a")]
        if text[-1:].isdigit() or text.endswith((")", "!", "#")):  # the $c of $a*2^$b$c
            text += "+"
        if value >= 0:
            text += decimal(value)
        elif text.endswith("+") and not following.startswith(("^", "**", "!", "#")):
            text = text[:-1] + decimal(value)
        else:
            text += f"({decimal(value)})"
        text += following
    return text


def _newpgen(header: str) -> _Layout:
    match = _NEWPGEN.fullmatch("".join(header.split()))
    if not match:
        raise InvalidValueError(
            f"{quoted(header)} is not a NewPGen header (limit:letter:chain:base:mask)"
        )
    letter, base, mask = match[1], match[2], int(match[3] or 0) & ~_IGNORED
    if other := mask & ~(_PLUS | _MINUS):
        names = [name for bit, name in _OTHER_FORMS.items() if other & bit] or ["chains or tuples"]
        raise InvalidValueError(f"NewPGen mask {match[3]} ({', '.join(names)}) is not supported")
    if not (mask := mask or _LETTERS.get(letter, 0)):
        raise InvalidValueError(f"NewPGen type {letter.upper()} is not supported, only P, M and T")
    return _Layout(
        [f"$a*{base}^$b{end}" for bit, end in ((_MINUS, "-1"), (_PLUS, "+1")) if mask & bit]
    )


def _abc(kind: str, rest: str) -> tuple[_Layout, str | None]:
    """The layout, and for ABCD the first row, which stands in the header."""
    if kind == "abc2":
        raise InvalidValueError("the ABC2 format is not supported")
    first = None
    if kind == "abcd":
        if not (match := re.fullmatch(r"(.*)\[(.*)\]", rest)):
            raise InvalidValueError("an ABCD header must end with its first values in [brackets]")
        rest, first = match.groups()
    template = "".join(rest.split())
    if stray := re.search(r"[^0-9+\-*/^()!#]+", _VARIABLE.sub("1", template)):
        raise InvalidValueError(
            f"the form {quoted(template)} is not supported: it uses {quoted(stray[0])}"
        )
    if "$" not in template:
        raise InvalidValueError(f"an {kind.upper()} header needs an expression in $a, $b, ...")
    layout = _Layout([template])
    if first is not None:
        layout.running = [0] * layout.width
    return layout, first


def read(stream: IO[bytes]) -> Iterator[Candidate | BadRow]:
    """Yield every candidate in a file, and a BadRow for everything else but comments."""
    layout: _Layout | None = None
    lost: _LostRows | None = None
    for line, text in content_lines(stream):
        lower = text.lower()
        abc = _ABC.fullmatch(lower)
        is_header = bool(abc or (":" in text and _NEWPGEN_START.match(lower)))
        if lost and not is_header:
            lost.add(line)
            continue
        if lost:
            yield from lost.report()
            lost = None
        try:
            row: str | None = text
            if is_header:
                layout, row = _abc(*abc.groups()) if abc else (_newpgen(lower), None)
            expressions = [] if row is None else layout.expressions(row) if layout else [row]
        except InvalidValueError as error:
            yield BadRow(line, str(error))
            # Rows mean nothing without their header, nor differences without the one before.
            if is_header or (layout and layout.running is not None):
                lost = _LostRows(line)
            continue
        for expression in expressions:
            try:
                yield parse(expression)
            except InvalidValueError as error:
                yield BadRow(line, str(error))
    if lost:
        yield from lost.report()


@dataclass
class _LostRows:
    cause: int
    first: int = 0
    last: int = 0
    count: int = 0

    def add(self, line: int) -> None:
        self.first, self.last, self.count = self.first or line, line, self.count + 1

    def report(self) -> Iterator[BadRow]:
        if self.count:
            rows = (
                "this row"
                if self.count == 1
                else f"the {self.count} rows from here to line {self.last}"
            )
            yield BadRow(self.first, f"{rows} cannot be read without line {self.cause}; not tested")
