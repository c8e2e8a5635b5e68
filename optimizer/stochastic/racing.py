"""The simulation as a fitness: common random numbers, and more replications for closer contenders."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from optimizer.exact.forward_pass import CENT
from optimizer.problem.definition import Problem
from optimizer.problem.fitness import AnalyticFitness
from optimizer.result import Generation
from optimizer.stochastic.batches import Order, Search
from wzsim.road.arrays import Floats, Records
from wzsim.schedule.closures import Schedule
from wzsim.schedule.work import plan_work
from wzsim.simulation.experiment import MAX_REPLICATIONS, Experiment
from wzsim.simulation.statistics import STATISTICS, paired_difference

FIRST_REPLICATION = MAX_REPLICATIONS  # those before it are left for judging the winner afresh
DOUBT = 1.5  # standard errors by which a schedule must trail the leader to be given up


class SimulatedFitness:
    """Every schedule meets the same replications, and none is run on the same one twice.

    A schedule climbs through `levels` of replications for as long as it might beat the leader. Its
    fitness is the leader's cost plus their difference on the replications that both have had.
    The methods that need replications yield their orders, so that several searches can share a batch.
    """

    def __init__(
        self,
        problem: Problem,
        experiment: Experiment,
        objective: str,
        levels: Sequence[int],
        run: int = 0,
    ) -> None:
        self._problem = problem
        self._experiment = experiment
        self._objective = objective
        self._levels = levels
        self._first = FIRST_REPLICATION * (1 + run)
        self._analytic = AnalyticFitness(problem)
        self._costs: dict[Schedule, Floats] = defaultdict(lambda: np.empty(0))
        self._ready: dict[Schedule, Floats] = defaultdict(lambda: np.empty(0))
        """Those costs and any that were run ahead, which count for nothing until they are asked for."""
        self._fitness: dict[Schedule, float] = {}
        self.leader: Schedule = ()

    def cost(self, schedule: Schedule) -> float:
        """The objective over all the replications that a schedule has had."""
        return float(STATISTICS[self._objective](self._costs[schedule]))

    def price(self, batch: Records) -> Search[Floats]:
        """Randomness hardly lowers a cost, so a schedule whose analytic cost is far above the leader's
        simulated one is not run, and ranks behind those that are."""
        analytic = self._analytic(batch)
        limit = math.inf
        if self.leader:
            limit = self.cost(self.leader) + 0.25 * abs(self.cost(self.leader) - self._agency(self.leader))
            limit += CENT  # where road users count for nothing, the leader itself must still pass
        costs = analytic + (abs(limit) if self.leader else 0.0)
        chosen = {index: self._problem.schedule(batch[index]) for index in np.flatnonzero(analytic < limit)}
        yield from self.race(
            [each for each in dict.fromkeys(chosen.values()) if each not in self._fitness], self._levels
        )
        costs[list(chosen)] = [self._fitness[schedule] for schedule in chosen.values()]
        return costs

    def summary(self, batch: Records) -> Generation:
        """The leader's cost, and the mean fitness of those in a generation that were simulated."""
        known = [self._fitness[each] for each in map(self._problem.schedule, batch) if each in self._fitness]
        return Generation(self.cost(self.leader), float(np.mean(known)))

    def best(self, size: int) -> list[Schedule]:
        return sorted(self._fitness, key=self._fitness.__getitem__)[:size]

    def race(self, schedules: list[Schedule], levels: Sequence[int]) -> Search[None]:
        """Give each schedule a fitness, and make the best that reaches the last level the leader.

        At most a third go on from one level to the next, which bounds the work.
        """
        if not schedules:
            return
        contenders = schedules
        for level in levels:
            racing = [*contenders, self.leader] if self.leader else contenders
            yield from self.extend(racing, level, levels[-1] - level)
            rival = self.leader or min(contenders, key=self.cost)
            behind = {each: self._behind(each, rival, level) for each in contenders}
            hopeful = [each for each in contenders if behind[each][0] <= DOUBT * behind[each][1]]
            if level != levels[-1]:
                contenders = sorted(hopeful, key=lambda each: behind[each][0])[: max(2, len(contenders) // 3)]
        leader = self.leader = min([*contenders, rival], key=lambda each: self._behind(each, rival, level)[0])
        for each in [*schedules, leader]:
            gap = self._behind(each, leader, len(self._costs[each]))[0]
            # One that was given up on few replications must not pass for better than the leader.
            self._fitness[each] = self.cost(leader) + abs(gap)

    def _behind(self, schedule: Schedule, rival: Schedule, level: int) -> tuple[float, float]:
        shared = min(level, len(self._costs[rival]))
        return paired_difference(self._costs[schedule][:shared], self._costs[rival][:shared], self._objective)

    def _agency(self, schedule: Schedule) -> float:
        return plan_work(self._problem.scenario, self._experiment.road, schedule).cost.total

    def extend(self, schedules: list[Schedule], level: int, may_need: int = 0) -> Search[None]:
        """Bring each schedule up to so many replications, of which it `may_need` so many more later."""
        groups = defaultdict(list)
        for schedule in dict.fromkeys(schedules):
            if len(self._ready[schedule]) < level:
                groups[len(self._ready[schedule])].append(schedule)
        orders = [
            Order(group, range(self._first + done, self._first + level), may_need)
            for done, group in groups.items()
        ]
        answers = (yield orders) if orders else []
        for order, costs in zip(orders, answers, strict=True):
            for schedule, row in zip(order.schedules, costs, strict=True):
                self._ready[schedule] = np.append(self._ready[schedule], row)
        for schedule in schedules:
            self._costs[schedule] = self._ready[schedule][: max(level, len(self._costs[schedule]))]
