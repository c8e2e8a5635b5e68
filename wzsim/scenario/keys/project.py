"""`[project]` and `[[stages]]`: the work, where it lies and when it must be done."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from wzsim.scenario.declaration import ANY_ROAD, Range, as_in, optional, required
from wzsim.scenario.units import HOURS, HOURS_AS_DAYS, HOURS_AS_MINUTES, LENGTH, WORK
from wzsim.scenario.values import (
    MAX_HOURS,
    SMALLEST,
    Amount,
    Direction,
    Hours,
    KeyProblem,
    Moment,
    Name,
    Positive,
    Section,
    Several,
    Start,
    Zone,
)
from wzsim.support.clock import DAY
from wzsim.support.messages import say

MAX_INTERVALS = 36_000
MAX_STAGES = 100


def road_between(mileposts: tuple[float, ...]) -> float:
    if len(mileposts) != 2 or abs(mileposts[1] - mileposts[0]) < SMALLEST:
        raise KeyProblem(
            "mileposts",
            "must be two different numbers. Give where the work starts and ends, in the direction of "
            "travel, as in <[12.4, 17.9]|12.4 and 17.9>",
        )
    return round(abs(mileposts[1] - mileposts[0]), 9)


class Project(Section):
    """The job, and the time allowed for it.

    With `work_zone.fixed_length`, work is counted in crew-hours, in place of lane-km or lane-miles.
    """

    length: Positive = required(
        "Amount of work", WORK, Range(0.005, 200, where="one job by length"), "work 1"
    )
    """Two lanes over a length of 5 make 10. With a fixed closure length, give the hours that your standard
    crew needs.

    With `[[stages]]` it may be left out, and is their sum. With `[[segments]]` it is then every lane."""
    max_duration: Annotated[Positive, Field(le=MAX_HOURS)] = required(
        "Time allowed", HOURS_AS_DAYS, form="work 3"
    )
    """Calendar time from the earliest start. The last closure must end within it.

    This stretch of time is called the horizon."""
    start: Start | None = optional(
        None, "Earliest start", form="work 2", blank="00:00 on day 1", example="Fri 20:00", kind="start"
    )
    """The date and local time from which a lane may be closed. Without it, the schedule has no dates.

    Write `"Fri 20:00"` or `"2027-05-07 20:00"`, or [spell the date in another
    way](scenario-files.md#dates-and-spans). If days differ and none is given, day 1 is a Monday."""
    timezone: Zone | None = optional(None, "Time zone", form="location 5", example="America/Chicago")
    """By its city, as in America/New_York, America/Chicago, America/Denver or America/Los_Angeles. All times
    stay local times. The zone tells when the clocks change, and places the closures in a calendar.

    It is needed for a WZDx feed, and to read times in UTC. `EST` and `MST` are refused, since their clocks
    never change."""
    interval: Positive = optional(0.25, "Time step", HOURS_AS_MINUTES, Range(0, 4), "limits 7")
    """Closures start and end on this grid. A longer step makes a long project quicker to search.

    The grid counts from `start`. Its step must be a whole number of minutes that divides a day."""
    min_closure: Hours = optional(0.0, "Shortest closure", HOURS, Range(0, 56), "rules 4")
    """No closure is shorter, with its setup and removal. Give the shortest shift that is worth calling the
    crew out for.

    Whatever this is, a closure must last longer than its `setup_time`."""
    min_break: Hours = optional(0.0, "Shortest break", HOURS, Range(0, 24), "limits 6")
    """Closures may also follow each other with no break."""
    use_crews: Several[Name] | None = optional(
        None, "Crews that may work", form="limits 8", blank="All", example=["standard"]
    )
    """Name some of the crews to plan with those alone, and keep the others' figures."""
    road_length: Positive | None = optional(
        None,
        "Length of road",
        LENGTH,
        Range(0.005, 100, ANY_ROAD),
        "place 2",
        blank="The amount of work",
        example=1.5,
    )
    """Give it where the work covers more than one lane. No closure is longer.

    It sets the distance between the detour's ramps. Each pass over it is a
    [stage](../explanation/work.md#stages)."""
    mileposts: tuple[Amount, ...] | None = optional(
        None,
        "Mileposts",
        LENGTH,
        Range(0, 2000),
        "place 3",
        example=[12, 13.5],
        ends=("From post", "To post"),
    )
    """The mileposts or kilometre posts at which traffic reaches the work and leaves it. They may count down.

    They give `road_length`, and place each closure on the [closure
    sheet](schedule-files.md#the-closure-sheet)."""
    completed: Amount = optional(0.0, "Work already done", WORK, form="again")
    """The dates and the deadline stay where they are. The costs are those of the work that is left.

    The time from `not_before` to the next closure is then priced as a break, with its overhead and idling.
    It is for [planning again](../guides/jobs.md#planning-again)."""
    not_before: Moment | None = optional(
        None, "Next closure not before", HOURS, form="again", example="Day 2 20:00", kind="moment"
    )
    """The date and local time at which the crew can next go out.

    Write `"2027-06-10 20:00"`, `"Thu 20:00"`, `"Day 4 20:00"`, or hours from `start`. A weekday that occurs
    twice is the first, with a warning."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        minutes = self.interval_minutes
        if minutes < 1 or abs(self.interval * 60 - minutes) > 0.02 or DAY % minutes:
            advice = say("Use whole minutes that divide a day, such as <0.25, 0.5 or 1|15, 30 or 60>")
            raise KeyProblem("interval", "is {:g h@}. {}", self.interval, advice)
        if self.intervals > MAX_INTERVALS:
            size = say(
                "makes {:,} <intervals|time steps>, over the limit of {:,}", self.intervals, MAX_INTERVALS
            )
            raise KeyProblem("max_duration", "{}. Shorten it or lengthen `project.interval`", size)
        self.check_completed("completed")
        return self

    def check_completed(self, key: str) -> None:
        if self.work_left < SMALLEST:
            clash = say(
                "is {:g}, which leaves nothing of `project.length` of {:g}", self.completed, self.length
            )
            raise KeyProblem(key, "{}. Lower it", clash)

    @model_validator(mode="after")
    def _check_mileposts(self) -> Self:
        if self.mileposts is None:
            return self
        road_between(self.mileposts)
        if self.road_length is not None and not math.isclose(self.road_length, self.road, abs_tol=SMALLEST):
            clash = say("is {:g}, but `project.mileposts` lie {:g} apart", self.road_length, self.road)
            raise KeyProblem(
                "road_length", "{}. Remove `(project.)road_length`, or correct one of them", clash
            )
        return self

    @property
    def road(self) -> float:
        """The length of road that the work lies on."""
        if self.mileposts:
            return road_between(self.mileposts)
        return self.length if self.road_length is None else self.road_length

    @property
    def work_left(self) -> float:
        return self.length - self.completed

    @property
    def interval_minutes(self) -> int:
        return round(self.interval * 60)

    @property
    def intervals(self) -> int:
        """How many whole intervals the horizon holds."""
        return math.floor(self.max_duration * 60 / self.interval_minutes + 1e-9)


class StageTable(Section):
    """The parts of a job, which are done in the order given.

    They need the `standard` conventions. If `--set` changes the length of one, as in `stages.2.length=4`,
    then `project.length` follows. There is [an example](../guides/jobs.md#both-directions-and-detours).
    """

    name: Name = required("Stage name", form="stage", example="Eastbound")
    """The closure sheet gives each closure's stage by this name, such as Eastbound or Ramp to bridge."""
    length: Positive = required(
        "Work in this stage", WORK, Range(0.005, 200, where="by length"), "stage", example=3
    )
    """The length of the stage times the lanes that are worked on.

    If that is more than its road, each pass is one lane and a stage of its own. With `[[segments]]` it may
    be left out, and is then every lane."""
    direction: Direction = optional("main", "Direction of this stage", form="stage")
    """Main is the direction whose traffic you gave first.

    An opposing stage meets `mainline.opposing_traffic`."""
    mileposts: tuple[Amount, ...] | None = as_in(
        Project, "mileposts", "Mileposts", "stage_place", ends=("Starts at post", "Ends at post"), blank=""
    )
    """Where this direction's traffic reaches the stage and leaves it. Each pass over that road is one lane.

    By default they are the project's, reversed for an opposing stage. With neither these nor
    `project.road_length`, its road is as long as its work."""
    use_crews: Several[Name] | None = as_in(
        Project, "use_crews", "Crews for this stage", "stage_place", blank="Any"
    )
    """The crews that can do this stage's work.

    By default they are those of `project.use_crews`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.mileposts is not None:
            road_between(self.mileposts)
        return self

    @property
    def road(self) -> float | None:
        """The length of road that it lies on, if it says."""
        return road_between(self.mileposts) if self.mileposts else None
