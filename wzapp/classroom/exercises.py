"""The lessons as one student first meets them, away from the page: for homework and its key."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from optimizer.parallel.pool import Pool
from wzapp.classroom import shortcuts
from wzapp.classroom.lessons import challenge, lessons_in
from wzapp.classroom.lessons.lesson import Lesson, Problem
from wzapp.classroom.lessons.systems import System
from wzapp.classroom.predictions import Question, Value
from wzsim.support.progress import Progress


@dataclass(frozen=True)
class Exercise:
    """One lesson at one student's numbers. Two are equal if they have the same answers."""

    lesson: str
    """Its number, such as "4" or "4b"."""
    settings: str
    system: System
    title: str = field(compare=False)
    situation: str = field(compare=False)
    problem: Problem = field(compare=False)
    by_hand: bool = field(compare=False)
    solve: Callable[[], Sequence[Value]] = field(compare=False)
    givens: Mapping[str, float] = field(default_factory=dict, compare=False)
    """The student's numbers that the situation does not state, by their labels."""
    questions_before: int = field(default=0, compare=False)
    """How many questions the lesson has already asked, as on the challenge's first road."""

    @property
    def questions(self) -> dict[str, Question]:
        """By their numbers, such as Q1.2. With the Q, a spreadsheet takes none for a figure or a date."""
        numbered = enumerate(self.problem.questions, start=self.questions_before + 1)
        return {f"Q{self.lesson}.{number}": question for number, question in numbered}


def exercises(seed: str, system: System) -> list[Exercise]:
    """Every lesson at this seed's starting numbers, in the classroom's order."""
    return [*(_exercise(lesson, seed, system) for lesson in lessons_in(system)), *_challenges(seed, system)]


def _exercise(lesson: Lesson, seed: str, system: System) -> Exercise:
    start = lesson.start(seed)
    problem = lesson.problem(start, seed, system)
    return Exercise(
        lesson=lesson.number,
        settings=problem.settings,
        system=system,
        title=lesson.title,
        situation=lesson.situation,
        problem=problem,
        by_hand=lesson.by_hand,
        solve=partial(shortcuts.values, lesson.number, start, system),
        givens={slider.label: value for slider, value in zip(lesson.sliders, start, strict=True)},
    )


def _challenges(seed: str, system: System) -> Iterator[Exercise]:
    job = challenge.job_for(seed, system)
    situation = challenge.situation(job)
    for index, (label, road) in enumerate(challenge.ROADS.items()):
        problem = challenge.problem(road, seed, system)
        yield Exercise(
            lesson=challenge.NUMBER,
            settings=problem.settings,
            system=system,
            title=f"{challenge.TITLE}: {label.lower()}",
            situation=situation,
            problem=problem,
            by_hand=False,
            solve=partial(challenge.answers, road, job),
            questions_before=index * len(problem.questions),
        )


def _solve(exercise: Exercise) -> Sequence[Value]:
    return exercise.solve()


def solved(
    wanted: Iterable[Exercise], workers: int | None = 1, progress: Progress | None = None
) -> dict[Exercise, Sequence[Value]]:
    """Each exercise's answers. One that several students share is worked out once."""
    distinct = list(dict.fromkeys(wanted))
    answers: dict[Exercise, Sequence[Value]] = {}
    with Pool(workers) as pool:
        for exercise, values in zip(distinct, pool.map(_solve, distinct), strict=True):
            answers[exercise] = values
            if progress:
                progress("Working out the answers", len(answers) / len(distinct))
    return answers
