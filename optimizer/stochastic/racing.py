"""The simulation as a fitness: common random numbers, and more replications for closer contenders.

No schedule is run twice on one replication, and one whose analytic cost is far above the leader's simulated
cost is not run at all. A percentile's standard error comes from a bootstrap, scaled to the full number of
replications.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import islice

import numpy as np

from optimizer.corridor.problem import CorridorProblem
from optimizer.exact.forward_pass import CENT
from optimizer.genetic.corridor import analytic_fitness, as_uniform
from optimizer.problem.definition import Problem
from optimizer.result import Generation
from optimizer.stochastic.batches import Order, Search
from optimizer.stochastic.margin import Margin
from wzsim.road.arrays import Floats, Records, Road
from wzsim.scenario.checked import Scenario
from wzsim.schedule.closures import Schedule
from wzsim.schedule.work import plan_work
from wzsim.simulation.experiment import MAX_REPLICATIONS, Experiment
from wzsim.simulation.measures.statistics import FEWEST_TO_TRUST, STATISTICS, paired_difference
from wzsim.support import stopwatch

DOUBT = 1.5  # standard errors by which a schedule must trail the leader to be given up
FORFEIT = 1e12  # dollars by which an unreliable schedule ranks behind, and again for each unit of its risk
MOST_RESAMPLED = 2000  # replications in a bootstrap, which then takes about 10 ms


class Ledger:
    """What each schedule has cost on a run's replications, which are the same for all and run only once."""

    def __init__(self, run: int) -> None:
        self._first = MAX_REPLICATIONS * (1 + run)  # those before are left for judging the winner afresh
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
        """Whether a limit was exceeded, by [replication, closure]. Only a reliability has that measured."""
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


