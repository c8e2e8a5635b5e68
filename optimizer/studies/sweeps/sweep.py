"""The optimum at every combination of some scenario keys' values, or at each row of a table."""

import hashlib
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optimizer.genetic.settings import GeneticSettings
from optimizer.result import Result, Trial
from optimizer.settings import FITNESSES, chosen_search, fitness_of
from optimizer.studies.checkpoint import Checkpoint
from optimizer.studies.sweeps.cases import LABEL, cases_of
from optimizer.studies.sweeps.point import Point
from optimizer.studies.sweeps.thresholds import PAYS, Threshold, find_thresholds, numeric_keys
from optimizer.studies.variants import pool_for, search_variant
from wzsim.readers.scenarios.strategies import Refusal
from wzsim.results import counted_of
from wzsim.road.costs import Cost
from wzsim.scenario.checked import Scenario
from wzsim.simulation.measures.statistics import STATISTICS
from wzsim.support.arguments import check_types
from wzsim.support.errors import InputError, check_choice
from wzsim.support.installation import source_digest
from wzsim.support.messages import say
from wzsim.support.notebook import Shown
from wzsim.support.progress import Progress, silent

if TYPE_CHECKING:
    import pandas

# A new column joins the end of these, since programs may read the others by position.
LAST_COLUMNS = ("overhead", "avoided", "avoided_vehicles", "distance", "ramps")


@dataclass(frozen=True)
class Sweep(Shown):
    scenario: Scenario = field(repr=False)
    keys: tuple[str, ...]
    points: tuple[Point, ...]
    thresholds: tuple[Threshold, ...]
    resumed: int = field(compare=False)
    """How many points came from the checkpoint."""

    @property
    def axis(self) -> str:
        """The key along which thresholds are sought: the first numeric one, if there is one."""
        return (numeric_keys(self.keys, self.points) or self.varied)[0]

    @property
    def is_weighted(self) -> bool:
        """Whether any point's search counted less than all of road users' cost."""
        return any(point.minimised is not None for point in self.points)

    @property
    def varied(self) -> list[str]:
        """The keys, less the one that only names each point."""
        return [key for key in self.keys if key != LABEL] or [LABEL]

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints.

        A point's `minimised` is null unless its `costs.user_weight` is under 1.
        """
        return {
            "scenario": self.scenario.name,
            "keys": list(self.keys),
            "points": [asdict(point) for point in self.points],
            "thresholds": [asdict(threshold) for threshold in self.thresholds],
        }

    def _shown(self) -> tuple[list[str], "pandas.DataFrame"]:
        columns = [*self.keys, "status", "best_crew", "closures", "duration", "total", "expected_total"]
        headline = f"{self.scenario.name}: the optimum at each value of {' and '.join(self.keys)}"
        return [headline], self.to_frame().filter([*columns, "simulated_total", "minimised"])

    def to_frame(self) -> "pandas.DataFrame":
        import pandas

        if not self.points:  # a share with nothing to do
            return pandas.DataFrame(columns=list(self.keys))
        rest = ("duration", "diverted_vehicles", "detour_saving", "reason", "avoided_vehicles")
        frame = pandas.DataFrame(
            point.values
            | {"status": point.status, "best_crew": point.best_crew}
            | (point.cost or dict.fromkeys(Cost().to_dict(), math.nan))
            | {"closures": point.setups}
            | {name: getattr(point, name) for name in rest}
            | ({"expected_total": point.expected["total"]} if point.expected else {})
            | {f"simulated_{name}": figure for name, figure in (point.simulated or {}).items()}
            for point in self.points
        )
        frame = frame[[*(name for name in frame if name not in LAST_COLUMNS), *LAST_COLUMNS]]
        if self.is_weighted:
            counted = [point.total if point.cost else math.nan for point in self.points]
            frame.insert(frame.columns.get_loc("ramps"), "minimised", counted)
        return frame if frame["ramps"].any() else frame.drop(columns="ramps")


def sweep(
    scenario: Scenario,
    vary: Iterable[Any] | str | Path,
    *,
    method: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    fitness: str | None = None,
    objective: str = "mean",
    replications: int | None = None,
    arrivals: str | Path | Callable[..., Any] | None = None,
    genetic: GeneticSettings | None = None,
    columns: Mapping[str, str] | None = None,
    checkpoint: str | Path | None = None,
    share: tuple[int, int] | None = None,
    workers: int | None = None,
    ray_address: str | None = None,
    progress: Progress = silent,
) -> Sweep:
    """Find the cheapest schedule at each combination of some keys' values, or at each row of a table.

        table = sweep(scenario, {"mainline.traffic.aadt": range(20000, 60001, 5000)}).to_frame()

    Args:
        scenario: The road, the job and the rules.
        vary: A dict of the values to try, by dotted key, in the scenario's own units. Or a table with a key
            over each column and a point in each row: a file's path, a DataFrame or a list of dicts.
        method, time_limit, seed: As `solve` takes them, for each point. The limit is in seconds.
        fitness: "analytic" for the mean traffic's cost, "expected" for the mean over days that vary, or
            "simulation" for the cost under random traffic. By default each point follows its `[search]`.
        objective, replications, arrivals, genetic: As `solve` takes them, for each point.
        columns: The heading of any key whose column in the file has another name.
        checkpoint: A file of finished points. A later sweep takes from it those whose inputs are the same.
        share: (2, 8) does only the second point and every eighth after it. Once each share has run with
            one `checkpoint`, the whole sweep finds all its points there.
        workers, ray_address, progress: As `solve` takes them. Each point is searched on one core.

    Returns a `Sweep`, with costs in dollars. A point that is infeasible has its reason, and so has a
    combination that is invalid. An invalid row of a table raises `InputError` before any search.
    """
    check_types(sweep, locals())
    check_choice("fitness", fitness_of(scenario, fitness), FITNESSES)
    cases = cases_of(scenario, vary, columns or {})
    keys = tuple(cases[0].values)
    if share is not None:
        _check_share(share)
        cases = cases[share[0] - 1 :: share[1]]
    options: dict[str, Any] = {"method": method, "time_limit": time_limit, "seed": seed, "fitness": fitness}
    warm_up = options | {"fitness": chosen_search(scenario, method, fitness, None)[1]}
    if warm_up["fitness"] == "simulation":
        warm_up |= {"replications": 2, "genetic": GeneticSettings(generations=1)}
    options |= {"objective": objective, "replications": replications, "genetic": genetic}
    if arrivals is not None:
        options["arrivals"] = arrivals
    stamp = _stamp(options) if checkpoint else ""
    digests = [hashlib.sha256(f"{case.scenario!r}{stamp}".encode()).hexdigest() for case in cases]
    finished = Checkpoint(Path(checkpoint) if checkpoint else None, share=share)
    resumed = sum(digest in finished.entries for digest in digests)
    todo = {
        digest: case.scenario
        for digest, case in zip(digests, cases, strict=True)
        if digest not in finished.entries
    }
    names = list(todo)
    with pool_for(len(todo), warm_up, workers, ray_address) as pool:
        answers = pool.as_finished(partial(_solve_point, options), list(todo.values()))
        for done, (index, answer) in enumerate(answers, start=1):
            finished.record(names[index], answer)
            progress("Sweeping", done / len(todo))
    points = tuple(
        Point(case.values, **finished.entries[digest]) for case, digest in zip(cases, digests, strict=True)
    )
    return Sweep(scenario, keys, points, tuple(find_thresholds(keys, points)), resumed)


def _check_share(share: tuple[int, int]) -> None:
    if (
        len(share) != 2
        or not all(isinstance(number, int) for number in share)
        or not 1 <= share[0] <= share[1]
    ):
        given = "/".join(map(str, share))
        raise InputError(
            say("`--share` is {}. Give which share this is, counted from 1, and how many there are.", given)
        )


def _stamp(options: Mapping[str, Any]) -> str:
    """All that decides a point beside its scenario: the options, any file of arrivals, and the code."""
    arrivals = options.get("arrivals", "")
    if callable(arrivals) or getattr(options["genetic"], "operators", None):
        raise InputError(
            "A checkpoint cannot tell whether a function of yours has changed. "
            "Leave it out where you give your own arrivals or operators."
        )
    measured = b""
    with suppress(OSError):  # a word such as "bunched", or a file that the search will refuse
        measured = Path(arrivals).read_bytes()
    return f"{options}{hashlib.sha256(measured).hexdigest()}{source_digest(Path(__file__))}"


def _minimised(result: Result) -> float:
    """The cost by which a point is judged. On the simulation it is that of the search's last trial."""
    if result.trial is None:
        return result.minimised
    winner = result.trial.winner
    return float(STATISTICS[result.trial.objective](counted_of(winner, winner.samples["total"])))


