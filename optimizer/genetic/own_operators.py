"""A user's own operators: Python functions from one schedule to another."""

import math
import reprlib
from collections.abc import Iterable, Sequence
from itertools import cycle

import numpy as np
from numpy.random import Generator

from optimizer.genetic.repair import repair_all
from optimizer.genetic.settings import GeneticSettings, Operator
from optimizer.genetic.tally import BUILT_IN
from optimizer.problem.definition import Problem
from wzsim.road.arrays import Records
from wzsim.schedule.closures import Closure, Schedule, crew_of
from wzsim.support.errors import InputError, naming
from wzsim.support.messages import say


class OwnOperators:
    """They take turns, and each makes its offspring from one parent with no other operator's help."""

    def __init__(self, problem: Problem, settings: GeneticSettings) -> None:
        self._problem = problem
        self._operators = settings.operators
        self._share = settings.operator_share
        self._turns = cycle(range(len(settings.operators)))
        self.names = _names(settings.operators)

    def breed(self, rng: Generator, parents: Records) -> tuple[Records, list[int], Records]:
        """The places of the parents that they took, the operator that took each, and the repaired rows."""
        viable = np.flatnonzero(parents["end"][:, 0])
        places = rng.permutation(viable)[: math.ceil(self._share * len(parents))]
        turns = [next(self._turns) for _ in places]
        offspring = np.zeros_like(parents[places])
        for row, place, turn in zip(offspring, places, turns, strict=True):
            with naming(say("The operator {}", self.names[turn])):
                changed = _call(self._operators[turn], rng, self._problem.schedule(parents[place]))
                closures = self._on_the_grid(changed)[: len(row) - 1]
            row[: len(closures)] = closures
        repair_all(*self._problem.rules, offspring)
        return places, turns, offspring

    def _on_the_grid(self, schedule: list[Closure]) -> list[tuple[int, int, int]]:
        """Closures in order and within the horizon. Of two that overlap, the later one starts later.

        There are none if one has a crew that may not work.
        """
        problem = self._problem
        crews = [crew_of(problem.scenario, closure, "a closure that it returned") for closure in schedule]
        if not set(crews) <= set(problem.crew_names):
            return []
        times = np.array([(closure.start, closure.end) for closure in schedule], dtype=float).reshape(-1, 2)
        if not np.isfinite(times).all():
            raise InputError(say("it returned a time that is not finite. Give hours from the start."))
        intervals = np.rint(times / problem.road.interval).clip(0, problem.space.horizon).astype(int)
        closures = []
        free_from = 0
        for (start, end), crew in sorted(zip(intervals.tolist(), crews, strict=True)):
            if max(start, free_from) < end:
                closures.append((max(start, free_from), end, problem.crew_names.index(crew)))
                free_from = end
        return closures


def _call(operator: Operator, rng: Generator, schedule: Schedule) -> list[Closure]:
    try:
        changed = operator(rng, schedule)
        if isinstance(changed, Iterable) and not isinstance(changed, str):
            return list(changed)
    except Exception as error:  # whatever the user's code raises
        fault = say("it raised {}: {}. ", type(error).__name__, str(error).rstrip("."))
        raise InputError(
            fault + say("It is called as f(rng, schedule), with a tuple of closures.")
        ) from error
    raise InputError(say("it returned {}. Return a list of wzsim.Closure.", reprlib.repr(changed)))


def _names(operators: Sequence[Operator]) -> list[str]:
    """Each one's own name, or its place in the list where that would not tell it from the others."""
    functions = [getattr(operator, "func", operator) for operator in operators]  # inside a `partial`
    names = [getattr(function, "__name__", type(function).__name__) for function in functions]
    return [
        name if name.isidentifier() and [*BUILT_IN, *names].count(name) == 1 else f"operators[{place}]"
        for place, name in enumerate(names)
    ]
