"""Whether a whole closure may lie where it does in a corridor, and what it costs, just as `evaluate` says.

A kernel follows a schedule from `at_outset`. `place` splits the next closure and tells whether it may lie
there. `price` then gives its cost, and `after` where the crew stands for the next. `row_cost` shows how.
"""

from typing import NamedTuple

import numpy as np

from optimizer.corridor.problem import CorridorProblem, Rules, Scratch, Traffic
from optimizer.corridor.roads import road_at
from optimizer.problem.definition import count
from wzsim import pricing
from wzsim.pricing import CLEAR, is_clear, read_state, write_state
from wzsim.road.arrays import WORK_TOLERANCE
from wzsim.road.costs import pause_dollars, work_price
from wzsim.schedule.parts import beside, split, would_carry_on
from wzsim.schedule.ramps import may_be_shut, vehicles_turned_away
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Floats, Records

NO_CREW = -1
FOREVER = 1 << 40  # an interval by which every queue has cleared


class Position(NamedTuple):
    """Where a job stands after a closure. The queues that it leaves are in a `Scratch`."""

    stage: int  # that is under way; the last, once all is done
    left: float  # of that stage's work
    end: int  # of the closure; 0 at the outset
    shut: int  # for how long the lane had been shut by then, where that has a limit
    road: int  # on which the closure ended, and its queue drains
    joins: int  # the crew whose next closure, if it touched this one, would be taken for a part of it


@shared
def at_outset(rules: Rules) -> Position:
    return Position(stage=0, left=rules.course.lengths[0], end=0, shut=0, road=0, joins=NO_CREW)


@shared
def is_done(position: Position) -> bool:
    return position.left <= WORK_TOLERANCE


@shared
def may_follow(rules: Rules, position: Position, start: int, end: int, crew: int) -> bool:
    """Whether the break before a closure is long enough, or it may touch the closure before."""
    if position.end == 0:
        return start >= 0
    if start != position.end:
        return start - position.end >= rules.shortest_break
    most = rules.road.max_continuous
    return crew != position.joins and (most == 0 or position.shut + end - start <= most)


@compiled
def place(rules: Rules, position: Position, start: int, end: int, crew: int, parts: Records) -> int:
    """Split the next closure into `parts` and return their number, or 0 if it may not lie there.

    It is held to every rule but the limits on the queue and the delay, which `price` judges.
    """
    if is_done(position) or end > rules.horizon or not may_follow(rules, position, start, end, crew):
        return 0
    if not rules.shortest[crew] <= end - start <= rules.longest[position.stage, crew]:
        return 0
    if not (rules.may_end[start] and rules.may_end[end]):
        return 0
    number = split(rules.road, rules.course, crew, start, end, position.stage, position.left, parts)
    for part in parts[:number]:
        if rules.barred_from[rules.road_of_stage[part.stage], crew, part.start] < part.needs_until:
            return 0
    return number if _ramp_dollars(rules, crew, parts[:number]) < np.inf else 0


@shared
def _ramp_dollars(rules: Rules, crew: int, parts: Records) -> float:
    """What the vehicles of the ramps that a closure shuts lose. Infinite if one may not be shut then."""
    road, ramps = rules.road, rules.ramps
    total = 0.0
    for part in parts:
        for entry in ramps.alongside[ramps.firsts[part.stage] : ramps.firsts[part.stage + 1]]:
            start, end = beside(road, crew, part, entry.left_at_first, entry.left_at_last)
            if entry.crew == crew and end > start:
                if not may_be_shut(road, ramps, entry.ramp, start, end):
                    return np.inf
                total += entry.dollars * vehicles_turned_away(road, ramps, entry.ramp, start, end)
    return total


@shared
def next_work(rules: Rules, stage: int, left: float) -> tuple[int, float]:
    """The stage and the work left in it for the next closure, after one that leaves so much of this."""
    if left <= WORK_TOLERANCE and stage + 1 < len(rules.course.lengths):
        return stage + 1, rules.course.lengths[stage + 1]
    return stage, left


@shared
def after(rules: Rules, position: Position, crew: int, parts: Records) -> Position:
    """Where the job stands after the closure that has just these parts."""
    start, last = parts[0].start, parts[-1]
    stage, left = next_work(rules, last.stage, last.left)
    shut = last.end - start + (position.shut if start == position.end else 0)
    return Position(
        stage=stage,
        left=left,
        end=last.end,
        shut=shut if rules.road.max_continuous else 0,
        road=rules.road_of_stage[last.stage],
        joins=crew if would_carry_on(rules.course, last) else NO_CREW,
    )


