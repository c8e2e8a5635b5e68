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

from rich.console import Console

from wzapp.cli import layout
from wzapp.view import Block, Caution, Fact, Grid, Headline, Section
from wzsim.support.errors import CountNote, InputWarning, listening
from wzsim.support.messages import Message
from wzsim.support.progress import Progress

WIDTH = 80

input_warnings: list[Message] = []
"""The doubts about its input that this command has raised, for the result to repeat."""

left_out: list[dict[str, str]] = []
"""Each row or event of the schedule's file that this command did not price, with the reason."""


def _console(*, stderr: bool = False) -> Console:
    """Nothing in the text is taken for markup."""
    width = None if (sys.stderr if stderr else sys.stdout).isatty() else WIDTH
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


@contextmanager
def telling_warnings() -> Iterator[None]:
    """Show each warning once, as a plain sentence, and survive a terminal that lacks a letter."""
    told: set[str] = set()
    input_warnings.clear()
    left_out.clear()

    def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
        text = Message(message)
        if isinstance(message, CountNote) or text in told or _is_repeat_by_a_copy(text):
            return  # each result shows its counts' notes
        told.add(text)
        tell("Warning: " + text, "yellow")
        if isinstance(message, InputWarning):
            input_warnings.append(text)
            left_out.extend(row._asdict() for row in getattr(message, "left_out", ()))

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    pythons_way, warnings.showwarning = warnings.showwarning, show_warning
    try:
        with listening(show_warning):
            yield
    finally:
        warnings.showwarning = pythons_way


def _is_repeat_by_a_copy(message: Message) -> bool:
    """The points of a sweep are copies of the scenario, so each would repeat the warning for a key."""

    def subject(warning: Message) -> str:
        return next(iter(warning.named_keys), warning.bare)

    return message == message.bare.about("scenario") and subject(message) in map(subject, input_warnings)


def tell(text: str, style: str = "dim") -> None:
    """A message on stderr. An error, which is red, stays on one line in a pipe, for scripts and logs."""
    console = _console(stderr=True)
    text, rows = Message(text).apart_from_listing()
    text = layout.printable(text)
    is_whole = style == "red" and not sys.stderr.isatty()
    lines = [text] if is_whole else layout.wrap(text, min(WIDTH, console.width))
    console.print("\n".join([*lines, *map(layout.printable, rows)]), style=style, soft_wrap=True)


def show_json(data: Any) -> None:
    print(json.dumps(data, indent=2, allow_nan=False), flush=True)


def show(blocks: Iterable[Block]) -> None:
    console, after_blank = _console(), True
    for block in blocks:
        for line, style in _lines(block, min(WIDTH, console.width), console.options.ascii_only):
            if line or not after_blank:
                console.print(line, style=style, soft_wrap=True)
            after_blank = not line


def _lines(block: Block, width: int, ascii_only: bool) -> Iterator[tuple[str, str]]:
    """A block's lines, each with its style."""

    def wrapped(text: str, style: str = "", indent: str = "") -> list[tuple[str, str]]:
        return [(line, style) for line in layout.wrap(layout.printable(text), width, indent)]

    blank = ("", "")
    if isinstance(block, Grid):
        lines = layout.table(block, width, "-" if ascii_only else "─")
        yield from (
            blank,
            *wrapped(block.title, "bold"),
            *((line, "bold" * bold) for line, bold in lines),
            blank,
        )
    elif isinstance(block, Section):
        yield from (blank, (f"== {block.text} ".ljust(width, "="), "dim"))
    elif isinstance(block, Headline):
        yield from wrapped(block.text, "bold")
    elif isinstance(block, Fact):
        yield from wrapped(f"{block.label}: {block.figure}. {block.text}", indent="  ")
    elif isinstance(block, Caution):
        yield from wrapped(f"Warning: {block}", "yellow", "  ")
    elif Message(block).kind == "command":  # to be copied whole
        yield layout.printable(block), ""
    else:
        yield from wrapped(block, indent="  " if Message(block).kind == "item" else "")


@contextmanager
def working() -> Iterator[Progress]:
    """While the library works: a word if numba starts compiling, and a progress bar on a terminal."""
    from numba.core import event
    from rich import progress

    from wzsim.support.interrupts import safe_interrupts
    from wzsim.support.jit import IS_PLAIN

    class Notice(event.Listener):
        given = IS_PLAIN  # which has its own warning, and keeps nothing

        def on_start(self, _: Any) -> None:
            if not self.given:
                self.given = True
                tell("Compiling for this machine, which can take a minute or so. Later runs reuse it.")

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
