"""How many lanes a crew's closure takes."""

from wzsim.scenario.tables import Tables, closure_kind


def lanes_closed(scenario: Tables, crew: int | str) -> int | None:
    """None where the scenario gives the closure's capacity and not its lanes."""
    lanes, zone = scenario.mainline.lanes, scenario.work_zone
    own = scenario.crews[crew if isinstance(crew, int) else scenario.crew_index(crew) or 0]
    if scenario.two_lane:
        return 1
    if closure_kind(scenario, own) == "full":
        return lanes
    if open_lanes := own.open_lanes or zone.open_lanes:
        return lanes - open_lanes if lanes and lanes > open_lanes else None
    counts_lanes = zone.capacity is None or any(each.open_lanes for each in scenario.crews)
    return 1 if lanes == 2 or (lanes and counts_lanes and own.capacity is None) else None


def closed_lanes(scenario: Tables, crew: int | str, pass_number: int) -> list[int]:
    """Those of a lane closure, from 1 for the leftmost. There are none where the scenario does not tell.

    Each pass works one lane further from `location.closed_side`. A closure reaches an edge if it can.
    """
    lanes = scenario.mainline.lanes
    closed = lanes_closed(scenario, crew)
    side = scenario.location.closed_side
    if scenario.two_lane or not (lanes and closed and side):
        return []
    last = (pass_number - 1) % lanes + 1
    if last <= closed:
        last = closed
    elif last > lanes - closed:
        last = lanes
    from_side = range(last - closed + 1, last + 1)
    return sorted(lane if side == "left" else lanes + 1 - lane for lane in from_side)


def closed_side(scenario: Tables, crew: int | str, pass_number: int) -> str | None:
    """Where those lie: "left", "middle" or "right"."""
    if not (closed := closed_lanes(scenario, crew, pass_number)):
        return scenario.location.closed_side if pass_number == 1 else None
    if closed[0] == 1:
        return "left"
    return "right" if closed[-1] == scenario.mainline.lanes else "middle"


def lanes_shown(scenario: Tables) -> int:
    """The lanes one way. Where they are not given, one more than any closure leaves open."""
    if scenario.two_lane:
        return 1
    left_open = (scenario.width(crew).open_lanes or 1 for crew in range(len(scenario.crews)))
    return scenario.mainline.lanes or max(left_open) + 1


def lanes_shown_closed(scenario: Tables, crew: int | str) -> int:
    """The lanes closed, for a chart or a drawing. It is one unless the scenario says otherwise."""
    lanes = lanes_shown(scenario)
    open_lanes = scenario.width(crew).open_lanes
    return 1 if open_lanes is None else max(1, lanes - open_lanes)
