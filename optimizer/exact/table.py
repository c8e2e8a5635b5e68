"""A floor under the cost of every closure, raised to its true cost as a search comes to need it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optimizer.exact.expected_floors import fill_expected_floors
from optimizer.problem.closure_prices import NOTHING, PriceCache, look_up_price, new_price_cache
from optimizer.problem.definition import Problem, SearchSpace
from wzsim import pricing
from wzsim.pricing import CLEAR, STATE, difference, read_state, write_state
from wzsim.road.arrays import (
    Floats,
    Record,
    Records,
    Road,
    closed_length,
    cycle_places,
    possible_work,
    step_indices,
)
from wzsim.road.costs import work_price
from wzsim.road.days import Days
from wzsim.support.jit import compiled, shared

MAX_ENTRIES = 20_000_000
MAX_CLOSURES = 60_000_000  # over the whole horizon
DETOUR_BUDGET = 5_000_000  # intervals of equilibrium to solve ahead of need
MOST_ON_DAYS = 6_000_000  # closures to price so on the sample of days. With more, none is priced ahead

_ALWAYS_UP = np.dtype([("state", STATE), ("spent", "f8"), ("is_followed", "?")], align=True)


class Table(NamedTuple):
    floors: Floats  # [place in the cycle, crew, duration]: all but the work's price, with no queue inherited
    works: Floats  # [crew, duration]
    places: Records  # [start]: its place in the cycle
    nights: Floats  # [time]: intervals of night before it
    rentals: Floats  # [time]: the rental for closing all the time before it
    price_cache: PriceCache
    counts_clearing: bool  # whether a floor may include the clearing of the closure's queue
    least_unit_price: float


def tabulate(problem: Problem, longest: int | None = None) -> Table:
    """The problem's table, up to the `longest` duration. By default, that is the longest affordable."""
    table = empty_table(problem, longest or affordable_duration(problem, MAX_CLOSURES))
    fill_floors(problem, table)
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
        works=np.array([[possible_work(road, crew, n) for n in range(longest + 1)] for crew in range(crews)]),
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


def price_ahead(problem: Problem, table: Table, first: int = 0, budgets: int = 1) -> Iterator[int]:
    """Where the quick floors are too low to guide a search, as with a detour, price closures ahead of need.

    It yields each duration that is done, from the `first`, so that the caller can stop when time is short.
    For the mean day, it may spend so many `budgets`.
    """
    (rows, _, durations) = table.floors.shape
    days = problem.days if problem.expected else None
    road = (days.road if days else problem.road)._replace(
        follows_tail=False, max_queue=np.inf, max_delay=np.inf, prices=problem.road.prices
    )
    starts, budget = (days.samples * days.cycle, np.inf) if days else (rows, DETOUR_BUDGET * budgets)
    longest_works = problem.road.crews["longest_work"][:, None]
    lengths = table.works.clip(road.links.shortest_work, longest_works) + road.links.taper_length
    if not (road.has_rough_floors and road.prices.time):
        return
    if days and (road.two_lane or starts * np.count_nonzero(np.diff(lengths)) > MOST_ON_DAYS):
        return
    always_up = np.zeros(starts + durations, dtype=_ALWAYS_UP)
    users = np.zeros(starts)
    places = np.arange(rows)
    allowed = _longest_from_each_place(problem, table, days)
    for duration in range(max(first, int(problem.space.shortest.min())), durations):
        for crew, (shorter, length) in enumerate(lengths[:, duration - 1 : duration + 1].tolist()):
            floors = table.floors[:, crew, duration]
            # A closure that outlasts a whole stage's work is seldom worth having, so a rough floor will do.
            is_idle = table.works[crew, duration - 1] >= problem.stages.lengths.max()
            if (days or is_idle) and shorter == length and duration > problem.space.shortest[crew]:
                np.maximum(floors, table.floors[:, crew, duration - 1], out=floors)
                continue
            layout = problem.road.crews[crew]["layout"]
            wanted = np.resize(allowed[crew] >= duration, starts)
            if not (wanted.any() and pricing.has_rough_floors(road, layout)):
                continue
            budget -= _price_duration(
                road, layout, duration, length, table.counts_clearing, wanted, always_up, users
            )
            works = problem.road.crews[crew]["setup_cost"] + table.rentals[places + duration]
            works -= table.rentals[places]
            if days:
                mean = users.reshape(days.samples, days.cycle).mean(axis=0)
                np.maximum(floors, works + mean[places % days.cycle], out=floors)
            else:
                floors[wanted] = (works + users)[wanted]
        yield duration
        if budget <= 0:
            return


