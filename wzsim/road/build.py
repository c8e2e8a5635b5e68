"""Build a `Road` from a scenario."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from wzsim.road.arrays import CREW, STEP, Records, Road, point_queue
from wzsim.road.costs import Prices
from wzsim.road.travel_times import Links, open_pace, slowdown
from wzsim.scenario.capacity import Capacity
from wzsim.scenario.model import Scenario
from wzsim.scenario.traffic import Traffic
from wzsim.support.clock import DAY, WEEK, parse_spans, parse_time

RAMP_STORAGE = (8, 1000)  # the fewest and the most vehicles that an exit ramp is taken to hold


def build_road(scenario: Scenario) -> Road:
    """The scenario's road, traffic, crews and prices in the form that the engines read."""
    interval, limits, zone = scenario.project.interval_minutes, scenario.limits, scenario.work_zone
    step = math.gcd(interval, scenario.clock.minute, *(traffic.minutes for traffic in scenario.profiles))
    links, stacked = _links(scenario), scenario.mainline.vehicle_spacing is not None
    cycle = _cycle(scenario, links, step)
    steps = _with_existing_queue(cycle, links.capacity, step / 60)
    by_crew = [scenario.width(index)[1:] for index in range(len(scenario.crews))]
    distinct, tang = list(dict.fromkeys(by_crew)), scenario.conventions == "tang-2008"
    widths = np.array([_past_closure(steps, links, *each, tang=tang) for each in distinct])
    crews = [
        (
            crew.unit_cost,
            crew.unit_time,
            zone.setup_cost if crew.setup_cost is None else crew.setup_cost,
            zone.setup_time if crew.setup_time is None else crew.setup_time,
            distinct.index(width),
        )
        for crew, width in zip(scenario.crews, by_crew, strict=True)
    ]
    road = Road(
        steps=steps,
        widths=widths,
        crews=np.array(crews, dtype=CREW),
        links=links,
        prices=_prices(scenario),
        max_queue=math.inf
        if limits.max_queue is None
        else limits.max_queue / (scenario.queue_length(1) or 1),
        max_delay=math.inf if limits.max_delay is None else limits.max_delay / 60,
        max_continuous=max(1, int(limits.max_continuous * 60 / interval + 1e-9))
        if limits.max_continuous
        else 0,
        interval=interval / 60,
        step=step / 60,
        stride=interval // step,
        repeat_from=len(steps) - len(cycle),
        two_lane=scenario.two_lane,
        tang=tang,
        stacked=stacked,
        follows_tail=not (stacked or scenario.two_lane),
    )
    return road.with_widths(widths)


def _past_closure(steps: Records, links: Links, capacity: Capacity, speed: float, *, tang: bool) -> Records:
    """The steps with the capacity and speed that a closure leaves."""
    steps, links = steps.copy(), links._replace(work_zone_speed=speed)
    steps["capacity"] = capacity.day + (capacity.night - capacity.day) * steps["night"]
    steps["speed"] = speed
    steps["slowdown"] = [slowdown(links, 0.0 if tang else flow) for flow in steps["demand"].tolist()]
    return steps


def _prices(scenario: Scenario) -> Prices:
    costs, (fuel, co2) = scenario.costs, scenario.idling_emissions(1.0)
    trucks_time = costs.value_of_time if costs.truck_value_of_time is None else costs.truck_value_of_time
    return Prices(
        time=costs.value_of_time + costs.truck_share * (trucks_time - costs.value_of_time),
        operating=costs.vehicle_operating,
        crash=costs.crash_rate / 1e8 * costs.crash_cost,
        emissions=fuel * costs.fuel_price + co2 * costs.co2_price,
        idling=costs.idling,
        overhead=costs.daily_overhead / 24,
        incentive=costs.incentive / 24,
        disincentive=costs.disincentive / 24,
        target=costs.target_duration or 0.0,
        resumed=scenario.not_before if scenario.project.completed else math.inf,
        release_after=math.inf if costs.release_after is None else costs.release_after,
        night_factor=costs.night_factor,
    )


