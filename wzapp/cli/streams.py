"""Going on when nobody reads the output any more, so that the files still get saved."""

import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

from wzsim.support.interrupts import Stop

# Windows reports a closed pipe as an invalid argument.
_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


class _Lenient:
    """A stream that discards its text once its terminal or pipe has closed, if that is `excused`."""

    def __init__(self, stream: TextIO, excused: Callable[[], bool]) -> None:
        self._stream, self._excused = stream, excused

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._forgiving():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._forgiving():
            self._stream.flush()

    @contextmanager
    def _forgiving(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            is_hung_up = error.errno == errno.EIO and self._excused()
            if error.errno not in _CLOSED_PIPE and not is_hung_up:
                raise
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
            if not self._excused():  # Typer ends quietly on this error alone
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from error


@contextmanager
def surviving_lost_output(stop: Stop) -> Iterator[None]:
    """Messages may always be lost. A result may be on a closed terminal, or after an interrupt."""
    on_terminal = sys.stdout.isatty()
    results: Any = _Lenient(sys.stdout, lambda: on_terminal or stop.signal is not None)
    messages: Any = _Lenient(sys.stderr, lambda: True)
    with redirect_stdout(results), redirect_stderr(messages):
        yield
