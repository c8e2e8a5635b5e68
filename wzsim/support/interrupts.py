"""Ctrl-C at a safe moment.

numba calls Python while it passes arguments to compiled code and back, and the process crashes if
`KeyboardInterrupt` is raised there. So the interrupt waits, for up to a second, for our own code to run.
"""

import _thread
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_OURS = ("wzsim", "optimizer", "wzapp")


@contextmanager
def safe_interrupts() -> Iterator[None]:
    """Does nothing off the main thread, or where the caller handles the signal in its own way."""
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    retry: threading.Timer | None = None
    deadline = 0.0

    def handle(_: int, frame: FrameType | None) -> None:
        nonlocal retry, deadline
        if retry is None:
            deadline = time.monotonic() + 1
        else:
            retry.cancel()
        package = frame.f_globals.get("__name__", "").partition(".")[0] if frame else ""
        if package in _OURS or time.monotonic() > deadline:
            retry = None
            raise KeyboardInterrupt
        retry = threading.Timer(0.002, _thread.interrupt_main)
        retry.start()

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if retry is not None:  # the work ended first
        retry.cancel()
        raise KeyboardInterrupt
