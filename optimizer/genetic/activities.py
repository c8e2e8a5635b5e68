"""Schedules as lists of activities (section 4.4): the first generation, and offspring."""

import numpy as np
from numpy.random import Generator

from optimizer.genetic.operators import apply_moves, crossover, split
from optimizer.genetic.repair import repair
from optimizer.genetic.rows import below, copy, put, truncate, work_of
from optimizer.genetic.settings import GeneticSettings
from optimizer.genetic.tally import CROSSOVER, MUTATION, Lineage
from optimizer.problem.definition import CLOSURE, Problem, SearchSpace
from optimizer.problem.stages import Stages, after_work, at_outset
from wzsim.road.arrays import Records, Road, intervals_a_day
from wzsim.support.jit import compiled


class ActivityLists:
    """The genes are the rows of closures themselves."""

    def __init__(self, problem: Problem, settings: GeneticSettings) -> None:
        self._problem = problem
        self._rates = float(settings.crossover), float(settings.mutation), float(settings.moves)

    def random(self, rng: Generator, size: int) -> Records:
        genes = np.zeros((size, self._problem.row_length), dtype=CLOSURE)
        _draw(rng, *self._problem.rules, genes)
        return genes

    def breed(self, rng: Generator, parents: Records, lineage: Lineage) -> Records:
        offspring = np.zeros(parents.shape, dtype=CLOSURE)
        _breed(rng, *self._problem.rules, self._rates, parents, offspring, *lineage)
        return offspring

    def encode(self, batch: Records) -> Records:
        return batch

    def decode(self, genes: Records) -> Records:
        return genes


@compiled
def _draw(rng: Generator, road: Road, space: SearchSpace, stages: Stages, genes: Records) -> None:
    for index in range(len(genes)):
        for _ in range(10):
            _random_schedule(rng, road, space, stages, genes[index])
            repair(road, space, stages, genes[index])
            if genes[index][0].end > 0:
                break


@compiled
def _random_schedule(rng: Generator, road: Road, space: SearchSpace, stages: Stages, row: Records) -> None:
    """Closures and breaks of random durations, from a random start until the work or the time is out."""
    truncate(row, 0)
    day = min(space.horizon, intervals_a_day(road))
    crew = below(rng, stages.crews)
    mixed = rng.random() < 0.3
    longest_closure = 1 + below(rng, 2 * day)
    longest_break = 1 + below(rng, day)
    start = int(rng.random() ** 2 * space.horizon / 2)
    progress = at_outset(stages)
    place = 0
    while start < space.horizon and progress.left > 0.0:
        crew = below(rng, stages.crews) if mixed else crew
        latest = space.latest_end[stages.first_crews[progress.stage] + crew, start]
        end = min(start + space.shortest[crew] + below(rng, longest_closure), latest)
        if end - start < space.shortest[crew]:
            start += 1
            continue
        put(row[place], start, end, crew)
        stage = progress.stage
        progress = after_work(stages, progress, work_of(road, row[place]))
        crew = crew if progress.stage == stage or rng.random() < 0.5 else below(rng, stages.crews)
        place = place + 1
        start = end if rng.random() < 0.25 else end + space.shortest_break + below(rng, longest_break)


@compiled
def _breed(
    rng: Generator,
    road: Road,
    space: SearchSpace,
    stages: Stages,
    rates: tuple[float, float, float],
    parents: Records,
    offspring: Records,
    mates: Records,
    used: Records,
) -> None:
    crossover_rate, mutation_rate, move_rate = rates
    for index in range(len(parents)):
        child = offspring[index]
        if rng.random() < crossover_rate:
            one = below(rng, space.horizon + 1)
            other = below(rng, space.horizon + 1)
            mates[index] = below(rng, len(parents))
            mate = parents[mates[index]]
            crossover(parents[index], mate, min(one, other), max(one, other), space.horizon, child)
            used[index, CROSSOVER] = True
        else:
            copy(parents[index], child)
        if rng.random() < mutation_rate:
            split(rng, space, stages.crews, child)
            used[index, MUTATION] = True
        if rng.random() < move_rate:
            apply_moves(rng, road, space, stages, child, used[index])
        repair(road, space, stages, child)
