"""How many lanes a crew's closure takes."""

from collections.abc import Iterator

from wzsim.scenario.capacity import Width
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.derived import (
    NO_CREW,
    Tables,
    closure_kind,
    crew_of,
    lanes_to_edge,
    least_closed,
    width_in_pass,
)
from wzsim.scenario.stages import stages_left
from wzsim.support.messages import Weight, say


def lanes_closed(scenario: Tables, crew: int | str, pass_number: int = 1) -> int | None:
    """The lanes that a crew closes in a pass. None where the scenario gives only the closure's capacity."""
    lanes, zone = scenario.mainline.lanes, scenario.work_zone
    own = crew_of(scenario, crew)
    if scenario.two_lane:
        return 1
    if closure_kind(scenario, own) == "full":
        return lanes
    if width_in_pass(scenario, crew, pass_number) != scenario.width(crew):
        return least_closed(scenario, pass_number)
    if open_lanes := own.open_lanes or zone.open_lanes:
        return lanes - open_lanes if lanes and lanes > open_lanes else None
    counts_lanes = zone.capacity is None or any(other.open_lanes for other in scenario.crews)
    return 1 if lanes == 2 or (lanes and counts_lanes and own.capacity is None) else None


def closed_lanes(scenario: Tables, crew: int | str, pass_number: int) -> list[int]:
    """Those of a lane closure, from 1 for the leftmost. There are none where the scenario does not tell.

    Each pass works one lane further from `location.closed_side`. A closure reaches an edge if it can.
    """
    lanes = scenario.mainline.lanes
    closed = lanes_closed(scenario, crew, pass_number)
    side = scenario.location.closed_side
    if scenario.two_lane or not (lanes and closed and side):
        return []
    from_side = _from_first_side(lanes, closed, pass_number)
    return sorted(lane if side == "left" else lanes + 1 - lane for lane in from_side)


def closed_side(scenario: Tables, crew: int | str, pass_number: int) -> str | None:
    """Where those lie: "left", "middle" or "right"."""
    if not (closed := closed_lanes(scenario, crew, pass_number)):
        return scenario.location.closed_side if pass_number == 1 else None
    if closed[0] == 1:
        return "left"
    return "right" if closed[-1] == scenario.mainline.lanes else "middle"


def closes_side(scenario: Tables, crew: int, pass_number: int, side: str) -> bool:
    """Whether a crew's closure in this pass takes the outer lane on one side. Work starts on the right."""
    lanes = scenario.mainline.lanes
    if closure_kind(scenario, scenario.crews[crew]) != "lane":
        return True
    from_side = _from_first_side(lanes or 2, lanes_closed(scenario, crew, pass_number) or 1, pass_number)
    return (1 if side == (scenario.location.closed_side or "right") else lanes or 2) in from_side


def _from_first_side(lanes: int, closed: int, pass_number: int) -> range:
    """The lanes that a pass closes, counted from the side on which the work starts."""
    last = (pass_number - 1) % lanes + 1
    if last <= closed:
        last = closed
    elif last > lanes - closed:
        last = lanes
    return range(last - closed + 1, last + 1)


def lanes_shown(scenario: Tables) -> int:
    """The lanes one way. Where they are not given, one more than any closure leaves open."""
    if scenario.two_lane:
        return 1
    left_open = (scenario.width(crew).open_lanes or 1 for crew in range(len(scenario.crews)))
    return scenario.mainline.lanes or max(left_open) + 1


def lanes_shown_closed(scenario: Tables, crew: int | str, pass_number: int = 1) -> int:
    """The lanes closed, for a chart or a drawing. It is one unless the scenario says otherwise."""
    lanes = lanes_shown(scenario)
    open_lanes = width_in_pass(scenario, crew, pass_number).open_lanes
    return 1 if open_lanes is None else max(1, lanes - open_lanes)


def is_interior(scenario: Tables, crew: int | str, pass_number: int) -> bool:
    """Whether a crew's own lane closure would have traffic on both sides in this pass."""
    is_lane_closure = closure_kind(scenario, crew_of(scenario, crew)) == "lane"
    return is_lane_closure and lanes_to_edge(scenario, pass_number) > (lanes_closed(scenario, crew) or 1)


def interior_passes(scenario: Tables) -> list[tuple[Tables, int, int]]:
    """Each uniform road, crew and pass, of the work that is left, for which `is_interior` holds."""
    stages = {(stage.segment, stage.pass_number, stage.crews): stage for stage in stages_left(scenario)}
    worked = (
        (scenario_at(scenario, stage), crew, stage.pass_number)
        for stage in stages.values()
        for crew in stage.crews
    )
    return [(road, crew, number) for road, crew, number in worked if is_interior(road, crew, number)]


def wider_closures(scenario: Tables) -> list[Width]:
    """The different closures that interior lanes make with their neighbours."""
    if scenario.work_zone.interior_lane != "with-neighbour":
        return []
    return list(dict.fromkeys(width_in_pass(*interior) for interior in interior_passes(scenario)))


def interior_lane_doubts(scenario: Tables) -> Iterator[str]:
    """A sentence if a crew may be left between live lanes though the scenario did not ask for that."""
    choice = scenario.work_zone.interior_lane
    if choice is None and scenario.crews[0].name != NO_CREW and (passes := interior_passes(scenario)):
        yield say(
            "`work_zone.interior_lane` is not given, so pass {} closes an interior lane alone, with "
            "traffic on both sides of the crew. The usual layout also closes the lanes between it and the"
            ' nearer edge, and can cost road users far more. Set "with-neighbour" for that, or "alone" to'
            " keep this.",
            min(number for _, _, number in passes),
            weight=Weight.SAFETY,
        )
    is_unknown = choice == "with-neighbour" and not (scenario.mainline.lanes or scenario.two_lane)
    if is_unknown and any(stage.passes > 1 for stage in stages_left(scenario)):
        yield say(
            "`work_zone.interior_lane` changes nothing without `mainline.lanes`, which tells whether a "
            "pass works an interior lane. Give the lanes."
        )
