"""The best schedule under each way of doing the job, side by side."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from optimizer.parallel.giving_way import give_way
from optimizer.parallel.pool import Pool
from optimizer.result import Interrupted, Result
from optimizer.settings import EXACT_FITNESSES
from optimizer.solve import solve
from optimizer.studies.sweeps.sweep import compile_search
from wzsim.readers.scenarios.strategies import Refusal, scenario_of
from wzsim.road.costs import Cost
from wzsim.scenario.checked import Scenario
from wzsim.scenario.keys.strategies import setting_lines
from wzsim.scenario.wording import work_unit
from wzsim.support.arguments import check_types
from wzsim.support.errors import InfeasibleError, InputError, check_choice, check_positive
from wzsim.support.notebook import Shown
from wzsim.support.progress import Progress, silent

if TYPE_CHECKING:
    import pandas

FIGURES = (
    "agency",
    "road_user",
    "total",
    "minimised",
    "days_to_finish",
    "hours_closed",
    "longest_queue",
    "queue_length",
    "longest_delay",
)
_OF_RESULT = ("cost", "expected", "duration", "diverted_vehicles", "avoided_vehicles", "gap", "caveat")


@dataclass(frozen=True)
class Strategy:
    """One way of doing the job, with its best schedule or the reason why it has none."""

    name: str
    settings: Mapping[str, Any]
    status: str
    """"proven", "best found", "infeasible" (with a proof), "none found" or "invalid"."""
    result: Result | None = field(default=None, repr=False)
    reason: str | None = None

    @property
    def proven(self) -> bool:
        """Whether it has a schedule, and no other under this strategy is cheaper."""
        return self.status == "proven"

    @property
    def minimised(self) -> float:
        """The cost by which it is ranked, as `Result.minimised`. Infinite where there is no schedule."""
        return self.result.minimised if self.result else math.inf

    def figures(self) -> dict[str, Any]:
        """By the names in `FIGURES`. The dollars are means over days that vary, if that was the fitness."""
        if not (result := self.result):
            return dict.fromkeys(FIGURES)
        total = ((result.fitness == "expected" and result.expected) or result.cost).total
        return {
            "agency": result.cost.agency,
            "road_user": total - result.cost.agency,
            "total": total,
            "minimised": result.minimised,
            "days_to_finish": result.closures[-1].end / 24,
            "hours_closed": sum(each.end - each.start for each in result.closures),
            "longest_queue": result.longest_queue,
            "queue_length": result.queue_length,
            "longest_delay": result.longest_delay,
        }

    def to_dict(self) -> dict[str, Any]:
        whole = self.result.to_dict() if self.result else {}
        return {
            "name": self.name,
            "status": self.status,
            "proven": self.proven,
            "reason": self.reason,
            "set": setting_lines(self.settings),
            **self.figures(),
            **{key: whole.get(key) for key in _OF_RESULT},
            "warnings": whole.get("warnings", []),
            "closures": whole.get("closures", []),
        }


@dataclass(frozen=True)
class Strategies(Shown):
    scenario: Scenario = field(repr=False)
    strategies: tuple[Strategy, ...]
    """The cheapest first. Those with no schedule come last."""
    fitness: str

    @property
    def results(self) -> dict[str, Result]:
        """The best schedule of each that has one, by its name."""
        return {each.name: each.result for each in self.strategies if each.result}

    @property
    def is_weighted(self) -> bool:
        """Whether `costs.user_weight` makes the cost that ranks them differ from the total."""
        return any(each.scenario.costs.user_weight != 1 for each in self.results.values())

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.gathered(lambda result: result.warnings), *self._unequal_work())

    def gathered(self, sentences: Callable[[Result], Iterable[str]]) -> list[str]:
        """What there is to say of each schedule, once, after the strategies' names unless it holds of all."""
        results = self.results
        names = defaultdict(list)
        for name, result in results.items():
            for sentence in dict.fromkeys(sentences(result)):
                names[sentence].append(name)
        return [
            sentence if len(which) == len(results) else f"{', '.join(which)}: {sentence}"
            for sentence, which in names.items()
        ]

    def _unequal_work(self) -> list[str]:
        work = {name: f"{each.scenario.project.work_left:g}" for name, each in self.results.items()}
        if len(set(work.values())) < 2 or self.scenario.work_zone.fixed_length:
            return []
        amounts = ", ".join(f"{name} {amount}" for name, amount in work.items())
        return [f"The strategies do different amounts of work: {amounts} {work_unit(self.scenario)}."]

    def to_dict(self) -> dict[str, Any]:
        return {
            "scenario": self.scenario.name,
            "units": self.scenario.units,
            "fitness": self.fitness,
            "strategies": [each.to_dict() for each in self.strategies],
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> "pandas.DataFrame":
        """One row for each strategy. The items of cost that end it are those with the mean traffic."""
        import pandas

        return pandas.DataFrame(
            {"name": each.name, "status": each.status}
            | each.figures()
            | {"closures": len(each.result.closures) if each.result else 0, "reason": each.reason}
            | (vars(each.result.cost) if each.result else dict.fromkeys(vars(Cost())))
            for each in self.strategies
        )

    def _shown(self) -> tuple[list[str], "pandas.DataFrame"]:
        reasons = [f"{each.name}: {each.reason}" for each in self.strategies if each.reason]
        sentences = [f"{self.scenario.name}: the strategies, cheapest first", *reasons, *self.warnings]
        return sentences, self.to_frame().filter(["name", "status", *FIGURES])


def strategies(
    scenario: Scenario,
    *,
    fitness: str = "analytic",
    time_limit: float | None = None,
    workers: int | None = None,
    ray_address: str | None = None,
    progress: Progress = silent,
) -> Strategies:
    """Find the cheapest schedule under each of the scenario's `[[strategies]]`, by the exact search.

    With `fitness="expected"`, each has the least mean cost over days that vary. `time_limit` is for each.
    A strategy that cannot be done is listed with its reason. The result is the same on any number of
    workers, unless the time limit is reached.
    """
    check_types(strategies, locals())
    check_choice("fitness", fitness, EXACT_FITNESSES)
    if time_limit is not None:
        check_positive("time_limit", time_limit)
    if not scenario.strategies:
        advice = "Add some, each with a name and a table of keys to set, as in the bundled case interstate"
        raise InputError(f"scenario: has no [[strategies]] to compare. {advice}.")
    try:
        variants = [scenario_of(scenario, table) for table in scenario.strategies]
    except InputError as error:
        raise InputError(f"scenario: {error}") from None
    options = {"fitness": fitness, "time_limit": time_limit}
    found: list[Strategy] = []
    progress("Comparing strategies", 0.0)
    with Pool(workers, ray_address) as pool:
        if len(variants) > 1 and (pool.workers > 1 or ray_address):
            compile_search(options)
        answers = pool.map(partial(_search, options), variants)
        for table, answer in zip(scenario.strategies, answers, strict=True):
            found.append(Strategy(name=table.name, settings=table.set, **answer))
            progress("Comparing strategies", len(found) / len(variants))
    if all(each.status == "invalid" for each in found):
        raise InputError(f"scenario: no strategy is valid. In '{found[0].name}', {found[0].reason}")
    return Strategies(scenario, tuple(sorted(found, key=lambda each: each.minimised)), fitness)


def _search(options: dict[str, Any], scenario: Scenario | Refusal) -> dict[str, Any]:
    """The fields of a `Strategy`, but for its name and settings."""
    if isinstance(scenario, Refusal):
        return {"status": "invalid", "reason": scenario.reason}
    try:
        result = solve(scenario, workers=1, progress=give_way, **options)
    except InfeasibleError as error:
        return {"status": "infeasible" if error.proven else "none found", "reason": str(error)}
    except InputError as error:
        return {"status": "invalid", "reason": str(error)}
    except Interrupted:
        raise KeyboardInterrupt from None  # one strategy's best so far is no comparison
    return {"status": "proven" if result.proven else "best found", "result": result}
