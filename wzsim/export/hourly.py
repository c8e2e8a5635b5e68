"""The hourly table of a transportation management plan: demand, capacity, queue and delay.

Each hour is worked out by the same rules that price the closure, so the hours add up to the result.

A row ends early where its closure does, or moves into another segment. A signal's capacity is that of its
greens, and a flagger's or a pilot car's that of the open lane. The queue's length is read at the end of
each time step, so it can be a little under the closure sheet's.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wzsim.analytic import closure as one_way
from wzsim.analytic import two_lane
from wzsim.analytic.both_ways import is_closed
from wzsim.analytic.rules import road_of
from wzsim.analytic.two_lane_series import signal_timings
from wzsim.export.closure_sheet import date_at
from wzsim.results import Evaluation, SystemOptimum, series_by_direction
from wzsim.road.arrays import FULL, Road, other_way, step_index
from wzsim.road.costs import Cost
from wzsim.schedule.closures import closure_numbers
from wzsim.schedule.fitting import fitted
from wzsim.schedule.work import Plan, Spell, plan_work
from wzsim.series import Series
from wzsim.traffic.alternating import NOBODY, Ends, Turns
from wzsim.traffic.impact import CLEAR, AddedQueue, Impact

if TYPE_CHECKING:
    import pandas

Queue = AddedQueue | Ends


class Hour(NamedTuple):
    """One direction's traffic in a clock hour, or in the part of one before or after a closure's edge."""

    closure: int
    """The number of the closure that is up, or whose queue is clearing."""
    direction: str
    """Is "both" on a two-lane road, whose directions share one lane."""
    segment: str | None
    is_closed: bool
    start: float
    """Hours from the horizon's start."""
    end: float
    demand: float
    """Vehicles an hour, before any leave for another road."""
    capacity: float | None
    """Vehicles an hour. That of an open two-lane road is not modelled."""
    diverted_vehicles: float
    """Those who take a detour or give up."""
    longest_queue: float
    """Vehicles."""
    queue_length: float | None
    longest_delay: float
    """Minutes."""
    queued_hours: float
    """Vehicle-hours of queuing that the closure adds."""
    delay_hours: float
    """Those, with the vehicle-hours lost to a lower speed, on detours and by drivers who give up."""

    @property
    def ratio(self) -> float | None:
        return self.demand / self.capacity if self.capacity else None


def hourly(result: Evaluation) -> list[Hour]:
    """The hours of each closure, and those after it until its queue has cleared, with the mean traffic."""
    plan = _plan(result)
    hours = [hour for way in series_by_direction(result) for hour in _in_direction(result, plan, way)]
    return sorted(hours, key=lambda hour: hour.closure)


def hourly_frame(result: Evaluation) -> "pandas.DataFrame":
    """The table as a file has it, with units in its headings."""
    import pandas

    scenario, hours = result.scenario, hourly(result)
    clock = scenario.clock
    columns = {
        "Closure": [hour.closure for hour in hours],
        "Direction": [hour.direction for hour in hours],
        "Segment": [hour.segment for hour in hours],
        "Road": ["closed" if hour.is_closed else "reopened" for hour in hours],
        "Day": [str(date_at(scenario, hour.start) or clock.day_and_time(hour.start)[0]) for hour in hours],
        "From": [clock.day_and_time(hour.start)[1] for hour in hours],
        "To": [clock.day_and_time(hour.end)[1] for hour in hours],
        "Demand (vph)": [hour.demand for hour in hours],
        "Capacity (vph)": [hour.capacity for hour in hours],
        "Demand over capacity": [hour.ratio for hour in hours],
        "Diverted (vehicles)": [hour.diverted_vehicles for hour in hours],
        "Longest queue (vehicles)": [hour.longest_queue for hour in hours],
        f"Longest queue ({scenario.length_unit})": [hour.queue_length for hour in hours],
        "Longest delay (min)": [hour.longest_delay for hour in hours],
        "Queuing (vehicle-hours)": [hour.queued_hours for hour in hours],
        "All delay (vehicle-hours)": [hour.delay_hours for hour in hours],
    }
    if not scenario.segments:
        del columns["Segment"]
    return pandas.DataFrame(columns).round(4)


def _plan(result: Evaluation) -> Plan:
    """The schedule on the road that priced it, which holds any flow that is directed to a detour."""
    scenario = fitted(result.scenario, result.schedule).scenario
    road = road_of(scenario)
    plan = plan_work(scenario, road, result.schedule)
    if isinstance(result, SystemOptimum) and result.saving > 0:
        from wzsim.analytic.system_optimum import best_directed  # whose code is slow to load

        roadways = [best_directed(roadway, plan.by_step(roadway)) for roadway in road.roadways]
        return plan_work(scenario, road.with_roadways(roadways), result.schedule)
    return plan


