"""The lessons: a situation, a few controls, questions to predict, and their answers. No Streamlit here."""

from wzapp.classroom.lessons import (
    challenge,
    crews,
    detours,
    flagger,
    giving_up,
    queues,
    random_arrivals,
    shockwaves,
)

LESSONS = tuple(
    each.LESSON for each in (queues, shockwaves, random_arrivals, detours, flagger, crews, giving_up)
)
"""In teaching order. The challenge comes after them, and has controls of its own."""


def warm_up() -> None:
    """Compile and load all that the lessons need, so that no student waits for it."""
    for lesson in LESSONS:
        lesson.answer(*lesson.defaults)
    for road in challenge.ROADS.values():
        challenge.reveal(road, challenge.optimum(road).schedule)
