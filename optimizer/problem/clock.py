"""How work that has no deadline of its own learns that the caller's time limit has run out.

The limit covers the check that a schedule fits, and the usual plan, which may take half of it. It leaves
out compiling and the pricing of the result in full. A search on the simulation always runs one replication.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from wzsim.support import stopwatch

OVERTIME = 0.4  # seconds past a deadline, after which only what a schedule needs is done
LEEWAY = 1.0  # seconds past the time limit, after which even the check that a schedule fits is given up
SLICE = 0.02  # seconds that a kernel should run between two looks at the clock

_stop = ContextVar("stop", default=math.inf)


@contextmanager
def time_allowed(seconds: float) -> Iterator[None]:
    """Let the work in this block take so long, or less if a block around it has less time left."""
    token = _stop.set(min(_stop.get(), stopwatch.seconds() + seconds))
    try:
        yield
    finally:
        _stop.reset(token)


def is_overdue(deadline: float = math.inf) -> bool:
    """Whether the time allowed is out, or this deadline is past."""
    return stopwatch.seconds() > min(deadline, _stop.get())


def slices(first: int, stop: int, most: int = 4096) -> Iterator[tuple[int, int]]:
    """A range in parts of at `most` so many, each sized so that the caller takes about a `SLICE` over it."""
    size = 1
    while first < stop:
        began = stopwatch.seconds()
        yield first, min(first + size, stop)
        first += size
        size = min(most, size * 2) if stopwatch.seconds() - began < SLICE else max(1, size // 2)