def _links(scenario: Scenario) -> Links:
    detour, zone = scenario.open_detour, scenario.work_zone
    upstream, downstream = (detour.upstream, detour.downstream) if detour else (zone.taper_length / 2,) * 2
    exit_ramp = detour.ramp_length / 2 if detour else 0.0
    return Links(
        capacity=math.inf if scenario.two_lane else scenario.mainline.capacity or math.inf,
        speed=scenario.mainline.speed,
        work_zone_speed=zone.speed,
        taper_length=zone.taper_length,
        shortest_work=zone.fixed_length or 0.0,
        longest_work=zone.fixed_length or min(scenario.project.work_left, scenario.road_length),
        between_ramps=upstream + scenario.road_length + downstream,
        approach_time=upstream / scenario.mainline.speed,
        after_closure=max(0.0, downstream - zone.taper_length / 2),  # as Table 5.12 has it
        service_time=detour.length / detour.speed if detour else 0.0,
        service_capacity=detour.capacity if detour else math.inf,
        ramp_time=detour.ramp_length / (detour.ramp_speed or detour.speed) if detour else 0.0,
        storage=_storage(scenario),
        ramp_storage=int(np.clip(exit_ramp / scenario.lane_length(1), *RAMP_STORAGE)),
        switch_time=zone.switch_seconds / 3600,
    )


def _storage(scenario: Scenario) -> float:
    """The approach holds at least the vehicles that are on it when the open road flows at capacity."""
    detour, mainline, spacing = scenario.open_detour, scenario.mainline, scenario.queue_length(1)
    if detour is None or spacing is None:
        return math.inf
    flowing = math.ceil(detour.upstream * (mainline.capacity or 0) / mainline.speed)
    return max(detour.upstream / spacing, float(flowing))


def minutes_within(spans: Iterable[tuple[int, int]], cycle: int) -> NDArray[np.bool_]:
    """For each minute of a day or week, whether it lies in one of the spans, which may wrap around."""
    within = np.zeros(cycle, dtype=bool)
    for start, end in spans:
        within[np.arange(start, end if end >= start else end + cycle) % cycle] = True
    return within


def _cycle(scenario: Scenario, links: Links, step: int) -> Records:
    """One day or week of steps, from the horizon's start."""
    tang = scenario.conventions == "tang-2008"
    rental = np.zeros(WEEK)
    for fee in scenario.costs.lane_rental:
        rental += fee.rate * minutes_within(parse_spans(fee.when), WEEK)
    weekly = any(traffic.weekly for traffic in scenario.profiles) or (rental != np.roll(rental, DAY)).any()
    minutes = scenario.clock.minute_of_week + np.arange(WEEK if weekly else DAY)

    def by_step(values: NDArray[np.generic]) -> NDArray[np.float64]:
        """The mean in each step of values by the minute that repeat."""
        return values[minutes % len(values)].reshape(-1, step).mean(axis=1)

    def flows(traffic: Traffic) -> NDArray[np.float64]:
        return np.take(traffic.flows(whole_vehicles=tang), minutes[::step] // traffic.minutes, mode="wrap")

    steps = np.zeros(len(minutes) // step, dtype=STEP)
    steps["demand"] = demand = flows(scenario.mainline.traffic)
    dusk, dawn = map(parse_time, scenario.costs.night_hours)
    steps["night"] = by_step(minutes_within([(dusk, dawn)], DAY))
    steps["rental"] = by_step(rental) * step / 60
    steps["steady_flow"] = math.inf  # the mean day may not be closed where it would fill the lane
    compared = scenario.road_length if tang else links.between_ramps
    steps["open_time"] = [compared * open_pace(links, flow) for flow in demand.tolist()]
    if opposing := scenario.mainline.opposing_traffic:
        steps["opposing"] = flows(opposing)
    if detour := scenario.open_detour:
        steps["service_flow"] = flows(detour.traffic)
        steps["divertible"] = np.maximum(0.0, detour.capacity - steps["service_flow"])
    return steps


def _with_existing_queue(cycle: Records, capacity: float, hours: float) -> Records:
    """Add the queue of the road with no closure, which starts empty (Eq. 3.15b).

    If it is not empty when the cycle ends, a second cycle follows, and that one repeats.
    """
    if cycle["demand"].max() <= capacity:
        return cycle
    steps, queue = np.concatenate([cycle, cycle]), 0.0
    for step in steps:
        step["existing_queue"] = queue
        queue, step["existing_queuing"] = point_queue(queue, float(step["demand"]), capacity, hours)
    return steps if steps[len(cycle)]["existing_queue"] > 0 else steps[: len(cycle)].copy()
