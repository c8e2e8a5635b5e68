"""A schedule's workbook: the closure sheet, the cost summary and the assumptions, ready to print."""

import datetime
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from wzsim.export.assumptions import assumptions
from wzsim.export.bare_names import BareNames, count_files
from wzsim.export.cells import BOLD, add_sheet, cell, content
from wzsim.export.closure_sheet import ClosureRow, closure_rows
from wzsim.export.cost_summary import cost_summary
from wzsim.export.items import contract_name
from wzsim.export.places import has_directions, has_other_kinds, stage_labels
from wzsim.results import Evaluation, turns_of
from wzsim.scenario.checked import Scenario
from wzsim.scenario.wording import KINDS, work_unit
from wzsim.schedule.turns import ALL_RED, timing_columns, timing_rows
from wzsim.support.clock import WEEKDAYS, Clock

DOLLARS, CHANCE = '"$"#,##0', '[<0.01]"under 1%";[>0.99]"over 99%";0%'  # the sample of days tells no finer
TITLE = Font(name="Calibri", size=14, bold=True)
SHADE = PatternFill("solid", fgColor="E8EDF2")
RULE = Border(bottom=Side("thin", color="BFC5CC"))
WRAPPED = Alignment(wrap_text=True, vertical="top")
LINE = 15  # points


class _Column(NamedTuple):
    heading: str
    values: Sequence[Any]
    form: str = "General"
    width: int = 10
    summed: bool = False
    align: str = "right"


def schedule_workbook(result: Evaluation) -> bytes:
    """The content of an .xlsx file, which `load_schedule` reads back."""
    book = Workbook()
    book.remove(book.active)
    book.properties.title = result.scenario.name
    add_closures(book, result)
    add_signal_timing(book, result)
    _costs(book, result)
    add_assumptions(book, result.scenario.name, assumptions(result.scenario))
    return content_without_folders(book, result.scenario)


def content_without_folders(book: Workbook, scenario: Scenario) -> bytes:
    """A workbook is passed on as a report is, so it too gives count files by their bare names."""
    names = BareNames(count_files(scenario))
    for each in (each for sheet in book for row in sheet.iter_rows() for each in row):
        if each.data_type == "s" and (text := names.within(each.value)) != each.value:
            each.value = text
            each.data_type = "s"
    return content(book)


def add_closures(book: Workbook, result: Evaluation) -> None:
    columns = _columns(result, closure_rows(result))
    sheet = add_sheet(book, "Closures", [column.width for column in columns])
    sheet.append([cell(sheet, f"Lane closures: {result.scenario.name}", font=TITLE)])
    note = "Queues, delays and costs are for the mean traffic. A row includes the break that follows it."
    if result.violations:
        note = f"This schedule breaks the project's rules: see the cost summary. {note}"
    sheet.append([cell(sheet, note, **({"font": BOLD} if result.violations else {}))])
    sheet.append([])

    def add(values: Sequence[object], **style: object) -> None:
        sheet.append(
            [
                cell(sheet, value, number_format=each.form, alignment=_aligned(each.align), **style)
                for value, each in zip(values, columns, strict=True)
            ]
        )

    add([column.heading for column in columns], font=BOLD, fill=SHADE)
    sheet.row_dimensions[4].height = 3 * LINE + 2
    for values in zip(*(column.values for column in columns), strict=True):
        add(values, border=RULE)
    add(
        ["Total", *(sum(each.values) if each.summed else None for each in columns[1:])], font=BOLD, fill=SHADE
    )
    sheet.freeze_panes, sheet.print_title_rows = "A5", "4:4"


def _aligned(side: str) -> Alignment:
    return Alignment(horizontal=side, vertical="bottom", wrap_text=True, indent=int(side == "left"))


def _columns(result: Evaluation, rows: list[ClosureRow]) -> list[_Column]:
    """Those that have something to show."""
    scenario, unit = result.scenario, result.scenario.length_unit
    passes = any(row.lane or (row.to_milepost is not None and not scenario.stages) for row in rows)
    passes = passes and not scenario.work_zone.fixed_length
    contract = contract_name(scenario)
    crews = [row.closure.crew for row in rows]

    def of(name: str) -> list[Any]:
        return [getattr(row, name) for row in rows]

    columns = [
        _Column("No.", range(1, len(rows) + 1), width=7, align="left"),
        *_times(scenario.clock, "Start", [row.closure.start for row in rows]),
        *_times(scenario.clock, "End", [row.closure.end for row in rows]),
        _Column("Crew", crews, "@", min(30, max([6, *map(len, crews)]) + 4), align="left"),
        _Column("Hours", of("hours"), "0.00", 7, summed=True),
        _Column("Lanes closed", of("lanes_closed"), width=7),
        _Column(f"Work ({work_unit(scenario)})", of("work_length"), "0.000", summed=True),
        _Column(f"Length closed ({unit})", of("closed_length"), "0.000", 8),
        _Column("From milepost", of("from_milepost"), "0.000"),
        _Column("To milepost", of("to_milepost"), "0.000"),
        _Column("Pass", [row.to_pass if passes else None for row in rows], width=7),
        _Column("Longest queue (vehicles)", of("longest_queue"), "#,##0")
        if result.queue_length is None
        else _Column(f"Longest queue ({unit})", of("queue_length"), "0.00", 8),
        _Column("Longest delay (min)", of("longest_delay"), "0.0", 8),
        *[_Column("Longest cycle (s)", of("cycle_seconds"), "#,##0", 9)] * scenario.two_lane,
        _Column("Chance of passing a limit", of("chance_over_limit"), CHANCE, 10),
        _Column("Agency cost", of("work_cost"), DOLLARS, 13, summed=True),
        *[_Column(f"{contract} cost", of("contract_cost"), DOLLARS, 13, summed=True)] * bool(contract),
        _Column("Road user cost", of("road_user_cost"), DOLLARS, 13, summed=True),
        _Column("Total cost", of("total_cost"), DOLLARS, 13, summed=True),
        *_whole_job(result),
    ]
    return [each for each in columns if not rows or any(value is not None for value in each.values)]


