"""The backward pass: a bound on the cost of finishing a corridor, from every cell at every time.

It prices each closure at its floor, which leaves out the queues that are handed on. The table holds each
bound less `slope` dollars for each unit of work that is left, so that one number can serve a whole cell.
"""

from typing import NamedTuple

import numpy as np

from optimizer.corridor.cells import NEAR, Cell, Cells, cell_at
from optimizer.corridor.floors import Floors, part_floor
from optimizer.corridor.prices import next_work, unit_price
from optimizer.corridor.problem import CorridorProblem, Rules
from optimizer.problem.clock import is_overdue, slices
from wzsim.road.arrays import possible_work
from wzsim.schedule.constraints import shortest_release
from wzsim.schedule.parts import PART, beside, split
from wzsim.schedule.ramps import may_be_shut, vehicles_turned_away
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Floats, Record, Records, dtype_of


class Bounds(NamedTuple):
    cells: Cells
    floors: Floors
    table: Floats  # for a job whose last closure has just ended
    finish: Floats  # [end]
    least_finish: float
    slope: float
    least_price: float  # of a unit of work
    shortest_release: int


class Start(Record):
    """A time at which a closure could start. `lengthen` tries closures from many at once."""

    time: int
    room: float  # no closure from it is of use unless its `bound` is less
    floor: float  # under the closure's cost
    bound: float  # under that and all that follows, less the slope
    label: int  # these two are the forward pass's
    cost: float


class Workspace(NamedTuple):
    starts: Records
    behind: Records  # a closure's parts from the two ends of a cell
    before: Records
    known: Floats  # [place in the week]: the floor of the closure in hand
    stamps: Records  # [place]: which closure that was. The last is the number of the one in hand
    by_time: Floats  # [4, time]


def new_workspace(problem: CorridorProblem, starts: int) -> Workspace:
    times = problem.rules.horizon + 2
    behind, before = np.zeros((2, len(problem.rules.road_of_stage)), dtype=PART)
    entries = np.zeros(starts, dtype=dtype_of(Start))
    return Workspace(
        entries, behind, before, np.zeros(times), np.zeros(times, np.int64), np.zeros((4, times))
    )


def backward_pass(
    problem: CorridorProblem, cells: Cells, floors: Floors, finish: Floats, slope: float, deadline: float
) -> Bounds | None:
    """The bounds if it costs so much to `finish` at each time, or None if the deadline comes first."""
    rules = problem.rules
    least_price = float(rules.road.crews["unit_cost"].min()) * min(1.0, rules.road.prices.night_factor)
    bounds = Bounds(
        cells=cells,
        floors=floors,
        table=np.full(cells.size, np.inf),
        finish=finish,
        least_finish=float(finish.min()),
        slope=max(slope, least_price),
        least_price=least_price,
        shortest_release=shortest_release(problem.scenario, rules.road),
    )
    finished = cells.cells[-1]
    times = np.arange(finished["earliest"], finished["latest"] + 1)
    bounds.table[finished["offset"] + times] = finish[times]
    space = new_workspace(problem, rules.horizon + 1)
    for first, stop in slices(2, len(cells.cells) + 1, most=64):
        if is_overdue(deadline):
            return None
        _fill(rules, bounds, space, first, stop)
    return bounds


@shared
def bound_at(bounds: Bounds, cell: Cell, time: int) -> float:
    if cell.earliest <= time <= cell.latest:
        return bounds.table[cell.offset + time]
    return np.inf


@shared
def work_left(bounds: Bounds, stage: int, left: float) -> float:
    return bounds.cells.done_after[-1] - bounds.cells.done_after[stage] + left


@shared
def fill_ahead(rules: Rules, bounds: Bounds, cell: Cell, first: int, ahead: Floats) -> None:
    """For each time from the `first`, the cell's least bound then or later, with the overhead until then."""
    overhead = rules.road.prices.overhead * rules.road.interval
    ahead[rules.horizon + 1] = np.inf
    for time in range(rules.horizon, first - 1, -1):
        ahead[time] = min(bound_at(bounds, cell, time), ahead[time + 1] + overhead)


@compiled
def _fill(rules: Rules, bounds: Bounds, space: Workspace, first: int, stop: int) -> None:
    """The bounds of these cells, counted from the last."""
    starting = space.by_time[1]  # the bound if a closure starts then
    for from_last in range(first, stop):
        cell = bounds.cells.cells[-from_last]
        starting[cell.earliest : cell.latest + 1] = np.inf
        width = cell.most_left - cell.least_left
        for stay in range(bounds.cells.stays):  # a brief closure may end in the cell in which it began
            for crew in range(len(rules.shortest)):
                count = 0
                for time in range(cell.earliest, cell.latest + 1):
                    if (
                        bounds.floors.barred_from[crew, time] >= time + rules.shortest[crew]
                        and rules.may_end[time]
                    ):
                        space.starts[count].time = time
                        space.starts[count].room = starting[time]
                        count += 1
                duration = rules.shortest[crew]
                while count and duration <= rules.longest[cell.stage, crew]:
                    count, _ = lengthen(
                        rules,
                        bounds,
                        space,
                        cell.stage,
                        cell.most_left,
                        cell.least_left,
                        crew,
                        duration,
                        count,
                    )
                    for start in space.starts[:count]:
                        if start.bound < start.room:
                            starting[start.time] = start.room = start.bound
                    duration += 1
                    if stay and possible_work(rules.road, crew, duration) > width + 4 * NEAR:
                        break
            if not _allow_breaks(rules, bounds, cell, space.by_time):
                break


