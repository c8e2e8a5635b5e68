"""What each closure lets pass, and the crews, in plain words."""

from collections.abc import Iterator

from wzsim.export.assumptions.figures import figure, length_text, money, speed_text
from wzsim.export.control import capacity_basis, control_in_words
from wzsim.export.corridor import by_day_and_night
from wzsim.readers.scenarios.road_only import has_job
from wzsim.scenario.capacity import Capacity
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import uniform_roads
from wzsim.scenario.derived import (
    closure_kind,
    opposing_capacity,
)
from wzsim.scenario.keys.work_zone import Crew
from wzsim.scenario.lanes import interior_passes, wider_closures
from wzsim.scenario.wording import work_unit


def of_work_zone(scenario: Scenario) -> Iterator[str]:
    kinds = {crew: closure_kind(scenario, crew) for crew in scenario.crews}
    zone = scenario.work_zone
    roads = uniform_roads(scenario).values()
    narrowing = [crew for crew, kind in kinds.items() if kind == "lane"]
    own = [crew for crew in narrowing if crew.open_lanes or crew.capacity or crew.speed]
    if narrowing:
        unless = ", except as given for a crew below" if own or len(narrowing) < len(kinds) else ""
        pace = speed_text(scenario, zone.speed)
        shared = " while either direction has the lane" if scenario.two_lane else ""
        flow = _flow([road.capacity for road in roads])
        yield f"Up to {flow} can pass a closure{shared}, at {pace}{unless}."
        if scenario.capacity.estimated:
            yield _estimate(scenario)
    for crew, kind in kinds.items():
        if kind == "crossover":
            yield _crossover(scenario, crew)
        elif kind == "full":
            yield (
                f"Crew {crew.name} closes the whole roadway, so all its traffic takes a detour or stays "
                "away. What the detours have no room for queues at the exit, where the limits apply."
            )
    if zone.capacity_drop:
        yield (
            f"That is the flow once a queue stands, and is {figure(zone.capacity_drop * 100)}% less than "
            "can pass before one forms, within the open road's capacity."
        )
    for crew in own:
        lanes, _, speed = scenario.width(crew.name)
        capacities = [road.width(crew.name).capacity for road in roads]
        leaves = f" leaves {lanes} lane{'s' * (lanes > 1)} open and" if lanes and crew.open_lanes else ""
        passes = f"passes up to {_flow(capacities)}, at {speed_text(scenario, speed)}"
        source = f" {_estimate(scenario)}" if any(flow.estimated for flow in capacities) else ""
        whose = f" by crew {crew.name}" if has_job(scenario) else ""
        yield f"A closure{whose}{leaves} {passes}.{source}"
    yield from _interior_lane(scenario)
    if zone.fixed_length:
        length = length_text(scenario, zone.fixed_length)
        yield f"Every closure takes the whole {length}, however long it lasts."
    if scenario.two_lane:
        yield from control_in_words(scenario)


def _flow(capacities: list[Capacity]) -> str:
    day, night = by_day_and_night(capacities)
    flow = f"{day} vph" if day == night else f"{day} vph by day and {night} vph at night"
    return f"{flow} (by segment)" if len(set(capacities)) > 1 else flow


def _estimate(scenario: Scenario) -> str:
    zone = scenario.work_zone
    if scenario.two_lane:
        return f"That capacity is estimated from {capacity_basis(scenario)}."
    return (
        f"That capacity is estimated by the Highway Capacity Manual, for {zone.barrier} "
        f"in {'an urban' if zone.area == 'urban' else 'a rural'} area."
    )


def _interior_lane(scenario: Scenario) -> Iterator[str]:
    widths = wider_closures(scenario)
    for lanes, speed in dict.fromkeys((width.open_lanes, width.speed) for width in widths):
        capacities = [width.capacity for width in widths if (width.open_lanes, width.speed) == (lanes, speed)]
        source = f" {_estimate(scenario)}" if any(flow.estimated for flow in capacities) else ""
        yield (
            "A pass over an interior lane also closes the lanes between it and the nearer edge. With "
            f"{lanes} left open, up to {_flow(capacities)} can pass, "
            f"at {speed_text(scenario, speed)}.{source}"
        )
    if not widths and interior_passes(scenario):
        yield "An interior lane is closed alone, and traffic passes on both sides of it."


def _crossover(scenario: Scenario, crew: Crew) -> str:
    roads, speed = uniform_roads(scenario).values(), scenario.width(crew.name).speed
    crossing = [road.width(crew.name).capacity for road in roads]
    facing = [opposing_capacity(road, crew) for road in roads]
    is_estimated = any(flow.estimated for flow in crossing + facing)
    source = " What is not given is estimated by the Highway Capacity Manual." if is_estimated else ""
    return (
        f"Crew {crew.name} works behind a crossover, which puts both directions on one roadway at "
        f"{speed_text(scenario, speed)}. It passes up to {_flow(crossing)} in the direction that crosses, "
        f"and {_flow(facing)} in the other.{source}"
    )


def of_crews(scenario: Scenario) -> Iterator[str]:
    zone, usable = scenario.work_zone, scenario.usable_crews
    unit = work_unit(scenario).removesuffix("s")
    for index, crew in enumerate(scenario.crews):
        cost = zone.setup_cost if crew.setup_cost is None else crew.setup_cost
        hours = zone.setup_time if crew.setup_time is None else crew.setup_time
        yield (
            f"Crew {crew.name} takes {figure(crew.unit_time)} h and {money(crew.unit_cost)} for a "
            f"{unit}, and {figure(hours)} h and {money(cost)} to set up and remove "
            f"each closure.{'' if index in usable else ' It may not work on this project.'}"
        )
