"""Which operators made each offspring, and how often each of them improved a schedule."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from optimizer.result import OperatorCount
from wzsim.road.arrays import Floats, Records
from wzsim.support.jit import compiled

BUILT_IN = (
    "crossover",
    "mutation",
    "shift a boundary",
    "slide a closure",
    "change a crew",
    "merge closures",
    "drop a closure",
    "divide a closure",
    "add a closure",
    "shift by a day",
    "move work",
)
CROSSOVER, MUTATION, SHIFT, SLIDE, CREW, MERGE, DROP, DIVIDE, ADD, DAY, WORK = range(len(BUILT_IN))
LEAST_GAIN = 0.005  # dollars


class Lineage(NamedTuple):
    """How a generation's offspring were made. Each has the place of its first parent."""

    mates: Records
    """The place of each one's second parent, or of its first if it has no other."""
    used: Records
    """Whether an operator had a part in it, by [offspring, operator]. The built-in ones come first."""

    @classmethod
    def blank(cls, offspring: int, operators: int = len(BUILT_IN)) -> Self:
        return cls(mates=np.arange(offspring), used=np.zeros((offspring, operators), dtype=bool))


class Tally:
    """An offspring counts for each operator that had a part in it, and improves if it beats its parents."""

    def __init__(self, own_names: Sequence[str]) -> None:
        self.names = (*BUILT_IN, *own_names)
        self._tried = np.zeros(len(self.names), dtype=np.int64)
        self._improved = np.zeros_like(self._tried)

    def add(self, lineage: Lineage, parent_costs: Floats, costs: Floats) -> None:
        _add(*lineage, parent_costs, costs, self._tried, self._improved)

    def counts(self) -> tuple[OperatorCount, ...]:
        """The user's operators, and the built-in ones that were tried."""
        counts = map(OperatorCount, self.names, self._tried.tolist(), self._improved.tolist())
        return tuple(count for count in counts if count.tried or count.name not in BUILT_IN)


@compiled
def _add(
    mates: Records, used: Records, parent_costs: Floats, costs: Floats, tried: Records, improved: Records
) -> None:
    for index in range(len(costs)):
        is_better = costs[index] < min(parent_costs[index], parent_costs[mates[index]]) - LEAST_GAIN
        for operator in range(len(tried)):
            tried[operator] += used[index, operator]
            improved[operator] += used[index, operator] & is_better
