"""Lane closures, and the checks without which a schedule cannot be priced."""

import math
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import uniform_roads
from wzsim.scenario.derived import open_detours
from wzsim.scenario.values import MAX_HOURS
from wzsim.support.arguments import check_type
from wzsim.support.errors import InputError, suggest
from wzsim.support.records import Floats

MOST_EARLY = 7 * 24  # hours before the start. A closure that is earlier is taken for another job's


@dataclass(frozen=True)
class Closure:
    """One lane closure. Times are hours from the horizon's start."""

    start: float
    end: float
    crew: str


@dataclass(frozen=True)
class WorkedClosure(Closure):
    """A closure with its share of the project."""

    length: float
    """The work done in it."""
    closed_length: float
    open_lanes: int | None = None
    """None where the scenario does not tell."""
    stage: str | None = None
    """The name of the stage that it works on. None for a job that has only one."""
    direction: str = "main"
    kind: str = "lane"
    """Or "full", or "crossover"."""
    pass_number: int = 1
    """Which pass over the stage's road it works on, and so which lane."""
    segment: str | None = None
    """The name of the segment that it lies in. None on a road that has no segments."""
    carries_on: bool = False
    """Whether it is the closure before it, gone on into the next segment with no new setup."""


Schedule = tuple[Closure, ...]


def holds_up(closure: WorkedClosure, direction: str) -> bool:
    """Whether one of two roadways meets this closure."""
    return closure.direction == direction or closure.kind == "crossover"


def closure_numbers(closures: Iterable[WorkedClosure]) -> list[int]:
    """The number, from 1, of the whole closure to which each part belongs."""
    return list(accumulate(int(not closure.carries_on) for closure in closures))


def count_closures(closures: Iterable[WorkedClosure]) -> int:
    """The whole closures among these parts, each of which has one setup."""
    return sum(not closure.carries_on for closure in closures)


def at_the_crew(
    scenario: Scenario, closures: Sequence[WorkedClosure], times: Floats, figure: Callable[[Scenario], float]
) -> Floats:
    """A figure of the road at each of these times, in hours: that of the segment last worked on."""
    if not (scenario.segments and closures):
        return np.full(len(times), figure(scenario))
    figures = {name: figure(road) for name, road in uniform_roads(scenario).items()}
    latest = np.searchsorted([closure.start for closure in closures[1:]], times + 1e-9)
    return np.array([figures[closure.segment] for closure in closures])[latest]


def exit_distances(scenario: Scenario, closures: Sequence[WorkedClosure], times: Floats, name: str) -> Floats:
    """How far back a detour's exit is at each time. It is infinite where the detour passes no closure."""

    def upstream(road: Scenario) -> float:
        exits = {detour.name: detour.upstream for detour in open_detours(road).values()}
        return exits.get(name, math.inf)

    return at_the_crew(scenario, closures, times, upstream)


def checked_schedule(scenario: Scenario, closures: Iterable[Closure]) -> Schedule:
    """As `ordered_schedule`, for uses that need each time to be on the scenario's step, from its start."""
    return ordered_schedule(scenario, closures, must_fit=True)


def ordered_schedule(
    scenario: Scenario, closures: Iterable[Closure], places: Sequence[str] = (), *, must_fit: bool = False
) -> Schedule:
    """The closures in order of time, or `InputError` if they cannot be priced at all.

    `places` says where each came from, for the message. Unless they `must_fit`, the closures may lie off the
    time step, and up to `MOST_EARLY` hours before the start.
    """
    closures = list(closures)
    places = places or [f"closure {number}" for number in range(1, len(closures) + 1)]
    tidy = [
        (_tidy(scenario, closure, place, must_fit), place)
        for closure, place in zip(closures, places, strict=True)
    ]
    tidy.sort(key=lambda pair: pair[0].start)
    for (before, earlier), (after, place) in pairwise(tidy):
        if after.start < before.end:
            end = scenario.clock.label(before.end)
            raise InputError(f"{place}: overlaps {earlier}, which ends at {end}. Start it then or later.")
    return tuple(closure for closure, _ in tidy)


def crew_of(scenario: Scenario, closure: Closure, place: str) -> str:
    """The scenario's name for a closure's crew. Refuses what is no closure, or names no crew."""
    check_type(place, closure, Closure)
    for name, kind in (("start", float), ("end", float), ("crew", str)):
        check_type(f"{place}: its {name}", getattr(closure, name), kind)
    crew = scenario.crew_index(unicodedata.normalize("NFC", closure.crew))
    if crew is None:
        advice = suggest(closure.crew, [crew.name for crew in scenario.crews])
        raise InputError(f"{place}: there is no crew '{closure.crew}'. {advice}")
    return scenario.crews[crew].name


def is_on_step(hours: float, step: int) -> bool:
    """Whether a time is a whole number of steps, of so many minutes, from the horizon's start."""
    steps = hours * 60 / step
    return abs(steps - round(steps)) <= 1e-6


def _tidy(scenario: Scenario, closure: Closure, place: str, must_fit: bool) -> Closure:
    crew = crew_of(scenario, closure, place)
    grid = scenario.project.interval_minutes
    times = []
    for side, hours in (("start", closure.start), ("end", closure.end)):
        if not (0 if must_fit else -MOST_EARLY) <= hours <= 2 * MAX_HOURS:
            where = "before the horizon starts" if hours < 0 else "far past any horizon"
            raise InputError(f"{place}: its {side} is {where}. Day 1 begins at {scenario.clock.label(0)}.")
        if is_on_step(hours, grid):
            hours = round(hours * 60 / grid) * grid / 60
        elif must_fit:
            steps = hours * 60 / grid
            near = [scenario.clock.label(whole(steps) * grid / 60) for whole in (math.floor, math.ceil)]
            raise InputError(f"{place}: its {side} is off the {grid}-minute grid. Use {' or '.join(near)}.")
        elif is_on_step(hours, 1):
            hours = round(hours * 60) / 60
        times.append(hours)
    if times[1] <= times[0]:
        raise InputError(f"{place}: it does not end after it starts. Past midnight, end it a day later.")
    return Closure(times[0], times[1], crew)