def _in_direction(result: Evaluation, plan: Plan, direction: str) -> Iterator[Hour]:
    if not plan.spells:
        return
    last = plan.spells[-1]
    clearing = Spell(last.end, one_way.FOREVER, closure=None, cost=Cost(), road=last.road)
    numbers = iter(closure_numbers(plan.closures))
    queue: Queue = NOBODY if last.road.two_lane else CLEAR
    number, segment = 0, None
    for spell in (*plan.spells, clearing):
        road = other_way(spell.road) if direction == "opposing" else spell.road
        own_number = next(numbers) if spell.closure else number
        is_held = bool(spell.closure) and is_closed(road, spell.layout)
        if spell.closure and is_held:
            number, segment = own_number, spell.closure.segment
        by_step = road._replace(interval=road.step, stride=1)
        for steps in _clock_hours(result, spell):
            if not is_held and _vehicles(queue) == 0:
                break
            found = _advance(by_step, spell if is_held else None, steps, queue)
            start, end = (step * round(road.step * 60) / 60 for step in (steps.start, steps.stop))
            usage = found.usage
            demand, capacity = _flows(road, spell if is_held else None, steps)
            yield Hour(
                closure=number,
                direction="both" if road.two_lane else direction,
                segment=segment,
                is_closed=is_held,
                start=start,
                end=end,
                demand=demand,
                capacity=capacity,
                diverted_vehicles=usage.diverted + usage.avoided_vehicles,
                longest_queue=found.longest_queue,
                queue_length=_reach(series_by_direction(result)[direction], start, end, _vehicles(queue) > 0),
                longest_delay=found.longest_delay * 60,
                queued_hours=usage.queuing,
                delay_hours=usage.queuing + usage.moving + usage.detour + usage.avoided,
            )
            queue = found.queues if isinstance(found, Turns) else found.queue


def _clock_hours(result: Evaluation, spell: Spell) -> Iterator[range]:
    """A spell's steps, cut at each full hour of the clock."""
    minutes, stride = round(spell.road.step * 60), spell.road.stride
    start, end = spell.start * stride, spell.end * stride
    while start < end:
        to_the_hour = 60 - (result.scenario.clock.minute + start * minutes) % 60
        steps = range(start, min(end, start + math.ceil(to_the_hour / minutes)))
        yield steps
        start = steps.stop


def _vehicles(queue: Queue) -> float:
    return queue.forward + queue.opposing if isinstance(queue, Ends) else queue.vehicles


def _advance(road: Road, held: Spell | None, steps: range, queue: Queue) -> Impact | Turns:
    """What these steps do to a queue, under the closure that holds it or else on the open road."""
    if held and held.closure:
        closure = (road, held.layout, steps.start, steps.stop, held.closure.closed_length)
        return two_lane.close(*closure, queue) if isinstance(queue, Ends) else one_way.close(*closure, queue)
    if isinstance(queue, Ends):
        return two_lane.reopen(road, steps.start, steps.stop, queue)[0]
    return one_way.reopen(road, steps.start, steps.stop, queue)


def _flows(road: Road, held: Spell | None, steps: range) -> tuple[float, float | None]:
    """The mean demand and capacity. A signal passes traffic only in its greens."""
    indices = [step_index(road, step) for step in steps]
    demand = road.steps["demand"][indices] + road.steps["opposing"][indices] * road.two_lane
    if not (held and held.closure):
        return float(demand.mean()), None if road.two_lane else road.links.capacity
    closed = road.layouts[held.layout, indices]
    capacity = closed["capacity"] * (closed["kind"] != FULL)
    if road.two_lane:
        hours = (np.array(steps) + 0.5) * road.step
        for timing in signal_timings(held):
            green_share = (timing.green + timing.opposing_green) / timing.cycle
            capacity[(timing.start < hours) & (hours < timing.end)] *= green_share
    return float(demand.mean()), float(capacity.mean())


def _reach(series: Series, start: float, end: float, is_inherited: bool) -> float | None:
    """How far back the queue reaches in this time, at its start too if one stands there already."""
    first = np.searchsorted(series.end, start + (-1e-9 if is_inherited else 1e-9))
    length = float(series.queue_length[first : np.searchsorted(series.end, end + 1e-9)].max(initial=0.0))
    return None if math.isnan(length) else length
