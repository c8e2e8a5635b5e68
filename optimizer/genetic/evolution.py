"""The evolutionary loop (section 4.2), for any representation and any fitness."""

from collections.abc import Iterator
from typing import Protocol

from numpy.random import Generator

from optimizer.genetic.population import Population
from optimizer.problem.definition import Problem
from optimizer.problem.fitness import Fitness
from wzsim.road.arrays import Records, intervals_a_day


class Representation(Protocol):
    """A way to write schedules as genes. The genes that it makes are repaired, or empty."""

    def random(self, rng: Generator, size: int) -> Records: ...

    def breed(self, rng: Generator, parents: Records) -> Records:
        """One offspring for each parent."""

    def encode(self, batch: Records) -> Records: ...

    def decode(self, genes: Records) -> Records: ...


def evolve(
    problem: Problem,
    representation: Representation,
    fitness: Fitness,
    size: int,
    selection: float,
    rng: Generator,
    founders: Records,
) -> Iterator[Population]:
    """Yield the population as first drawn and after each generation, for as long as the caller wants.

    `founders` is a batch of feasible schedules that take the place of random ones.
    """
    genes = representation.random(rng, size)
    founders = founders[:size]
    genes[: len(founders)] = representation.encode(founders)
    batch = representation.decode(genes)
    population = Population(genes, batch, fitness(batch), intervals_a_day(problem.road))
    yield population
    while True:
        parents = population.best(max(1, round(size * selection)))
        offspring = representation.breed(rng, parents)
        batch = representation.decode(offspring)
        population.replace_worst(offspring, batch, fitness(batch))
        yield population
