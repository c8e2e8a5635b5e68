"""Stopping at a safe moment, on Ctrl-C, a scheduler's SIGTERM or a closed terminal's SIGHUP.

numba calls Python while it passes arguments to compiled code and back, and the process crashes if
`KeyboardInterrupt` is raised there. So the interrupt waits, for up to a second, for our own code to run.
Nothing here acts off the main thread.
"""

import _thread
import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import FrameType

_OURS = ("wzsim", "optimizer", "wzapp")
_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]
GRACE = 10.0  # seconds after an interrupt in which further signals are ignored, for saving and cleaning up


@dataclass
class Stop:
    """A wish to stop, from the signal's arrival until `KeyboardInterrupt` is raised for it."""

    signal: int | None = None
    """The signal that last interrupted the work."""
    pending: int | None = None
    deadline: float = 0.0
    raised_at: float = -math.inf
    retry: threading.Timer | None = None
    careful: int = 0
    held: int = 0

    def __call__(self, number: int, frame: FrameType | None) -> None:
        now = time.monotonic()
        if now < self.raised_at + GRACE:
            return
        if self.pending is None:
            self.pending, self.deadline = number, now + 1
        if self.held:
            return
        module = frame.f_globals.get("__name__", "") if frame else ""
        is_safe = module.partition(".")[0] in _OURS and module != __name__
        if is_safe or not self.careful or now > self.deadline:
            self.raise_pending()
        if self.retry:
            self.retry.cancel()
        self.retry = threading.Timer(0.002, _thread.interrupt_main, [signal.Signals(number)])
        self.retry.start()

    def raise_pending(self) -> None:
        if self.pending is not None and not self.held:
            self.signal, self.pending, self.raised_at = self.pending, None, time.monotonic()
            if self.retry:
                self.retry.cancel()
            raise KeyboardInterrupt


@contextmanager
def stop_signals() -> Iterator[Stop]:
    """Within this, each of the signals raises `KeyboardInterrupt`.

    A signal that is ignored, as under `nohup`, or that the caller handles in its own way, is left alone.
    """
    if threading.current_thread() is not threading.main_thread():
        yield Stop()
        return
    handlers = {number: signal.getsignal(number) for number in _SIGNALS}
    stop = next((handler for handler in handlers.values() if isinstance(handler, Stop)), None) or Stop()
    taken = [
        number
        for number, handler in handlers.items()
        if handler is (signal.default_int_handler if number == signal.SIGINT else signal.SIG_DFL)
    ]
    try:
        for number in taken:
            signal.signal(number, stop)
        yield stop
    finally:
        for number in taken:
            signal.signal(number, handlers[number])


@contextmanager
def safe_interrupts() -> Iterator[None]:
    """As `stop_signals`, around work that enters compiled code."""
    with stop_signals() as stop:
        stop.careful += 1
        try:
            yield
        finally:
            stop.careful -= 1
        stop.raise_pending()  # the work ended first


@contextmanager
def holding_interrupts() -> Iterator[None]:
    """Put an interrupt off until the end of a short step that must not be left half done."""
    with stop_signals() as stop:
        stop.held += 1
        try:
            yield
        finally:
            stop.held -= 1
            stop.raise_pending()
