"""A student's predictions and a teacher's answer key, as CSV for a spreadsheet."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from wzapp.classroom.exercises import exercises, solved
from wzapp.classroom.lessons.lesson import Problem
from wzapp.classroom.lessons.systems import system_named
from wzapp.classroom.predictions import Question, Value, within_tolerance
from wzsim.support.files import csv_text

KEY_COLUMNS = ("seed", "units", "lesson", "settings", "question", "unit", "answer", "tolerance")
STUDENT_COLUMNS = (*KEY_COLUMNS, "prediction", "within_tolerance", "starting_numbers", "answer_seen_before")


def _key_cells(problem: Problem, question: Question, answer: Value) -> list[object]:
    lesson = [problem.seed, problem.system.name, problem.topic, problem.settings]
    return [*lesson, question.label, question.unit, question.cell(answer), question.tolerance]


def _yes(fact: bool) -> str:
    return "yes" if fact else "no"


@dataclass
class AnswerSheet:
    """One visit's first predictions, in the order in which they were made."""

    _rows: dict[Problem, list[list[object]]] = field(default_factory=dict)
    _seen: set[tuple[str, str]] = field(default_factory=set)

    def __len__(self) -> int:
        return sum(map(len, self._rows.values()))

    def note(self, problem: Problem, predicted: Sequence[Value] | None, actual: Sequence[Value]) -> None:
        """Note that an answer is shown, after these predictions or none. Later predictions are left out."""
        shown = (problem.topic, problem.settings)
        if predicted is not None and problem not in self._rows:
            self._rows[problem] = [
                [
                    *_key_cells(problem, question, answer),
                    question.cell(guess),
                    _yes(within_tolerance(question, guess, answer)),
                    _yes(problem.is_start),
                    _yes(shown in self._seen),
                ]
                for question, guess, answer in zip(problem.questions, predicted, actual, strict=True)
            ]
        self._seen.add(shown)

    def csv(self) -> str:
        return csv_text(STUDENT_COLUMNS, [row for rows in self._rows.values() for row in rows])


def answer_key(seeds: Iterable[str | int] | str | int, units: str = "metric") -> str:
    """The answers to every lesson at each seed's starting numbers, as CSV."""
    system = system_named(units)
    if isinstance(seeds, str | int):
        seeds = [seeds]
    posed = [exercise for seed in seeds for exercise in exercises(str(seed).strip(), system)]
    answers = solved(posed)
    rows = [
        _key_cells(exercise.problem, question, answer)
        for exercise in posed
        for question, answer in zip(exercise.problem.questions, answers[exercise], strict=True)
    ]
    return csv_text(KEY_COLUMNS, rows)
