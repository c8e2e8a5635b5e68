"""Floors under each closure's mean cost over the sample of days.

Each start is followed once through each sample, and running sums serve every duration and crew. With no
detour that gives the true cost. With one, it gives the cost of the shortest queue that drivers could leave.
"""

from collections.abc import Iterator

import numpy as np

from optimizer.problem.clock import OVERTIME, is_overdue
from optimizer.problem.definition import Problem
from optimizer.problem.within_limits import longest_by_place
from wzsim import pricing
from wzsim.road.arrays import Floats, Records, Road, closed_length, cycle_places
from wzsim.road.days import Days, sample_time
from wzsim.support.jit import compiled

BUDGET = 40_000_000  # steps to follow. Longer closures than that allows are put together from pieces


def fill_expected_floors(problem: Problem, rentals: Floats, floors: Floats, deadline: float) -> None:
    """`floors` is by [place, crew, duration], and `rentals` the rental for all the time before each place.

    After the deadline, closures of any band but the first are put together from single intervals. Overtime,
    the floors that are still to do leave out road users.
    """
    road = problem.road
    days = problem.days
    assert days is not None
    days = days._replace(road=days.road._replace(prices=road.prices))
    durations = floors.shape[2] - 1
    places = cycle_places(road, problem.space.horizon + 1) % days.cycle
    allowed = longest_by_place(problem.space.latest_end, places, days.cycle)
    starts = max(1, int(np.count_nonzero(allowed.any(axis=0))))
    piece = max(1, BUDGET // (starts * days.samples * road.stride))
    floors[:] = 0.0
    layouts = np.unique(road.crews["layout"]).tolist()
    bands = _bands(days.road, durations, piece, deadline)
    for first, band, layout in ((*band, layout) for band in bands for layout in layouts):
        crews = np.flatnonzero(road.crews["layout"] == layout)
        shortest = min(float(closed_length(road, crew, first)) for crew in crews.tolist())
        longest = max(float(closed_length(road, crew, band)) for crew in crews.tolist())
        within = days._replace(road=pricing.closing_at_least(days.road, shortest))
        sums = np.zeros((days.cycle, band + 1), dtype=pricing.FLOOR)
        followed = allowed[crews].max(axis=0).clip(max=min(band, piece))
        for place in np.flatnonzero(followed).tolist():
            if is_overdue(deadline + OVERTIME):
                break
            if first > 1 and is_overdue(deadline):
                followed[place] = 1
            _follow(within, layout, place, longest, sums[place, : followed[place] + 1])
        _raise_floors(road, crews, first, followed, sums, rentals, floors)


def _bands(road: Road, durations: int, piece: int, deadline: float) -> Iterator[tuple[int, int]]:
    """The first and the last duration of each band that has floors of its own.

    The longer the closure, the sooner drivers divert and the more slowly a shared lane's queue settles.
    After the deadline, all that are left make one band.
    """
    edges = 2 ** np.arange(3.5, 16, 0.5) if road.two_lane else 2 ** np.arange(4, 16)
    first = 1
    for edge in edges.tolist() if road.has_rough_floors else []:
        if edge >= min(durations - 1, 2 * piece) or (first > 1 and is_overdue(deadline)):
            break
        yield first, round(edge)
        first = round(edge) + 1
    yield first, durations


@compiled
def _raise_floors(
    road: Road,
    crews: Records,
    first_duration: int,
    followed: Records,
    sums: Records,
    rentals: Floats,
    floors: Floats,
) -> None:
    cycle, durations = sums.shape
    for duration in range(1, durations):
        for place in range(cycle):
            if 0 < followed[place] < duration:
                whole = sums[place, duration]
                first = sums[place, followed[place]]
                rest = sums[(place + followed[place]) % cycle, duration - followed[place]]
                whole.fixed = first.fixed + rest.fixed
                whole.per_length = first.per_length + rest.per_length
                whole.clearing = rest.clearing
    for place in range(len(floors)):
        for crew in crews:
            for duration in range(first_duration, durations):
                users = sums[place % cycle, duration]
                floor = road.crews[crew].setup_cost + rentals[place + duration] - rentals[place]
                floor += users.fixed + users.per_length * closed_length(road, crew, duration) + users.clearing
                floors[place, crew, duration] = max(floors[place, crew, duration], floor)


@compiled
def _follow(days: Days, layout: int, start: int, longest: float, sums: Records) -> None:
    """Add up the samples, for closures from this start that close no more than the `longest` length."""
    for sample in range(days.samples):
        time = sample_time(days, start, sample)
        pricing.add_floors(days.road, layout, time, longest, 1.0 / days.samples, True, sums)