def _whole_job(result: Evaluation) -> Iterator[_Column]:
    closures = result.closures
    if result.scenario.stages:
        labels = stage_labels(result)
        yield _Column("Stage", labels, "@", min(40, max([6, *map(len, labels)]) + 4), align="left")
    if has_directions(result):
        yield _Column("Direction", [each.direction.title() for each in closures], width=12, align="left")
    if has_other_kinds(result):
        yield _Column("Kind", [KINDS[each.kind] for each in closures], width=15, align="left")


def _times(clock: Clock, side: str, hours: list[float]) -> list[_Column]:
    """One column of dates with times, or the day's number and the time where the scenario has no date."""
    origin = datetime.datetime.combine(clock.date or datetime.date.min, datetime.time())
    moments = [origin + datetime.timedelta(minutes=clock.minute + round(each * 60)) for each in hours]
    if clock.date:
        return [_Column(side, moments, "ddd yyyy-mm-dd hh:mm", 21)]
    days = [(moment - origin).days for moment in moments]
    names = [None if clock.weekday is None else WEEKDAYS[(clock.weekday + day) % 7].title() for day in days]
    return [
        _Column(f"{side} day", [day + 1 for day in days], width=7),
        _Column(f"{side} weekday", names),
        _Column(f"{side} time", [moment.time() for moment in moments], "hh:mm", 8),
    ]


def add_signal_timing(book: Workbook, result: Evaluation) -> None:
    if not (rows := timing_rows(result.scenario, turns_of(result))):
        return
    words, seconds = timing_columns(rows)
    widths = [max(10, *map(len, column)) + 3 for column in words.values()] + [16] * len(seconds)
    sides = [_aligned("left")] * len(words) + [_aligned("right")] * len(seconds)
    sheet = add_sheet(book, "Signal timing", widths)
    sheet.append([cell(sheet, "Signal timing to set, in seconds", font=TITLE)])
    add_sentence(sheet, ALL_RED, len(widths))
    sheet.append([])

    def add(values: Sequence[object], **style: object) -> None:
        sheet.append(
            [cell(sheet, each, alignment=side, **style) for each, side in zip(values, sides, strict=True)]
        )

    add([*words, *seconds], font=BOLD, fill=SHADE)
    for values in zip(*words.values(), *seconds.values(), strict=True):
        add(values, border=RULE)


def _costs(book: Workbook, result: Evaluation) -> None:
    sheet = add_sheet(book, "Cost summary", (76, 16, 12))
    sheet.append([cell(sheet, "Cost summary", font=TITLE)])
    add_sentence(sheet, result.scenario.name)
    for heading, figures in cost_summary(result).items():
        add_heading(sheet, heading, 3)
        for label, value, unit, is_total in figures:
            form = {"$": DOLLARS, "chance": CHANCE, "vehicles": "#,##0"}.get(unit, "#,##0.00")
            style = {"font": BOLD} if is_total else {}
            shown = cell(sheet, value, number_format=form, **style)
            sheet.append(
                [cell(sheet, label, **style), shown, None if unit in ("$", "chance") else f" {unit}"]
            )
    remarks = {"Rules that the schedule breaks": result.violations, "Warnings": result.warnings}
    for heading, sentences in remarks.items():
        if sentences:
            add_heading(sheet, heading, 3)
        for sentence in sentences:
            add_sentence(sheet, sentence)


def add_assumptions(
    book: Workbook, name: str, topics: dict[str, list[str]], title: str = "Assumptions"
) -> None:
    sheet = add_sheet(book, title, (105,))
    sheet.append([cell(sheet, title, font=TITLE)])
    add_sentence(sheet, name)
    for topic, sentences in topics.items():
        add_heading(sheet, topic, 1)
        for sentence in sentences:
            add_sentence(sheet, sentence)


def add_heading(sheet: Any, text: str, columns: int) -> None:
    sheet.append([])
    sheet.append([cell(sheet, each, font=BOLD, fill=SHADE) for each in (text, *[None] * (columns - 1))])


def add_sentence(sheet: Any, text: str, columns: int = 1) -> None:
    """It wraps within so many of the first columns."""
    made = cell(sheet, text, alignment=WRAPPED)
    sheet.append([made])
    if columns > 1:
        sheet.merge_cells(start_row=made.row, end_row=made.row, start_column=1, end_column=columns)
    width = sum(sheet.column_dimensions[get_column_letter(number + 1)].width for number in range(columns))
    lines = textwrap.wrap(text, int(1.1 * width))  # letters are narrow
    sheet.row_dimensions[made.row].height = LINE * max(1, len(lines))
