"""A generation of schedules, and elitist selection (section 4.6)."""

import numpy as np

from optimizer.problem.definition import count
from optimizer.result import Generation
from wzsim.road.arrays import Floats, Records
from wzsim.support.jit import compiled

FAMILIES = 1 << 12
LEADING_FAMILIES = 24


class Population:
    """Genes with their costs, ranked from best to worst.

    Left alone, elitist selection fills the population with near-copies of one good schedule, and the
    search stalls there. So exact copies rank last, and a *family* (schedules with the same number of
    closures that begin in the same part of the same day with the same crew) may hold only so many of
    the leading places.
    """

    def __init__(self, genes: Records, batch: Records, costs: Floats, intervals_a_day: int) -> None:
        self.genes = genes
        self.costs = costs
        self._part_of_day = max(1, intervals_a_day // 4)
        self._families = self._families_of(batch)
        self._rank()

    def best(self, size: int) -> Records:
        """The genes of the leading so many."""
        return self.genes.take(self._ranking[:size], axis=0)

    def summary(self) -> Generation:
        costs = self.costs[np.isfinite(self.costs)]
        return Generation(float(costs.min()), float(costs.mean()))

    def replace_worst(self, genes: Records, batch: Records, costs: Floats) -> None:
        """Put offspring in the places of the worst, but for those that could not be repaired."""
        viable = np.flatnonzero(np.isfinite(costs))
        places = self._ranking[::-1][: len(viable)]
        self.genes.view(np.uint8)[places] = genes.view(np.uint8)[viable]
        self.costs[places] = costs[viable]
        self._families[places] = self._families_of(batch)[viable]
        self._rank()

    def _families_of(self, batch: Records) -> Records:
        families = np.empty(len(batch), dtype=np.int64)
        _name_families(batch, self._part_of_day, families)
        return families

    def _rank(self) -> None:
        by_cost = np.argsort(self.costs, kind="stable")
        tiers = np.empty(len(by_cost), dtype=np.int16)
        places = max(2, len(by_cost) // (2 * LEADING_FAMILIES))
        _tiers(
            self.costs[by_cost], self._families[by_cost], places, np.zeros(FAMILIES, dtype=np.int64), tiers
        )
        self._ranking = by_cost[np.argsort(tiers, kind="stable")]


@compiled
def _name_families(batch: Records, part_of_day: int, families: Records) -> None:
    for index in range(len(batch)):
        first = batch[index][0]
        families[index] = (
            count(batch[index]) * 613 + first.start // part_of_day * 37 + first.crew
        ) % FAMILIES


@compiled
def _tiers(costs: Floats, families: Records, places: int, seen: Records, tiers: Records) -> None:
    """For schedules in order of cost: 0 within its family's places, 1 past them, 2 for a copy."""
    for index in range(len(costs)):
        if costs[index] == np.inf or (index and costs[index] - costs[index - 1] < 1e-7):
            tiers[index] = 2
        else:
            tiers[index] = seen[families[index]] >= places
            seen[families[index]] += 1
