"""What each schedule has cost on a search's replications, and which of its closures passed a limit."""

import math
from collections import defaultdict

import numpy as np

from optimizer.stochastic.batches import Order, Search
from wzsim.road.arrays import Floats, Records
from wzsim.schedule.closures import Schedule
from wzsim.simulation.experiment import MAX_REPLICATIONS
from wzsim.support import stopwatch

FIRST_REPLICATION = MAX_REPLICATIONS  # those before it are left for judging the winner afresh


class Ledger:
    """Every schedule meets the same replications, and none is run on the same one twice."""

    def __init__(self, run: int) -> None:
        self._first = FIRST_REPLICATION * (1 + run)
        self._counts: dict[Schedule, int] = defaultdict(int)
        self._ready: dict[Schedule, Floats] = {}
        """`outcomes` by replication. Any that were run ahead count for nothing until they are asked for."""
        self.deadline = math.inf
        """When to stop running replications."""
        self._missed: float | None = None  # the last deadline that cut an order short

    @property
    def is_out_of_time(self) -> bool:
        return self._missed == self.deadline or stopwatch.seconds() > self.deadline

    def count(self, schedule: Schedule) -> int:
        return self._counts[schedule]

    def costs(self, schedule: Schedule) -> Floats:
        return self._outcomes(schedule)[: self.count(schedule), 0]

    def passed(self, schedule: Schedule) -> Records:
        """Whether a limit was passed, by [replication, closure]. Only a reliability has that measured."""
        return self._outcomes(schedule)[: self.count(schedule), 1:] > 0

    def extend(self, schedules: list[Schedule], level: int, may_need: int = 0) -> Search[bool]:
        """Bring each schedule up to so many replications, of which it `may_need` so many more later.

        Returns whether there was time for that.
        """
        groups = defaultdict(list)
        for schedule in dict.fromkeys(schedules):
            if (done := len(self._outcomes(schedule))) < level:
                groups[done].append(schedule)
        orders = [
            Order(group, range(self._first + done, self._first + level), may_need, self.deadline)
            for done, group in groups.items()
        ]
        answers = (yield orders) if orders else []
        for order, outcomes in zip(orders, answers, strict=True):
            for schedule, rows in zip(order.schedules, outcomes, strict=True):
                new = rows[:, : 1 + len(schedule)]
                earlier = self._ready.get(schedule, new[:0])
                self._ready[schedule] = np.concatenate([earlier, new])
        for schedule in schedules:
            self._counts[schedule] = max(self.count(schedule), min(level, len(self._outcomes(schedule))))
        is_whole = all(self.count(schedule) >= level for schedule in schedules)
        if not is_whole:
            self._missed = self.deadline
        return is_whole

    def _outcomes(self, schedule: Schedule) -> Floats:
        return self._ready.get(schedule, np.empty((0, 1 + len(schedule))))
