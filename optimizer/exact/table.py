"""A floor under the cost of every closure, raised to its true cost as a search comes to need it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optimizer.exact.expected_floors import fill_expected_floors
from optimizer.problem.clearing import clears_slowly
from optimizer.problem.closure_prices import (
    NOTHING,
    PriceCache,
    impact_dollars,
    new_price_cache,
    price_closure,
)
from optimizer.problem.definition import Problem, SearchSpace
from wzsim.analytic.flow import FOREVER, NONE, Queue, alternating_traffic, close_lane, reopen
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
    possible_work,
    step_indices,
)
from wzsim.road.costs import delay_dollars, work_price
from wzsim.road.travel_times import detour_loss
from wzsim.support.jit import compiled, shared

MAX_ENTRIES = 20_000_000
MAX_CLOSURES = 60_000_000  # over the whole horizon
DETOUR_BUDGET = 5_000_000  # intervals of equilibrium to solve ahead of need
MOST_ON_DAYS = 6_000_000  # closures to price so on the sample of days. With more, none is priced ahead

_STANDING = np.dtype([("queue", "f8"), ("spent", "f8")])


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
    road, space = problem.road, problem.space
    steps = step_indices(road, (space.horizon + 1) * road.stride)
    places = cycle_places(road, space.horizon + 1)
    rows, crews = int(places.max()) + 1, len(road.crews)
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
        counts_clearing=clears_slowly(problem.days.road if problem.days and problem.expected else road),
        least_unit_price=float(road.crews["unit_cost"].min()) * min(1.0, road.prices.night_factor),
    )


def price_ahead(problem: Problem, table: Table, first: int = 0, budgets: int = 1) -> Iterator[int]:
    """With a detour the quick floors are too low to guide a search, so price closures ahead of need.

    It yields each duration that is done, from the `first`, so that the caller can stop when time is short.
    For the mean day, it may spend so many `budgets`.
    """
    (rows, _, durations), days = table.floors.shape, problem.days if problem.expected else None
    road = (days.road if days else problem.road)._replace(follows_tail=False, prices=problem.road.prices)
    starts, budget = (days.samples * days.cycle, np.inf) if days else (rows, DETOUR_BUDGET * budgets)
    lengths = table.works.clip(road.links.shortest_work, road.links.longest_work) + road.links.taper_length
    if not (road.steps["divertible"].any() and road.prices.time):
        return
    if days and starts * np.count_nonzero(np.diff(lengths)) > MOST_ON_DAYS:
        return
    standing, users, places = np.zeros(starts + durations, dtype=_STANDING), np.zeros(starts), np.arange(rows)
    for duration in range(max(first, int(problem.space.shortest.min())), durations):
        for crew, (shorter, length) in enumerate(lengths[:, duration - 1 : duration + 1].tolist()):
            floors = table.floors[:, crew, duration]
            if days and shorter == length and duration > problem.space.shortest[crew]:
                np.maximum(floors, table.floors[:, crew, duration - 1], out=floors)
                continue
            narrowed = at_width(road, problem.road.crews[crew]["width"])
            budget -= _price_duration(narrowed, duration, length, table.counts_clearing, standing, users)
            works = problem.road.crews[crew]["setup_cost"] + table.rentals[places + duration]
            works -= table.rentals[places]
            if days:
                mean = users.reshape(days.samples, days.cycle).mean(axis=0)
                np.maximum(floors, works + mean[places % days.cycle], out=floors)
            else:
                floors[:] = works + users
        yield duration
        if budget <= 0:
            return


def longest_closure(space: SearchSpace) -> int:
    return int((space.latest_end - np.arange(space.horizon + 1)).max())


def fill_floors(problem: Problem, table: Table) -> None:
    if problem.expected:
        fill_expected_floors(problem, table.rentals, table.floors)
    else:
        for width in np.unique(problem.road.crews["width"]).tolist():
            _fill(at_width(problem.road, width), width, table)


def why_no_bound(road: Road) -> str | None:
    """Why a longer inherited queue might cost less on this road, which would void the floors."""
    if road.tang and road.steps["divertible"].any():
        return "under the tang-2008 conventions, a longer queue can cost less where there is a detour"
    return None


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
    price = price_closure(road, table.price_cache, start, end, crew, NOTHING)
    table.floors[table.places[start], crew, end - start] = (
        price.fixed + price.clearing * table.counts_clearing
    )
    return price


@compiled
def _fill(road: Road, width: int, table: Table) -> None:
    """One width's floors in one pass for each start, since they grow with the duration by running sums.

    The queue is at least that left when all who can divert do. Those who cannot divert are slowed by
    the closure. Of the rest, as many as the closure could pass lose the lesser of the two routes' losses.
    """
    for place in range(table.floors.shape[0]):
        index = place * road.stride
        queue, queuing = road.steps[index].existing_queue, 0.0
        per_length, choosers, least_slowdown, least_loss = 0.0, 0.0, np.inf, np.inf
        fixed = 0.0  # what does not depend on the closure's length
        for duration in range(1, table.floors.shape[2]):
            for _ in range(road.stride):
                step, index = road.steps[index], next_index(road, index)
                fixed += step.rental
                if road.two_lane:
                    switching = impact_dollars(road, alternating_traffic(road, step, 0.0))
                    per_length += impact_dollars(road, alternating_traffic(road, step, 1.0)) - switching
                    fixed += switching
                    continue
                queue, waited = point_queue(queue, step.demand - step.divertible, step.capacity, road.step)
                queue = max(queue, road.steps[index].existing_queue)
                queuing += max(0.0, waited - step.existing_queuing)
                delivered = min(step.demand, road.links.capacity)
                captives = min(max(0.0, delivered - step.divertible), step.capacity) * road.step
                per_length += delay_dollars(road.prices, 0.0, captives * step.slowdown, 0.0)
                choosers += min(step.demand, step.capacity) * road.step - captives
                least_slowdown = min(least_slowdown, step.slowdown)
                least_loss = min(least_loss, detour_loss(road.links, step.service_flow, step.open_time))
            for crew in range(len(road.crews)):
                if road.crews[crew].width != width:
                    continue
                length = closed_length(road, crew, duration)
                lost = choosers * min(least_slowdown * length, least_loss) if choosers > 0.0 else 0.0
                users = per_length * length + delay_dollars(road.prices, queuing, 0.0, lost)
                table.floors[place, crew, duration] = road.crews[crew].setup_cost + fixed + users


@compiled
def _price_duration(
    road: Road, duration: int, length: float, with_clearing: bool, standing: Records, users: Floats
) -> int:
    """What road users pay for a closure of this duration from each start. Returns the intervals it solved.

    The closures have one length, so their queues soon fall in with that of a closure that is always up.
    From there on, their cost is read from that standing closure's.
    """
    solved = _trace_standing_closure(road, length, standing[: len(users) + duration])
    for start in range(len(users)):
        now, end, queue, spent = start, start + duration, NONE, 0.0
        while now < end and abs(queue.extra - standing[now].queue) > 1e-6:
            impact = close_lane(road, now, now + 1, length, queue)
            now, queue, spent = now + 1, impact.queue, spent + impact_dollars(road, impact)
        solved += now - start
        if now < end:
            queue = Queue(standing[end].queue, 0.0)
            spent += standing[end].spent - standing[now].spent
        users[start] = spent + impact_dollars(road, reopen(road, end, FOREVER, queue)) * with_clearing
    return solved


@shared
def _trace_standing_closure(road: Road, length: float, standing: Records) -> int:
    """The extra queue and the cost so far at a closure that is always up. Returns the intervals solved."""
    cycle, solved = (len(road.steps) - road.repeat_from) // road.stride, 0
    for now in range(len(standing) - 1):
        before = now - cycle
        if (
            before * road.stride >= road.repeat_from
            and abs(standing[now].queue - standing[before].queue) < 1e-9
        ):
            queue, spent = standing[before + 1].queue, standing[before + 1].spent - standing[before].spent
        else:
            impact = close_lane(road, now, now + 1, length, Queue(standing[now].queue, 0.0))
            queue, spent, solved = impact.queue.extra, impact_dollars(road, impact), solved + 1
        standing[now + 1].queue, standing[now + 1].spent = queue, standing[now].spent + spent
    return solved
