"""The command that sets homework and marks it."""

from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

from wzapp.cli import options, output, terminal
from wzsim.export.formats import PAGE, TABLE, file_format
from wzsim.support.errors import InputError
from wzsim.support.files import write_text

_OUT = options.output("--out", "Write the sheets as HTML or, with --mark, the marks.", (*PAGE, *TABLE))
_KEY = options.output("--key", "Save the answers, with a row for each student and question.")
_BLANK = options.output("--blank", "Save the key without its answers, for students to fill in.")
_TOTALS = options.output("--totals", "With --mark, save a row of marks for each student.")
_LESSONS = Option(metavar="LIST", help="Such as 1-2,5 or all. By default, those that can be worked on paper.")
_MARK = Option(metavar="ANSWERS", help="Mark a table of returned answers, or a folder of them. Repeatable.")
_TOLERANCE = Option(
    metavar="AMOUNT",
    help="Such as 5% for numbers, or 5min for times of day. By default, each question's own.",
)


def homework(
    roster: Annotated[
        Path, Argument(metavar="ROSTER", help="A list of ids, or a table of students.", show_default=False)
    ],
    lessons: Annotated[str | None, _LESSONS] = None,
    units: Annotated[
        Literal["metric", "us"], Option(help="Of the lessons.", case_sensitive=False)
    ] = "metric",
    title: Annotated[str, Option(help="The heading of each sheet.")] = "Work zone homework",
    out: Annotated[Path | None, _OUT] = None,
    key: Annotated[Path | None, _KEY] = None,
    blank: Annotated[Path | None, _BLANK] = None,
    mark: Annotated[list[Path] | None, _MARK] = None,
    tolerance: Annotated[list[str] | None, _TOLERANCE] = None,
    attempt: Annotated[
        Literal["first", "last"] | None, Option(help="Which counts, where a student answered twice.")
    ] = None,
    totals: Annotated[Path | None, _TOTALS] = None,
    column_for: options.ColumnFor = None,
    workers: options.Workers = None,
) -> None:
    """Print homework with each student's own numbers, write its key, and mark the answers."""
    if not mark and (totals or attempt):
        raise InputError("--totals and --attempt are for marking. Add --mark with the table of answers.")
    if not (mark or out or key or blank):
        raise InputError("Say what to do: --out sheets.html, --key key.csv or --mark answers.csv.")
    if out:
        file_format(out, TABLE if mark else PAGE)

    from wzapp.classroom.exercises import solved
    from wzapp.classroom.lessons.systems import system_named
    from wzapp.homework import marks, summary
    from wzapp.homework.assignment import assign
    from wzapp.homework.returns import read_returns
    from wzapp.homework.roster import FIELDS, read_roster

    of_roster = options.columns(column_for)
    of_answers = {}
    if mark:
        known = [field.name for field in FIELDS]
        of_answers = {name: of_roster.pop(name) for name in list(of_roster) if name not in known}
    listed = read_roster(roster, of_roster)
    assignment = assign(listed.students, system_named(units), lessons, tolerance or ())
    entries = read_returns(mark, assignment, of_answers) if mark else {}
    to_solve = [exercise for own in assignment.exercises.values() for exercise in own if key or mark]
    with terminal.working() as progress:
        answers = solved(to_solve, workers, progress)

    blocks = summary.describe_assignment(assignment, listed.id_heading)
    if mark:
        marked = marks.mark_all(assignment, answers, entries, attempt)
        blocks += summary.describe_marks(assignment, marked)
        _save([one.row(answers) for own in marked.values() for one in own], out, "Marks")
        _save(marks.totals(marked), totals, "Totals")
    else:
        blocks += summary.describe_choice(assignment, is_default=lessons is None)
        if out:
            write_text(out, assignment.sheets(title))
            terminal.tell(f"Wrote the sheets to {out}.")
    _save(assignment.key(answers), key, "Key")
    _save(assignment.key(None), blank, "Blank table")
    terminal.show(blocks)


def _save(rows: list[dict[str, Any]], path: Path | None, title: str) -> None:
    if path:
        import pandas

        output.save_frame(pandas.DataFrame(rows, dtype=object), path, title)
        terminal.tell(f"Wrote the {title.lower()} to {path}.")
