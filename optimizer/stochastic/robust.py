"""The genetic algorithm with the simulation as its fitness, and a fair trial of its winner."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress

import numpy as np

from optimizer.exact.feasibility import quickest
from optimizer.exact.search import ExactSearch, exact_search
from optimizer.genetic.activities import ActivityLists
from optimizer.genetic.evolution import Evolution
from optimizer.genetic.settings import GeneticSettings
from optimizer.parallel.pool import Pool
from optimizer.problem.definition import Problem, build_problem
from optimizer.problem.fitness import AnalyticFitness
from optimizer.problem.monitor import SearchMonitor
from optimizer.result import Generation, Solution, Trial, cheapest
from optimizer.stochastic.batches import Search, closed_hours, mean_flow, side_by_side, total_costs
from optimizer.stochastic.racing import SimulatedFitness
from wzsim.road.arrays import Records, Road
from wzsim.schedule.closures import Schedule
from wzsim.simulation.experiment import Experiment
from wzsim.simulation.simulate import replicate
from wzsim.support.progress import Progress, portion

# Work zone capacities, as shares of the true one, whose analytic optima found the first generation.
# A schedule made for less capacity keeps clear of the peaks' edges.
CAUTION = (0.97, 0.94, 0.9, 0.85, 0.8)
ROUGH = 200  # labels a time in the searches for them, which need no proof
FOUNDERS_SHARE = 0.2  # about how much of a search they are, by which the pool judges whether to start Ray
TYPICAL_VEHICLES = 40_000  # a replication of the size that the default budgets are set for


@dataclass(frozen=True)
class SimulationBudget:
    population: int
    generations: int
    replications: int
    """For a contender in the search. Lesser schedules get a sixteenth or a quarter of them."""
    fewest: int
    finalists: int
    finals: tuple[float, ...]
    """The finalists' replications, as multiples of a contender's."""
    trial: float
    """The same for the winner's trial."""

    @property
    def levels(self) -> list[int]:
        sizes = (self.replications // 16, self.replications // 4, self.replications)
        return sorted({min(self.replications, max(self.fewest, size)) for size in sizes})


BUDGETS = {
    "compiled": SimulationBudget(
        80, 30, replications=384, fewest=12, finalists=24, finals=(1, 4, 12), trial=2.5
    ),
    "simpy": SimulationBudget(12, 6, replications=20, fewest=5, finalists=3, finals=(2.5,), trial=2),
}


@dataclass(frozen=True)
class RobustSearch:
    problem: Problem
    experiment: Experiment
    objective: str
    settings: GeneticSettings
    budget: SimulationBudget
    time_limit: float
    pool: Pool

    def run(self, founders: list[Schedule], runs: int, monitor: SearchMonitor) -> list[Solution]:
        """Each run searches on replications of its own. Their winners then meet on the first run's.

        As many runs as there are workers go side by side, which makes each batch so much the wider.
        """
        # Compile before any worker starts, without the wait for a replication on SimPy.
        total_costs(replace(self.experiment, engine="compiled", driver=None), (founders[:1], range(1)))
        leaders: dict[int, Solution] = {}
        shares = [0.0] * runs

        def report(run: int, task: str, share: float, leader: Solution | None) -> None:
            shares[run] = share
            if leader:
                leaders[run] = leader
                monitor.best = cheapest(leaders.values())
            monitor.progress(task, 0.7 * sum(shares) / runs)

        fitnesses: list[SimulatedFitness] = []
        while len(fitnesses) < runs:
            group = range(runs)[len(fitnesses) :][: self.pool.workers]
            seconds = self.time_limit * len(group)  # each run has only its share of the workers
            searches = [self._evolve(founders, run, seconds, partial(report, run)) for run in group]
            fitnesses += side_by_side(searches, self.experiment, self.pool)
        found = [leaders[run] for run in range(runs)]
        meeting = fitnesses[0].extend([each.schedule for each in found], self._times(self.budget.finals[-1]))
        side_by_side([meeting], self.experiment, self.pool)
        return [replace(each, cost=fitnesses[0].cost(each.schedule)) for each in found]

    def _times(self, multiple: float) -> int:
        return max(2, round(self.budget.replications * multiple))

    def _evolve(
        self,
        founders: list[Schedule],
        run: int,
        seconds: float,
        report: Callable[[str, float, Solution | None], None],
    ) -> Search[SimulatedFitness]:
        problem = self.problem
        budget = self.budget
        began = time.monotonic()
        size, generations = self.settings.budget(budget.population, budget.generations)
        fitness = SimulatedFitness(problem, self.experiment, self.objective, budget.levels, run)
        history: list[Generation] = []

        def leader() -> Solution:
            return Solution(fitness.leader, fitness.cost(fitness.leader), tuple(history))

        report("Simulating the founders", 0.0, None)
        yield from fitness.race(founders, budget.levels)
        rng = np.random.default_rng((self.experiment.seed, run))
        batch = problem.batch(fitness.best(size))
        genes = ActivityLists(problem, self.settings)
        evolution = Evolution(problem, genes, size, self.settings.selection, rng, batch)
        while True:
            population = evolution.tell((yield from fitness.price(evolution.ask())))
            history.append(fitness.summary(population.best(size)))
            report("Evolving", 0.15 + 0.6 * len(history) / (generations + 1), leader())
            if len(history) > generations or time.monotonic() - began > seconds:
                break
        report("Racing the finalists", 0.75, None)
        finals = [self._times(multiple) for multiple in budget.finals]
        yield from fitness.race(fitness.best(budget.finalists), finals)
        report("Racing the finalists", 1.0, leader())
        return fitness

    def trial(self, winner: Schedule, deterministic: Schedule, progress: Progress) -> Trial:
        """Both schedules on the same replications, which the search never saw."""
        schedules = list(dict.fromkeys([winner, deterministic]))
        replications = self._times(self.budget.trial)
        fresh = replicate(self.experiment, schedules, replications, self.pool, portion(progress, 0.7, 1.0))
        return Trial(self.objective, fresh[0], fresh[-1])


def budget_for(
    experiment: Experiment, optimum: Schedule, objective: str, replications: int | None
) -> SimulationBudget:
    """The engine's budget. A larger project gets fewer replications, each of which holds more days."""
    budget = BUDGETS[experiment.engine]
    if replications is None:
        vehicles = max(TYPICAL_VEHICLES, closed_hours(optimum) * mean_flow(experiment))
        replications = max(budget.fewest, round(budget.replications * TYPICAL_VEHICLES / vehicles))
    fewest = budget.fewest * (4 if objective == "p95" else 1)  # a tail takes more to see
    return replace(budget, replications=replications, fewest=fewest)


def first_generation(problem: Problem, optimum: Schedule, pool: Pool) -> list[Schedule]:
    """The deterministic and the expected optimum, and the optima of the road with less capacity."""
    tasks: list[tuple[Problem, Records | None]] = []
    if problem.scenario.days_vary:
        varying = build_problem(problem.scenario, expected=True)
        tasks.append((varying, varying.batch([optimum])[0]))
    for share in (1.0, *CAUTION):
        roadways = [_narrowed(each, share) for each in problem.road.roadways]
        cautious = replace(problem, road=problem.road.with_roadways(roadways))
        parts = [cautious, *cautious.by_crew()] if share in (1.0, 0.9) else [cautious]
        tasks += [(part, None) for part in parts]
    schedules = list(dict.fromkeys([optimum, *filter(None, pool.map(_rough_optimum, tasks, FOUNDERS_SHARE))]))
    return list(compress(schedules, np.isfinite(AnalyticFitness(problem)(problem.batch(schedules)))))


def _narrowed(roadway: Road, share: float) -> Road:
    layouts = roadway.layouts.copy()
    layouts["capacity"] *= share
    return roadway.with_layouts(layouts)


def _rough_optimum(task: tuple[Problem, Records | None]) -> Schedule:
    """From a feasible row, or else from the quickest schedule. It is empty if there is none."""
    problem, row = task
    if row is None and (row := quickest(problem)) is None:
        return ()
    return exact_search(ExactSearch(problem, math.inf), row, SearchMonitor(), ROUGH).schedule
