"""The ways in which one schedule was priced, whichever command priced it."""

from typing import TYPE_CHECKING, NamedTuple, cast

from wzsim.results import Evaluation, Priced, SystemOptimum

if TYPE_CHECKING:
    from optimizer.result import Result
    from optimizer.studies.compare import Comparison
    from wzsim.simulation.result import Simulation


class Pricings(NamedTuple):
    plan: Priced
    """The schedule, with its scenario and the rules that it breaks."""
    analytic: Evaluation | None
    simulation: "Simulation | None"
    search: "Result | None"

    @property
    def is_averaged(self) -> bool:
        """Whether the total that is quoted is the average over days that vary.

        A given schedule follows its scenario's `search.fitness`, so that it can be set beside the optimum.
        """
        if self.simulation or not self.analytic or isinstance(self.plan, SystemOptimum):
            return False
        fitness = self.search.fitness if self.search else self.plan.scenario.search.fitness
        return fitness == "expected" and bool(self.analytic.expected)


def pricings(result: "Priced | Comparison") -> Pricings:
    """The kinds are told apart without importing them, so that `evaluate` need not load the searches."""
    plan, simulation = (result, None) if isinstance(result, Priced) else (result.analytic, result.random)
    if not isinstance(plan, Evaluation):
        return Pricings(plan, None, cast("Simulation", plan), None)
    search = cast("Result", plan) if hasattr(plan, "fitness") else None
    if search and search.trial:
        simulation = search.trial.winner
    return Pricings(plan, plan, simulation, search)
