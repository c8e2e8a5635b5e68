"""What the jobs of a season share, and where their plans clash. Times are minutes of the calendar.

Spacing is measured between the mileposts of the closure sheet, without the tapers. A job's own
`limits.min_spacing` holds where it is larger than the season's. A crossover, a two-lane road and a job with
no `location.direction` count in both directions.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wzsim.export.places import places
from wzsim.results import Evaluation, counted_cost
from wzsim.scenario.checked import Scenario
from wzsim.scenario.values import SMALLEST
from wzsim.schedule.closures import Schedule

Period = tuple[int, int]


class Spot(NamedTuple):
    """When and where a closure is up."""

    start: int
    end: int
    low: float  # milepost
    high: float
    heading: str | None  # None if it holds up both directions, or the job does not say which

    def is_near(self, other: "Spot", spacing: float) -> bool:
        """Whether the two are in one direction, and closer than this."""
        is_one_way = self.heading == other.heading or None in (self.heading, other.heading)
        return is_one_way and max(self.low, other.low) - min(self.high, other.high) < spacing - SMALLEST


@dataclass(frozen=True)
class Plan:
    """One way to do one job."""

    job: int
    schedule: Schedule
    cost: float = field(compare=False)
    spots: tuple[Spot, ...] = field(compare=False)
    crews: tuple[str, ...] = field(compare=False)
    """The shared crews that stay with it from its start to its end."""

    @property
    def start(self) -> int:
        return self.spots[0].start

    @property
    def end(self) -> int:
        return self.spots[-1].end


class Clash(NamedTuple):
    """Jobs that between them break a rule at this minute."""

    jobs: tuple[int, ...]
    minute: int
    crew: str | None = None  # of which they need one more than there are. With none, two are closed at once


@dataclass(frozen=True)
class Rules:
    """Jobs are known by their positions, and a pair of them has the lower first."""

    name: str
    jobs: tuple[Scenario, ...]
    crews: dict[str, int]
    apart: frozenset[tuple[int, int]]
    spacing: dict[tuple[int, int], float]

    def horizon(self, job: int) -> Period:
        start, project = self.jobs[job].clock.calendar_minute, self.jobs[job].project
        return start, start + project.intervals * project.interval_minutes

    def plan(self, job: int, priced: Evaluation) -> Plan:
        """What the other jobs need to know of a priced schedule."""
        scenario = self.jobs[job]
        origin, spots = scenario.clock.calendar_minute, []
        for closure, place in zip(priced.closures, places(priced), strict=True):
            low, high = sorted((place.from_milepost or 0.0, place.to_milepost or 0.0))
            is_both_ways = scenario.two_lane or closure.kind == "crossover"
            heading = None if is_both_ways else scenario.location.heading(closure.direction)
            start, end = (origin + round(hours * 60) for hours in (closure.start, closure.end))
            spots.append(Spot(start, end, low, high, heading))
        used = {scenario.crew_index(closure.crew) for closure in priced.closures}
        crews = tuple(crew for crew in self.crews if scenario.crew_index(crew) in used)
        return Plan(job, priced.schedule, counted_cost(priced), tuple(spots), crews)

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """The jobs whose closures may be in each other's way."""
        return sorted({*self.apart, *self.spacing})

    def in_the_way(self, one: Plan, other: Plan) -> Iterator[tuple[Spot, Spot]]:
        """Each closure of one plan with each of another's that may not be up at once, whenever they are."""
        pair = min(one.job, other.job), max(one.job, other.job)
        if pair in self.apart or pair in self.spacing:
            for ours in one.spots:
                for theirs in other.spots:
                    if pair in self.apart or ours.is_near(theirs, self.spacing[pair]):
                        yield ours, theirs

    def closed_together(self, one: Plan, other: Plan) -> Clash | None:
        """The first time that two plans are in each other's way, if there is one."""
        if one.start < other.end and other.start < one.end:
            for ours, theirs in self.in_the_way(one, other):
                if (start := max(ours.start, theirs.start)) < (end := min(ours.end, theirs.end)):
                    return Clash((one.job, other.job), (start + end) // 2)
        return None

    def clashes(self, plans: Sequence[Plan]) -> Iterator[Clash]:
        """Where a plan for each job, in the jobs' order, breaks the rules."""
        for crew, count in self.crews.items():
            for start in sorted({plan.start for plan in plans if crew in plan.crews}):
                if len(holders := holding(plans, crew, start)[: count + 1]) > count:
                    middle = (start + min(plan.end for plan in holders)) // 2
                    yield Clash(tuple(plan.job for plan in holders), middle, crew)
        yield from filter(None, (self.closed_together(plans[one], plans[other]) for one, other in self.pairs))

    def in_words(self, clash: Clash) -> str:
        *others, last = (f"'{self.jobs[job].name}'" for job in clash.jobs)
        jobs = f"{', '.join(others)} and {last}"
        if clash.crew:
            return f"{jobs} need the crew '{clash.crew}' at once, and the season has {self.crews[clash.crew]}"
        one, other = clash.jobs
        if (one, other) in self.apart:
            return f"{jobs} are listed in apart, and need to be closed at once"
        job = self.jobs[one]
        spacing = f"{self.spacing[one, other]:g} {job.length_unit}"
        return f"{jobs} need to be closed at once on {job.location.road}, within the min_spacing of {spacing}"


def holding(plans: Sequence[Plan], crew: str, minute: int) -> list[Plan]:
    """The plans with which such a crew stays at this minute."""
    return [plan for plan in plans if crew in plan.crews and plan.start <= minute < plan.end]
