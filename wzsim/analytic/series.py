"""A schedule's traffic over time, on one roadway of a multilane road."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from wzsim.analytic import rules
from wzsim.road.arrays import FULL, Road, Step, step_index
from wzsim.road.build import roads_by_direction
from wzsim.road.travel_times import detour_time
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.derived import detour_names
from wzsim.schedule.work import Plan
from wzsim.series import SERIES, Row, Series, by_all_routes
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Floats, Records
from wzsim.traffic import open_road, waves
from wzsim.traffic.bottleneck import Stretch
from wzsim.traffic.impact import CLEAR, AddedQueue, Impact, at_start, past_ramp, total_queue


class _Leg(NamedTuple):
    """One direction's traffic for as long as the closures stay on one site's road."""

    scenario: Scenario
    road: Road
    first: int  # step
    closed: Records  # what is `CLOSED` in each step from then on


def plan_series(scenario: Scenario, road: Road, plan: Plan) -> dict[str, Series]:
    """Each roadway's traffic by its direction. In a corridor it is that of the segment last worked on."""
    legs = defaultdict(list)
    for start, piece in plan.by_road():
        worked = next((spell for spell in piece.spells if spell.closure), None)
        local = scenario_at(scenario, worked.closure) if worked and worked.closure else scenario
        first = start * road.stride
        for direction, roadway in roads_by_direction(local, worked.road if worked else road).items():
            legs[direction].append(_Leg(local, roadway, first, piece.by_step(roadway, first=first)))
    return {
        direction: _series(detour_names(scenario, direction), direction, own)
        for direction, own in legs.items()
    }


def traffic_series(scenario: Scenario, direction: str, road: Road, closed: Records) -> Series:
    """The series for a uniform road on which this is `CLOSED` in each step, until its queue has cleared."""
    return _series(detour_names(scenario, direction), direction, [_Leg(scenario, road, 0, closed)])


def _series(detours: list[str], direction: str, legs: list[_Leg]) -> Series:
    road = legs[0].road
    rows_per_step = road.decisions if any(leg.road.steps["divertible"].any() for leg in legs) else 1
    hours = road.step / rows_per_step
    queue = CLEAR
    parts, spills = [], []
    for leg in legs:
        room = (len(leg.closed) + (leg is legs[-1])) * rows_per_step
        while True:
            rows, spilt = np.zeros(room, dtype=SERIES), np.zeros(room)
            filled, left = _fill(leg.road, leg.first, leg.closed, queue, rows_per_step, rows, spilt)
            if filled < room or leg is not legs[-1]:
                break
            room *= 2  # the last queue has not cleared
        queue = left
        parts.append(by_all_routes(rows[:filled], detour_names(leg.scenario, direction), detours))
        spills.append(spilt[:filled])
    rows = np.concatenate(parts) if len(parts) > 1 else parts[0]
    # As for a closure's reach, only the added queue counts, and the traffic that the open road delivers.
    delivered = rows["demand"] - np.diff(rows["existing_queue"], prepend=0.0) / hours
    inflows = delivered - rows["diverted"] * (rows["capacity"] > 0) - rows["avoided"]
    for leg, spilt in zip(legs, spills, strict=True):
        first = leg.first * rows_per_step
        own = rows[first : first + len(spilt)]
        if road.follows_tail:
            own["queue_length"] = np.maximum(0.0, own["queue_length"] - own["existing_queue"])
            waves.unstack(leg.road.links.capacity, hours, inflows[first:], own["queue_length"])
            own["queue_length"] = np.maximum(own["queue_length"], spilt)
        own["queue_length"] *= leg.scenario.queue_length(1) or math.nan
    return Series.of(rows, hours, has_detour=bool(detours), spacing=1.0, detours=detours)


