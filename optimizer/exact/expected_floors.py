"""Floors under each closure's mean cost over the sample of days.

Each start is followed once through each sample, and running sums serve every duration and crew. With no
detour that gives the true cost. With one, it gives the cost of the shortest queue that drivers could leave.
"""

import math
from itertools import product

import numpy as np

from optimizer.problem.clearing import Clearing, a_step_later, least_waiting
from optimizer.problem.closure_prices import impact_dollars
from optimizer.problem.definition import Problem
from wzsim.analytic.flow import MINUTE, NO_QUEUE, delivered_flow, while_flagged
from wzsim.road.arrays import (
    Floats,
    Record,
    Records,
    Road,
    at_width,
    closed_length,
    cycle_places,
    next_index,
    point_queue,
    step_index,
)
from wzsim.road.costs import delay_dollars
from wzsim.road.days import Days, sample_time
from wzsim.road.travel_times import avoidable_wait, detour_loss, detour_time, running_time
from wzsim.support.jit import compiled, shared

BUDGET = 40_000_000  # steps to follow. Longer closures than that allows are put together from pieces

_SUMS = np.dtype([("fixed", "f8"), ("per_length", "f8"), ("clearing", "f8")])  # mean dollars


def fill_expected_floors(problem: Problem, rentals: Floats, floors: Floats) -> None:
    """`floors` is by [place, crew, duration], and `rentals` the rental for all the time before each place."""
    road, space, days = problem.road, problem.space, problem.days
    assert days is not None
    durations, allowed = floors.shape[2] - 1, np.zeros(days.cycle, dtype=np.int64)
    times = np.arange(space.horizon + 1)
    np.maximum.at(allowed, cycle_places(road, len(times)) % days.cycle, space.latest_end.max(axis=0) - times)
    piece = max(1, BUDGET // (max(1, int(np.count_nonzero(allowed))) * days.samples * road.stride))
    # The longer the closure, the sooner drivers divert. So each band of durations has floors of its own.
    bands = [durations]
    if road.steps["divertible"].any():
        bands += [band for band in 2 ** np.arange(4, 16) if band < min(durations, 2 * piece)]
    floors[:] = 0.0
    for band, width in product(map(int, bands), np.unique(road.crews["width"]).tolist()):
        crews = np.flatnonzero(road.crews["width"] == width)
        longest = max(float(closed_length(road, crew, band)) for crew in crews.tolist())
        sums, followed = np.zeros((days.cycle, band + 1), dtype=_SUMS), allowed.clip(max=min(band, piece))
        for place in np.flatnonzero(followed).tolist():
            _follow(at_width(road, width), days, width, place, longest, sums[place, : followed[place] + 1])
        _raise_floors(road, crews, followed, sums, rentals, floors)


@compiled
def _raise_floors(
    road: Road, crews: Records, followed: Records, sums: Records, rentals: Floats, floors: Floats
) -> None:
    cycle, durations = sums.shape
    for duration in range(1, durations):
        for place in range(cycle):
            if 0 < followed[place] < duration:
                whole, first = sums[place, duration], sums[place, followed[place]]
                rest = sums[(place + followed[place]) % cycle, duration - followed[place]]
                whole.fixed, whole.per_length = first.fixed + rest.fixed, first.per_length + rest.per_length
                whole.clearing = rest.clearing
    for place in range(len(floors)):
        for crew in crews:
            for duration in range(1, durations):
                users = sums[place % cycle, duration]
                floor = road.crews[crew].setup_cost + rentals[place + duration] - rentals[place]
                floor += users.fixed + users.per_length * closed_length(road, crew, duration) + users.clearing
                floors[place, crew, duration] = max(floors[place, crew, duration], floor)


@compiled
def _follow(road: Road, days: Days, width: int, start: int, longest: float, sums: Records) -> None:
    """Add up the samples, for closures from this start that close no more than the `longest` length."""
    long_road, weight = days.road, 1.0 / days.samples
    waiting = delay_dollars(road.prices, weight, 0.0, 0.0)
    for sample in range(days.samples):
        index = step_index(long_road, sample_time(days, start, sample) * road.stride)
        queue, fixed, per_length, clearing = 0.0, 0.0, 0.0, Clearing(0, index, 0.0, 0.0)
        for duration in range(1, len(sums)):
            for _ in range(road.stride):
                queue, dollars, by_length = _least_step(road, long_road.widths[width, index], longest, queue)
                fixed, per_length = fixed + dollars * weight, per_length + by_length * weight
                clearing, index = a_step_later(long_road, clearing, index), next_index(long_road, index)
            sums[duration].fixed += fixed
            sums[duration].per_length += per_length
            if queue > NO_QUEUE:
                hours, clearing = least_waiting(long_road, clearing, queue)
                sums[duration].clearing += hours * waiting


@shared
def _least_step(road: Road, step: Record, longest: float, queue: float) -> tuple[float, float, float]:
    """The least queue after a step, and its least dollars: fixed, and for each unit of closed length."""
    if road.two_lane:
        switching = while_flagged(road, step, 0.0, queue)
        fixed = impact_dollars(road, switching)
        return (
            switching.queue.extra,
            fixed,
            impact_dollars(road, while_flagged(road, step, 1.0, queue)) - fixed,
        )
    hours, own, queuing, by_length = road.step, step.existing_queue, 0.0, 0.0
    slowed = delay_dollars(road.prices, 0.0, step.slowdown, 0.0)
    while hours > 1e-12:
        inflow, steady = delivered_flow(road, step, own, hours)
        threshold, each = _diverting_queue(road, step, longest, inflow), slowed
        after, waited = _least_queue(queue, inflow - step.capacity, step.divertible, threshold, steady)
        passing = min(step.demand if road.tang else inflow, step.capacity) * steady
        if threshold == 0.0:  # they may divert with no queue at all, and then lose the detour's time instead
            loss = detour_loss(road.links, step.service_flow, step.open_time)
            each = min(slowed, delay_dollars(road.prices, 0.0, 0.0, loss) / longest)
        elif inflow < step.capacity and not road.tang:
            passing = min(step.capacity * steady, passing + min(queue, threshold))
        queue, own, hours = after, max(0.0, own + (step.demand - inflow) * steady), hours - steady
        queuing, by_length = queuing + waited, by_length + passing * each
    return queue, delay_dollars(road.prices, queuing, 0.0, 0.0), by_length


@shared
def _diverting_queue(road: Road, step: Record, longest: float, inflow: float) -> float:
    """A queue below which nobody diverts. Drivers look a minute ahead, so it is a minute's growth less."""
    if step.divertible == 0.0:
        return math.inf
    links, capacity = road.links, step.capacity
    running = max(running_time(links, 0.0, inflow, capacity), running_time(links, longest, inflow, capacity))
    wait = detour_time(links, step.service_flow) - running
    if road.tang or wait <= avoidable_wait(links, capacity):
        return 0.0 if road.tang else max(0.0, wait * capacity - max(0.0, inflow - capacity) * MINUTE)
    return math.inf


@shared
def _least_queue(
    queue: float, growth: float, divertible: float, threshold: float, hours: float
) -> tuple[float, float]:
    """As `point_queue`, where nobody diverts below the threshold and all who can do so above it."""
    rate = growth if queue < threshold else growth - divertible
    if threshold == math.inf or (threshold - queue) * rate < 0.0 or rate == 0.0:
        return point_queue(queue, rate, 0.0, hours)
    first = min(hours, (threshold - queue) / rate)
    queue, waited = point_queue(queue, rate, 0.0, first)
    after, then = point_queue(queue, max(growth - divertible, min(growth, 0.0)), 0.0, hours - first)
    return after, waited + then
