"""The evolutionary loop (section 4.2) and its elitist selection (4.6), for any genes and any fitness."""

from typing import Protocol

import numpy as np
from numpy.random import Generator

from optimizer.genetic.own_operators import OwnOperators
from optimizer.genetic.settings import GeneticSettings
from optimizer.genetic.tally import BUILT_IN, Lineage, Tally
from optimizer.problem.definition import Problem, count
from optimizer.result import Generation
from wzsim.road.arrays import Floats, Records, intervals_a_day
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

    def best_costs(self, size: int) -> Floats:
        return self.costs[self._ranking[:size]]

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
        seen = np.zeros(FAMILIES, dtype=np.int64)
        _tiers(self.costs[by_cost], self._families[by_cost], places, seen, tiers)
        self._ranking = by_cost[np.argsort(tiers, kind="stable")]


@compiled
def _name_families(batch: Records, part_of_day: int, families: Records) -> None:
    for index in range(len(batch)):
        first = batch[index][0]
        traits = count(batch[index]) * 613 + first.start // part_of_day * 37 + first.crew
        families[index] = traits % FAMILIES


@compiled
def _tiers(costs: Floats, families: Records, places: int, seen: Records, tiers: Records) -> None:
    """For schedules in order of cost: 0 within its family's places, 1 past them, 2 for a copy."""
    for index in range(len(costs)):
        if costs[index] == np.inf or (index and costs[index] - costs[index - 1] < 1e-7):
            tiers[index] = 2
        else:
            tiers[index] = seen[families[index]] >= places
            seen[families[index]] += 1


class Representation(Protocol):
    """A way to write schedules as genes. The genes that it makes are repaired, or empty."""

    def random(self, rng: Generator, size: int) -> Records: ...

    def breed(self, rng: Generator, parents: Records, lineage: Lineage) -> Records:
        """One offspring for each parent. How each was made is written into `lineage`."""

    def encode(self, batch: Records) -> Records: ...

    def decode(self, genes: Records) -> Records: ...


class Evolution:
    """A population, for a caller that asks for each batch of schedules and tells their costs.

    `founders` is a batch of feasible schedules that take the place of random ones.
    """

    def __init__(
        self,
        problem: Problem,
        representation: Representation,
        size: int,
        settings: GeneticSettings,
        rng: Generator,
        founders: Records,
    ) -> None:
        self._representation = representation
        self._rng = rng
        self._parents = max(1, round(size * settings.selection))
        self._own = OwnOperators(problem, settings)
        self.tally = Tally(self._own.names)
        self._day = intervals_a_day(problem.road)
        self._population: Population | None = None
        self._lineage = Lineage.blank(0)
        self._genes = representation.random(rng, size)
        self._genes[: len(founders[:size])] = representation.encode(founders[:size])

    def ask(self) -> Records:
        """The next batch to price: the population as first drawn, and then each generation's offspring."""
        if self._population is not None:
            self._genes, self._lineage = self._breed(self._population.best(self._parents))
        self._batch = self._representation.decode(self._genes)
        return self._batch

    def tell(self, costs: Floats) -> Population:
        """The population, with that batch in it."""
        if self._population is None:
            self._population = Population(self._genes, self._batch, costs, self._day)
        else:
            self.tally.add(self._lineage, self._population.best_costs(self._parents), costs)
            self._population.replace_worst(self._genes, self._batch, costs)
        return self._population

    def _breed(self, parents: Records) -> tuple[Records, Lineage]:
        """The built-in operators' offspring, with those of the user's in the places of some."""
        lineage = Lineage.blank(len(parents), len(self.tally.names))
        offspring = self._representation.breed(self._rng, parents, lineage)
        if self._own.names:
            places, turns, rows = self._own.breed(self._rng, self._representation.decode(parents))
            offspring[places] = self._representation.encode(rows)
            lineage.mates[places] = places
            lineage.used[places] = False
            lineage.used[places, len(BUILT_IN) + np.array(turns, dtype=int)] = True
        return offspring, lineage
