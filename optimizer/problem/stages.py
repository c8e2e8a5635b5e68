"""The stages of a job, and how closures work through them in order."""

from typing import NamedTuple

from wzsim.road.arrays import WORK_TOLERANCE, Floats, Records
from wzsim.support.jit import shared


class Stages(NamedTuple):
    lengths: Floats  # of the work that is left in each
    first_crews: Records  # a row's crew, added to this, is its number in the road for that stage
    crews: int  # how many there are to choose from


class WorkLeft(NamedTuple):
    """The stage that is under way, and what is left of it."""

    stage: int  # the last, once all is done
    left: float  # in it


@shared
def at_outset(stages: Stages) -> WorkLeft:
    return WorkLeft(stage=0, left=stages.lengths[0])


@shared
def after_work(stages: Stages, progress: WorkLeft, possible: float) -> WorkLeft:
    """After a closure that could do so much, and stops where its stage ends."""
    left = max(0.0, progress.left - possible)
    if left <= WORK_TOLERANCE and progress.stage + 1 < len(stages.lengths):
        return WorkLeft(stage=progress.stage + 1, left=stages.lengths[progress.stage + 1])
    return WorkLeft(stage=progress.stage, left=left)


@shared
def work_left(stages: Stages, progress: WorkLeft) -> float:
    """The work that is left in the whole project."""
    left = progress.left
    for later in range(progress.stage + 1, len(stages.lengths)):
        left += stages.lengths[later]
    return left
