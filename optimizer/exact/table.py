"""A floor under the cost of every closure, raised to its true cost as a search comes to need it."""

import math
from typing import NamedTuple

import numpy as np

from optimizer.exact.expected_floors import fill_expected_floors
from optimizer.problem.clock import OVERTIME, is_overdue, slices
from optimizer.problem.closure_prices import NOTHING, ClosurePrice, PriceCache, look_up_price, new_price_cache
from optimizer.problem.definition import Problem, SearchSpace
from wzsim import pricing
from wzsim.road.arrays import Road, closed_length, cycle_places, possible_work, step_indices
from wzsim.road.costs import work_price
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Floats, Records

MAX_ENTRIES = 20_000_000
MAX_CLOSURES = 60_000_000  # over the whole horizon


class Table(NamedTuple):
    floors: Floats  # [place in the cycle, crew, duration]: all but the work's price, with no queue inherited
    works: Floats  # [crew, duration]
    places: Records  # [start]: its place in the cycle
    nights: Floats  # [time]: intervals of night before it
    rentals: Floats  # [time]: the rental for closing all the time before it
    price_cache: PriceCache
    counts_clearing: bool  # whether a floor may include the clearing of the closure's queue
    least_unit_price: float


def tabulate(problem: Problem, longest: int | None = None, deadline: float = math.inf) -> Table:
    """The problem's table, up to the `longest` duration. By default, that is the longest affordable."""
    table = empty_table(problem, longest or affordable_duration(problem, MAX_CLOSURES))
    fill_floors(problem, table, deadline)
    return table


def affordable_duration(problem: Problem, closures: int) -> int:
    """The longest duration of a table that is to hold no more than so many closures in the horizon."""
    return closures // problem.space.horizon // len(problem.road.crews)


def empty_table(problem: Problem, longest: int) -> Table:
    """A table with no floors yet. It stops short of the `longest` duration if that takes too much memory."""
    road = problem.road
    space = problem.space
    steps = step_indices(road, (space.horizon + 1) * road.stride)
    places = cycle_places(road, space.horizon + 1)
    rows = int(places.max()) + 1
    crews = len(road.crews)
    affordable = min(MAX_ENTRIES // rows // crews, longest)
    longest = min(longest_closure(space), max(affordable, 2 * int(space.shortest.max())))
    nights = road.steps["night"][steps].reshape(-1, road.stride).mean(axis=1)
    return Table(
        floors=np.zeros((rows, crews, longest + 1)),
        works=works_by_duration(road, longest + 1),
        places=places,
        nights=np.cumsum(nights) - nights,
        rentals=np.append(
            0.0, road.steps["rental"][step_indices(road, (rows + longest) * road.stride)].cumsum()
        )[:: road.stride].copy(),
        price_cache=new_price_cache(problem),
        counts_clearing=pricing.clears_slowly(
            problem.days.road if problem.days and problem.expected else road
        ),
        least_unit_price=float(road.crews["unit_cost"].min()) * min(1.0, road.prices.night_factor),
    )


def works_by_duration(road: Road, durations: int) -> Floats:
    """The length that each crew can do in a closure, by [crew, duration]."""
    works = np.empty((len(road.crews), durations))
    _fill_works(road, works)
    return works


@compiled
def _fill_works(road: Road, works: Floats) -> None:
    for crew in range(len(works)):
        for duration in range(works.shape[1]):
            works[crew, duration] = possible_work(road, crew, duration)


def longest_closure(space: SearchSpace) -> int:
    return int((space.latest_end - np.arange(space.horizon + 1)).max())


def latest_ends_within(space: SearchSpace, table: Table, dollars: float) -> Records:
    """`SearchSpace.latest_end` without the longest closures, whose floors alone are above so much."""
    if not dollars < np.inf:
        return space.latest_end
    longest = table.floors.shape[2] - 1 - (table.floors[:, :, ::-1] <= dollars).argmax(axis=2)
    return np.minimum(space.latest_end, np.arange(space.horizon + 1) + longest[table.places].T, order="C")


def fill_floors(problem: Problem, table: Table, deadline: float = math.inf) -> None:
    """Fill the floors: more roughly on days that vary after the deadline, and with no road users overtime."""
    if problem.expected:
        fill_expected_floors(problem, table.rentals, table.floors, deadline)
        return
    table.floors[:, :, 1:] = problem.road.crews["setup_cost"][:, None]
    sums = np.empty(table.floors.shape[2], dtype=pricing.FLOOR)
    for layout in np.unique(problem.road.crews["layout"]).tolist():
        for first, stop in slices(0, len(table.floors)):
            if is_overdue(deadline + OVERTIME):
                return
            _fill(problem.road, layout, table.rentals, sums, table.floors, first, stop)


@shared
def last_end(space: SearchSpace, table: Table, start: int, crew: int) -> int:
    """The latest end of a closure that is both allowed and in the table."""
    return min(space.latest_end[crew, start], start + table.floors.shape[2] - 1)


@shared
def price_of_work(road: Road, table: Table, start: int, end: int, crew: int) -> float:
    if road.prices.night_factor == 1.0:  # which spares a division
        return road.crews[crew].unit_cost
    night = (table.nights[end] - table.nights[start]) / (end - start)
    return work_price(road.prices, road.crews[crew].unit_cost, night)


@shared
def raise_floor(road: Road, table: Table, start: int, end: int, crew: int) -> ClosurePrice:
    """Price a closure that inherits no queue, and raise its floor to that cost."""
    price = look_up_price(road, table.price_cache, start, end, crew, NOTHING)
    table.floors[table.places[start], crew, end - start] = (
        price.fixed + price.clearing * table.counts_clearing
    )
    return price


@compiled
def _fill(
    road: Road, layout: int, rentals: Floats, sums: Records, floors: Floats, first: int, stop: int
) -> None:
    """One layout's floors for the mean day. They hold for those hours as a part of a longer closure too."""
    longest = road.links.longest_work + road.links.taper_length
    for place in range(first, stop):
        for users in sums:
            users.fixed = users.per_length = 0.0
        pricing.add_floors(road, layout, place, longest, 1.0, False, sums)
        for crew in range(len(road.crews)):
            if road.crews[crew].layout != layout:
                continue
            for duration in range(1, len(sums)):
                users = sums[duration]
                agency = road.crews[crew].setup_cost + rentals[place + duration] - rentals[place]
                length = closed_length(road, crew, duration)
                floors[place, crew, duration] = agency + users.fixed + users.per_length * length
