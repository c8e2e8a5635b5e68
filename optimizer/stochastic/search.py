"""The genetic algorithm with the simulation as its fitness, and a fair trial of its winner."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from optimizer.corridor.problem import CorridorProblem
from optimizer.genetic.activities import ActivityLists
from optimizer.genetic.corridor import as_uniform
from optimizer.genetic.evolution import Evolution
from optimizer.genetic.settings import GeneticSettings
from optimizer.problem.definition import Problem
from optimizer.result import Generation, SearchMonitor, Solution, Trial, cheapest
from optimizer.stochastic.batches import Batches, Search
from optimizer.stochastic.budget import HASTY, PATIENT, SimulationBudget
from optimizer.stochastic.founders import Founders, first_generation
from optimizer.stochastic.margin import Margin
from optimizer.stochastic.racing import SimulatedFitness
from wzsim.schedule.closures import Schedule
from wzsim.simulation.simulate import replicate
from wzsim.support import stopwatch
from wzsim.support.progress import Progress, portion, silent

# Shares of the time that is left, for each part in its turn. What one does not use goes to those after it.
OPTIMUM_TIME = 0.3
FOUNDERS_TIME = 0.3
RUNS_TIME = 0.6  # the trial has the rest
MEETING_TIME = 0.2  # of the runs' time
VETTING_TIME = 0.8  # these two are shares of one run's
EVOLUTION_TIME = 0.5

GROWTH = 8  # of the trial's replications, from one look at their pace to the next
GRACE = 0.4  # seconds past the deadline, after which an attempt at the trial yields to the one before it

Report = Callable[[str, float, Solution | None], None]


class _Late(Exception):
    """An attempt at the trial has outlasted its time."""


def after(share: float, deadline: float) -> float:
    """When so much of the time from now to the deadline will be gone."""
    now = stopwatch.seconds()
    return now + share * (deadline - now)


@dataclass(frozen=True)
class RobustSearch:
    problem: Problem | CorridorProblem
    batches: Batches
    objective: str
    settings: GeneticSettings
    budget: SimulationBudget
    deadline: float
    """By `stopwatch`, for all the runs and the trial."""

    @cached_property
    def _margin(self) -> Margin | None:
        return self.budget.margin(self.problem.scenario.limits.reliability)

    @property
    def _is_calculable(self) -> bool:
        """Whether the founders were made for this objective and these drivers."""
        return self.objective == "mean" and not self.batches.experiment.driver

    def run(self, optimum: Schedule, effort: float, runs: int, monitor: SearchMonitor) -> list[Solution]:
        """The best of each run, with the trial of the best of all.

        `effort` is the seconds that the deterministic `optimum` took. No founder is begun with less left.
        """
        trial_begins = self.deadline - self.batches.least_for_trial(optimum)
        founded = after(FOUNDERS_TIME, trial_begins) - effort
        founders = first_generation(self.problem, optimum, self._margin, self.batches.pool, founded)
        self.batches.compile(optimum)
        runs_end = after(RUNS_TIME, trial_begins)
        fitness, found = self._runs(founders, runs, after(1 - MEETING_TIME * (runs > 1), runs_end), monitor)
        if runs > 1:
            found = self._meet(fitness, found, runs_end)
        monitor.best = best = cheapest(found)
        trial = self.trial(best.schedule, optimum, portion(monitor.progress, 0.7, 1.0))
        if self._margin:
            trial = replace(trial, found_reliable=self._margin.is_kept(fitness.ledger.passed(best.schedule)))
        return [replace(winner, trial=trial) for winner in found]

    def _runs(
        self, founders: Founders, runs: int, deadline: float, monitor: SearchMonitor
    ) -> tuple[SimulatedFitness, list[Solution]]:
        """The first run's fitness, and each run's winner on replications of its own.

        As many runs as there are workers go side by side, which makes each batch so much the wider.
        """
        leaders: dict[int, Solution] = {}
        shares = [0.0] * runs

        def report(run: int, task: str, share: float, leader: Solution | None) -> None:
            shares[run] = share
            if leader:
                leaders[run] = leader
                monitor.best = cheapest(leaders.values())
            monitor.progress(task, 0.7 * sum(shares) / runs)

        fitnesses: list[SimulatedFitness] = []
        while waiting := range(len(fitnesses), runs):
            group = waiting[: self.batches.pool.workers]
            end = after(len(group) / len(waiting), deadline)
            searches = [self._search(founders, run, end, partial(report, run)) for run in group]
            fitnesses += self.batches.side_by_side(searches)
        return fitnesses[0], [leaders[run] for run in range(runs)]

    def _meet(self, fitness: SimulatedFitness, found: list[Solution], deadline: float) -> list[Solution]:
        """The winners on the first run's replications. One that is unreliable there yields to the safest."""
        schedules = [winner.schedule for winner in found]
        fitness.ledger.deadline = deadline
        self.batches.side_by_side([fitness.ledger.extend(schedules, self.budget.final_levels[-1])])
        shared = min(map(fitness.ledger.count, schedules))
        if not shared:
            return found
        met = [replace(winner, cost=fitness.cost(winner.schedule, shared)) for winner in found]
        safest = min(met, key=lambda winner: fitness.risk(winner.schedule, shared))
        return [
            replace(safest, operators=winner.operators) if fitness.is_ruled_out(winner.schedule) else winner
            for winner in met
        ]

    def _search(
        self, founders: Founders, run: int, deadline: float, report: Report
    ) -> Search[SimulatedFitness]:
        budget = self.budget
        experiment = self.batches.experiment
        fitness = SimulatedFitness(self.problem, experiment, self.objective, budget.levels, self._margin, run)
        report("Simulating the founders", 0.0, None)
        fitness.ledger.deadline = after(EVOLUTION_TIME, deadline)
        yield from fitness.race(list(founders), budget.levels[:1] if self._margin else budget.levels)
        problem = as_uniform(self.problem)
        favourite = next(iter(founders)) if self._is_calculable and problem.scenario.days_vary else ()
        if self._margin:
            report("Trying the founders' reliability", 0.05, None)
            fitness.ledger.deadline = after(VETTING_TIME, deadline)
            yield from fitness.vet([*budget.levels, *budget.final_levels], budget.vetted_together)
            favourite = fitness.leader
            if not fitness.is_ruled_out(fitness.leader):  # so that few offspring are cheap by being risky
                problem = replace(problem, space=problem.space._replace(latest_end=founders[fitness.leader]))
        fitness.ledger.deadline = after(EVOLUTION_TIME, deadline)
        evolved = yield from self._evolve(problem, fitness, run, report)
        report("Racing the finalists", 0.75, None)
        fitness.leader = favourite or fitness.leader  # since a later leader may only have been lucky
        fitness.ledger.deadline = deadline
        yield from fitness.race(fitness.best(budget.finalists), budget.final_levels)
        winner = replace(evolved, schedule=fitness.leader, cost=fitness.cost(fitness.leader))
        report("Racing the finalists", 1.0, winner)
        return fitness

    def _evolve(
        self, problem: Problem, fitness: SimulatedFitness, run: int, report: Report
    ) -> Search[Solution]:
        size, generations = self.settings.budget(self.budget.population, self.budget.generations)
        rng = np.random.default_rng((self.batches.experiment.seed, run))
        batch = problem.batch(fitness.best(size))
        batch = batch[[problem.allows(row) for row in batch]]
        genes = ActivityLists(problem, self.settings)
        evolution = Evolution(problem, genes, size, self.settings, rng, batch)
        last = HASTY if self._is_calculable and not fitness.is_ruled_out(fitness.leader) else PATIENT
        history: list[Generation] = []
        while True:
            leader = fitness.leader
            population = evolution.tell((yield from fitness.price(evolution.ask())))
            if fitness.leader != leader:
                last = len(history) + PATIENT
            history.append(fitness.summary(population.best(size)))
            counts = evolution.tally.counts()
            best = Solution(fitness.leader, fitness.cost(fitness.leader), tuple(history), operators=counts)
            report("Evolving", 0.15 + 0.6 * len(history) / (generations + 1), best)
            has_stalled = self.settings.generations is None and len(history) > last
            if len(history) > generations or has_stalled or fitness.ledger.is_out_of_time:
                return best

    def trial(self, winner: Schedule, deterministic: Schedule, progress: Progress) -> Trial:
        """Both schedules on the same replications, which the search never saw.

        With a deadline, smaller attempts show how many will fit. One replication is always run.
        """
        attempt = partial(replicate, self.batches.experiment, list(dict.fromkeys([winner, deterministic])))
        wanted = self.budget.trial_size

        def until_late(task: str, share: float) -> None:
            if stopwatch.seconds() > self.deadline + GRACE:
                raise _Late
            progress(task, share)

        began = stopwatch.seconds()
        if math.isinf(self.deadline):
            fresh = attempt(size := wanted, self.batches.pool, progress)
        else:
            fresh = attempt(size := 1, None, silent)
        with suppress(_Late):
            while size < wanted:
                now = stopwatch.seconds()
                fitting = int(size * (self.deadline - now) / max(now - began, 1e-6))
                if fitting <= size:
                    break
                size = fitting // GROWTH if wanted > fitting > 2 * GROWTH * size else min(wanted, fitting)
                began = now
                fresh = attempt(size, self.batches.pool, until_late)
        return Trial(self.objective, fresh[0], fresh[-1])
