"""Returned answers set against the key. What cannot be judged for certain is left to the teacher."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from wzapp.classroom.predictions import Quantity, Value, within_tolerance
from wzapp.homework.assignment import Answers, Assignment, Item, Row
from wzapp.homework.readings import readings
from wzapp.homework.returns import Entries, Entry
from wzapp.homework.roster import Student, folded

Verdict = Literal["right", "wrong", "blank", "not returned", "check"]
Attempt = Literal["first", "last"]


@dataclass(frozen=True)
class Mark:
    item: Item
    verdict: Verdict
    given: str = ""
    note: str = ""

    @property
    def points(self) -> int | str:
        """Empty for an answer that the teacher has to check."""
        if self.verdict == "check":
            return ""
        return int(self.verdict == "right")

    def row(self, answers: Answers) -> Row:
        key = self.item.row(answers)
        return {
            **{column: key[column] for column in ("id", "name", "number", "lesson", "question")},
            "given": self.given,
            **{column: key[column] for column in ("answer", "unit", "tolerance")},
            "mark": self.points,
            "verdict": self.verdict,
            "note": self.note,
        }


Marks = dict[Student, list[Mark]]


def mark_all(assignment: Assignment, answers: Answers, entries: Entries, attempt: Attempt | None) -> Marks:
    """Mark every question of every student. `attempt` says which counts where one was answered twice."""
    returned = {student for student, _ in entries}
    marks: Marks = {}
    for student in assignment.exercises:
        items = assignment.items(student)
        if student in returned:
            marks[student] = [
                _mark(item, item.answer(answers), entries.get((student, item.number), []), attempt)
                for item in items
            ]
        else:
            marks[student] = [Mark(item, "not returned") for item in items]
    return marks


def count(marks: Sequence[Mark], verdict: Verdict) -> int:
    return sum(mark.verdict == verdict for mark in marks)


def totals(marks: Marks) -> list[Row]:
    """A row for each student and a column for each question, as a gradebook has them."""
    return [
        {
            "id": student.id,
            "name": student.name,
            **{mark.item.number: mark.points for mark in own},
            "total": count(own, "right"),
            "out_of": len(own),
            "to_check": count(own, "check"),
            "returned": "no" if count(own, "not returned") else "yes",
        }
        for student, own in marks.items()
    ]


def _mark(item: Item, answer: Value, entries: Sequence[Entry], attempt: Attempt | None) -> Mark:
    if not entries:
        return Mark(item, "blank")
    if len({folded(entry.text) for entry in entries}) > 1 and attempt is None:
        places = " and ".join(entry.place for entry in entries)
        given = " | ".join(entry.text for entry in entries)
        return Mark(item, "check", given, f"It is answered in {places}. Choose with --attempt.")
    entry = entries[-1] if attempt == "last" else entries[0]
    if entry.was_shown:
        return Mark(item, "check", entry.text, "The classroom had already shown the answer.")
    return _judge(item, answer, entry.text)


def _judge(item: Item, answer: Value, text: str) -> Mark:
    question = item.question
    meanings = readings(question, text)
    if not meanings:
        return Mark(item, "check", text, "It cannot be read as an answer to this question.")
    right = [meaning for meaning in meanings if within_tolerance(question, meaning, answer)]
    # A number's two meanings are a thousandfold apart, so only one can have been meant. A time's are close.
    if 0 < len(right) < len(meanings) and not isinstance(question, Quantity):
        return Mark(item, "check", text, f"It may mean {' or '.join(map(question.text, meanings))}.")
    meaning = (right or meanings)[0]
    note = f"Read as {question.text(meaning)}. {question.verdict(meaning, answer)}."
    return Mark(item, "right" if right else "wrong", text, note)