class SimulatedFitness:
    """A schedule climbs through `levels` of replications for as long as it might beat the leader.

    Its fitness is the leader's cost plus their difference on the replications that both have had. One that
    the `margin` rules out ranks behind all others, by its risk.
    The methods that need replications yield their orders, so that several searches can share a batch.
    """

    def __init__(
        self,
        problem: Problem | CorridorProblem,
        experiment: Experiment,
        objective: str,
        levels: Sequence[int],
        margin: Margin | None,
        run: int = 0,
    ) -> None:
        self._problem = as_uniform(problem)
        self._objective = objective
        self._levels = levels
        self._margin = margin
        self._analytic = analytic_fitness(problem)
        self._fitness: dict[Schedule, float] = {}
        self._agency = lru_cache(maxsize=1)(partial(_agency, problem.scenario, experiment.road))
        self.ledger = Ledger(run)
        self.leader: Schedule = ()

    def cost(self, schedule: Schedule, replications: int | None = None) -> float:
        """The objective over a schedule's replications, or its analytic cost if there was time for none."""
        if not len(costs := self.ledger.costs(schedule)[:replications]):
            return float(self._analytic(self._problem.batch([schedule]))[0])
        return float(STATISTICS[self._objective](costs))

    def risk(self, schedule: Schedule, replications: int | None = None) -> float:
        """The share of those replications in which its riskiest closure exceeded a limit."""
        passed = self.ledger.passed(schedule)[:replications]
        return float(passed.mean(axis=0).max()) if passed.size else 0.0

    def is_ruled_out(self, schedule: Schedule) -> bool:
        return bool(self._margin and self._margin.rules_out(self.ledger.passed(schedule)))

    def price(self, batch: Records) -> Search[Floats]:
        """Randomness hardly lowers a cost, so a schedule whose analytic cost is far above a reliable leader's
        simulated one is not run, and ranks behind those that are."""
        analytic = self._analytic(batch)
        leading = self.cost(self.leader)
        limit = leading + 0.25 * abs(leading - self._agency(self.leader))
        limit += CENT  # where road users count for nothing, the leader itself must still pass
        costs = analytic + abs(limit)
        passing = np.flatnonzero(analytic < (math.inf if self.is_ruled_out(self.leader) else limit))
        chosen = {index: self._problem.schedule(batch[index]) for index in passing}
        new = [schedule for schedule in dict.fromkeys(chosen.values()) if schedule not in self._fitness]
        yield from self.race(new, self._levels)
        costs[list(chosen)] = [self._fitness[schedule] for schedule in chosen.values()]
        return costs

    def summary(self, batch: Records) -> Generation:
        """The leader's cost, and the mean fitness of those in a generation that are known and may win."""
        leading = self.cost(self.leader)
        known = [self._fitness.get(schedule, math.inf) for schedule in map(self._problem.schedule, batch)]
        return Generation(leading, float(np.mean([cost for cost in known if cost < FORFEIT] or leading)))

    def best(self, size: int) -> list[Schedule]:
        return sorted(self._fitness, key=self._fitness.__getitem__)[:size]

    def race(self, schedules: list[Schedule], levels: Sequence[int]) -> Search[None]:
        """Give each schedule a fitness, and make the best that reaches the last level the leader.

        At most a third go on from one level to the next, which bounds the work. If time runs out, the
        leader, or else the first of the schedules, yields only to one that is clearly cheaper.
        """
        contenders = schedules
        rival = self.leader or schedules[0]
        for level in levels:
            if set(contenders) <= {self.leader}:
                contenders = []
                break
            racing = [*contenders, self.leader] if self.leader else contenders
            if not (yield from self.ledger.extend(racing, level, levels[-1] - level)):
                contenders = [schedule for schedule in contenders if self._clearly_beats(schedule, rival)]
                break
            rival = self.leader or min(
                contenders, key=lambda schedule: self.cost(schedule) + self._forfeit(schedule)
            )
            if level != levels[-1]:
                contenders = self._closest(contenders, rival, level)
        self.leader = min([*contenders, rival], key=lambda schedule: self._behind(schedule, rival, level))
        self._rank([*schedules, self.leader])

    def vet(self, levels: Sequence[int], together: int) -> Search[None]:
        """Make the leader the cheapest schedule so far that keeps the margin, or else the nearest to that.

        They are tried from the cheapest, so many `together`, since the dearer ones are seldom needed.
        """
        assert self._margin
        ranked = self.best(len(self._fitness))
        for first in range(0, len(ranked), together):
            wave = ranked[first : first + together]
            for level in levels:
                wave = [schedule for schedule in wave if not self.is_ruled_out(schedule)]
                yield from self.ledger.extend(wave, level, levels[-1] - level)
            if wave := [schedule for schedule in wave if not self.is_ruled_out(schedule)]:
                break
        tolerated = self._margin.chance
        tried = wave or ranked
        shared = min(map(self.ledger.count, tried))
        risks = {
            schedule: max(tolerated, self.risk(schedule, shared if wave else None)) for schedule in tried
        }
        self.leader = min(
            tried, key=lambda schedule: (risks[schedule], self.cost(schedule, shared) if shared else 0.0)
        )
        self._rank(ranked)

    def _closest(self, contenders: list[Schedule], rival: Schedule, level: int) -> list[Schedule]:
        """The best third of the contenders, or two, of those that might yet beat the rival."""
        gaps = {schedule: self._behind(schedule, rival, level) for schedule in contenders}
        in_doubt = (
            schedule
            for schedule in sorted(gaps, key=gaps.__getitem__)
            if gaps[schedule] <= 0 or gaps[schedule] <= DOUBT * self._error(schedule, rival, level)
        )
        return list(islice(in_doubt, max(2, len(contenders) // 3)))

    def _rank(self, schedules: list[Schedule]) -> None:
        leading = self.cost(self.leader)
        for schedule in schedules:
            # One that was given up on few replications must not pass for better than the leader.
            gap = abs(self._gap(schedule, self.leader, self.ledger.count(schedule)))
            self._fitness[schedule] = leading + gap + self._forfeit(schedule)

    def _forfeit(self, schedule: Schedule) -> float:
        return FORFEIT * (1 + self.risk(schedule)) if self.is_ruled_out(schedule) else 0.0

    def _behind(self, schedule: Schedule, rival: Schedule, level: int) -> float:
        """Dollars behind the rival. Against an unreliable one, less risk counts above all."""
        gap = self._gap(schedule, rival, level)
        if self.is_ruled_out(rival):
            shared = min(level, self.ledger.count(rival))
            return gap + FORFEIT * (self.risk(schedule, shared) - self.risk(rival, shared))
        return gap + self._forfeit(schedule)

    def _clearly_beats(self, schedule: Schedule, rival: Schedule) -> bool:
        shared = min(self.ledger.count(schedule), self.ledger.count(rival))
        if self._margin or shared < FEWEST_TO_TRUST:
            return False
        return self._gap(schedule, rival, shared) < -DOUBT * self._error(schedule, rival, shared)

    def _gap(self, schedule: Schedule, rival: Schedule, level: int) -> float:
        """What a schedule costs more than the rival, on up to so many replications that both have had."""
        shared = min(level, self.ledger.count(schedule), self.ledger.count(rival))
        return self.cost(schedule, shared) - self.cost(rival, shared)

    def _error(self, schedule: Schedule, rival: Schedule, level: int) -> float:
        """The standard error of `_gap`."""
        if not (shared := min(level, self.ledger.count(schedule), self.ledger.count(rival))):
            return math.inf
        costs = self.ledger.costs
        return quick_error(costs(schedule)[:shared], costs(rival)[:shared], self._objective)


def quick_error(one: Floats, other: Floats, objective: str) -> float:
    """The standard error of the difference in the objective between two schedules' paired costs.

    A percentile's takes a bootstrap, for which all the workers wait. So it is found from the first
    replications alone, and scaled to them all.
    """
    used = len(one) if objective == "mean" else min(len(one), MOST_RESAMPLED)
    return paired_difference(one[:used], other[:used], objective)[1] * math.sqrt(used / len(one))


def _agency(scenario: Scenario, road: Road, schedule: Schedule) -> float:
    return plan_work(scenario, road, schedule).cost.total
