"""The tables of answers that come back, and the student and question to which each answer belongs.

An email address or a user name stands for the id if the roster has it too. An id that has lost its leading
zeros is matched, with a warning, if only one student fits. Rows of an unknown student or question are named
in a warning, and not marked.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from wzapp.homework.assignment import Assignment, Item
from wzapp.homework.roster import ID_HEADINGS, Student, drop_empty_columns, folded, ids_in
from wzsim.readers.tables import Field, Table, read_table
from wzsim.readers.tables.headers import words
from wzsim.readers.tables.refusals import some
from wzsim.support.errors import InputError, warn
from wzsim.support.messages import say

# A form may ask for the id in a whole sentence.
_ASKS_FOR_ID = re.compile(r"\b(student|your) (id|number)\b")
_FIELDS = (
    Field("student", str, (*ID_HEADINGS[:7], _ASKS_FOR_ID, *ID_HEADINGS[7:], "student"), required=False),
    Field("number", str, ("question number", "question no", "part"), required=False),
    Field("question", str, required=False),
    Field("lesson", str, required=False),
    # The classroom's download has the right answer too, beside the student's prediction.
    Field("answer", str, ("prediction", "your answer", "response", "answer"), required=False),
    Field("unit", str, required=False),
    Field("units", str, required=False),
    Field("settings", str, required=False),
    Field("answer_seen_before", bool, required=False),
)
_LAYOUT = ("id,number,answer", "s001,Q1.1,800")
_NUMBER = re.compile(r"(?:q|question|answer|problem)? ?([0-9]+[a-z]?) ([0-9])(?:00000)?\b")


@dataclass(frozen=True)
class Entry:
    """What a student wrote for one question."""

    text: str
    place: str
    """The file and the row."""
    was_shown: bool = False
    """Whether the classroom had already shown the right answer."""


Entries = dict[tuple[Student, str], list[Entry]]
"""By student and question number, in the order of the files and their rows. None is blank."""


def read_returns(paths: Sequence[Path], assignment: Assignment, columns: Mapping[str, str]) -> Entries:
    """Read these tables, or all that are in these folders. Whatever is left out draws a warning."""
    fields = [*_FIELDS, *_question_fields(assignment)]
    numbers = {field.name for field in fields[len(_FIELDS) :]}

    def lacks(found: Collection[str], _: Sequence[str]) -> list[str]:
        if numbers & set(found):
            return ["student"]
        return ["student", "question" if "question" in found else "number", "answer"]

    entries: Entries = defaultdict(list)
    for path in (file for named in paths for file in _files(named)):
        table = read_table(path, fields, columns=columns, lacks=lacks, layout=_LAYOUT)
        _check_units(table, assignment)
        for item, entry in _entries(table, assignment):
            if entry.text.strip(" -?"):
                entries[item.student, item.number].append(entry)
    if not entries:
        raise InputError(
            f"{paths[0]}: no row answers this homework. Check the roster, --lessons and --units, or name the "
            "column of ids with --column-for student=HEADING."
        )
    return dict(entries)


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(file for file in path.rglob("[!.~]*") if file.suffix.lower() in (".csv", ".xlsx", ".ods"))


def _question_fields(assignment: Assignment) -> Iterator[Field]:
    """A column for each question, headed by its number, or by its words if no other question has them."""
    questions = {
        number: question.label
        for exercise in assignment.sample
        for number, question in exercise.questions.items()
    }
    uses = Counter(questions.values())
    for number, label in questions.items():
        headings = [re.compile(rf"^(q|question|answer|problem)? ?{words(number[1:])}(00000)?\b")]
        if uses[label] == 1:
            headings.append(re.compile(rf"^{re.escape(words(label))}\b"))
        yield Field(number, str, headings, required=False)


def _check_units(table: Table, assignment: Assignment) -> None:
    for index, units in enumerate(table["units"]):
        if folded(units or "") in {"metric", "us"} - {assignment.system.name}:
            why = f"but the homework is being marked in {assignment.system.name} units. Check --units."
            raise table.refusal(index, "units", why)


def _entries(table: Table, assignment: Assignment) -> Iterator[tuple[Item, Entry]]:
    left_out: dict[str, list[int]] = defaultdict(list)
    is_long = "answer" in table and ("number" in table or "question" in table)
    if not is_long:
        _tell_of_other_questions(table)
    students = _students(table, list(assignment.exercises))
    for student, record, row in zip(students, table.records(), table.row_numbers, strict=True):
        if student is None:
            continue
        place = f"{table.name}, row {row}"
        items = list(assignment.items(student))
        if not is_long:
            yield from ((item, Entry(record[item.number] or "", place)) for item in items)
            continue
        asked = [item for item in items if _asks(record, item)]
        own = [item for item in asked if record["settings"] in (None, item.exercise.settings)]
        if len(own) == 1:
            yield own[0], Entry(_with_unit(record, own[0]), place, bool(record["answer_seen_before"]))
        elif own:
            left_out["several lessons ask that question. Give its number, such as Q1.1"].append(row)
        elif asked:
            left_out["the settings are not the student's own numbers"].append(row)
        else:
            left_out["the question is not in this homework. Check it, and --lessons"].append(row)
    for reason, rows in left_out.items():
        warn(say("not marked, in {}: {}.", _rows(rows), reason).about(table.name))


def _rows(numbers: Sequence[int]) -> str:
    listed = some(list(map(str, numbers))).replace("'", "")
    return f"row {listed}" if len(numbers) == 1 else f"rows {listed}"


def _tell_of_other_questions(table: Table) -> None:
    used = {position for positions in table.positions.values() for position in positions}
    unused = [heading for position, heading in enumerate(table.headings) if position not in used]
    if others := [heading for heading in unused if _NUMBER.match(words(heading)) or "?" in heading]:
        mend = "Check --lessons, or name one with `--column-for Q1.1=HEADING`."
        warn(say("not marked: the columns {}. " + mend, some(others)).about(table.name))


def _asks(record: Mapping[str, str | None], item: Item) -> bool:
    """Whether a row is for this question, by its number or else by its words and any lesson."""
    lesson, question = (words(record[field] or "") for field in ("lesson", "question"))
    number = words(record["number"] or "")
    for text in (number, f"{lesson} {number}", question, f"{lesson} {question}"):
        if match := _NUMBER.match(text):
            return f"Q{match[1]}.{match[2]}" == item.number
    lessons = ("", item.exercise.lesson, words(item.exercise.problem.topic))
    return lesson in lessons and question == words(item.question.label)


def _with_unit(record: Mapping[str, str | None], item: Item) -> str:
    """The answer, with the unit from the next column if the student changed that."""
    text, unit = record["answer"] or "", record["unit"]
    if text[-1:].isdecimal() and unit and unit != item.question.unit:
        return f"{text} {unit}"
    return text


def _students(table: Table, roster: Sequence[Student]) -> list[Student | None]:
    """Each row's student, or None. A spreadsheet may have dropped the zeros with which an id starts."""
    if "Completion time" in table.headings and 0 in table.positions["student"][:-1]:
        table.positions["student"].remove(0)  # in Microsoft Forms, the number of the response
    drop_empty_columns(table, "student")
    ids = ids_in(table, "student")
    uses = Counter(alias for student in roster for alias in set(map(folded, student.aliases)))
    known = {
        alias: student for student in roster for alias in map(folded, student.aliases) if uses[alias] == 1
    }
    known |= {folded(student.id): student for student in roster}
    restored, unknown = [], []
    for written in dict.fromkeys(ids):
        if folded(written) in known:
            continue
        alike = [student for student in roster if written and student.id.lstrip("0") == written]
        if len(alike) == 1:
            known[folded(written)] = alike[0]
            restored.append(written)
        else:
            unknown.append(written)
    if restored:
        warn(say("{}: taken for the roster's ids that start with zeros.", some(restored)).about(table.name))
    if unknown:
        rows = [row for row, written in zip(table.row_numbers, ids, strict=True) if written in unknown]
        message = "not marked, in {}: the roster has no {}. Correct the ids, or add them to it."
        warn(say(message, _rows(rows), some(unknown)).about(table.name))
    return [known.get(folded(written)) for written in ids]
