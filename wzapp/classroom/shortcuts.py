"""A lesson's answers without its figures and replay, where those take most of its time."""

from collections.abc import Callable, Sequence

from wzapp.classroom.lessons import detours, flagger, lessons_in, platoons, random_arrivals, shockwaves
from wzapp.classroom.lessons.systems import System
from wzapp.classroom.predictions import Value


def _shockwaves(demand: float, minutes: float, ramp: float, system: System) -> Sequence[Value]:
    waves = shockwaves.Shockwaves(demand, minutes / 60, system)
    blocked, freed = waves.covers(ramp) or (0.0, 0.0)
    return waves.tail_speed, waves.reach, (freed - blocked) * 60


def _random_arrivals(demand: float, headway_cv: float, drop: float, system: System) -> Sequence[Value]:
    return random_arrivals.measured(random_arrivals.simulated(demand, headway_cv, drop, system), demand)


def _detours(demand: float, informed: float, length: float, system: System) -> Sequence[Value]:
    result = detours.simulated(demand, informed, length, system)
    return detours.around(result, "diverted"), detours.around(result, "queue")


def _flagger(flow: float, length: float, switch: float, system: System) -> Sequence[Value]:
    cycle = flagger.cycle_seconds(flow, length / flagger.SPEED[system] * 3600 + switch)
    turn = cycle * (flow / flagger.CAPACITY)
    return cycle, flow * cycle / 3600, (cycle - turn) / 2


SHORTCUTS: dict[str, Callable[..., Sequence[Value]]] = {
    "2": _shockwaves,
    "3": _random_arrivals,
    "3b": platoons.worked,
    "4": _detours,
    "5": _flagger,
}
"""By the lesson's number. A test holds each to the lesson's own answers, to the last digit."""


def values(number: str, setting: Sequence[float], system: System) -> Sequence[Value]:
    """The answer to each question of the lesson with this number, at this setting of its sliders."""
    if shortcut := SHORTCUTS.get(number):
        return shortcut(*setting, system)
    lesson = next(lesson for lesson in lessons_in(system) if lesson.number == number)
    return lesson.answer(*setting).values
