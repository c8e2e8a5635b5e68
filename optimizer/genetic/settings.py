"""The genetic algorithm's parameters."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from numpy.random import Generator

from wzsim.schedule.closures import Closure, Schedule
from wzsim.support.arguments import check_type, check_types
from wzsim.support.errors import InputError, check_count

MAX_POPULATION = 20_000
MAX_GENERATIONS = 1_000_000

Operator = Callable[[Generator, Schedule], Iterable[Closure]]


@dataclass(frozen=True)
class GeneticSettings:
    """The genetic algorithm's parameters, for `solve`. Each field says what it sets.

    Selection, crossover and mutation default to the dissertation's (section 5.1.2).

        solve(scenario, "ga", genetic=GeneticSettings(population=200, generations=50))

    What your own `operators` return need not be feasible. Times are rounded to the grid and cut to the
    horizon, a closure that overlaps an earlier one starts when that ends, and the usual repairs follow. An
    offspring is discarded if they fail. A result's `operators` counts the offspring that each had a part in,
    and those that cost less than their parents. Yours work alone, whereas one offspring may count for
    several built-in ones, so also compare searches with and without yours over several seeds.
    """

    population: int | None = None
    """Schedules in a generation. None leaves this, like `generations`, to the method and the fitness."""
    generations: int | None = None
    selection: float = 0.45
    """The share of the population that breeds, and that the offspring replace."""
    crossover: float = 0.65
    """The chance that an offspring has two parents."""
    mutation: float = 0.025
    """The chance that an offspring undergoes the dissertation's mutation."""
    moves: float = 0.8
    """An offspring's chance of moves that know the problem. 0 leaves the dissertation's alone."""
    operators: Sequence[Operator] = ()
    """Your own. Each is called as `f(rng, schedule)` for a changed schedule, which is then repaired."""
    operator_share: float = 0.2
    """The share of the offspring that your `operators` make, in turn. 1 leaves the built-in ones none."""

    def __post_init__(self) -> None:
        check_types(GeneticSettings, vars(self))
        object.__setattr__(self, "operators", tuple(self.operators))
        check_type("operators", self.operators, Sequence[Operator])  # again, for those of an iterator
        if self.population is not None:
            check_count("population", self.population, 4, MAX_POPULATION)
        if self.generations is not None:
            check_count("generations", self.generations, 0, MAX_GENERATIONS)
        if not 0 < self.selection <= 0.5:
            raise InputError(f"selection must be above 0 and at most 0.5, not {self.selection}.")
        for name in ("crossover", "mutation", "moves", "operator_share"):
            if not 0 <= getattr(self, name) <= 1:
                raise InputError(f"{name} must be from 0 to 1, not {getattr(self, name)}.")

    def budget(self, population: int, generations: int) -> tuple[int, int]:
        """The population and the generations, given their defaults."""
        return self.population or population, generations if self.generations is None else self.generations
