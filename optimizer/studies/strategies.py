"""The best schedule under each way of doing the job, side by side."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from optimizer.result import Result
from optimizer.settings import exact_fitness_of
from optimizer.studies.variants import Outcome, pool_for, search_variant
from wzsim.readers.scenarios.strategies import Refusal, scenario_of
from wzsim.road.costs import Cost
from wzsim.scenario.checked import Scenario
from wzsim.scenario.keys.strategies import setting_lines
from wzsim.scenario.wording import work_unit
from wzsim.schedule.closures import count_closures
from wzsim.support.arguments import check_types
from wzsim.support.errors import InputError, check_positive, naming
from wzsim.support.messages import say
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

    @property
    def on_time(self) -> float | None:
        """The chance of finishing by the target. None with no schedule or no `[weather]`."""
        return self.result.finish.on_time if self.result and self.result.finish else None

    def figures(self) -> dict[str, Any]:
        """By the names in `FIGURES`. The dollars are means over days that vary, if that was the fitness."""
        if not (result := self.result):
            return dict.fromkeys(FIGURES)
        expected = result.expected if result.fitness == "expected" else None
        total = (expected or result.cost).total
        return {
            "agency": result.cost.agency,
            "road_user": total - result.cost.agency,
            "total": total,
            "minimised": result.minimised,
            "days_to_finish": result.closures[-1].end / 24,
            "hours_closed": sum(closure.end - closure.start for closure in result.closures),
            "longest_queue": result.longest_queue,
            "queue_length": result.queue_length,
            "longest_delay": result.longest_delay,
        }

    def to_dict(self) -> dict[str, Any]:
        whole = self.result.to_dict(forecast=False) if self.result else {}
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
    """The cheapest first. Strategies with no schedule come last."""
    fitness: str

    @property
    def results(self) -> dict[str, Result]:
        """The best schedule of each that has one, by its name."""
        return {strategy.name: strategy.result for strategy in self.strategies if strategy.result}

    @property
    def is_weighted(self) -> bool:
        """Whether `costs.user_weight` makes the cost that ranks them differ from the total."""
        return any(result.scenario.costs.user_weight != 1 for result in self.results.values())

    @property
    def has_weather(self) -> bool:
        """Whether any strategy has a chance of finishing on time to show."""
        return any(strategy.on_time is not None for strategy in self.strategies)

    def _chance(self, strategy: Strategy) -> dict[str, float | None]:
        return {"on_time": strategy.on_time} if self.has_weather else {}

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.gathered(lambda result: result.warnings), *self._unequal_work(), *self._unlike_costs())

    def gathered(self, sentences: Callable[[Result], Iterable[str]]) -> list[str]:
        """What there is to say of each schedule, once, after the strategies' names unless it holds of all."""
        results = self.results
        names = defaultdict(list)
        for name, result in results.items():
            for sentence in dict.fromkeys(sentences(result)):
                names[sentence].append(name)
        return [
            sentence if len(which) == len(results) else ", ".join(which) + ": " + sentence
            for sentence, which in names.items()
        ]

    def _unequal_work(self) -> list[str]:
        work = {name: f"{result.scenario.project.work_left:g}" for name, result in self.results.items()}
        if len(set(work.values())) < 2 or self.scenario.work_zone.fixed_length:
            return []
        amounts = ", ".join(f"{name} {amount}" for name, amount in work.items())
        return [f"The strategies do different amounts of work: {amounts} {work_unit(self.scenario)}."]

    def _unlike_costs(self) -> list[str]:
        varying = {name: result for name, result in self.results.items() if result.expected}
        if not (others := [name for name, result in varying.items() if result.fitness != self.fitness]):
            return []
        fault = "Under {}, `search.fitness` is not the scenario's, so the totals are not alike."
        return [say(fault, ", ".join(others))]

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints.

        Each strategy has `name`, `status`, `proven`, `reason`, `set` (as lines of `key = value`) and
        `closures`; `agency`, `road_user` and `total` under the fitness, and `minimised`, by which they are
        ranked; `days_to_finish` and `hours_closed`; and the main figures of a `Result`. One with no schedule
        has null figures and no closures.
        """
        return {
            "scenario": self.scenario.name,
            "units": self.scenario.units,
            "fitness": self.fitness,
            "strategies": [strategy.to_dict() | self._chance(strategy) for strategy in self.strategies],
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> "pandas.DataFrame":
        """One row for each strategy. Its items of cost are those with the mean traffic."""
        import pandas

        return pandas.DataFrame(
            {"name": strategy.name, "status": strategy.status}
            | strategy.figures()
            | {
                "closures": count_closures(strategy.result.closures) if strategy.result else 0,
                "reason": strategy.reason,
            }
            | (vars(strategy.result.cost) if strategy.result else dict.fromkeys(vars(Cost())))
            | self._chance(strategy)
            for strategy in self.strategies
        )

    def _shown(self) -> tuple[list[str], "pandas.DataFrame"]:
        reasons = [f"{strategy.name}: {strategy.reason}" for strategy in self.strategies if strategy.reason]
        sentences = [f"{self.scenario.name}: the strategies, cheapest first", *reasons, *self.warnings]
        return sentences, self.to_frame().filter(["name", "status", *FIGURES, "on_time"])


def strategies(
    scenario: Scenario,
    *,
    fitness: str | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    ray_address: str | None = None,
    progress: Progress = silent,
) -> Strategies:
    """Find the cheapest schedule under each of the scenario's `[[strategies]]`, by the exact search.

        table = strategies(wzsim.load_scenario("interstate")).to_frame()

    Args:
        scenario: The road, the job and the ways of doing it.
        fitness: "analytic" for the mean traffic's cost, or "expected" for the mean over days that vary.
            By default it is each strategy's `search.fitness`, and `search.within` always is.
        time_limit: Seconds for each strategy. Unless it is reached, any number of workers gives one result.
        workers, ray_address, progress: As `solve` takes them.

    Returns `Strategies`, from the cheapest in dollars. One that cannot be done is listed with its reason.
    """
    check_types(strategies, locals())
    usual_fitness = exact_fitness_of(scenario, fitness, "a comparison of strategies")
    if time_limit is not None:
        check_positive("time_limit", time_limit)
    if not scenario.strategies:
        advice = "Add some, each with a name and a table of keys to set, as in the bundled case interstate"
        raise InputError(say("has no [[strategies]] to compare. {}.", advice).about("scenario"))
    with naming("scenario"):
        variants = [scenario_of(scenario, table) for table in scenario.strategies]
    options = {"fitness": fitness, "time_limit": time_limit}
    found: list[Strategy] = []
    progress("Comparing strategies", 0.0)
    with pool_for(len(variants), options | {"fitness": usual_fitness}, workers, ray_address) as pool:
        answers = pool.map(partial(_search, options), variants)
        for table, answer in zip(scenario.strategies, answers, strict=True):
            found.append(Strategy(table.name, table.set, *answer))
            progress("Comparing strategies", len(found) / len(variants))
    if all(strategy.status == "invalid" for strategy in found):
        raise InputError(say("no strategy is valid. In '{0.name}', {0.reason}", found[0]).about("scenario"))
    return Strategies(scenario, tuple(sorted(found, key=lambda strategy: strategy.minimised)), usual_fitness)


def _search(options: dict[str, Any], variant: Scenario | Refusal) -> Outcome:
    try:
        if isinstance(variant, Scenario):
            exact_fitness_of(variant, options["fitness"], "a comparison of strategies")
        outcome = search_variant(options, variant)
        if outcome.result:
            _ = outcome.result.finish  # worked out here, so that the workers share that too
        return outcome
    except InputError as error:
        return Outcome("invalid", reason=str(error))
