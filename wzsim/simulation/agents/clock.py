"""SimPy's clock and processes, without the events and calls that a driver can do without."""

from operator import attrgetter
from typing import TYPE_CHECKING

import simpy
from simpy.core import BoundClass
from simpy.events import NORMAL, EventPriority, ProcessGenerator


class Clock(simpy.Environment):
    """SimPy's own environment, whose time is quicker to read."""

    if not TYPE_CHECKING:
        now = property(attrgetter("_now"))
        # SimPy binds these once, but only where the class itself names them.
        timeout = BoundClass(simpy.Timeout)
        event = BoundClass(simpy.Event)


class StartedProcess(simpy.Process):
    """As `env.process`, without the event that starts it. It runs up to its first wait at once.

    Make it only in a callback of the event that is its `cause`, which must have no value.
    """

    def __init__(self, env: simpy.Environment, generator: ProcessGenerator, cause: simpy.Event) -> None:
        self.env = env
        self.callbacks = []
        self._generator = generator
        self._resume(cause)


class LastInInstant(simpy.Event):
    """Happens now, after all ordinary events of this instant, and after any of its kind of lower rank."""

    def __init__(self, env: simpy.Environment, rank: int) -> None:
        super().__init__(env)
        self._ok = True
        self._value = None
        env.schedule(self, EventPriority(NORMAL + 1 + rank))