@compiled
def _fill(
    road: Road,
    first: int,
    closed: Records,
    queue: AddedQueue,
    rows_per_step: int,
    rows: Records,
    spilt: Floats,
) -> tuple[int, AddedQueue]:
    """Fill rows from the `first` step on, and return their number and the queue that they leave.

    `queue_length` is left as a number of stopped vehicles. `spilt` gets the reach behind a blocked exit.
    """
    hours = road.step / rows_per_step
    directed_steps, parts = road.directed.shape
    impact = at_start(queue, road.steps[step_index(road, first)].existing_queue)
    filled = 0
    while filled < len(rows) and (filled < len(closed) * rows_per_step or impact.queue.vehicles > 0.0):
        now, part = divmod(filled, rows_per_step)
        index = step_index(road, first + now)
        row = rows[filled]
        before = at_start(impact.queue, impact.own_queue)
        step = road.layouts[closed[min(now, len(closed) - 1)].layout, index]
        length = closed[now].length if now < len(closed) else math.nan
        if math.isnan(length):
            impact = open_road.advance(road, step, before, hours)
            _record_open(road, step, impact, row)
        else:
            directed = road.directed[min(now, directed_steps - 1), min(part, parts - 1)]
            impact = rules.advance(road, step, length, before, hours, directed)
            _record_closed(road, step, length, before, impact, hours, directed, row)
            if road.follows_tail and row.diverted > 0.0 and step.kind != FULL:
                hours_left = road.step - (part + 1) * hours
                spilt[filled] = waves.reach_past_ramp(road, step, index, hours_left, impact.queue.vehicles)
        _record_flows(road, step, before, impact, hours, row)
        filled += 1
    return filled, impact.queue


@shared
def _beside_detour(road: Road, step: Step, route: int) -> float:
    """The time on the open mainline between the outermost ramps and a route's own."""
    return (road.links.between_ramps - road.routes[route].between_ramps) * step.open_pace


@shared
def _record_open(road: Road, step: Step, impact: Impact, row: Row) -> None:
    row.capacity = road.links.capacity
    row.queue = total_queue(impact)
    row.queue_length = row.queue if impact.queue.vehicles > 0.0 else 0.0
    running = road.links.between_ramps * step.open_pace
    waiting = past_ramp(impact) if len(road.routes) else row.queue
    row.mainline_minutes = (running + waiting / row.capacity) * 60
    for route in range(len(road.routes)):
        elsewhere = _beside_detour(road, step, route)
        row.minutes_by_route[route] = (
            elsewhere + detour_time(road.routes[route], step.service_flow[route])
        ) * 60


@shared
def _record_closed(
    road: Road,
    step: Step,
    length: float,
    before: Impact,
    impact: Impact,
    hours: float,
    directed: float,
    row: Row,
) -> None:
    row.capacity = 0.0 if step.kind == FULL else step.capacity
    row.diverted = impact.usage.diverted / hours
    row.queue = total_queue(impact)
    row.queue_length = row.queue if road.stacked or impact.queue.vehicles > 0.0 else 0.0
    inflow = step.demand
    queue = AddedQueue(vehicles=total_queue(before), behind_ramp=0.0)
    if len(road.routes):  # the road's own queue lies before the exit ramp
        held = impact.own_queue + impact.queue.behind_ramp - before.own_queue - before.queue.behind_ramp
        inflow -= held / hours
        queue = before.queue
    stretch = Stretch(inflow=inflow, hours=hours)
    flows = rules.diversion(road, step, length, queue, stretch, directed, row.diverted)
    mainline, between_ramps = rules.mainline_times(road, step, length, queue, stretch, flows)
    row.mainline_minutes = math.nan if step.kind == FULL else mainline * 60
    for route in range(len(road.routes)):
        on_detour = detour_time(road.routes[route], step.service_flow[route] + flows[route])
        row.diverted_by_route[route] = flows[route]
        elsewhere = mainline - between_ramps[route]
        if step.kind == FULL:
            elsewhere = _beside_detour(road, step, route) + impact.queue.vehicles / step.capacity
        row.minutes_by_route[route] = (elsewhere + on_detour) * 60


@shared
def _record_flows(road: Road, step: Step, before: Impact, impact: Impact, hours: float, row: Row) -> None:
    """Finish a row whose diverted flow is known."""
    growth = total_queue(impact) - total_queue(before)
    row.demand = step.demand
    row.avoided = impact.usage.avoided_vehicles / hours
    row.served = row.demand - row.diverted - row.avoided - growth / hours
    row.existing_queue = impact.own_queue
    row.detour_minutes = row.minutes_by_route[0]
