"""The evolutionary loop (section 4.2), for any representation and any fitness."""

from typing import Protocol

from numpy.random import Generator

from optimizer.genetic.population import Population
from optimizer.problem.definition import Problem
from wzsim.road.arrays import Floats, Records, intervals_a_day


class Representation(Protocol):
    """A way to write schedules as genes. The genes that it makes are repaired, or empty."""

    def random(self, rng: Generator, size: int) -> Records: ...

    def breed(self, rng: Generator, parents: Records) -> Records:
        """One offspring for each parent."""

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
        selection: float,
        rng: Generator,
        founders: Records,
    ) -> None:
        self._representation = representation
        self._rng = rng
        self._parents = max(1, round(size * selection))
        self._day = intervals_a_day(problem.road)
        self._population: Population | None = None
        self._genes = representation.random(rng, size)
        self._genes[: len(founders[:size])] = representation.encode(founders[:size])

    def ask(self) -> Records:
        """The next batch to price: the population as first drawn, and then each generation's offspring."""
        if self._population is not None:
            self._genes = self._representation.breed(self._rng, self._population.best(self._parents))
        self._batch = self._representation.decode(self._genes)
        return self._batch

    def tell(self, costs: Floats) -> Population:
        """The population, with that batch in it."""
        if self._population is None:
            self._population = Population(self._genes, self._batch, costs, self._day)
        else:
            self._population.replace_worst(self._genes, self._batch, costs)
        return self._population
