"""Schedules as integer strings, one cell for each interval (section 4.3). They hold a single crew."""

import numpy as np
from numpy.random import Generator

from optimizer.genetic.activities import ActivityLists
from optimizer.genetic.repair import repair_all
from optimizer.genetic.rows import below, put, truncate
from optimizer.genetic.settings import GeneticSettings
from optimizer.genetic.tally import CROSSOVER, MUTATION, Lineage
from optimizer.problem.definition import CLOSURE, Problem, count
from wzsim.road.arrays import Records
from wzsim.support.jit import compiled

OPEN = 0
CLOSED = 1
HANDOVER = 2  # Eq. 4.1. At the end of a handover, one closure follows another.

# Tables 4.1 and 4.2: the invalid cells around a crossover point or a mutated cell, and their repair.
CROSSOVER_REPAIRS = {"02": "01", "20": "10", "22": "12"}
MUTATION_REPAIRS = {  # before, after mutation: repaired
    ("000", "020"): "010",
    ("001", "021"): "011",
    ("010", "020"): "000",
    ("011", "021"): "001",
    ("012", "002"): "001",
    ("012", "022"): "011",
    ("100", "120"): "110",
    ("110", "120"): "100",
    ("112", "102"): "121",
    ("112", "122"): "121",
    ("210", "200"): "100",
    ("210", "220"): "110",
    ("211", "201"): "111",
    ("211", "221"): "121",
    ("212", "202"): "101",
    ("212", "222"): "121",
}


def _lookup_tables() -> tuple[Records, Records]:
    """The cells to write: by [left, right] at a crossover point, by [left, old, new, right] at a mutation."""
    crossed = np.zeros((3, 3, 2), dtype=np.int8)
    mutated = np.zeros((3, 3, 3, 3, 3), dtype=np.int8)
    for left, right in np.ndindex(3, 3):
        crossed[left, right] = list(map(int, CROSSOVER_REPAIRS.get(f"{left}{right}", f"{left}{right}")))
        for old, new in np.ndindex(3, 3):
            before = f"{left}{old}{right}"
            after = f"{left}{new}{right}"
            mutated[left, old, new, right] = list(map(int, MUTATION_REPAIRS.get((before, after), after)))
    return crossed, mutated


_CROSSED, _MUTATED = _lookup_tables()


class IntegerStrings:
    """Each string has an open cell before the horizon and one after it, so every cell has neighbours."""

    def __init__(self, problem: Problem, settings: GeneticSettings) -> None:
        self._problem = problem
        self._lists = ActivityLists(problem, settings)
        self._rates = float(settings.crossover), float(settings.mutation)

    def random(self, rng: Generator, size: int) -> Records:
        return self.encode(self._lists.random(rng, size))

    def breed(self, rng: Generator, parents: Records, lineage: Lineage) -> Records:
        offspring = parents.copy()
        _breed(rng, self._rates, parents, offspring, *lineage)
        batch = self.decode(offspring)
        repair_all(*self._problem.rules, batch)
        return self.encode(batch)

    def encode(self, batch: Records) -> Records:
        genes = np.zeros((len(batch), self._problem.space.horizon + 2), dtype=np.int8)
        _encode(batch, genes)
        return genes

    def decode(self, genes: Records) -> Records:
        batch = np.zeros((len(genes), self._problem.row_length), dtype=CLOSURE)
        _decode(genes, batch)
        return batch


@compiled
def splice(cells: Records, mate: Records, cut: int, next_cut: int) -> None:
    """Two-point crossover: take the mate's cells between the cuts."""
    for index in range(cut, next_cut):
        cells[index] = mate[index]
    for point in (cut, next_cut):
        cells[point - 1], cells[point] = _CROSSED[cells[point - 1], cells[point]]


@compiled
def mutate(cells: Records, index: int, new: int) -> None:
    """Eq. 4.2b."""
    left, old, right = cells[index - 1 : index + 2]
    cells[index - 1], cells[index], cells[index + 1] = _MUTATED[left, old, new, right]


@compiled
def _breed(
    rng: Generator,
    rates: tuple[float, float],
    parents: Records,
    offspring: Records,
    mates: Records,
    used: Records,
) -> None:
    crossover_rate, mutation_rate = rates
    horizon = parents.shape[1] - 2
    for index in range(len(parents)):
        cells = offspring[index]
        if rng.random() < crossover_rate:
            one = 1 + below(rng, horizon + 1)
            other = 1 + below(rng, horizon + 1)
            mates[index] = below(rng, len(parents))
            splice(cells, parents[mates[index]], min(one, other), max(one, other))
            used[index, CROSSOVER] = True
        for cell in range(1, horizon + 1):
            if rng.random() < mutation_rate:
                mutate(cells, cell, (cells[cell] + 1 + below(rng, 2)) % 3)
                used[index, MUTATION] = True


@compiled
def _encode(batch: Records, genes: Records) -> None:
    for index in range(len(batch)):
        row = batch[index]
        for place in range(count(row)):
            genes[index, row[place].start + 1 : row[place].end + 1] = CLOSED
            if row[place + 1].start == row[place].end:
                genes[index, row[place].end] = HANDOVER


@compiled
def _decode(genes: Records, batch: Records) -> None:
    for index in range(len(genes)):
        cells = genes[index]
        row = batch[index]
        closures = 0
        start = 0
        for end in range(1, len(cells) - 1):
            if cells[end] == OPEN:
                start = end
            elif cells[end] == HANDOVER or cells[end + 1] == OPEN:
                if closures + 1 == len(row):  # too many fragments to hold
                    truncate(row, 0)
                    break
                put(row[closures], start, end, 0)
                closures = closures + 1
                start = end
