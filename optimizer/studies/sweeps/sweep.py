"""The optimum at every value of one or two scenario keys."""

import hashlib
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optimizer.parallel.giving_way import give_way
from optimizer.parallel.pool import Pool
from optimizer.result import Result
from optimizer.settings import EXACT_FITNESSES
from optimizer.solve import solve
from optimizer.studies.sweeps.checkpoint import Checkpoint
from optimizer.studies.sweeps.point import Point
from optimizer.studies.sweeps.thresholds import PAYS, Threshold, find_thresholds, numeric_keys
from wzsim.readers.scenarios.load import load_scenario
from wzsim.road.costs import Cost
from wzsim.scenario.checked import Scenario
from wzsim.support.arguments import check_types
from wzsim.support.errors import InfeasibleError, InputError, check_choice
from wzsim.support.installation import source_digest
from wzsim.support.notebook import Shown
from wzsim.support.progress import Progress, silent

if TYPE_CHECKING:
    import pandas

MAX_POINTS = 10_000
# A new column joins the end of these, since programs may read the others by position.
LAST_COLUMNS = ("overhead", "avoided", "avoided_vehicles", "distance")
_TINY = {
    "conventions": "standard",
    "project.length": 0.4,
    "project.max_duration": 8,
    "variability.demand_cv": 0.1,
}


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
            | {"closures": len(point.closures)}
            | {name: getattr(point, name) for name in rest}
            | ({"expected_total": point.expected["total"]} if point.expected else {})
            for point in self.points
        )
        frame = frame[[*(name for name in frame if name not in LAST_COLUMNS), *LAST_COLUMNS]]
        return (
            frame.assign(minimised=[each.total if each.cost else math.nan for each in self.points])
            if self.is_weighted
            else frame
        )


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
    """Optimise at each combination of values, as in `{"mainline.traffic.aadt": range(20000, 60001, 5000)}`.

    With `fitness="expected"`, each point has the least mean cost over days that vary.
    A point that is infeasible or invalid is a row with its reason. Each finished point is added to the
    file `checkpoint`, and a later sweep with that file takes from it the points whose inputs are the same.
    """
    check_types(sweep, locals())
    check_choice("fitness", fitness, EXACT_FITNESSES)
    grid = _grid(vary)
    variants = [_variant(scenario, values) for values in grid]
    if all(isinstance(variant, InputError) for variant in variants):
        raise InputError(f"No point of the sweep is valid: {variants[0]}")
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
    tasks = list(todo.values())
    solve_point = partial(_solve_point, options)
    with Pool(workers, ray_address) as pool:
        if len(tasks) > 1 and (pool.workers > 1 or ray_address):
            compile_search(options)
        for done, (index, answer) in enumerate(pool.as_finished(solve_point, tasks), start=1):
            finished.record(names[index], answer)
            progress("Sweeping", done / len(tasks))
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


def _variant(scenario: Scenario, values: dict[str, Any]) -> Scenario | InputError:
    try:
        return load_scenario(scenario, values)
    except InputError as error:
        return InputError(str(error).removeprefix("scenario: "))


def compile_search(options: dict[str, Any]) -> None:
    """Search a tiny project, so that the workers find the code compiled and do not all compile it."""
    _solve_point(options, load_scenario("tang-b", _TINY))


def _solve_point(options: dict[str, Any], scenario: Scenario | InputError) -> dict[str, Any]:
    """The fields of a `Point`, but for its values."""
    if isinstance(scenario, InputError):
        return {"status": "invalid", "reason": str(scenario)}
    search: Callable[[Scenario], Result] = partial(solve, workers=1, progress=give_way, **options)
    try:
        result = search(scenario)
    except InfeasibleError as error:
        return {"status": "infeasible" if error.proven else "none found", "reason": str(error)}
    work: Counter[str] = Counter()
    for closure in result.closures:
        work.update({closure.crew: closure.length})
    whole = result.to_dict()
    point = {
        key: whole[key] for key in ("cost", "duration", "diverted_vehicles", "avoided_vehicles", "closures")
    }
    point |= {"status": "proven" if result.proven else "best found", "best_crew": work.most_common(1)[0][0]}
    if result.fitness == "expected":
        point["expected"] = whole["expected"]
    if scenario.costs.user_weight != 1:
        point["minimised"] = result.minimised
    if scenario.open_detour:
        try:
            without = search(scenario.model_copy(update={"detour": None, "detours": ()})).minimised
        except InfeasibleError:
            return point | {"detour_pays": True}
        saving = without - result.minimised
        point |= {"detour_saving": saving, "detour_pays": saving > PAYS * abs(without)}
    return point
