"""A schedule's traffic over time, on one roadway of a multilane road."""

import math

import numpy as np

from wzsim.analytic import rules
from wzsim.road.arrays import FULL, Road, Step, step_index
from wzsim.road.travel_times import detour_time
from wzsim.scenario.checked import Scenario
from wzsim.scenario.derived import detour_names
from wzsim.series import SERIES, Row, Series
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Floats, Records
from wzsim.traffic import open_road, waves
from wzsim.traffic.bottleneck import Stretch
from wzsim.traffic.impact import CLEAR, AddedQueue, Impact, at_start, past_ramp, total_queue


def traffic_series(scenario: Scenario, direction: str, road: Road, closed: Records) -> Series:
    """The series for a road on which this is `CLOSED` in each step, until its queue has cleared."""
    rows_per_step = road.decisions if road.steps["divertible"].any() else 1
    hours = road.step / rows_per_step
    rows = np.zeros((len(closed) + 1) * rows_per_step, dtype=SERIES)
    while (filled := _fill(road, closed, rows_per_step, rows, spilt := np.zeros(len(rows)))) == len(rows):
        rows = np.zeros(2 * len(rows), dtype=SERIES)
    rows = rows[:filled]
    if road.follows_tail:
        # As for a closure's reach, only the added queue counts, and the traffic that the open road delivers.
        delivered = rows["demand"] - np.diff(rows["existing_queue"], prepend=0.0) / hours
        inflows = delivered - rows["diverted"] * (rows["capacity"] > 0) - rows["avoided"]
        rows["queue_length"] = np.maximum(0.0, rows["queue_length"] - rows["existing_queue"])
        waves.unstack(road.links.capacity, hours, inflows, rows["queue_length"])
        rows["queue_length"] = np.maximum(rows["queue_length"], spilt[:filled])
    names = detour_names(scenario, direction)
    return Series.of(rows, hours, has_detour=bool(names), spacing=scenario.queue_length(1), detours=names)


@compiled
def _fill(road: Road, closed: Records, rows_per_step: int, rows: Records, spilt: Floats) -> int:
    """Returns how many rows it filled. `queue_length` is left as a number of stopped vehicles.

    `spilt` gets each row's reach behind a blocked exit.
    """
    hours = road.step / rows_per_step
    directed_steps, parts = road.directed.shape
    impact = at_start(CLEAR, 0.0)
    filled = 0
    while filled < len(rows) and (filled < len(closed) * rows_per_step or impact.queue.vehicles > 0.0):
        now, part = divmod(filled, rows_per_step)
        row = rows[filled]
        before = at_start(impact.queue, impact.own_queue)
        step = road.layouts[closed[min(now, len(closed) - 1)].layout, step_index(road, now)]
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
                spilt[filled] = waves.reach_past_ramp(
                    road, step, step_index(road, now), hours_left, impact.queue.vehicles
                )
        _record_flows(road, step, before, impact, hours, row)
        filled += 1
    return filled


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
