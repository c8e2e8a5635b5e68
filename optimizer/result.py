"""What a search tells its caller, on the way and at the end."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from wzsim.results import Evaluation, counted_cost, counted_of
from wzsim.schedule.closures import Schedule
from wzsim.simulation.measures.reliability import HELD, Reliability, in_words
from wzsim.simulation.measures.statistics import interval, paired_difference
from wzsim.simulation.result import Simulation
from wzsim.support.messages import say
from wzsim.support.progress import Progress, silent

if TYPE_CHECKING:
    from optimizer.studies.finish import Finish


class Generation(NamedTuple):
    """The least and the mean cost in one generation."""

    best: float
    mean: float


class OperatorCount(NamedTuple):
    """The offspring that a genetic operator had a part in, and those of them that beat their parents."""

    name: str
    tried: int
    improved: int


@dataclass(frozen=True)
class Solution:
    """A method's answer, before it is priced by item."""

    schedule: Schedule
    cost: float
    history: tuple[Generation, ...] = ()
    lower_bound: float | None = None
    caveat: str | None = None
    sweeps: tuple[tuple[float, float], ...] = ()
    trial: "Trial | None" = None
    cheapest: "Solution | None" = None  # these three are as in `Result`
    is_earliest: bool = False
    sooner: "Solution | None" = None
    operators: tuple[OperatorCount, ...] = ()


def cheapest(solutions: Iterable[Solution]) -> Solution:
    return min(solutions, key=lambda solution: solution.cost)


def operators_of(solutions: Iterable[Solution]) -> tuple[OperatorCount, ...]:
    """Each operator's counts, added up over these runs."""
    tried: Counter[str] = Counter()
    improved: Counter[str] = Counter()
    for solution in solutions:
        for count in solution.operators:
            tried[count.name] += count.tried
            improved[count.name] += count.improved
    return tuple(OperatorCount(name, tried[name], improved[name]) for name in tried)


@dataclass
class SearchMonitor:
    """What a search tells its caller while it runs."""

    progress: Progress = silent
    best: Solution | None = None
    """What to return if the search is interrupted."""

    def offer(self, found: Solution) -> None:
        if self.best is None or found.cost <= self.best.cost:
            self.best = found


@dataclass(frozen=True)
class Trial:
    """A simulation search's winner beside the deterministic optimum, on traffic that the search never saw."""

    objective: str
    winner: Simulation
    deterministic: Simulation
    found_reliable: bool | None = None
    """Whether the winner kept `limits.reliability` on the search's own replications, with its margin."""

    @property
    def reliability(self) -> Reliability | None:
        """Whether the winner kept `limits.reliability` in this trial. None if the scenario states none."""
        return self.winner.reliability

    def on_reliability(self) -> list[str]:
        """The trial's verdict on `limits.reliability` in words, and whether the search had failed."""
        if not (found := self.reliability):
            return []
        said = in_words(found, self.winner, self.winner.arrivals, searched=True)
        if self.found_reliable is False and found.verdict != HELD:
            failure = say("The search found no schedule that it could show to keep `limits.reliability`")
            return [say("{}, and this one came nearest. {}", failure, said)]
        return [said]

    @property
    def difference(self) -> float:
        """The winner's objective less the deterministic optimum's: below zero where the winner is cheaper."""
        return self._paired[0]

    @property
    def ci95(self) -> tuple[float, float]:
        """The 95% interval of `difference`. It has no ends if a time limit left only one replication."""
        if self.winner.replications == 1:
            return -math.inf, math.inf
        return interval(*self._paired, self.winner.replications)

    @property
    def significant(self) -> bool:
        return not self.ci95[0] <= 0 <= self.ci95[1]

    @cached_property
    def _paired(self) -> tuple[float, float]:
        winner = counted_of(self.winner, self.winner.samples["total"])
        rival = counted_of(self.deterministic, self.deterministic.samples["total"])
        return paired_difference(winner, rival, self.objective)

    def to_dict(self) -> dict[str, Any]:
        return {
            "objective": self.objective,
            "winner": self.winner.to_dict(),
            "deterministic": self.deterministic.to_dict(),
            "difference": self.difference,
            "ci95": list(self.ci95) if self.winner.replications > 1 else None,
            "significant": self.significant,
            "found_reliable": self.found_reliable,
            "reliability": self.reliability and self.reliability.to_dict(),
        }