@shared
def unit_price(rules: Rules, start: int, end: int, crew: int) -> float:
    """What a unit length of work costs in this closure."""
    night = (rules.nights[end] - rules.nights[start]) / (end - start)
    return work_price(rules.road.prices, rules.road.crews[crew]["unit_cost"], night)


@shared
def wait_dollars(rules: Rules, since: int, start: int) -> float:
    """What the agency pays for a break, or from a `since` of 0 for the wait for the first closure."""
    if since == 0:
        return rules.opening[start]
    return pause_dollars(rules.road.prices, (start - since) * rules.road.interval)


@compiled
def price(
    rules: Rules, traffic: Traffic, position: Position, crew: int, parts: Records, queues: Records
) -> float:
    """What the closure that has just these parts costs, with the break before it. Infinite past a limit.

    `queues` holds those that the closure before left, and is changed to those that this one leaves.
    """
    road = rules.road
    start, end = parts[0].start, parts[-1].end
    total = wait_dollars(rules, position.end, start) + drain(traffic, position, start, queues)
    total += road.crews[crew].setup_cost + rules.rentals[end] - rules.rentals[start]
    total += road.prices.overhead * (end - start) * road.interval + _ramp_dollars(rules, crew, parts)
    for part in parts:
        if part.end > part.start and total < np.inf:
            total += part.work * unit_price(rules, start, end, crew)
            number = rules.road_of_stage[part.stage]
            total += _close(traffic, number, crew, part.start, part.end, part.length, queues)
    return total


@shared
def weight_of(traffic: Traffic, day: int) -> float:
    """The share of the cost that comes from the mean day, which is 0, or from a sample."""
    if traffic.expected:
        return (day > 0) / traffic.samples
    return 1.0 * (day == 0)


@compiled
def _close(
    traffic: Traffic, number: int, crew: int, start: int, end: int, length: float, queues: Records
) -> float:
    road = road_at(traffic.roads, number)
    layout = road.crews[crew].layout
    total = 0.0
    failures = 0
    for day in range(len(queues)):
        if day == 1:
            road = road_at(traffic.days, number)
        shift = max(0, day - 1) * traffic.cycle
        effect = pricing.close(road, layout, start + shift, end + shift, length, read_state(queues[day]))
        write_state(queues[day], effect.state)
        total += weight_of(traffic, day) * pricing.dollars(road, effect)
        is_limited = min(road.max_queue, road.max_delay) < np.inf
        if is_limited and pricing.breaks_limits(road, effect, pricing.clear(road, end + shift, effect.state)):
            failures += 1
            if day == 0 or failures > traffic.failures_allowed:
                return np.inf
    return total


@compiled
def drain(traffic: Traffic, position: Position, until: int, queues: Records) -> float:
    """What road users pay on the open road from a closure's end until then. `queues` are brought to then."""
    total = 0.0
    for day in range(len(queues)):
        state = read_state(queues[day])
        if not is_clear(state):
            road = road_at(traffic.days if day else traffic.roads, position.road)
            shift = max(0, day - 1) * traffic.cycle
            effect = pricing.reopen(road, position.end + shift, until + shift, state)
            write_state(queues[day], effect.state)
            total += weight_of(traffic, day) * pricing.dollars(road, effect)
    return total


@compiled
def row_cost(rules: Rules, traffic: Traffic, row: Records, scratch: Scratch) -> float:
    """What a search counts of a schedule's cost. Infinite if it breaks a rule or leaves work undone."""
    parts, queues = scratch
    for queue in queues:
        write_state(queue, CLEAR)
    position = at_outset(rules)
    total = 0.0
    for closure in row[: count(row)]:
        number = place(rules, position, closure.start, closure.end, closure.crew, parts)
        if number == 0 or total == np.inf:
            return np.inf
        total += price(rules, traffic, position, closure.crew, parts[:number], queues)
        position = after(rules, position, closure.crew, parts[:number])
    if not is_done(position):
        return np.inf
    return total + drain(traffic, position, FOREVER, queues) + rules.finish[position.end]


@compiled
def _row_costs(rules: Rules, traffic: Traffic, batch: Records, scratch: Scratch, costs: Floats) -> None:
    for index in range(len(batch)):
        costs[index] = row_cost(rules, traffic, batch[index], scratch)


def costs_of(problem: CorridorProblem, batch: Records) -> Floats:
    """`row_cost` of each of a table of rows."""
    costs = np.empty(len(batch))
    _row_costs(problem.rules, problem.traffic, batch, problem.scratch(), costs)
    return costs
