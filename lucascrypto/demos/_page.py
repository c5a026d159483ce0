"""A lesson's text: plain ASCII in 80 columns, the same on a projector and in a pipe."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from lucascrypto._errors import InvalidValueError, LucasCryptoError
from lucascrypto._integers import decimal

WIDTH = 79
_INDENT = "    "


def short(n: int, width: int = 24) -> str:
    """n, with its middle left out if it is wider than `width`."""
    digits = decimal(int(n))
    half = (width - 2) // 2
    return digits if len(digits) <= width else f"{digits[:half]}..{digits[-half:]}"


def within(name: str, value: int, low: int, high: int) -> None:
    """Refuse a number that would make the lesson meaningless, slow or too long to read."""
    if not low <= value <= high:
        top = f"2^{high.bit_length() - 1}" if high > 10**9 else high
        raise InvalidValueError(f"this lesson needs --{name} from {low} to {top}")


class Page:
    def __init__(self, title: str) -> None:
        self._blocks = [f"{title}\n{'=' * len(title)}"]
        self.draw: Callable[[Any], None] | None = None  # fills in a matplotlib Axes

    def __str__(self) -> str:
        return "\n\n".join(self._blocks)

    def heading(self, text: str) -> None:
        self._blocks.append(f"{text}\n{'-' * len(text)}")

    def say(self, text: str) -> None:
        """A paragraph. Write ~ for a space that must not end a line."""
        filled = textwrap.fill(" ".join(text.split()), WIDTH, break_on_hyphens=False)
        self._blocks.append(filled.replace("~", " "))

    def show(self, *lines: str) -> None:
        wrapper = textwrap.TextWrapper(WIDTH, _INDENT, 2 * _INDENT, break_on_hyphens=False)
        self._blocks.append("\n".join(map(wrapper.fill, lines)))

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str | int]]) -> None:
        """Numbers are set to the right, and shortened until the table fits."""
        cells: list[Sequence[str | int]] = [header, *rows]
        numeric = [
            any(not isinstance(x, str) for x in column) for column in zip(*cells, strict=True)
        ]
        for room in range(40, 5, -2):
            texts = [[x if isinstance(x, str) else short(x, room) for x in row] for row in cells]
            widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
            if len(_INDENT) + sum(widths) + 3 * (len(widths) - 1) <= WIDTH:
                break
        lines = []
        for row in texts:
            columns = zip(row, widths, numeric, strict=True)
            lines.append("   ".join(x.rjust(w) if right else x.ljust(w) for x, w, right in columns))
        self._blocks.append("\n".join(_INDENT + line.rstrip() for line in lines))

    def refusal(self, code: str, attempt: Callable[[], object]) -> None:
        """Show a call, and the error that the library really raises for it."""
        try:
            attempt()
        except LucasCryptoError as error:
            self.show(f">>> {code}", f"{type(error).__name__}: {error}")
        else:
            raise AssertionError(f"the library accepted {code}")


def elided(rows: Sequence[Sequence[str | int]], keep: int = 12) -> list[Sequence[str | int]]:
    """The first and last `keep` rows of a long table."""
    if len(rows) <= 2 * keep + 1:
        return list(rows)
    return [*rows[:keep], ["..."] * len(rows[0]), *rows[-keep:]]
