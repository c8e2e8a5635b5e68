"""A closure priced on every sample of days, and the queues that it leaves there for the next.

The residual queues of all the samples together are one *residual*, which is kept once and known by its
number. So a search hands on a number, and 0 stands for no queue in any sample.
"""

from typing import NamedTuple

import numpy as np

from wzsim import pricing
from wzsim.pricing import CLEAR, STATE, State, difference, is_clear, read_state, write_state
from wzsim.road.arrays import Road, closed_length
from wzsim.road.days import Days, sample_time
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Record, Records, dtype_of

MAX_RESIDUALS = 80_000  # 660 MB if all are used
NO_ROOM = 1  # the number of a residual that could not be kept. Nothing may follow it
_BITS = 18


class _Residual(Record):
    place: int  # in the cycle, of the closure's end
    lasts: int  # intervals of open road after which it is gone in every sample
    sure: float  # the mean dollars that it costs, whatever follows
    owed: float  # and what it costs more if no closure follows


_RESIDUAL = dtype_of(_Residual)


class _Alone(Record):
    key: int
    dollars: float
    failures: int
    residual: int


_ALONE = dtype_of(_Alone)


class Residuals(NamedTuple):
    days: Days
    is_priced: bool  # whether the samples set the cost, or only judge the limits
    clears_slowly: bool
    kept: Records
    states: Records  # [number, sample], by the repeat in which the closure ends
    by_hash: Records
    alone: Records  # what is known of closures that inherit nothing
    used: Records  # one number: how many are kept. The next place holds the one being worked out


def new_residuals(days: Days, *, is_priced: bool, clears_slowly: bool) -> Residuals:
    slots = 1 << _BITS if days.samples else 0
    return Residuals(
        days=days,
        is_priced=is_priced,
        clears_slowly=clears_slowly,
        kept=np.zeros(MAX_RESIDUALS + 1, dtype=_RESIDUAL),
        states=np.zeros((MAX_RESIDUALS + 1, days.samples), dtype=STATE),
        by_hash=np.zeros(slots, dtype=np.int64),
        alone=np.zeros(slots, dtype=_ALONE),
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
    road: Road, residuals: Residuals, sample: int, start: int, end: int, crew: int, state: State
) -> tuple[float, int]:
    """Dollars, and whether a limit is exceeded. The queue goes into the residual being worked out."""
    days = residuals.days
    length = closed_length(road, crew, end - start)
    impact, clearing = pricing.on_sample(days, sample, road.crews[crew].layout, start, end, length, state)
    write_state(residuals.states[residuals.used[0], _repeat(days, end, sample)], impact.state)
    failed = pricing.breaks_limits(days.road, impact, clearing)
    return pricing.dollars(road, impact) / days.samples, int(failed)


@shared
def _price_alone(road: Road, residuals: Residuals, key: int, start: int, end: int, crew: int) -> _Alone:
    alone = residuals.alone[slot(key)]
    if alone.key != key or alone.residual == NO_ROOM:
        alone.key = key
        alone.dollars = 0.0
        alone.failures = 0
        alone.residual = 0
        for sample in range(residuals.days.samples):
            dollars, failed = _price_sample(road, residuals, sample, start, end, crew, CLEAR)
            alone.dollars = alone.dollars + dollars
            alone.failures = alone.failures + failed
            if alone.failures > residuals.days.failures_allowed:
                return alone
        alone.residual = _keep(residuals, end)
    return alone


@shared
def price_on_days(
    road: Road, residuals: Residuals, key: int, start: int, end: int, crew: int, inherited: int, since: int
) -> tuple[float, int]:
    """A closure's mean cost to road users, or infinity if it is unreliable, and its residual.

    The cost includes the wait of the residual that it inherits from a closure which ended at `since`. Only
    the samples in which some of that still stands are priced again.
    """
    days = residuals.days
    alone = _price_alone(road, residuals, key, start, end, crew)
    total = alone.dollars
    failures = alone.failures
    if failures > days.failures_allowed or inherited == 0:
        return total if failures <= days.failures_allowed else np.inf, alone.residual
    if alone.residual != NO_ROOM:
        for sample in range(days.samples):
            residuals.states[residuals.used[0], sample] = residuals.states[alone.residual, sample]
    for sample in range(days.samples):
        left = read_state(residuals.states[inherited, _repeat(days, since, sample)])
        if is_clear(left):
            continue
        break_start = sample_time(days, since, sample)
        break_end = sample_time(days, start, sample)
        drained = pricing.reopen(days.road, break_start, break_end, left)
        total += pricing.dollars(road, drained) / days.samples
        if not is_clear(drained.state):
            without, failed_without = _price_sample(road, residuals, sample, start, end, crew, CLEAR)
            dollars, failed = _price_sample(road, residuals, sample, start, end, crew, drained.state)
            total = total + dollars - without
            failures = failures + failed - failed_without
    return (total, _keep(residuals, end)) if failures <= days.failures_allowed else (np.inf, 0)


@shared
def _is_same(one: Records, other: Records) -> bool:
    for sample in range(len(one)):
        if difference(read_state(one[sample]), read_state(other[sample])) > 1e-7:
            return False
    return True


@compiled
def _keep(residuals: Residuals, end: int) -> int:
    """The number of the residual that has been worked out, which may be known already."""
    number = residuals.used[0]
    place = end % residuals.days.cycle
    states = residuals.states[number]
    vehicles = 0.0
    for state in states:
        vehicles += difference(read_state(state), CLEAR)
    if vehicles == 0.0:
        return 0
    hashed = slot((int(vehicles * 64) << 16) + place)
    known = residuals.by_hash[hashed]
    if known and residuals.kept[known].place == place and _is_same(residuals.states[known], states):
        return known
    if number == len(residuals.kept) - 1:
        number = NO_ROOM
    else:
        residuals.by_hash[hashed] = number
        residuals.used[0] = number + 1
    _describe(residuals, place, states, residuals.kept[number])
    return number


@shared
def _describe(residuals: Residuals, place: int, states: Records, residual: _Residual) -> None:
    days = residuals.days
    whole = least = 0.0
    longest = 0
    for sample in range(days.samples):
        state = read_state(states[sample])
        if not is_clear(state):
            aftermath = pricing.aftermath(days.road, sample_time(days, place, sample), state)
            whole += aftermath.whole
            least += aftermath.whole if residuals.clears_slowly else aftermath.least
            longest = max(longest, aftermath.steps)
    weight = residuals.is_priced / days.samples
    residual.place = place
    residual.lasts = (longest + days.road.stride - 1) // days.road.stride
    residual.sure = weight * least
    residual.owed = weight * (whole - least)
