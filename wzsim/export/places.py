"""Where each closure lies in a job of several stages, and what it closes."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from wzsim.results import Priced
from wzsim.scenario.stages import Stage, stages_left
from wzsim.scenario.values import SMALLEST
from wzsim.scenario.wording import stage_label
from wzsim.schedule.closures import WorkedClosure, closure_numbers


class Place(NamedTuple):
    stage: Stage
    from_milepost: float | None
    to_milepost: float | None
    from_share: float  # of the stage's road, in its direction of travel
    to_share: float


def places(result: Priced) -> Iterator[Place]:
    """Where each closure lies. A job of fixed length takes its stage's whole span each time."""
    stages = deque(stages_left(result.scenario))
    done = stages[0].completed  # of the first of them
    for closure in result.closures:
        while not _lies_in(closure, stages[0]):
            # It goes under 0 if the row begins in a segment that has no row of its own.
            done -= stages.popleft().length
        stage = stages[0]
        start = done if done < -SMALLEST else max(0.0, done)
        done += closure.length
        is_whole = result.scenario.work_zone.fixed_length
        from_share = 0.0 if is_whole else min(1.0, start / stage.road)
        to_share = 1.0 if is_whole else min(1.0, done / stage.road)
        yield Place(stage, _milepost(stage, from_share), _milepost(stage, to_share), from_share, to_share)


def _lies_in(closure: WorkedClosure, stage: Stage) -> bool:
    return (closure.stage, closure.pass_number, closure.segment) == (
        stage.name,
        stage.pass_number,
        stage.segment,
    )


def _milepost(stage: Stage, share: float) -> float | None:
    if stage.mileposts is None:
        return None
    first, last = stage.mileposts
    return first + (last - first) * share


def stage_labels(result: Priced) -> list[str]:
    """The name of each closure's stage, which is empty in a job that has only one stage."""
    return [stage_label(place.stage) or "" for place in places(result)]


def row_numbers(result: Priced) -> list[str]:
    """Each closure's number on a printed sheet. A part that carries on has "cont." after it."""
    numbered = zip(closure_numbers(result.closures), result.closures, strict=True)
    return [
        f"{number}\N{NO-BREAK SPACE}cont." if part.carries_on else str(number) for number, part in numbered
    ]


def has_directions(result: Priced) -> bool:
    """Whether the closures' direction is worth naming."""
    return result.opposing_series is not None or any(
        closure.direction != "main" for closure in result.closures
    )


def has_other_kinds(result: Priced) -> bool:
    return any(closure.kind != "lane" for closure in result.closures)


def what_is_closed(result: Priced) -> str:
    """The subject of a sentence such as "a lane is closed for 60 hours"."""
    kinds = {closure.kind for closure in result.closures}
    if kinds <= {"lane"}:
        return "a lane"
    return "a lane or the roadway" if "lane" in kinds else "the roadway"


def hours_closed(result: Priced) -> float:
    return sum(closure.end - closure.start for closure in result.closures)
