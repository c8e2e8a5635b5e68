"""A long task gives way, so that the other cores need not wait to learn that it is long."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_deadline = ContextVar("deadline", default=math.inf)


class WorthSpreading(Exception):
    """A task has run for so long in this process that the job would repay starting workers."""


def give_way(_task: str, _share: float) -> None:
    """The `Progress` for a pool's long tasks. It does nothing in a worker."""
    if time.monotonic() > _deadline.get():
        raise WorthSpreading


@contextmanager
def giving_way_after(seconds: float) -> Iterator[None]:
    """After so many seconds, `give_way` ends the block, and the code after it goes on."""
    token = _deadline.set(time.monotonic() + seconds)
    try:
        yield
    except WorthSpreading:
        pass
    finally:
        _deadline.reset(token)
