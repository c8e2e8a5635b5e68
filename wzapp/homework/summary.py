"""What the terminal says of the homework that was set, and of its marks."""

from collections.abc import Iterable
from statistics import mean

from wzapp.classroom.exercises import Exercise, exercises
from wzapp.homework.assignment import Assignment
from wzapp.homework.marks import Marks, count
from wzapp.view import Block, Caution, Grid, Headline, plural
from wzsim.readers.tables.refusals import some

MOST_TO_CHECK = 20  # that are listed


def _lessons(listed: Iterable[Exercise]) -> str:
    return ", ".join(dict.fromkeys(f"{exercise.lesson} ({exercise.problem.topic})" for exercise in listed))


def describe_assignment(assignment: Assignment, id_heading: str) -> list[Block]:
    sample, students = assignment.sample, list(assignment.exercises)
    questions = plural(sum(len(exercise.questions) for exercise in sample), "question")
    units = assignment.system.name.replace("us", "US")
    return [
        Headline(f"Homework for {plural(len(students), 'student')}: {questions} each, in {units} units."),
        f"Lessons: {_lessons(sample)}.",
        f"Each student's numbers follow from the roster's '{id_heading}', such as {students[0].id}.",
    ]


def describe_choice(assignment: Assignment, is_default: bool) -> list[Block]:
    """Name the lessons that need the computer, whether they were left out or set."""
    if is_default:
        others = [exercise for exercise in exercises("", assignment.system) if not exercise.by_hand]
        return [f"Left out, since they cannot be worked on paper: {_lessons(others)}. --lessons sets any."]
    if hard := [exercise for exercise in assignment.sample if not exercise.by_hand]:
        return [
            Caution(f"These cannot be worked on paper, so the sheets ask for estimates: {_lessons(hard)}.")
        ]
    return []


def describe_marks(assignment: Assignment, marks: Marks) -> list[Block]:
    returned = {student: own for student, own in marks.items() if not count(own, "not returned")}
    average = mean(count(own, "right") for own in returned.values())
    rows = [
        [student.id, student.name, *(str(count(own, kind)) for kind in ("right", "wrong", "blank", "check"))]
        for student, own in returned.items()
    ]
    blocks: list[Block] = [
        Headline(f"{len(returned):,} of {len(marks):,} returned answers. Their mean mark is {average:.1f}."),
        Grid("Marks", ["Id", "Name", "Right", "Wrong", "Blank", "To check"], rows, labels=2),
    ]
    if absent := [student.id for student in marks if student not in returned]:
        blocks.append(f"No answer came back from {some(absent)}.")
    every = [mark for own in returned.values() for mark in own]
    if doubts := [mark for mark in every if mark.verdict == "check"]:
        title = f"To check by eye, with no mark yet: {plural(len(doubts), 'answer')}"
        if len(doubts) > MOST_TO_CHECK:
            title += f", of which these are the first {MOST_TO_CHECK}"
        rows = [[mark.item.student.id, mark.item.number, mark.given, mark.note] for mark in doubts]
        blocks.append(Grid(title, ["Id", "Question", "Given", "Why"], rows[:MOST_TO_CHECK], labels=4))
    answered = {mark.item.number for mark in every if mark.verdict != "blank"}
    asked = [number for exercise in assignment.sample for number in exercise.questions]
    if skipped := [number for number in asked if number not in answered]:
        blocks.append(Caution(f"Nobody answered {some(skipped)}. Check --lessons, and the table's headings."))
    return blocks
