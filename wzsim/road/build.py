"""Build a `Road` from a scenario."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from wzsim.road.arrays import ALTERNATING, CREW, LANE, OWN_CHOICE, STEP, Records, Road
from wzsim.road.costs import prices_of
from wzsim.road.point_queue import point_queue
from wzsim.road.travel_times import Links, links_of, open_pace, routes_of, slowdown
from wzsim.scenario.capacity import Capacity
from wzsim.scenario.model import Scenario
from wzsim.scenario.tables import open_detours
from wzsim.scenario.traffic import Traffic
from wzsim.support.clock import DAY, WEEK, parse_spans, parse_time


def build_road(scenario: Scenario, *, whole_vehicles: bool = False) -> Road:
    """The scenario's road, traffic, crews and prices in the form that the engines read.

    It follows the standard conventions, whichever the scenario names.
    """
    limits = scenario.limits
    interval = scenario.project.interval_minutes
    step = math.gcd(interval, scenario.clock.minute, *(traffic.minutes for traffic in scenario.profiles))
    links = links_of(scenario)
    cycle = _cycle(scenario, links, step, whole_vehicles)
    steps = _with_existing_queue(cycle, links.capacity, step / 60)
    widths = [scenario.width(crew) for crew in range(len(scenario.crews))]
    by_crew = [(width.capacity, width.speed) for width in widths]
    distinct = list(dict.fromkeys(by_crew))
    layouts = np.array([_past_closure(steps, links, *each) for each in distinct])
    stacked = scenario.mainline.vehicle_spacing is not None
    spacing = scenario.queue_length(1) or 1
    continuous = limits.max_continuous
    road = Road(
        steps=steps,
        layouts=layouts,
        links=links,
        routes=routes_of(scenario),
        crews=_crews(scenario, [distinct.index(each) for each in by_crew]),
        prices=prices_of(scenario),
        directed=np.full((1, 1), OWN_CHOICE),
        max_queue=math.inf if limits.max_queue is None else limits.max_queue / spacing,
        max_delay=math.inf if limits.max_delay is None else limits.max_delay / 60,
        max_continuous=max(1, int(continuous * 60 / interval + 1e-9)) if continuous else 0,
        interval=interval / 60,
        step=step / 60,
        stride=interval // step,
        decisions=step,
        repeat_from=len(steps) - len(cycle),
        two_lane=scenario.two_lane,
        is_relieved=False,
        stacked=stacked,
        follows_tail=not (stacked or scenario.two_lane),
    )
    return road.with_layouts(layouts)


def _crews(scenario: Scenario, layouts: list[int]) -> Records:
    zone = scenario.work_zone
    crews = np.zeros(len(scenario.crews), dtype=CREW)
    for row, crew, layout in zip(crews, scenario.crews, layouts, strict=True):
        row["unit_cost"] = crew.unit_cost
        row["unit_time"] = crew.unit_time
        row["setup_cost"] = zone.setup_cost if crew.setup_cost is None else crew.setup_cost
        row["setup_time"] = zone.setup_time if crew.setup_time is None else crew.setup_time
        row["layout"] = layout
    return crews


def _past_closure(steps: Records, links: Links, capacity: Capacity, speed: float) -> Records:
    """The steps with the capacity and speed that a closure leaves."""
    steps = steps.copy()
    steps["capacity"] = capacity.day + (capacity.night - capacity.day) * steps["night"]
    steps["speed"] = speed
    steps["slowdown"] = [slowdown(links, speed, flow) for flow in steps["demand"].tolist()]
    return steps


def minutes_within(spans: Iterable[tuple[int, int]], cycle: int) -> NDArray[np.bool_]:
    """For each minute of a day or week, whether it lies in one of the spans, which may wrap around."""
    within = np.zeros(cycle, dtype=bool)
    for start, end in spans:
        within[np.arange(start, end if end >= start else end + cycle) % cycle] = True
    return within


def _cycle(scenario: Scenario, links: Links, step: int, whole_vehicles: bool) -> Records:
    """One day or week of steps, from the horizon's start."""
    rental = np.zeros(WEEK)
    for fee in scenario.costs.lane_rental:
        rental += fee.rate * minutes_within(parse_spans(fee.when), WEEK)
    weekly = any(traffic.weekly for traffic in scenario.profiles) or (rental != np.roll(rental, DAY)).any()
    minutes = scenario.clock.minute_of_week + np.arange(WEEK if weekly else DAY)

    def by_step(values: NDArray[np.generic]) -> NDArray[np.float64]:
        """The mean in each step of values by the minute that repeat."""
        return values[minutes % len(values)].reshape(-1, step).mean(axis=1)

    def flows(traffic: Traffic) -> NDArray[np.float64]:
        volumes = traffic.flows(whole_vehicles=whole_vehicles)
        return np.take(volumes, minutes[::step] // traffic.minutes, mode="wrap")

    steps = np.zeros(len(minutes) // step, dtype=STEP)
    steps["kind"] = ALTERNATING if scenario.two_lane else LANE
    steps["demand"] = demand = flows(scenario.mainline.traffic)
    dusk, dawn = map(parse_time, scenario.costs.night_hours)
    steps["night"] = by_step(minutes_within([(dusk, dawn)], DAY))
    steps["rental"] = by_step(rental) * step / 60
    steps["steady_flow"] = math.inf  # the mean day may not be closed where it would fill the lane
    steps["open_pace"] = [open_pace(links, flow) for flow in demand.tolist()]
    if opposing := scenario.mainline.opposing_traffic:
        steps["opposing"] = flows(opposing)
    for route, detour in enumerate(open_detours(scenario).values()):
        steps["service_flow"][:, route] = own = flows(detour.traffic)
        steps["divertible"] += np.maximum(0.0, detour.capacity - own)
    return steps


def _with_existing_queue(cycle: Records, capacity: float, hours: float) -> Records:
    """Add the queue of the road with no closure, which starts empty (Eq. 3.15b).

    If it is not empty when the cycle ends, a second cycle follows, and that one repeats.
    """
    if cycle["demand"].max() <= capacity:
        return cycle
    steps = np.concatenate([cycle, cycle])
    queue = 0.0
    for step in steps:
        step["existing_queue"] = queue
        queue, step["existing_queuing"] = point_queue(queue, float(step["demand"]), capacity, hours)
    return steps if steps[len(cycle)]["existing_queue"] > 0 else steps[: len(cycle)].copy()
