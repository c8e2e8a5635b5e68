"""The optimum at every value of one or two scenario keys."""

import hashlib
import json
import math
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optimizer.settings import EXACT_FITNESSES
from optimizer.studies.sweeps.point import Point
from optimizer.studies.sweeps.thresholds import PAYS, Threshold, find_thresholds, numeric_keys
from optimizer.studies.variants import pool_for, search_variant
from wzsim.readers.scenarios.load import load_scenario
from wzsim.readers.scenarios.strategies import Refusal
from wzsim.road.costs import Cost
from wzsim.scenario.checked import Scenario
from wzsim.support.arguments import check_types
from wzsim.support.errors import InputError, check_choice
from wzsim.support.installation import source_digest
from wzsim.support.messages import Message, say
from wzsim.support.notebook import Shown
from wzsim.support.progress import Progress, silent

if TYPE_CHECKING:
    import pandas

MAX_POINTS = 10_000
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
        return (numeric_keys(self.keys, self.points) or self.keys)[0]

    @property
    def is_weighted(self) -> bool:
        """Whether any point's search counted less than all of road users' cost."""
        return any(point.minimised is not None for point in self.points)

    def to_dict(self) -> dict[str, Any]:
        return {
            "scenario": self.scenario.name,
            "keys": list(self.keys),
            "points": [asdict(point) for point in self.points],
            "thresholds": [asdict(threshold) for threshold in self.thresholds],
        }

    def _shown(self) -> tuple[list[str], "pandas.DataFrame"]:
        columns = [*self.keys, "status", "best_crew", "closures", "duration", "total", "expected_total"]
        headline = f"{self.scenario.name}: the optimum at each value of {' and '.join(self.keys)}"
        return [headline], self.to_frame().filter([*columns, "minimised"])

    def to_frame(self) -> "pandas.DataFrame":
        import pandas

        rest = ("duration", "diverted_vehicles", "detour_saving", "reason", "avoided_vehicles")
        frame = pandas.DataFrame(
            point.values
            | {"status": point.status, "best_crew": point.best_crew}
            | (point.cost or dict.fromkeys(Cost().to_dict(), math.nan))
            | {"closures": point.setups}
            | {name: getattr(point, name) for name in rest}
            | ({"expected_total": point.expected["total"]} if point.expected else {})
            for point in self.points
        )
        frame = frame[[*(name for name in frame if name not in LAST_COLUMNS), *LAST_COLUMNS]]
        if self.is_weighted:
            counted = [point.total if point.cost else math.nan for point in self.points]
            frame.insert(frame.columns.get_loc("ramps"), "minimised", counted)
        return frame if frame["ramps"].any() else frame.drop(columns="ramps")


class Checkpoint:
    """Finished points, each a line of JSON under a digest of its inputs. With no path, nothing is kept."""

    def __init__(self, path: Path | None, study: str = "the sweep") -> None:
        self._path, self._study = path, study
        self.entries: dict[str, Any] = {}
        with suppress(OSError):
            for line in path.read_bytes().splitlines() if path else ():
                with suppress(ValueError, TypeError, KeyError):  # a line that was cut short
                    entry = json.loads(line)
                    self.entries[entry["digest"]] = entry["point"]

    def record(self, digest: str, point: Any) -> None:
        self.entries[digest] = point
        if self._path:
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                with self._path.open("a", encoding="utf-8") as file:
                    file.write("\n" + json.dumps({"digest": digest, "point": point}))
            except OSError as error:
                problem = f"{self._path}: {error.strerror}, so {self._study} cannot resume."
                warnings.warn(problem, RuntimeWarning, 2)
                self._path = None


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[Any]],
    *,
    method: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    fitness: str = "analytic",
    checkpoint: str | Path | None = None,
    workers: int | None = None,
    ray_address: str | None = None,
    progress: Progress = silent,
) -> Sweep:
    """Find the cheapest schedule at each combination of values of one or two keys.

        table = sweep(scenario, {"mainline.traffic.aadt": range(20000, 60001, 5000)}).to_frame()

    Args:
        scenario: The road, the job and the rules.
        vary: The values to try, by dotted key, in the scenario's own units.
        method, time_limit, seed: As `solve` takes them, for each point. The limit is in seconds.
        fitness: "analytic" for the mean traffic's cost, or "expected" for the mean over days that vary.
        checkpoint: A file of finished points. A later sweep takes from it those whose inputs are the same.
        workers, ray_address, progress: As `solve` takes them.

    Returns a `Sweep`, with costs in dollars. A point that is infeasible or invalid has its reason.
    """
    check_types(sweep, locals())
    check_choice("fitness", fitness, EXACT_FITNESSES)
    grid = _grid(vary)
    variants = [_variant(scenario, values) for values in grid]
    refusals = [variant for variant in variants if isinstance(variant, Refusal)]
    if len(refusals) == len(variants):
        raise InputError(say("No point of the sweep is valid: {}", refusals[0].reason))
    options = {"method": method, "time_limit": time_limit, "seed": seed, "fitness": fitness}
    stamp = f"{options}{source_digest(Path(__file__))}"
    digests = [hashlib.sha256(f"{variant!r}{stamp}".encode()).hexdigest() for variant in variants]
    finished = Checkpoint(Path(checkpoint) if checkpoint else None)
    resumed = sum(digest in finished.entries for digest in digests)
    todo = {
        digest: variant
        for digest, variant in zip(digests, variants, strict=True)
        if digest not in finished.entries
    }
    names = list(todo)
    with pool_for(len(todo), options, workers, ray_address) as pool:
        answers = pool.as_finished(partial(_solve_point, options), list(todo.values()))
        for done, (index, answer) in enumerate(answers, start=1):
            finished.record(names[index], answer)
            progress("Sweeping", done / len(todo))
    points = tuple(
        Point(values, **finished.entries[digest]) for values, digest in zip(grid, digests, strict=True)
    )
    keys = tuple(grid[0])
    return Sweep(scenario, keys, points, tuple(find_thresholds(keys, points)), resumed)


def _grid(vary: Mapping[str, Iterable[Any]]) -> list[dict[str, Any]]:
    axes = {
        key: [value.item() if hasattr(value, "item") else value for value in axis]
        for key, axis in vary.items()
    }
    if not 1 <= len(axes) <= 2:
        raise InputError(f"A sweep varies one or two keys, not {len(axes)}.")
    if not 1 <= (size := math.prod(map(len, axes.values()))) <= MAX_POINTS:
        raise InputError(
            f"The sweep of {' and '.join(axes)} has {size:,} points. Give from 1 to {MAX_POINTS:,}."
        )
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def _variant(scenario: Scenario, values: dict[str, Any]) -> Scenario | Refusal:
    try:
        return load_scenario(scenario, values)
    except InputError as error:
        return Refusal(Message(error).bare)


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
    if scenario.costs.user_weight != 1:
        point["minimised"] = result.minimised
    if scenario.open_detour:
        without = search_variant(options, scenario.model_copy(update={"detour": None, "detours": ()})).result
        if without is None:
            return point | {"detour_pays": True}
        saving = without.minimised - result.minimised
        point |= {"detour_saving": saving, "detour_pays": saving > PAYS * abs(without.minimised)}
    return point
