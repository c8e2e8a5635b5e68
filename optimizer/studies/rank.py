"""Several plans beside the optimum and the usual plan."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from optimizer.result import Result
from optimizer.settings import exact_fitness_of
from optimizer.solve import solve
from wzsim.analytic.evaluate import evaluate
from wzsim.results import Evaluation, counted_cost
from wzsim.scenario.checked import Scenario
from wzsim.schedule.closures import Closure
from wzsim.support.arguments import check_types
from wzsim.support.errors import InfeasibleError, InputError
from wzsim.support.notebook import Shown
from wzsim.support.progress import Progress, silent

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class RankedPlan:
    name: str
    kind: Literal["given", "optimum", "usual"]
    priced: Evaluation
    total: float
    """The cost by which it is ranked, which holds the share `costs.user_weight` of road users'."""

    @property
    def finish(self) -> str:
        return self.priced.scenario.clock.label(self.priced.closures[-1].end)

    @property
    def chances(self) -> dict[str, float]:
        """The chance of exceeding each limit as days vary. Unlike the forecast, it doubts no input."""
        chances = self.priced.expected.chance_over_limit if self.priced.expected else {}
        return {key: chance for key, chance in chances.items() if chance is not None}

    def to_dict(self) -> dict[str, Any]:
        whole = self.priced.to_dict(forecast=False)
        keys = ("cost", "expected", "duration", "violations", "warnings", "closures")
        head = {"name": self.name, "kind": self.kind, "finish": self.finish}
        return head | {key: whole[key] for key in keys}


@dataclass(frozen=True)
class Ranking(Shown):
    scenario: Scenario = field(repr=False)
    fitness: str
    plans: tuple[RankedPlan, ...]
    """From the cheapest. Plans that break a rule come last, since they may be cheap only for that reason."""
    optimum: Result | None = field(repr=False)
    no_optimum: str | None
    """Why there is none."""

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints.

        Each plan has `name`, `kind` ("given", "optimum" or "usual"), `finish`, `cost`, `expected`,
        `duration`, `violations`, `warnings` and `closures`.
        """
        return {
            "scenario": self.scenario.name,
            "fitness": self.fitness,
            "plans": [plan.to_dict() for plan in self.plans],
            "proven": bool(self.optimum and self.optimum.proven),
            "no_optimum": self.no_optimum,
        }

    def to_frame(self) -> "pandas.DataFrame":
        import pandas

        return pandas.DataFrame(
            {"plan": plan.name, "total": plan.priced.cost.total, "road_user": plan.priced.cost.road_user}
            | {"expected_total": plan.priced.expected and plan.priced.expected.total}
            | {f"chance_over_{key}": plan.chances.get(key) for key in ("max_queue", "max_delay")}
            | {"finish": plan.finish, "rules_broken": len(plan.priced.violations)}
            | ({"minimised": plan.total} if self.scenario.costs.user_weight != 1 else {})
            for plan in self.plans
        )

    def _shown(self) -> tuple[list[str], "pandas.DataFrame"]:
        return [f"{self.scenario.name}: the plans, from the best"], self.to_frame()


def rank(
    scenario: Scenario,
    plans: Mapping[str, Iterable[Closure]],
    *,
    fitness: str | None = None,
    time_limit: float | None = None,
    progress: Progress = silent,
) -> Ranking:
    """Price each named plan, and rank them with the optimum and the usual plan.

        ranking = rank(scenario, {"Bid": wzsim.load_schedule("bid.csv", scenario)})

    Args:
        scenario: The road, the job and the rules.
        plans: The closures of each plan, by its name.
        fitness: "analytic" ranks by the mean traffic's cost, and "expected" by the mean over days that vary.
            By default it is the scenario's `search.fitness`.
        time_limit: Seconds for the search for the optimum.
        progress: Called with the task's name and the share of it that is done.

    Returns a `Ranking`, whose `plans` run from the cheapest, each with its `total` in dollars.
    """
    check_types(rank, locals())
    fitness = exact_fitness_of(scenario, fitness, "rank")

    def ranked(name: str, kind: Literal["given", "optimum", "usual"], priced: Evaluation) -> RankedPlan:
        return RankedPlan(name, kind, priced, counted_cost(priced, fitness))

    rows = [ranked(name, "given", evaluate(scenario, schedule)) for name, schedule in plans.items()]
    if empty := [row.name for row in rows if not row.priced.closures]:
        raise InputError(f"The plan {empty[0]} has no closures. Give it one, or leave it out.")
    optimum, why = None, None
    try:
        optimum = solve(scenario, fitness=fitness, time_limit=time_limit, workers=1, progress=progress)
    except InfeasibleError as error:
        why = str(error)
    if optimum:
        rows.insert(0, ranked("Optimum" if optimum.proven else "Best found", "optimum", optimum))
        if optimum.usual:
            rows.append(ranked("Usual plan", "usual", optimum.usual))
    rows.sort(key=lambda row: (bool(row.priced.violations), round(row.total, 2)))
    return Ranking(scenario, fitness if scenario.days_vary else "analytic", tuple(rows), optimum, why)
