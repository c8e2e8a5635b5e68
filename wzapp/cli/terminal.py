"""The terminal: results on stdout, progress and warnings on stderr."""

import io
import json
import math
import sys
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from wzapp.view import Block, Grid, Headline
from wzsim.support.errors import CountNote, InputWarning
from wzsim.support.progress import Progress


def _console(*, stderr: bool = False) -> Console:
    """Nothing in the text is taken for markup, and nothing is squeezed to fit a pipe."""
    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 200
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def prepare() -> None:
    """Show each warning once, as a plain sentence, and survive a terminal that lacks a letter."""
    told = set()

    def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in told:
            told.add(str(message))
            tell(f"Warning: {message}", "yellow")

    warnings.simplefilter("always", InputWarning)
    warnings.simplefilter("ignore", CountNote)  # each result shows them
    warnings.showwarning = show_warning
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")


def tell(text: str, style: str = "dim") -> None:
    """A line on stderr. Control characters from a user's file are shown, not obeyed."""
    text = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
    _console(stderr=True).print(text, style=style, soft_wrap=True)


def show_json(data: Any) -> None:
    print(json.dumps(data, indent=2, allow_nan=False), flush=True)


def show(blocks: Iterable[Block]) -> None:
    console = _console()
    for block in blocks:
        if isinstance(block, Grid):
            console.print()
            console.print(block.title, style="bold", soft_wrap=True)
            console.print(_table(block))
            console.print()
        elif isinstance(block, Headline):
            console.print(block.text, style="bold", soft_wrap=True)
        else:
            console.print(block, soft_wrap=not console.is_terminal)


def _table(grid: Grid) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, name in enumerate(grid.header):
        table.add_column(name, justify="left" if index < grid.labels else "right", overflow="fold")
    for row in grid.rows:
        table.add_row(*row)
    if grid.footer:
        table.add_row(*grid.footer, style="bold")
    return table


@contextmanager
def working() -> Iterator[Progress]:
    """While the library works: a word if numba starts compiling, and a progress bar on a terminal."""
    from numba.core import event
    from rich import progress

    from wzsim.support.interrupts import safe_interrupts

    class Notice(event.Listener):
        given = False

        def on_start(self, _: Any) -> None:
            if not self.given:
                self.given = True
                tell("Compiling for this machine, which takes up to half a minute. Later runs reuse it.")

        def on_end(self, _: Any) -> None:
            pass

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TextColumn("{task.fields[left]}"),
        console=_console(stderr=True),
        transient=True,
        redirect_stdout=False,
        disable=not sys.stderr.isatty(),
    )
    task, forecast = bar.add_task("", total=1.0, visible=False, left=""), _Forecast()

    def update(text: str, share: float) -> None:
        left = forecast.left(share)
        bar.update(task, description=text, completed=share, left=left, visible=True)
        if bar.disable and left and forecast.is_due():
            tell(f"{text}: {share:.0%} done, {left}.")

    with safe_interrupts(), event.install_listener("numba:compile", Notice()), bar:
        yield update


class _Forecast:
    """The time left, from the pace since the share done last fell back."""

    def __init__(self) -> None:
        self._began = self._told = time.monotonic()
        self._first = self._last = math.inf

    def left(self, share: float) -> str:
        if share < self._last:
            self._began, self._first = time.monotonic(), share
        self._last, spent = share, time.monotonic() - self._began
        if share <= self._first or spent < 2:
            return ""
        seconds = spent * (1 - share) / (share - self._first)
        return f"about {seconds:.0f} s left" if seconds < 100 else f"about {seconds / 60:.0f} min left"

    def is_due(self) -> bool:
        """Off a terminal there is no bar, so a line is written now and then."""
        if due := time.monotonic() - self._told > 20:
            self._told = time.monotonic()
        return due
