"""The lessons: a situation, a few controls, questions to predict, and their answers. No Streamlit here."""

from functools import cache

from wzapp.classroom.lessons import (
    challenge,
    controller,
    crews,
    detours,
    flagger,
    giving_up,
    platoons,
    queues,
    random_arrivals,
    shockwaves,
)
from wzapp.classroom.lessons.lesson import Lesson
from wzapp.classroom.lessons.systems import METRIC, System


@cache
def lessons_in(system: System) -> tuple[Lesson, ...]:
    """In teaching order. The challenge comes after them, and has controls of its own.

    Teachers have given out addresses, so a lesson keeps its `number`, and one put between takes a letter.
    """
    modules = (queues, shockwaves, random_arrivals, platoons, detours, controller, flagger, crews, giving_up)
    return tuple(module.lesson(system) for module in modules)


LESSONS = lessons_in(METRIC)


def warm_up() -> None:
    """Compile and load all that the lessons need, so that no student waits for it."""
    for lesson in LESSONS:
        lesson.answer(*lesson.defaults)
    for road in challenge.ROADS.values():
        challenge.reveal(road, challenge.optimum(road, challenge.USUAL_JOB).schedule)
