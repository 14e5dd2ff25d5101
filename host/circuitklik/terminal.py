"""Lines, tables and progress bars. Users' text is shown as it is, and never taken for markup."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

_UNWRAPPED = 1000
_LOG_EVERY_S = 3

Report = Callable[[str, int, int | None], None]
"""Takes what is going on, how much of it is done, and how much there is if that is known."""


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def say(text: str = "") -> None:
    print(printable(text), flush=True)


def warn(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(box=None, pad_edge=False, show_header=any(headings))
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*(Text("\n".join(map(printable, cell.split("\n")))) for cell in row))
    console = Console(width=None if sys.stdout.isatty() else _UNWRAPPED)
    with console.capture() as captured:
        console.print(table)
    for line in captured.get().splitlines():
        print(line.rstrip())


@contextmanager
def progress() -> Iterator[Report]:
    """Only a terminal shows it."""
    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bars:

        def report(what: str, done: int, total: int | None) -> None:
            if bars.tasks and bars.tasks[0].description != what:
                bars.remove_task(bars.task_ids[0])
            if not bars.tasks:
                bars.add_task(what, total=total)
            bars.update(bars.task_ids[0], completed=done)

        yield report


@contextmanager
def progress_or_log() -> Iterator[Report]:
    """For work that may take minutes: where there is no terminal, a line every few seconds."""
    logged_at = time.monotonic()

    def log(what: str, done: int, total: int | None) -> None:
        nonlocal logged_at
        if time.monotonic() - logged_at >= _LOG_EVERY_S:
            logged_at = time.monotonic()
            warn(f"{what}: {100 * done // total}%" if total else f"{what}...")

    with progress() as report:
        yield report if sys.stderr.isatty() else log