def _longest_from_each_place(problem: Problem, table: Table, days: Days | None) -> Records:
    """By [crew, place], in the cycle of the days if they are priced."""
    places = table.places % days.cycle if days else table.places
    longest = np.zeros((len(problem.road.crews), days.cycle if days else len(table.floors)), dtype=np.int64)
    for own, latest_end in zip(longest, problem.space.latest_end, strict=True):
        np.maximum.at(own, places, latest_end - np.arange(len(places)))
    return longest


def longest_closure(space: SearchSpace) -> int:
    return int((space.latest_end - np.arange(space.horizon + 1)).max())


def fill_floors(problem: Problem, table: Table) -> None:
    if problem.expected:
        fill_expected_floors(problem, table.rentals, table.floors)
    else:
        sums = np.empty(table.floors.shape[2], dtype=pricing.FLOOR)
        for layout in np.unique(problem.road.crews["layout"]).tolist():
            _fill(problem.road, layout, table.rentals, sums, table.floors)


@shared
def last_end(space: SearchSpace, table: Table, start: int, crew: int) -> int:
    """The latest end of a closure that is both allowed and in the table."""
    return min(space.latest_end[crew, start], start + table.floors.shape[2] - 1)


@shared
def price_of_work(road: Road, table: Table, start: int, end: int, crew: int) -> float:
    night = (table.nights[end] - table.nights[start]) / (end - start)
    return work_price(road.prices, road.crews[crew].unit_cost, night)


@shared
def raise_floor(road: Road, table: Table, start: int, end: int, crew: int) -> Record:
    """Price a closure that inherits no queue, and raise its floor to that cost."""
    price = look_up_price(road, table.price_cache, start, end, crew, NOTHING)
    table.floors[table.places[start], crew, end - start] = (
        price.fixed + price.clearing * table.counts_clearing
    )
    return price


@compiled
def _fill(road: Road, layout: int, rentals: Floats, sums: Records, floors: Floats) -> None:
    """One layout's floors for the mean day. They hold for those hours as a part of a longer closure too."""
    longest = road.links.longest_work + road.links.taper_length
    for place in range(len(floors)):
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


@compiled
def _price_duration(
    road: Road,
    layout: int,
    duration: int,
    length: float,
    with_clearing: bool,
    wanted: Records,
    always_up: Records,
    users: Floats,
) -> int:
    """What road users pay for a closure of this duration from each `wanted` start. Returns the work it took.

    The closures have one length, so their queues soon fall in with that of a closure that is always up.
    From there on, their cost is read from that closure's.
    """
    solved = _trace(road, layout, duration, length, wanted, always_up[: len(users) + duration])
    for start in range(len(users)):
        users[start] = 0.0
        if not wanted[start]:
            continue
        now = start
        end = start + duration
        state = CLEAR
        spent = 0.0
        while now < end and difference(state, read_state(always_up[now].state)) > 1e-6:
            impact = pricing.close(road, layout, now, now + 1, length, state)
            state = impact.state
            spent += pricing.dollars(road, impact)
            now += 1
        solved += now - start
        if now < end:
            state = read_state(always_up[end].state)
            spent += always_up[end].spent - always_up[now].spent
        if with_clearing and not pricing.is_clear(state):
            spent += pricing.dollars(road, pricing.clear(road, end, state))
        users[start] = spent
    return solved


@shared
def _trace(road: Road, layout: int, duration: int, length: float, wanted: Records, always_up: Records) -> int:
    """The state and the cost so far at a closure that is up whenever a wanted one is. Returns its work."""
    cycle = (len(road.steps) - road.repeat_from) // road.stride
    solved = until = 0
    for now in range(len(always_up) - 1):
        state = read_state(always_up[now].state)
        before = now - cycle
        until = now + duration if now < len(wanted) and wanted[now] else until
        always_up[now].is_followed = now < until
        has_repeated = before * road.stride >= road.repeat_from and always_up[before].is_followed
        if now >= until:
            state = CLEAR
            spent = 0.0
        elif has_repeated and difference(state, read_state(always_up[before].state)) < 1e-9:
            state = read_state(always_up[before + 1].state)
            spent = always_up[before + 1].spent - always_up[before].spent
        else:
            impact = pricing.close(road, layout, now, now + 1, length, state)
            state = impact.state
            spent = pricing.dollars(road, impact)
            solved += 1
        write_state(always_up[now + 1].state, state)
        always_up[now + 1].spent = always_up[now].spent + spent
    return solved
