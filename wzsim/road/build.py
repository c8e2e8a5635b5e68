"""Build a `Road` from a scenario."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wzsim.road.arrays import OWN_CHOICE, STEP, Records, Road, Roadway
from wzsim.road.costs import prices_of
from wzsim.road.layouts import crews_of, layouts_of
from wzsim.road.point_queue import point_queue
from wzsim.road.travel_times import Links, drivers_of, links_of, open_pace, routes_of
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import is_corridor, scenario_at
from wzsim.scenario.derived import once_per_scenario, open_detours
from wzsim.scenario.keys.traffic import Traffic
from wzsim.scenario.stages import Setting, Stage, has_two_roadways, setting_of, settings_of, stages_left
from wzsim.support.clock import DAY, WEEK, parse_spans, parse_time

DIRECTIONS = ("main", "opposing")


def build_road(scenario: Scenario, *, whole_vehicles: bool = False) -> Road:
    """The scenario's road, traffic, crews and prices in the form that the engines read.

    It follows the standard conventions, whichever the scenario names. A corridor has no one road, so this is
    its first stage's: see `stage_roads`.
    """
    if is_corridor(scenario):
        return next(iter(_corridor_roads(scenario).values()))
    return _uniform_road(scenario, settings_of(scenario), _cadence(scenario), whole_vehicles)


class _Cadence(NamedTuple):
    """What all the roads of one job have in common, in minutes."""

    step: int
    cycle: int


def _cadence(scenario: Scenario) -> _Cadence:
    profiles, rental = scenario.profiles, _rental(scenario)
    minutes = (traffic.minutes for traffic in profiles)
    is_weekly = any(traffic.weekly for traffic in profiles) or (rental != np.roll(rental, DAY)).any()
    step = math.gcd(scenario.project.interval_minutes, scenario.clock.minute, *minutes)
    return _Cadence(step=step, cycle=WEEK if is_weekly else DAY)


def _rental(scenario: Scenario) -> NDArray[np.float64]:
    """Dollars an hour, in each minute of the week."""
    rental = np.zeros(WEEK)
    for fee in scenario.costs.lane_rental:
        rental += fee.rate * minutes_within(parse_spans(fee.when), WEEK)
    return rental


def _uniform_road(
    scenario: Scenario, settings: list[Setting], cadence: _Cadence, whole_vehicles: bool
) -> Road:
    limits = scenario.limits
    interval = scenario.project.interval_minutes
    step = cadence.step
    links = links_of(scenario)
    directions = DIRECTIONS[: 1 + has_two_roadways(scenario)]
    cycles = [_cycle(scenario, direction, links, cadence, whole_vehicles) for direction in directions]
    stacked = scenario.mainline.vehicle_spacing is not None
    spacing = scenario.queue_length(1) or 1
    continuous = limits.max_continuous
    roadways = []
    for direction, steps in zip(
        directions, _with_existing_queues(cycles, links.capacity, step / 60), strict=True
    ):
        routes = routes_of(scenario, direction)
        layouts = layouts_of(scenario, settings, direction, steps, links, routes)
        roadways.append(
            Roadway(steps=steps, layouts=layouts, routes=routes, directed=np.full((1, 1), OWN_CHOICE))
        )
    main = roadways[0]
    road = Road(
        *main,
        opposing=main._replace(steps=main.steps[:0]),
        links=links,
        drivers=drivers_of(scenario),
        crews=crews_of(scenario, settings),
        prices=prices_of(scenario),
        max_queue=math.inf if limits.max_queue is None else limits.max_queue / spacing,
        max_delay=math.inf if limits.max_delay is None else limits.max_delay / 60,
        max_continuous=max(1, int(continuous * 60 / interval + 1e-9)) if continuous else 0,
        interval=interval / 60,
        step=step / 60,
        stride=interval // step,
        decisions=step,
        repeat_from=len(main.steps) - len(cycles[0]),
        two_lane=scenario.two_lane,
        is_relieved=False,
        stacked=stacked,
        follows_tail=scenario.two_lane or not stacked,
    )
    return road.with_roadways(
        [road._replace(**roadway._asdict()).with_layouts(roadway.layouts) for roadway in roadways]
    )


def stage_roads(scenario: Scenario, road: Road) -> dict[Stage, Road]:
    """Each stage that has work left, with its own road, whose crews are numbered as in the scenario."""
    if is_corridor(scenario):
        found = _corridor_roads(scenario)
        if road.drivers == drivers_of(scenario):
            return found
        return {stage: own._replace(drivers=road.drivers) for stage, own in found.items()}
    crews = road.crews.reshape(-1, len(scenario.crews))
    roads = {
        setting: road._replace(crews=own) for setting, own in zip(settings_of(scenario), crews, strict=True)
    }
    return {stage: roads[setting_of(scenario, stage)] for stage in stages_left(scenario)}


@once_per_scenario
def _corridor_roads(scenario: Scenario) -> dict[Stage, Road]:
    """Stages that are alike on one site share a road, which holds only their own layouts."""
    cadence = _cadence(scenario)
    built: dict[tuple[str | None, Setting], Road] = {}
    roads = {}
    for stage in stages_left(scenario):
        local = scenario_at(scenario, stage)
        setting = setting_of(scenario, stage)._replace(longest_work=stage.road)
        if (key := (stage.segment, setting)) not in built:
            built[key] = _uniform_road(local, [setting], cadence, whole_vehicles=False)
        roads[stage] = built[key]
    return roads


def roads_by_direction(scenario: Scenario, road: Road) -> dict[str, Road]:
    """Each roadway as a road of its own, with its own ramps, for what follows one direction through time."""
    roadways = zip(DIRECTIONS, road.roadways, strict=False)
    return {
        direction: roadway._replace(links=links_of(scenario, direction)) for direction, roadway in roadways
    }


def minutes_within(spans: Iterable[tuple[int, int]], cycle: int) -> NDArray[np.bool_]:
    """For each minute of a day or week, whether it lies in one of the spans, which may wrap around."""
    within = np.zeros(cycle, dtype=bool)
    for start, end in spans:
        within[np.arange(start, end if end >= start else end + cycle) % cycle] = True
    return within


def _cycle(
    scenario: Scenario, direction: str, links: Links, cadence: _Cadence, whole_vehicles: bool
) -> Records:
    """One day or week of steps, from the horizon's start."""
    step = cadence.step
    minutes = scenario.clock.minute_of_week + np.arange(cadence.cycle)

    def by_step(values: NDArray[np.generic]) -> NDArray[np.float64]:
        """The mean in each step of values by the minute that repeat."""
        return values[minutes % len(values)].reshape(-1, step).mean(axis=1)

    def flows(traffic: Traffic) -> NDArray[np.float64]:
        volumes = traffic.flows(whole_vehicles=whole_vehicles)
        return np.take(volumes, minutes[::step] // traffic.minutes, mode="wrap")

    def hourly_peaks(traffic: Traffic) -> NDArray[np.float64]:
        peaks = np.reshape(traffic.flows(), (-1, 60 // traffic.minutes)).max(axis=1)
        return np.take(peaks, minutes[::step] // 60, mode="wrap")

    steps = np.zeros(len(minutes) // step, dtype=STEP)
    opposing = scenario.mainline.opposing_traffic
    steps["demand"] = demand = flows(
        opposing if opposing and direction == "opposing" else scenario.mainline.traffic
    )
    dusk, dawn = map(parse_time, scenario.costs.night_hours)
    steps["night"] = by_step(minutes_within([(dusk, dawn)], DAY))
    steps["rental"] = by_step(_rental(scenario)) * step / 60
    steps["open_pace"] = [open_pace(links, flow) for flow in demand.tolist()]
    if opposing and scenario.two_lane:
        steps["opposing"] = flows(opposing)
        steps["timed_for"] = np.transpose([hourly_peaks(scenario.mainline.traffic), hourly_peaks(opposing)])
    for route, detour in enumerate(open_detours(scenario, direction).values()):
        steps["service_flow"][:, route] = own = flows(detour.traffic)
        steps["divertible"] += np.maximum(0.0, detour.capacity - own)
    return steps


def _with_existing_queues(cycles: list[Records], capacity: float, hours: float) -> list[Records]:
    """Add the queue of each roadway with no closure, which starts empty (Eq. 3.15b).

    If one is not empty when the cycle ends, a second cycle follows for all, and that one repeats.
    """
    if all(cycle["demand"].max() <= capacity for cycle in cycles):
        return cycles
    doubled = [np.concatenate([cycle, cycle]) for cycle in cycles]
    for steps in doubled:
        queue = 0.0
        for step in steps:
            step["existing_queue"] = queue
            queue, step["existing_queuing"] = point_queue(queue, float(step["demand"]), capacity, hours)
    length = len(cycles[0])
    if any(steps[length]["existing_queue"] > 0 for steps in doubled):
        return doubled
    return [steps[:length].copy() for steps in doubled]
