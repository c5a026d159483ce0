"""Progress bars on standard error: only on a terminal, and only for work that takes a while."""

import sys
import time
from types import TracebackType
from typing import TYPE_CHECKING

from lucascrypto import Progress

if TYPE_CHECKING:
    import rich.progress

_PATIENCE = 1.0  # seconds before a bar appears


class Bars:
    """A `progress` callback that draws one bar for each of a few slots."""

    def __init__(self) -> None:
        self.wanted = sys.stderr is not None and sys.stderr.isatty()
        self._started = time.monotonic()
        self._display: rich.progress.Progress | None = None
        self._tasks: dict[object, tuple[str, rich.progress.TaskID]] = {}

    def __enter__(self) -> "Bars":
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        if self._display:
            self._display.stop()

    def __call__(self, progress: Progress, slot: object = None) -> None:
        if not self.wanted or time.monotonic() - self._started < _PATIENCE:
            return
        self._display = self._display or _start_display()
        if slot in self._tasks and self._tasks[slot][0] == progress.stage:
            self._display.update(
                self._tasks[slot][1], completed=progress.done, total=progress.total
            )
        else:
            self.remove(slot)
            task = self._display.add_task(
                progress.stage, total=progress.total, completed=progress.done
            )
            self._tasks[slot] = progress.stage, task

    def remove(self, slot: object = None) -> None:
        if self._display and slot in self._tasks:
            self._display.remove_task(self._tasks.pop(slot)[1])

    def print(self, line: str) -> None:
        """Write a line to standard output without tearing the bars."""
        if self._display and sys.stdout.isatty():
            self._display.console.out(line, highlight=False)
        else:
            print(line, flush=True)


def _start_display() -> "rich.progress.Progress":
    from rich import console, progress  # slow to import, and most runs never get here

    display = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("left:"),
        progress.TimeRemainingColumn(),
        console=console.Console(file=sys.stderr),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    )
    display.start()
    return display
