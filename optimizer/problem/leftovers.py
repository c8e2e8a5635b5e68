"""A closure priced on every sample of days, and the queues that it leaves there for the next.

The queues in all the samples make one *leftover*, which is kept once and known by its number. So a search
hands on a number, and 0 stands for no queue in any sample.
"""

from typing import NamedTuple

import numpy as np

from optimizer.problem.clearing import Clearing, clears_slowly, least_waiting, unused_capacity
from wzsim.analytic.expected import on_sample
from wzsim.analytic.flow import FOREVER, NONE, Queue, breaks_limits, reopen
from wzsim.road.arrays import Floats, Record, Records, Road, closed_length, next_index, step_index
from wzsim.road.costs import delay_dollars
from wzsim.road.days import Days, sample_time
from wzsim.support.jit import compiled, shared

MAX_LEFTOVERS = 80_000  # 330 MB if all are used
NO_ROOM = 1  # the number of a leftover that could not be kept. Nothing may follow it
_BITS = 18

_LEFTOVER = np.dtype(
    [
        ("place", "i8"),  # in the cycle, of the closure's end
        ("lasts", "i8"),  # intervals of open road after which it is gone in every sample
        ("sure", "f8"),  # the mean dollars that it costs, whatever follows
        ("owed", "f8"),  # and what it costs more if no closure follows
    ]
)
_ALONE = np.dtype([("key", "i8"), ("dollars", "f8"), ("failures", "i8"), ("leftover", "i8")])


class Leftovers(NamedTuple):
    days: Days
    is_priced: bool  # whether the samples set the cost, or only judge the limits
    clears_slowly: bool
    kept: Records
    queues: Floats  # [number, sample, the two parts of a `Queue`], by the repeat in which the closure ends
    by_hash: Records
    alone: Records  # what is known of closures that inherit nothing
    used: Records  # one number: how many are kept. The next place holds the one being worked out


def new_leftovers(days: Days, is_priced: bool) -> Leftovers:
    return Leftovers(
        days=days,
        is_priced=is_priced,
        clears_slowly=clears_slowly(days.road),
        kept=np.zeros(MAX_LEFTOVERS + 1, dtype=_LEFTOVER),
        queues=np.zeros((MAX_LEFTOVERS + 1, days.samples, 2)),
        by_hash=np.zeros(1 << _BITS, dtype=np.int64),
        alone=np.zeros(1 << _BITS, dtype=_ALONE),
        used=np.array([NO_ROOM + 1]),
    )


@shared
def slot(number: int) -> int:
    """A place for a number in a table of 2 ** `_BITS`, well scattered."""
    return ((number * 0x2545F4914F6CDD1D) >> (64 - _BITS)) & ((1 << _BITS) - 1)


