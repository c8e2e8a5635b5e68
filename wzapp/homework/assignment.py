"""What is set: each student's exercises, how close an answer must be, and the key."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from wzapp.classroom.exercises import Exercise, exercises
from wzapp.classroom.lessons.systems import System
from wzapp.classroom.predictions import Quantity, Question, TimeOfDay, Value
from wzapp.documents import TEMPLATES
from wzapp.homework.roster import Student, folded
from wzsim.support.errors import InputError

Answers = Mapping[Exercise, Sequence[Value]]
Row = dict[str, object]


@dataclass(frozen=True)
class Item:
    """One question that is put to one student."""

    student: Student
    exercise: Exercise
    number: str
    """Such as Q1.2."""
    question: Question

    def answer(self, answers: Answers) -> Value:
        return answers[self.exercise][list(self.exercise.questions).index(self.number)]

    def row(self, answers: Answers | None) -> Row:
        """Its row of the key. With no answers, that is its row of the table to fill in."""
        return {
            "id": self.student.id,
            "name": self.student.name,
            "number": self.number,
            "lesson": self.exercise.problem.topic,
            "question": self.question.label,
            "answer": self.question.cell(self.answer(answers)) if answers else "",
            "unit": self.question.unit,
            "tolerance": self.question.tolerance,
            "units": self.exercise.system.name,
            "settings": self.exercise.settings,
        }


@dataclass(frozen=True)
class Assignment:
    system: System
    exercises: Mapping[Student, Sequence[Exercise]]

    @property
    def sample(self) -> Sequence[Exercise]:
        """One student's exercises. Everyone has the same lessons and questions."""
        return next(iter(self.exercises.values()))

    def items(self, student: Student) -> Iterator[Item]:
        for exercise in self.exercises[student]:
            for number, question in exercise.questions.items():
                yield Item(student, exercise, number, question)

    def key(self, answers: Answers | None) -> list[Row]:
        """A row for each student and question, whose answer is left empty if none are given."""
        return [item.row(answers) for student in self.exercises for item in self.items(student)]

    def sheets(self, title: str) -> str:
        """One HTML file, in which each student starts on a new page."""
        return TEMPLATES.get_template("homework.html").render(title=title, exercises=self.exercises)


def assign(
    students: Sequence[Student], system: System, lessons: str | None, tolerances: Sequence[str] = ()
) -> Assignment:
    """Set these lessons, which with `tolerances` are as the command's flags have them."""
    chosen = _chosen(lessons, exercises("", system))
    share, minutes = _tolerances(tolerances)

    def judged(question: Question) -> Question:
        if isinstance(question, Quantity) and share is not None:
            return replace(question, close=share)
        if isinstance(question, TimeOfDay) and minutes is not None:
            return replace(question, close_minutes=minutes)
        return question

    def own(student: Student) -> Iterator[Exercise]:
        for exercise in exercises(student.id, system):
            if exercise.lesson in chosen:
                questions = list(map(judged, exercise.problem.questions))
                yield replace(exercise, problem=replace(exercise.problem, questions=questions))

    return Assignment(system, {student: list(own(student)) for student in students})


def _chosen(lessons: str | None, offered: Sequence[Exercise]) -> set[str]:
    """The lessons that a text such as "1-3,flagger" names. With none, those that can be worked on paper."""
    if lessons is None:
        return {exercise.lesson for exercise in offered if exercise.by_hand}
    topics = {exercise.lesson: exercise.problem.topic for exercise in offered}
    order = list(topics)
    chosen: set[str] = set()
    for part in map(folded, re.sub(r"(?<=\w) +(?=\d)", ",", lessons).split(",")):
        named = [number for number, topic in topics.items() if len(part) > 3 and part in folded(topic)]
        first, _, last = part.replace(" ", "").partition("-")
        if part == "all":
            named = order
        elif {first, last or first} <= set(order):
            named = order[order.index(first) : order.index(last or first) + 1]
        elif len(named) > 1:
            named = []
        if not named:
            offer = ", ".join(f"{number} ({topic})" for number, topic in topics.items())
            raise InputError(f"--lessons: '{part}' is no lesson. Write them like 1-2,5, from: {offer}.")
        chosen.update(named)
    return chosen


def _tolerances(texts: Sequence[str]) -> tuple[float | None, int | None]:
    """The share by which a number may be off, and the minutes by which a time of day may."""
    share, minutes = None, None
    for text in texts:
        if match := re.fullmatch(r"([0-9]{1,3}) ?min(ute)?s?", folded(text)):
            minutes = int(match[1])
            continue
        match = re.fullmatch(r"([0-9]{0,2}\.?[0-9]+) ?(%?)", folded(text).replace(",", "."))
        if not match or (percent := float(match[1])) > 100:
            raise InputError(f"--tolerance {text}: write it like 5% for numbers, or 5min for times of day.")
        if 0 < percent < 1 and not match[2]:
            raise InputError(f"--tolerance {text}: may mean {percent * 100:g}% or {percent:g}%. Write which.")
        share = percent / 100
    return share, minutes