def _simulated(trial: Trial) -> dict[str, Any]:
    low, high = trial.winner.total.ci95 or (None, None)
    return {
        "total": float(STATISTICS[trial.objective](trial.winner.samples["total"])),
        "objective": trial.objective,
        "mean_low": low,
        "mean_high": high,
        "replications": trial.winner.replications,
        "saving": 0.0 - trial.difference,
    }


def _solve_point(options: dict[str, Any], scenario: Scenario | Refusal) -> dict[str, Any]:
    """The fields of a `Point`, but for its values."""
    status, result, reason = search_variant(options, scenario)
    if result is None:
        return {"status": status, "reason": reason}
    scenario = result.scenario
    work: Counter[str] = Counter()
    for closure in result.closures:
        work.update({closure.crew: closure.length})
    whole = result.to_dict(forecast=False)
    keys = ("cost", "duration", "diverted_vehicles", "avoided_vehicles", "closures")
    point = {key: whole[key] for key in keys} | {"status": status, "best_crew": work.most_common(1)[0][0]}
    if result.fitness == "expected":
        point["expected"] = whole["expected"]
    if result.trial:
        point["simulated"] = _simulated(result.trial)
    if scenario.costs.user_weight != 1:
        point["minimised"] = _minimised(result)
    if scenario.open_detour:
        without = search_variant(options, scenario.model_copy(update={"detour": None, "detours": ()})).result
        if without is None:
            return point | {"detour_pays": True}
        saving = _minimised(without) - _minimised(result)
        point |= {"detour_saving": saving, "detour_pays": saving > PAYS * abs(_minimised(without))}
    return point