@shared
def _allow_breaks(rules: Rules, bounds: Bounds, cell: Cell, by_time: Floats) -> bool:
    """Set a cell's bounds from those at which a closure starts, and tell whether any fell."""
    starting, idle, released = by_time[1], by_time[2], by_time[3]
    overhead = rules.road.prices.overhead * rules.road.interval
    idling = overhead + rules.road.prices.idling * rules.road.interval
    pause, release = rules.shortest_break, bounds.shortest_release
    idle[cell.latest + 1] = released[cell.latest + 1] = np.inf
    has_fallen = False
    for time in range(cell.latest, cell.earliest - 1, -1):
        least = starting[time]
        idle[time] = min(least, idle[time + 1] + idling)
        released[time] = min(least, released[time + 1] + overhead)
        if time + pause <= cell.latest:
            least = min(least, idle[time + pause] + idling * pause)
        if time + release <= cell.latest:
            least = min(least, released[time + release] + overhead * release)
        has_fallen |= least < bounds.table[cell.offset + time]
        bounds.table[cell.offset + time] = least
    return has_fallen


@compiled
def lengthen(
    rules: Rules,
    bounds: Bounds,
    space: Workspace,
    stage: int,
    most_left: float,
    least_left: float,
    crew: int,
    duration: int,
    count: int,
) -> tuple[int, float]:
    """Bound the closures of this duration from the first so many starts, for a crew between two positions.

    It is called for each duration in turn, and drops the starts from which none so long can be of use.
    It returns how many are left, and the least work that is left after the closure.
    """
    road, floors, cells = rules.road, bounds.floors, bounds.cells
    behind = space.behind[: split(road, rules.course, crew, 0, duration, stage, most_left, space.behind)]
    before = behind
    if least_left < most_left:
        before = space.before[: split(road, rules.course, crew, 0, duration, stage, least_left, space.before)]
    first = cell_at(cells, *next_work(rules, behind[-1].stage, behind[-1].left))
    last = cell_at(cells, *next_work(rules, before[-1].stage, before[-1].left))
    most_after = work_left(bounds, behind[-1].stage, behind[-1].left)
    least_after = work_left(bounds, before[-1].stage, before[-1].left)
    most_work = work_left(bounds, stage, most_left) - most_after
    least_work = work_left(bounds, stage, least_left) - least_after
    is_first = duration == rules.shortest[crew]
    # Once a closure has finished its pass, any longer one leads to the same cell.
    spare = duration - behind[-1].done_at
    ahead = space.by_time[0]
    has_finished = spare >= 0 and not rules.course.leads_on[behind[-1].stage]
    if has_finished and (is_first or spare < 1.5):
        fill_ahead(
            rules, bounds, cells.cells[first], cells.cells[cell_at(cells, stage, most_left)].earliest, ahead
        )
    least_rest = (bounds.least_price - bounds.slope) * most_work
    if not has_finished:
        least_rest += (bounds.least_price - bounds.slope) * most_after + bounds.least_finish
    # The parts that are the same as in the last call have been judged already.
    judged = 0
    while not is_first and judged < len(behind) and before[judged].needs_until < duration:
        judged += 1
    space.stamps[-1] += 1
    stamp = space.stamps[-1]
    kept = 0
    for index in range(count):
        start = space.starts[index]
        time = start.time
        end = time + duration
        is_barred = floors.barred_from[crew, time] < end
        for part in range(judged, 0 if is_barred else len(behind)):
            barred = rules.barred_from[rules.road_of_stage[stage + part], crew, time + behind[part].start]
            is_barred |= barred < time + before[part].needs_until
        if is_barred:
            continue
        place = floors.weekly[time]
        if space.stamps[place] != stamp:
            space.stamps[place] = stamp
            space.known[place] = _floor(rules, floors, behind, before, least_left == most_left, crew, time)
        floor = space.known[place]
        if not floor + least_rest + (ahead[end] if has_finished else 0.0) < start.room:
            continue
        rest = np.inf
        for cell in range(first, last + 1 if rules.may_end[end] else 0):
            rest = min(rest, bound_at(bounds, cells.cells[cell], end))
        price = road.crews[crew].unit_cost
        if road.prices.night_factor != 1.0:  # which spares a division
            price = unit_price(rules, time, end, crew)
        start.floor = floor + price * least_work
        start.bound = (
            floor + (price - bounds.slope) * (least_work if price > bounds.slope else most_work) + rest
        )
        if kept < index:
            space.starts[kept] = start
        kept += 1
    return kept, least_after


@shared
def _floor(
    rules: Rules, floors: Floors, behind: Records, before: Records, is_exact: bool, crew: int, time: int
) -> float:
    """All but the price of the work. It counts only what a closure does from both ends of a cell."""
    road, ramps = rules.road, rules.ramps
    end = time + behind[-1].end
    total = road.crews[crew].setup_cost + rules.rentals[end] - rules.rentals[time]
    total += road.prices.overhead * (end - time) * road.interval
    for number in range(len(behind)):
        late, early = behind[number], before[number]
        length = late.length
        if not is_exact:
            length = min(late.first_left - late.left, early.first_left - early.left) + road.links.taper_length
        total += part_floor(
            floors, rules.road_of_stage[late.stage], crew, time + late.start, time + early.end, length
        )
        for entry in ramps.alongside[ramps.firsts[late.stage] : ramps.firsts[late.stage + 1]]:
            one = beside(road, crew, late, entry.left_at_first, entry.left_at_last)
            other = beside(road, crew, early, entry.left_at_first, entry.left_at_last)
            shut, opened = time + max(one[0], other[0]), time + min(one[1], other[1])
            if entry.crew == crew and opened > shut:
                if not may_be_shut(road, ramps, entry.ramp, shut, opened):
                    return np.inf
                total += entry.dollars * vehicles_turned_away(road, ramps, entry.ramp, shut, opened)
    return total
