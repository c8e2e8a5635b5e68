"""How one closure works along the road: its part in each stage, and when it is beside a ramp.

The crew sets up first, and then works at a steady pace. At the end of a stage it stops, unless the next one
is the same pass in the next segment. Then it *carries on*, with no new setup and no loss of work. A part
begins with the interval in which the crew reaches its segment, so a crew is never ahead of its closure.

`evaluate` and the searches all split closures here. Times are intervals, and may be fractions.

Neighbouring segments that are alike count as one, and a pass covers those that have its lane. A segment
that the crew passes within one interval has no row: its work is in the next one, and its permitted hours
still hold. Two rows of one crew that meet just where a closure would be split are taken for one closure.
After a closure, its queue drains on its last segment.
"""

import math
from typing import NamedTuple

import numpy as np

from wzsim.road.arrays import WORK_TOLERANCE, Road
from wzsim.scenario.checked import Scenario
from wzsim.scenario.stages import stages_left
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Floats, Record, Records, dtype_of

SAME_TIME = 1e-6  # intervals


class Course(NamedTuple):
    """The stages that have work left, in order."""

    lengths: Floats  # of the work that is left in each
    leads_on: Records  # [stage]: whether a closure carries on into the next stage


class Part(Record):
    """A closure in one stage. If the crew passes right through it within an interval, `end` is `start`."""

    stage: int
    start: int
    end: int
    work: float  # with that of any parts of no duration just before it; such a part has none itself
    length: float  # that is closed, with the tapers
    left: float  # of the stage's work, after it
    arrives: float  # when the crew comes to this stage's work. In the first part, the closure's start
    leaves: float
    needs_until: int  # the stage's permitted hours must hold from `start` until this
    first_left: float  # of the stage's work, before it
    done_at: float  # when the crew would finish the stage


PART = dtype_of(Part)


def course_of(scenario: Scenario) -> Course:
    stages = stages_left(scenario)
    leads_on = [*(stage.carries_on for stage in stages[1:]), False]
    return Course(lengths=np.array([stage.work_left for stage in stages]), leads_on=np.array(leads_on))


@compiled
def split(
    road: Road, course: Course, crew: int, start: int, end: int, stage: int, left: float, parts: Records
) -> int:
    """Fill in the parts of a closure that starts with so much `left` of a stage, and return their number.

    `road` may be any stage's, since only its interval, its closures' lengths and the crew's pace are read.
    `parts` needs a place for each stage.
    """
    setup_time, unit_time = road.crews[crew].setup_time, road.crews[crew].unit_time
    possible = max(0.0, ((end - start) * road.interval - setup_time) / unit_time)
    arrives = float(start)
    done_at = start + setup_time / road.interval
    passed = 0.0  # work in parts of no duration
    for count in range(len(parts)):
        part = parts[count]
        done_at += left * unit_time / road.interval
        goes_on = course.leads_on[stage] and done_at < end - SAME_TIME
        work = min(left, possible)
        part.stage = stage
        part.start = start
        part.end = math.floor(done_at + SAME_TIME) if goes_on else end
        part.work = passed + work if part.end > start else 0.0
        covered = left if goes_on else min(possible, course.lengths[stage])
        part.length = (road.links.shortest_work or passed + covered) + road.links.taper_length
        part.first_left = left
        part.left = left - work
        part.arrives = arrives
        part.leaves = min(done_at, end)
        part.needs_until = max(part.end, math.ceil(part.leaves - SAME_TIME))
        part.done_at = done_at
        if not goes_on:
            return count + 1
        passed += work - part.work
        possible -= work
        start = part.end
        arrives = done_at
        stage += 1
        left = course.lengths[stage]
    return len(parts)


@shared
def would_carry_on(course: Course, last: Part) -> bool:
    """Whether a closure with this last part ends just where a longer one would begin its next part.

    A closure by the same crew that starts then is taken for that next part, and not for a new closure.
    """
    return course.leads_on[last.stage] and math.floor(last.done_at + SAME_TIME) == last.end


@shared
def beside(
    road: Road, crew: int, part: Part, left_at_first: float, left_at_last: float
) -> tuple[float, float]:
    """From when until when the crew is within a stretch of a part's stage. If never, both are the same.

    The stretch is given by the stage's work that is left at its two ends. A crew that sets up there is in it.
    """
    pace = road.crews[crew]["unit_time"] / road.interval
    if left_at_last >= part.first_left - WORK_TOLERANCE:
        return part.arrives, part.arrives
    enters = part.done_at - left_at_first * pace
    if left_at_first >= part.first_left - WORK_TOLERANCE:
        enters = part.arrives
    leaves = min(part.leaves, part.done_at - left_at_last * pace)
    return (enters, leaves) if leaves > enters + SAME_TIME else (enters, enters)