@dataclass(frozen=True)
class Result(Evaluation):
    """The best schedule that `solve` found, priced as by `wzsim.evaluate`, and how it was found.

    Costs are in dollars, and times in hours from the project's start.

        best = solve(scenario)
        print(best.cost.total, best.saving, "proven" if best.proven else best.caveat)
    """

    method: str
    lower_bound: float | None
    """No schedule's `minimised` is less with the mean traffic. None where the search gives no such bound."""
    caveat: str | None
    """Why the exact search did not prove its result, if it did not."""
    seed: int
    run_costs: tuple[float, ...]
    """The least cost of each independent run."""
    history: tuple[Generation, ...] = field(repr=False)
    """Of the best run, from its first population on."""
    sweeps: tuple[tuple[float, float], ...] = field(repr=False)
    """The exact search's best cost and its floor, after each forward pass."""
    trial: Trial | None = None
    """With the simulation as the fitness: what the schedule costs there."""
    interrupted: bool = False
    fitness: str = "analytic"
    usual: Evaluation | None = field(default=None, repr=False)
    """The usual plan, in which one crew works each window in turn. None if that would miss the deadline."""
    usual_timed_out: bool = field(default=False, kw_only=True)
    """Whether `usual` is None only because the time limit left too little time to work it out."""
    within: float | None = None
    """The percentage above the least cost that was allowed for an earlier finish, if any was."""
    cheapest: Evaluation | None = field(default=None, repr=False)
    """With `within`: the cheapest schedule found, if this one ends sooner."""
    is_earliest: bool = False
    """With `within`: whether it is proven that no schedule within that percentage ends sooner."""
    sooner: Evaluation | None = field(default=None, repr=False)
    """Without `within`: a schedule that ends much sooner for almost nothing, if the exact search saw one."""
    safety_cost: float | None = field(default=None, kw_only=True)
    """With `limits.on_time`: the dollars by which `minimised` passes that of the best plan without it."""
    operators: tuple[OperatorCount, ...] = field(default=(), repr=False, kw_only=True)
    """Each genetic operator's `name`, and how often it was `tried` and `improved` a schedule, in all runs."""

    @cached_property
    def finish(self) -> "Finish | None":
        """With `[weather]`: the chance of finishing on time, worked out on first use in one process."""
        from optimizer.studies.finish import finish

        return finish(self.scenario, self.schedule, workers=1) if self.scenario.weather else None

    @property
    def minimised(self) -> float:
        """The expected cost, if that was the fitness, or else the cost with the mean traffic.

        Of road users' cost it counts only the share `costs.user_weight`.
        """
        return counted_cost(self, self.fitness)

    @property
    def saving(self) -> float | None:
        """Dollars against the usual plan, in the same terms."""
        return counted_cost(self.usual, self.fitness) - self.minimised if self.usual else None

    def cost_beside(self, other: Evaluation) -> float:
        """What another plan costs more than this one, in the terms that were minimised."""
        return counted_cost(other, self.fitness) - self.minimised

    def _remarks(self) -> list[str]:
        aim = {"analytic": "for the mean traffic", "expected": "over the sample of days"}.get(self.fitness)
        proof = f"It is proven optimal {aim}: the cheapest for the figures given."
        remarks = [proof if self.proven else "It is the best schedule found."]
        if (weight := self.scenario.costs.user_weight) != 1:
            remarks.append(
                f"The search counts {weight * 100:g}% of road users' cost: ${self.minimised:,.0f} in all."
            )
        if self.saving and self.saving > 0:
            remarks.append(f"It saves ${self.saving:,.0f} against the usual plan.")
        if self.trial:
            remarks += self.trial.on_reliability()
        return [*remarks, *super()._remarks()]

    @property
    def _bound(self) -> float | None:
        return self.expected.lower_bound if self.fitness == "expected" and self.expected else self.lower_bound

    @property
    def proven(self) -> bool:
        """Whether no schedule is cheaper by a cent, in the cost that was minimised."""
        return self._bound is not None and self._bound >= self.minimised

    @property
    def gap(self) -> float | None:
        """The most that could still be saved, as a share of the cost that was minimised."""
        return None if self._bound is None else (self.minimised - self._bound) / (abs(self.minimised) or 1.0)

    def to_dict(self, *, forecast: bool = True) -> dict[str, Any]:
        """The form that `--json` prints.

        It adds to that of `wzsim.Evaluation`. Each of `operators` has its `name`, and how often it was
        `tried` and `improved`. After a search on the simulation, `trial` holds the simulated `winner` and
        `deterministic`, their `difference`, its `ci95` (null for one replication) and `significant`; the
        winner's `reliability`; and `found_reliable`, which is true if it kept the search's own margin.
        """
        return super().to_dict(forecast=forecast) | {
            "usual_plan": _in_brief(self.usual),
            "usual_timed_out": self.usual_timed_out,
            "within": self.within,
            "cheapest": _in_brief(self.cheapest),
            "is_earliest": self.is_earliest,
            "sooner": _in_brief(self.sooner),
            "saving": self.saving,
            "safety_cost": self.safety_cost,
            "user_weight": self.scenario.costs.user_weight,
            "minimised": self.minimised,
            "lower_bound": self.lower_bound,
            "proven": self.proven,
            "gap": self.gap,
            "caveat": self.caveat,
            "method": self.method,
            "fitness": self.fitness,
            "seed": self.seed,
            "interrupted": self.interrupted,
            "trial": self.trial.to_dict() if self.trial else None,
            "run_costs": list(self.run_costs),
            "history": [generation._asdict() for generation in self.history],
            "operators": [count._asdict() for count in self.operators],
        }


def _in_brief(plan: Evaluation | None) -> dict[str, Any] | None:
    if plan is None:
        return None
    whole = plan.to_dict(forecast=False)
    return {key: whole[key] for key in ("closures", "duration", "cost", "expected")}


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. `result` is the `Result` of the best schedule that it had found.

    try:
        best = solve(scenario)
    except Interrupted as stop:
        best = stop.result
    """

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result
