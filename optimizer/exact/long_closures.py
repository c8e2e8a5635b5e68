"""A floor under every schedule that has a closure too long for the search's table.

It is the relaxation of `bounds`, made cheap enough for closures of any length. Durations are grouped into
narrow bands. A band costs what its best closure does after the reward for its work, and ends as early as
its shortest. A closure too long even for the table made here costs at least what its pieces do.

With a detour, long closures are priced in full only while time remains, so a short limit widens the gap.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optimizer.exact.price_ahead import price_ahead
from optimizer.exact.table import (
    Table,
    empty_table,
    fill_floors,
    longest_closure,
    price_of_work,
    works_by_duration,
)
from optimizer.problem.clock import OVERTIME, is_overdue, time_allowed
from optimizer.problem.definition import Problem, SearchSpace
from optimizer.problem.within_limits import longest_by_place
from wzsim.road.arrays import Floats, Records, Road
from wzsim.support import stopwatch
from wzsim.support.jit import compiled, shared

BAND_GROWTH = 1.008  # from one band's shortest duration to the next one's
DETOUR_BUDGETS = 6  # as much pricing ahead as for so many of the search's tables
_GOLDEN = (math.sqrt(5) - 1) / 2
_ANY = 0
_LONG = 1  # whether the rest of the schedule must still have a long closure

_REST = np.dtype([("soon", "f8"), ("unpaid", "f8")])  # after a break that is paid for, and one that is not


class _Bands(NamedTuple):
    edges: Records  # [band]: its shortest duration. One more ends the last band
    first_long: int  # the first band that the search's table leaves out
    allowed: Records  # [crew, place]: the longest closure
    works: Floats  # [crew, duration], up to the whole project
    pieced: Floats  # [place, crew, band]: the floor of a band beyond the table, with the price of no work
    bare: Floats  # [place, band]: the least floor
    rewarded: Floats  # [place, band]: the least floor and price of work, less its reward
    rest: Records  # [time, _ANY or _LONG]: the relaxed cost of finishing


def floor_by_stages(problem: Problem, table: Table, deadline: float = math.inf) -> float:
    """A floor under every schedule: each stage at the least cost for a unit length of any of its closures.

    It takes one look at the table, however many stages and intervals there are.
    """
    space = problem.space
    rows, _, tabled = table.floors.shape
    durations = np.arange(tabled)
    longest = longest_by_place(space.latest_end, table.places, rows)
    allowed = (durations >= space.shortest[:, None]) & (durations <= longest.T[:, :, None])
    least = table.floors.min(axis=0, where=allowed, initial=np.inf)
    untabled = np.full(len(least), np.inf)
    if (has_longer := longest.max(axis=1) >= tabled).any():
        untabled[has_longer] = _first_pieces(problem, tabled, deadline)[has_longer]
    prices = problem.road.crews["unit_cost"] * min(1.0, problem.road.prices.night_factor)
    floor = float(problem.finish.min())
    for stage in problem.stage_spaces:
        crews = slice(stage.first_crew, stage.stop_crew)
        shares = (table.works[crews] / stage.length).clip(1e-12, 1.0)
        closing = np.minimum((least[crews] / shares).min(axis=1), untabled[crews])
        floor += float((closing + prices[crews] * stage.length).min())
    return floor


def _first_pieces(problem: Problem, tabled: int, deadline: float) -> Floats:
    """For each crew, a floor under its closures of `tabled` intervals or more."""
    return _pieces(problem, empty_table(problem, tabled - 1), deadline)[:, :, -1].min(axis=0)


def floor_of_untabled(
    problem: Problem, searched: Table, enough: float, deadline: float = math.inf, overtime: float = OVERTIME
) -> float:
    """The floor for the schedules that `searched` cannot express. It is raised no further than `enough`.

    With a detour, the closures that look cheap are priced in full until the deadline. So many seconds of
    `overtime` later, the floor is left as it stands.
    """
    space = problem.space
    tabled = searched.floors.shape[2]
    if tabled > longest_closure(space):
        return math.inf
    first_piece = float(_first_pieces(problem, tabled, deadline).min())
    floor = first_piece + searched.least_unit_price * space.length + float(problem.finish[0])
    if floor >= enough or is_overdue(deadline + overtime):
        return floor
    with time_allowed(deadline + overtime - stopwatch.seconds()):
        return max(floor, _floor_by_bands(problem, searched, enough, deadline))


def _floor_by_bands(problem: Problem, searched: Table, enough: float, deadline: float) -> float:
    road = problem.road
    space = problem.space
    tabled = searched.floors.shape[2]
    table = empty_table(problem, longest_closure(space))
    bands = _new_bands(problem, tabled, table, deadline)
    if is_overdue():
        return -math.inf
    if _depends_on_length(problem):
        fill_floors(problem, table, deadline)
    np.maximum(table.floors[:, :, :tabled], searched.floors, out=table.floors[:, :, :tabled])
    last = _longest_that_looks_cheap(table, bands, enough / space.length)
    for duration in price_ahead(problem, table, tabled, DETOUR_BUDGETS):
        if duration >= last or is_overdue(deadline):
            break
    _add_work(road, space, table, bands)

    def bound(reward: float) -> float:
        _reward(road, table, bands, reward)
        if len(problem.stages.lengths) > 1:  # any closure may stop at a stage's end, with little work done
            np.minimum(bands.rewarded, bands.bare, out=bands.rewarded)
        return _relaxed_pass(road, space, table.places, problem.finish, bands) + reward * space.length

    return _peak(bound, max(1.0, 2 * abs(enough) / space.length), enough)


def _longest_that_looks_cheap(table: Table, bands: _Bands, unit_cost: float) -> int:
    """The longest duration whose floor lets it do its work at this cost for a unit length."""
    left = (unit_cost - table.least_unit_price) * bands.works[:, : table.floors.shape[2]]
    return int(np.flatnonzero((table.floors.min(axis=0) < left).any(axis=0)).max(initial=0))


def _depends_on_length(problem: Problem) -> bool:
    """Whether a floor may fail to hold for the same hours in a closure that closes more of the lane."""
    return problem.expected and problem.days is not None and problem.days.road.has_rough_floors


def _pieces(problem: Problem, table: Table, deadline: float) -> Floats:
    """Fill the table with floors that also hold for those hours as a part of any longer closure."""
    if not _depends_on_length(problem):
        fill_floors(problem, table)
        return table.floors
    # The longer the closed length, the sooner drivers divert. The floors of a band of durations allow for the
    # most that any crew closes in it: say 2 km in 8 hours. Those 8 hours may be part of a closure of 20 km,
    # though. So each crew gets a twin who works so fast that it always closes the whole road.
    crews = np.tile(problem.road.crews, 2)
    real = len(problem.road.crews)
    crews["unit_time"][real:] = 1e-12
    crews["setup_time"][real:] = 0.0
    floors = np.zeros((len(table.floors), len(crews), table.floors.shape[2]))
    space = problem.space._replace(latest_end=np.tile(problem.space.latest_end, (2, 1)))
    with_twins = replace(problem, road=problem.road._replace(crews=crews), space=space)
    fill_floors(with_twins, table._replace(floors=floors), deadline)
    table.floors[:] = floors[:, :real]
    return table.floors


def _new_bands(problem: Problem, tabled: int, table: Table, deadline: float) -> _Bands:
    road = problem.road
    space = problem.space
    rows, crews, durations = table.floors.shape
    stop = longest_closure(space) + 1
    growing = BAND_GROWTH ** np.arange(math.log(stop, BAND_GROWTH))
    edges = np.unique(np.append(growing.astype(np.int64), [tabled, durations, stop]))
    allowed = longest_by_place(space.latest_end, table.places, rows)
    works = works_by_duration(road, stop)
    pieces = _pieces(problem, table, deadline)
    setup = road.crews["setup_cost"]
    pieced = np.zeros((rows, crews, len(edges) - 1)) + setup[:, None]
    for band in np.flatnonzero(edges[:-1] >= durations):
        if is_overdue():
            break
        for done in range(0, edges[band], durations - 1):
            places = table.places[np.minimum(np.arange(rows) + done, space.horizon)]
            pieced[:, :, band] += pieces[places, :, min(durations - 1, edges[band] - done)] - setup
    return _Bands(
        edges=edges,
        first_long=int(np.searchsorted(edges, tabled)),
        allowed=allowed,
        works=works.clip(max=space.length),
        pieced=pieced,
        bare=np.full((rows, len(edges) - 1), np.inf),
        rewarded=np.empty((rows, len(edges) - 1)),
        rest=np.empty((space.horizon + 2, 2), dtype=_REST),
    )


def _peak(bound: Callable[[float], float], high: float, enough: float) -> float:
    """The most of a concave bound over the rewards, by golden section. `high` is a guess at their limit."""
    low = 0.0
    inner = _GOLDEN * high
    best = bound(inner)
    while best < enough and high < 1e12 and not is_overdue() and (at_high := bound(high)) > best:
        low, inner, high, best = inner, high, high + (high - inner) * _GOLDEN, at_high
        high = max(high, inner / _GOLDEN)
    while best < enough and high - low > 3e-4 * high > 1e-6 and not is_overdue():
        far = low if inner - low > high - inner else high
        tried = far + _GOLDEN * (inner - far)
        if (value := bound(tried)) > best:
            inner, tried, best = tried, inner, value
        low, high = (tried, high) if tried < inner else (low, tried)
    return best


@shared
def _tabled_durations(table: Table, bands: _Bands, place: int, crew: int, band: int) -> range:
    stop = min(bands.edges[band + 1], bands.allowed[crew, place] + 1, table.floors.shape[2])
    return range(bands.edges[band], stop)


@compiled
def _add_work(road: Road, space: SearchSpace, table: Table, bands: _Bands) -> None:
    """Note each band's least floor, and then add to the table the price of each closure's work."""
    for place in range(len(table.floors)):
        for crew in range(len(road.crews)):
            floors = table.floors[place, crew]
            floors[: space.shortest[crew]] = np.inf
            for band in range(len(bands.edges) - 1):
                least = np.inf
                if len(floors) <= bands.edges[band] <= bands.allowed[crew, place]:
                    least = bands.pieced[place, crew, band]
                for duration in _tabled_durations(table, bands, place, crew, band):
                    least = min(least, floors[duration])
                    price = price_of_work(road, table, place, place + duration, crew)
                    floors[duration] += price * bands.works[crew, duration]
                bands.bare[place, band] = min(bands.bare[place, band], least)


@compiled
def _reward(road: Road, table: Table, bands: _Bands, reward: float) -> None:
    for place in range(len(table.floors)):
        bands.rewarded[place] = np.inf
        for crew in range(len(road.crews)):
            costs = table.floors[place, crew]
            works = bands.works[crew]
            margin = road.crews[crew].unit_cost * min(1.0, road.prices.night_factor) - reward
            for band in range(len(bands.edges) - 1):
                least = np.inf
                shortest = bands.edges[band]
                if shortest > bands.allowed[crew, place]:
                    break
                if shortest >= len(costs):
                    work = works[shortest if margin > 0.0 else bands.edges[band + 1] - 1]
                    least = bands.pieced[place, crew, band] + margin * work
                for duration in _tabled_durations(table, bands, place, crew, band):
                    least = min(least, costs[duration] - reward * works[duration])
                bands.rewarded[place, band] = min(bands.rewarded[place, band], least)


@compiled
def _relaxed_pass(road: Road, space: SearchSpace, places: Records, finish: Floats, bands: _Bands) -> float:
    """The least relaxed cost of a schedule with a long closure. A break may be short, and has no overhead."""
    rest = bands.rest
    edges = bands.edges
    idling = road.prices.idling * road.interval
    for kind in (_ANY, _LONG):
        rest[space.horizon + 1, kind].soon = rest[space.horizon + 1, kind].unpaid = np.inf
    for start in range(space.horizon, -1, -1):
        place = places[start]
        latest = start
        with_any = np.inf
        with_long = np.inf
        for crew in range(len(road.crews)):
            latest = max(latest, space.latest_end[crew, start])
        for band in range(len(edges) - 1):
            end = start + edges[band]
            rewarded = bands.rewarded[place, band]
            if end > latest:
                break
            spared = idling * (edges[band + 1] - 1 - edges[band])  # by a closure that ends later in the band
            cost = rewarded + max(rest[end, _ANY].unpaid, rest[end, _ANY].soon - spared)
            cost = min(cost, min(rewarded, bands.bare[place, band]) + finish[end])
            with_any = min(with_any, cost)
            if band < bands.first_long:
                cost = rewarded + max(rest[end, _LONG].unpaid, rest[end, _LONG].soon - spared)
            with_long = min(with_long, cost)
        released = min(start + space.shortest_release, space.horizon + 1)
        for kind, now in ((_ANY, with_any), (_LONG, with_long)):
            later = rest[start + 1, kind]
            rest[start, kind].unpaid = min(now, later.unpaid)
            rest[start, kind].soon = min(now, idling + later.soon, rest[released, kind].unpaid)
    return rest[0, _LONG].unpaid