@shared
def _repeat(days: Days, time: int, sample: int) -> int:
    return (time // days.cycle + sample) % days.samples


@shared
def _price_sample(
    road: Road, leftovers: Leftovers, sample: int, start: int, end: int, crew: int, queue: Queue
) -> tuple[float, int]:
    """Dollars, and whether a limit is passed. The queue goes into the leftover being worked out."""
    days, length = leftovers.days, closed_length(road, crew, end - start)
    impact, clearing = on_sample(days, sample, start, end, length, road.crews[crew].width, queue)
    left = leftovers.queues[leftovers.used[0], _repeat(days, end, sample)]
    left[0], left[1] = impact.queue
    dollars = delay_dollars(road.prices, impact.queuing, impact.moving, impact.detour)
    return dollars / days.samples, int(breaks_limits(days.road, impact, clearing))


@shared
def _price_alone(road: Road, leftovers: Leftovers, key: int, start: int, end: int, crew: int) -> Record:
    alone = leftovers.alone[slot(key)]
    if alone.key != key or alone.leftover == NO_ROOM:
        alone.key, alone.dollars, alone.failures, alone.leftover = key, 0.0, 0, 0
        for sample in range(leftovers.days.samples):
            dollars, failed = _price_sample(road, leftovers, sample, start, end, crew, NONE)
            alone.dollars, alone.failures = alone.dollars + dollars, alone.failures + failed
            if alone.failures > leftovers.days.failures_allowed:
                return alone
        alone.leftover = _keep(road, leftovers, end)
    return alone


@compiled
def price_on_days(
    road: Road, leftovers: Leftovers, key: int, start: int, end: int, crew: int, inherited: int, since: int
) -> tuple[float, int]:
    """A closure's mean cost to road users, or infinity if it is unreliable, and its leftover.

    The cost includes the wait of the leftover that it inherits from a closure which ended at `since`. Only
    the samples in which some of that still stands are priced again.
    """
    days, alone = leftovers.days, _price_alone(road, leftovers, key, start, end, crew)
    total, failures = alone.dollars, alone.failures
    if failures > days.failures_allowed or inherited == 0:
        return total if failures <= days.failures_allowed else np.inf, alone.leftover
    if alone.leftover != NO_ROOM:
        _copy(leftovers.queues[alone.leftover], leftovers.queues[leftovers.used[0]])
    for sample in range(days.samples):
        left = leftovers.queues[inherited, _repeat(days, since, sample)]
        if left[0] == 0.0:
            continue
        break_start, break_end = sample_time(days, since, sample), sample_time(days, start, sample)
        drained = reopen(days.road, break_start, break_end, Queue(left[0], left[1]))
        total += delay_dollars(road.prices, drained.queuing, 0.0, 0.0) / days.samples
        if drained.queue.extra != 0.0:
            without, failed_without = _price_sample(road, leftovers, sample, start, end, crew, NONE)
            dollars, failed = _price_sample(road, leftovers, sample, start, end, crew, drained.queue)
            total, failures = total + dollars - without, failures + failed - failed_without
    return (total, _keep(road, leftovers, end)) if failures <= days.failures_allowed else (np.inf, 0)


@shared
def _copy(source: Floats, target: Floats) -> None:
    for sample in range(len(source)):
        target[sample, 0], target[sample, 1] = source[sample, 0], source[sample, 1]


@shared
def _is_same(one: Floats, other: Floats) -> bool:
    for sample in range(len(one)):
        if abs(one[sample, 0] - other[sample, 0]) + abs(one[sample, 1] - other[sample, 1]) > 1e-7:
            return False
    return True


@compiled
def _keep(road: Road, leftovers: Leftovers, end: int) -> int:
    """The number of the leftover that has been worked out, which may be known already."""
    number, place = leftovers.used[0], end % leftovers.days.cycle
    queues, vehicles = leftovers.queues[number], 0.0
    for sample in range(len(queues)):
        vehicles += queues[sample, 0]
    if vehicles == 0.0:
        return 0
    hashed = slot((int(vehicles * 64) << 16) + place)
    known = leftovers.by_hash[hashed]
    if known and leftovers.kept[known].place == place and _is_same(leftovers.queues[known], queues):
        return known
    if number == len(leftovers.kept) - 1:
        number = NO_ROOM
    else:
        leftovers.by_hash[hashed], leftovers.used[0] = number, number + 1
    _describe(road, leftovers, place, queues, leftovers.kept[number])
    return number


@shared
def _describe(road: Road, leftovers: Leftovers, place: int, queues: Floats, leftover: Record) -> None:
    days, whole, least, longest = leftovers.days, 0.0, 0.0, 0
    for sample in range(days.samples):
        queue, time = queues[sample, 0], sample_time(days, place, sample)
        if queue == 0.0:
            continue
        index, steps = step_index(days.road, time * road.stride), 0
        whole += reopen(days.road, time, FOREVER, Queue(queue, 0.0)).queuing
        least += least_waiting(days.road, Clearing(0, index, 0.0, 0.0), queue)[0]
        while queue > 0.0:
            queue, index, steps = (
                queue - unused_capacity(days.road, index),
                next_index(days.road, index),
                steps + 1,
            )
        longest = max(longest, steps)
    least = whole if leftovers.clears_slowly else least
    rate = delay_dollars(road.prices, 1.0, 0.0, 0.0) / days.samples * leftovers.is_priced
    leftover.place, leftover.lasts = place, (longest + road.stride - 1) // road.stride
    leftover.sure, leftover.owed = rate * least, rate * (whole - least)
