"""How many schedules and replications a search on the simulation gets."""

import math
from dataclasses import dataclass, replace

from optimizer.stochastic.batches import closed_hours, mean_flow
from optimizer.stochastic.margin import Margin
from wzsim.schedule.closures import Schedule
from wzsim.simulation.experiment import Experiment

TYPICAL_VEHICLES = 40_000  # a replication of the size that the default budgets are set for
# Generations in a row with no new leader, after which a search stops. It is hasty while a founder leads that
# the calculation made for the same objective and the same drivers.
HASTY = 4
PATIENT = 12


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
    """The replications of the winner's trial, as a multiple of a contender's."""
    failures_seen: int
    """To judge a reliability, replications are run in which a closure that just keeps it fails so often."""
    most_for_reliability: int
    vetted_together: int
    """Founders whose reliability is tried at once."""

    @property
    def levels(self) -> list[int]:
        sizes = (self.replications // 16, self.replications // 4, self.replications)
        return sorted({min(self.replications, max(self.fewest, size)) for size in sizes})

    @property
    def final_levels(self) -> list[int]:
        return [self._times(multiple) for multiple in self.finals]

    @property
    def trial_size(self) -> int:
        return self._times(self.trial)

    def margin(self, reliability: float | None) -> Margin | None:
        return Margin.for_trial(reliability, self.final_levels[-1], self.trial_size) if reliability else None

    def _times(self, multiple: float) -> int:
        return max(2, round(self.replications * multiple))


BUDGETS = {
    "compiled": SimulationBudget(
        population=80,
        generations=30,
        replications=384,
        fewest=12,
        finalists=24,
        finals=(1, 4, 12),
        trial=2.5,
        failures_seen=40,
        most_for_reliability=10_000,
        vetted_together=3,
    ),
    "simpy": SimulationBudget(
        population=12,
        generations=6,
        replications=20,
        fewest=5,
        finalists=3,
        finals=(2.5,),
        trial=2,
        failures_seen=10,
        most_for_reliability=500,
        vetted_together=1,
    ),
}


def budget_for(
    experiment: Experiment, optimum: Schedule, objective: str, replications: int | None
) -> SimulationBudget:
    """The engine's budget. A larger project gets fewer replications, each of which holds more days.

    A closure's chance of exceeding a limit needs as many in a project of any size.
    """
    budget = BUDGETS[experiment.engine]
    to_judge = 0.0
    if reliability := experiment.scenario.limits.reliability:
        to_judge = min(budget.most_for_reliability, round(budget.failures_seen / (1 - reliability)))
    if replications is None:
        vehicles = max(TYPICAL_VEHICLES, closed_hours(optimum) * mean_flow(experiment))
        replications = max(
            budget.fewest,
            round(budget.replications * TYPICAL_VEHICLES / vehicles),
            math.ceil(to_judge / budget.finals[-1]),
        )
    return replace(
        budget,
        replications=replications,
        fewest=budget.fewest * (4 if objective == "p95" else 1),  # a tail takes more to see
        trial=max(budget.trial, min(budget.finals[-1], to_judge / replications)),
    )
