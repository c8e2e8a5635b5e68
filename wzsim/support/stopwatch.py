"""The clock by which searches keep their time limits. It stands still while code is compiled."""

import time

from numba.core import event

_compiling = event.TimingListener()
event.register("numba:compile", _compiling)


def seconds() -> float:
    """The time in seconds from an arbitrary beginning, less all that was spent compiling."""
    return time.monotonic() - (_compiling.duration if _compiling.done else 0.0)
