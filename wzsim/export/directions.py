"""A result, one direction at a time."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from wzsim.results import Evaluation, Priced, SystemOptimum, peaking_in, series_by_direction
from wzsim.scenario.checked import Scenario
from wzsim.schedule.closures import holds_up
from wzsim.support.errors import check_choice

if TYPE_CHECKING:
    import pandas

AnyPriced = TypeVar("AnyPriced", bound=Priced)


def directions_held(result: Priced) -> list[str]:
    """The directions that some closure holds up. A road with one roadway has only the main one."""
    if result.opposing_series is None:
        return ["main"]
    ways = series_by_direction(result)
    return [way for way in ways if any(holds_up(closure, way) for closure in result.closures)] or ["main"]


def one_way(result: AnyPriced, direction: str | None) -> AnyPriced:
    """For a figure or a table: this direction's traffic, detours and closures. Costs stay those of both.

    With no direction, it is the first that is held up.
    """
    held = directions_held(result)
    direction = direction or held[0]
    check_choice("direction", direction, held)
    if result.opposing_series is None:
        return result
    series = series_by_direction(result)[direction]
    changes: dict[str, Any] = {
        "scenario": _with_detours_of(result.scenario, direction),
        "closures": tuple(closure for closure in result.closures if holds_up(closure, direction)),
        "series": series,
        "opposing_series": None,
        "diverted_by_detour": {name: result.diverted_by_detour[name] for name in series.diverted_by_detour},
        "avoided_vehicles": float(series.avoided @ (series.end - series.start)),
    }
    if isinstance(result, Evaluation):
        changes["activities"] = tuple(peaking_in(result, direction))
    elif direction == "opposing":
        changes["queue_band"] = vars(result)["opposing_queue_band"]
    if isinstance(result, SystemOptimum):
        changes["equilibrium"] = one_way(result.equilibrium, direction)
    return replace(result, **changes)


def in_direction(result: Priced, direction: str | None) -> str:
    """What a title gains where there are two roadways."""
    if result.opposing_series is None:
        return ""
    return f", {direction or directions_held(result)[0]} direction"


def series_frame(result: Priced) -> "pandas.DataFrame":
    """With two roadways, the opposing one's rows follow, and a last column tells them apart."""
    import pandas

    if result.opposing_series is None:
        return result.series.to_frame()
    frames = {way: series.to_frame() for way, series in series_by_direction(result).items()}
    directions = [way for way, frame in frames.items() for _ in range(len(frame))]
    return pandas.concat(frames.values(), ignore_index=True).assign(direction=directions)


def _with_detours_of(scenario: Scenario, direction: str) -> Scenario:
    lone = scenario.detour
    return scenario.model_copy(
        update={
            "detour": lone if lone and lone.direction == direction else None,
            "detours": tuple(detour for detour in scenario.detours if detour.direction == direction),
        }
    )
