"""The repairs of section 4.7, which turn an offspring into a feasible schedule or discard it."""

import math

from optimizer.genetic.rows import intervals_for, remove, shortage_of, truncate, work_of
from optimizer.problem.definition import SearchSpace, count, is_allowed
from optimizer.problem.stages import Stages, after_work, at_outset
from wzsim.road.arrays import WORK_TOLERANCE, Records, Road
from wzsim.support.jit import compiled, shared

ATTEMPTS = 6


@compiled
def repair(road: Road, space: SearchSpace, stages: Stages, row: Records) -> None:
    """Make the row feasible, or empty it. Each repair can undo another, so they take turns."""
    for _ in range(ATTEMPTS):
        _number_by_stage(road, stages, row)
        _keep_to_allowed_times(space, row)
        is_mended = _mend_short_activities(road, space, row)
        shortage = shortage_of(road, stages, row)
        has_room = is_mended or shortage <= WORK_TOLERANCE or _make_up_shortage(road, space, row, shortage)
        for closure in row[: count(row)]:
            closure.crew %= stages.crews
        if not has_room:
            break
        if not is_mended and shortage <= WORK_TOLERANCE:
            _cut_excess(road, space, stages, row)
            if is_allowed(road, space, stages, row):  # or a closure has moved into another stage
                return
    truncate(row, 0)


@compiled
def repair_all(road: Road, space: SearchSpace, stages: Stages, batch: Records) -> None:
    for index in range(len(batch)):
        repair(road, space, stages, batch[index])


@shared
def _number_by_stage(road: Road, stages: Stages, row: Records) -> None:
    """Number the crews as in the road, so that each closure meets the rules of the stage that it works on."""
    progress = at_outset(stages)
    for closure in row[: count(row)]:
        closure.crew += stages.first_crews[progress.stage]
        progress = after_work(stages, progress, work_of(road, closure))


@shared
def _keep_to_allowed_times(space: SearchSpace, row: Records) -> None:
    """Cut each closure back to the longest part of it that is allowed."""
    for place in range(count(row) - 1, -1, -1):
        closure = row[place]
        start = closure.start
        end = closure.end
        closure.end = min(end, space.latest_end[closure.crew, start])
        while end - start > closure.end - closure.start:
            start += 1
            allowed_end = min(end, space.latest_end[closure.crew, start])
            if allowed_end - start > closure.end - closure.start:
                closure.start = start
                closure.end = allowed_end
        while closure.end > closure.start and not space.may_end[closure.end]:
            closure.end -= 1
        if closure.end <= closure.start:
            closure.end = end
            remove(row, place)


@compiled
def room_before(space: SearchSpace, row: Records, place: int) -> int:
    """By how many intervals a closure could start earlier."""
    closure = row[place]
    start = closure.start
    limit = row[place - 1].end if place else 0
    while start > limit and space.latest_end[closure.crew, start - 1] >= closure.end:
        start -= 1
    return closure.start - start


@compiled
def room_after(space: SearchSpace, row: Records, place: int) -> int:
    """By how many intervals a closure could end later."""
    closure = row[place]
    limit = row[place + 1].start if row[place + 1].end > 0 else space.horizon
    return max(0, min(limit, space.latest_end[closure.crew, closure.start]) - closure.end)


@compiled
def _mend_short_activities(road: Road, space: SearchSpace, row: Records) -> bool:
    """Repair B: neighbours absorb fragments, and a closure that is nearly long enough grows.

    Returns whether anything changed.
    """
    changed = False
    for place in range(count(row) - 1, -1, -1):
        closure = row[place]
        missing = space.shortest[closure.crew] - (closure.end - closure.start)
        if missing <= 0:
            continue
        changed = True
        before = room_before(space, row, place)
        after = room_after(space, row, place)
        if work_of(road, closure) > 0.0 and before + after >= missing:
            earlier = min(before, max(missing // 2, missing - after))
            closure.start = closure.start - earlier
            closure.end = closure.end + missing - earlier
            continue
        if place and row[place - 1].end == closure.start:
            row[place - 1].end = closure.end
        elif row[place + 1].start == closure.end:
            row[place + 1].start = closure.start
        remove(row, place)
    for place in range(1, count(row)):
        gap = row[place].start - row[place - 1].end
        if 0 < gap < space.shortest_break:
            changed = True
            before = room_before(space, row, place)
            after = room_after(space, row, place - 1)
            if before + after >= gap:
                row[place].start -= min(before, max(gap // 2, gap - after))
                row[place - 1].end = row[place].start
            else:  # the break holds a time that may not be closed, so it grows instead
                row[place].start = min(row[place].end - 1, row[place - 1].end + space.shortest_break)
    return changed


@shared
def _cut_excess(road: Road, space: SearchSpace, stages: Stages, row: Records) -> None:
    """Repair C1: end a closure as soon as its stage is done, unless that would leave too short a break."""
    progress = at_outset(stages)
    for place in range(count(row)):
        closure = row[place]
        left = progress.left - work_of(road, closure)
        progress = after_work(stages, progress, work_of(road, closure))
        if left > WORK_TOLERANCE:
            continue
        excess = math.floor(intervals_for(road, closure.crew, WORK_TOLERANCE / 2 - left))
        end = max(closure.end - max(0, excess), closure.start + space.shortest[closure.crew])
        while end < closure.end and not space.may_end[end]:
            end += 1
        if progress.left <= WORK_TOLERANCE:
            closure.end = end
            truncate(row, place + 1)
            return
        if row[place + 1].start - end >= space.shortest_break:
            closure.end = end


@shared
def _gain(road: Road, space: SearchSpace, row: Records, place: int) -> float:
    """The work that a closure could add in the breaks on its two sides (Eq. 4.5a)."""
    room = room_before(space, row, place) + room_after(space, row, place)
    return room / intervals_for(road, row[place].crew, 1.0)


@compiled
def _make_up_shortage(road: Road, space: SearchSpace, row: Records, shortage: float) -> bool:
    """Repair C2: closures grow into the breaks, each by its share of the room (Eq. 4.6 to 4.9).

    Returns False if the breaks are too short for that (Eq. 4.5b).
    """
    room = 0.0
    for place in range(count(row)):
        room += _gain(road, space, row, place)
    if room < shortage:
        return False
    share = shortage / room
    owed = 0.0
    for place in range(count(row)):
        closure = row[place]
        owed += share * _gain(road, space, row, place)
        if place == count(row) - 1:
            owed = shortage
        before = room_before(space, row, place)
        after = room_after(space, row, place)
        grown = min(before + after, max(0, math.ceil(intervals_for(road, closure.crew, owed))))
        earlier = grown * before // max(1, before + after)
        closure.start = closure.start - earlier
        closure.end = closure.end + grown - earlier
        added = grown / intervals_for(road, closure.crew, 1.0)
        owed = owed - added
        shortage = shortage - added
    return True
