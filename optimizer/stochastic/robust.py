"""The genetic algorithm with the simulation as its fitness, and a fair trial of its winner."""

import math
import time
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress

import numpy as np

from optimizer.exact.feasibility import quickest
from optimizer.exact.search import ExactSearch, exact_search
from optimizer.genetic.activities import ActivityLists
from optimizer.genetic.evolution import evolve
from optimizer.genetic.settings import GeneticSettings
from optimizer.pool import Pool
from optimizer.problem.definition import Problem, build_problem
from optimizer.problem.fitness import AnalyticFitness
from optimizer.problem.monitor import SearchMonitor
from optimizer.result import Generation, Solution, Trial
from optimizer.stochastic.racing import SimulatedFitness, total_costs
from wzsim.schedule.closures import Schedule
from wzsim.simulation.experiment import Experiment
from wzsim.simulation.simulate import replicate
from wzsim.support.progress import Progress, portion

# Work zone capacities, as shares of the true one, whose analytic optima found the first generation.
# A schedule made for less capacity keeps clear of the peaks' edges.
CAUTION = (0.97, 0.94, 0.9, 0.85, 0.8)
ROUGH = 200  # labels a time in the searches for them, which need no proof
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
        """Each run searches on replications of its own. Their winners then meet on the first run's."""
        total_costs(self.experiment, (founders[:1], range(1)))  # compile before any worker starts
        results = [
            self._evolve(
                founders, run, monitor, portion(monitor.progress, 0.7 * run / runs, 0.7 * (run + 1) / runs)
            )
            for run in range(runs)
        ]
        fitness, winners = results[0][0], [found.schedule for _, found in results]
        for winner in winners:
            fitness.race([winner], [self._times(self.budget.finals[-1])])
        return [replace(found, cost=fitness.cost(found.schedule)) for _, found in results]

    def _times(self, multiple: float) -> int:
        return max(2, round(self.budget.replications * multiple))

    def _evolve(
        self, founders: list[Schedule], run: int, monitor: SearchMonitor, progress: Progress
    ) -> tuple[SimulatedFitness, Solution]:
        problem, budget, began = self.problem, self.budget, time.monotonic()
        size, generations = self.settings.budget(budget.population, budget.generations)
        fitness = SimulatedFitness(problem, self.experiment, self.objective, budget.levels, self.pool, run)
        progress("Simulating the founders", 0.0)
        fitness.race(founders, budget.levels)
        history: list[Generation] = []
        rng, batch = np.random.default_rng((self.experiment.seed, run)), problem.batch(fitness.best(size))
        for population in evolve(
            problem, ActivityLists(problem, self.settings), fitness, size, self.settings.selection, rng, batch
        ):
            history.append(fitness.summary(population.best(size)))
            monitor.best = Solution(fitness.leader, fitness.cost(fitness.leader), tuple(history))
            progress("Evolving", 0.15 + 0.6 * len(history) / (generations + 1))
            if len(history) > generations or time.monotonic() - began > self.time_limit:
                break
        progress("Racing the finalists", 0.75)
        fitness.race(fitness.best(budget.finalists), [self._times(multiple) for multiple in budget.finals])
        monitor.best = Solution(fitness.leader, fitness.cost(fitness.leader), tuple(history))
        return fitness, monitor.best

    def trial(self, winner: Schedule, deterministic: Schedule, progress: Progress) -> Trial:
        """Both schedules on the same replications, which the search never saw."""
        fresh = partial(
            replicate, self.experiment, replications=self._times(self.budget.trial), pool=self.pool
        )
        ours = fresh(winner, progress=portion(progress, 0.7, 0.85))
        theirs = (
            ours if winner == deterministic else fresh(deterministic, progress=portion(progress, 0.85, 1.0))
        )
        return Trial(self.objective, ours, theirs)


def budget_for(
    experiment: Experiment, optimum: Schedule, objective: str, replications: int | None
) -> SimulationBudget:
    """The engine's budget. A larger project gets fewer replications, each of which holds more days."""
    budget = BUDGETS[experiment.engine]
    if replications is None:
        closed = sum(closure.end - closure.start for closure in optimum)
        steps = experiment.road.steps
        vehicles = max(TYPICAL_VEHICLES, closed * float((steps["demand"] + steps["opposing"]).mean()))
        replications = max(budget.fewest, round(budget.replications * TYPICAL_VEHICLES / vehicles))
    fewest = budget.fewest * (4 if objective == "p95" else 1)  # a tail takes more to see
    return replace(budget, replications=replications, fewest=fewest)


def first_generation(problem: Problem, optimum: Schedule) -> list[Schedule]:
    """The deterministic and the expected optimum, and the optima of the road with less capacity."""
    schedules = [optimum]
    if problem.scenario.days_vary:
        varying = build_problem(problem.scenario, expected=True)
        found = exact_search(
            ExactSearch(varying, math.inf), varying.batch([optimum])[0], SearchMonitor(), ROUGH
        )
        schedules.append(found.schedule)
    for share in (1.0, *CAUTION):
        widths = problem.road.widths.copy()
        widths["capacity"] *= share
        cautious = replace(problem, road=problem.road.with_widths(widths))
        for part in [cautious, *cautious.by_crew()] if share in (1.0, 0.9) else [cautious]:
            if (row := quickest(part)) is not None:
                schedules.append(
                    exact_search(ExactSearch(part, math.inf), row, SearchMonitor(), widest=ROUGH).schedule
                )
    schedules = list(dict.fromkeys(schedules))
    return list(compress(schedules, np.isfinite(AnalyticFitness(problem)(problem.batch(schedules)))))
