"""The contractor's sheet as CSV or a workbook, either of which `load_schedule` reads back."""

from wzsim.export.closure_sheet import date_at
from wzsim.export.contractor import contractor_rows, limits_to_keep, particulars
from wzsim.readers.schedules.load import schedule_table
from wzsim.results import Evaluation
from wzsim.scenario.lanes import lanes_closed
from wzsim.support.files import csv_text


def contractor_csv(result: Evaluation) -> str:
    """The closures alone."""
    columns = _columns(result)
    return csv_text(list(columns), zip(*columns.values(), strict=True))


def contractor_workbook(result: Evaluation) -> bytes:
    """The closures, a signal's timing, and the limits to keep."""
    from openpyxl import Workbook

    from wzsim.export.cells import BOLD, add_sheet, cell, content
    from wzsim.export.workbook import SHADE, add_assumptions, add_signal_timing

    columns = _columns(result)
    book = Workbook()
    book.remove(book.active)
    book.properties.title = result.scenario.name
    widths = [max(len(str(each)) for each in (name, *cells)) + 2 for name, cells in columns.items()]
    sheet = add_sheet(book, "Closures", widths)
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.append([cell(sheet, name, font=BOLD, fill=SHADE) for name in columns])
    for row in zip(*columns.values(), strict=True):
        sheet.append([cell(sheet, each) for each in row])
    add_signal_timing(book, result)
    topics = {
        "The job": [f"{name}: {text}" for name, text in particulars(result.scenario).items()],
        "Rules that the schedule breaks": list(result.violations),
        "Limits to keep": list(limits_to_keep(result)),
    }
    add_assumptions(book, result.scenario.name, {key: each for key, each in topics.items() if each}, "Limits")
    return content(book)


def _columns(result: Evaluation) -> dict[str, list[object]]:
    """Those that have something to show."""
    scenario = result.scenario
    rows = contractor_rows(result)
    header, times = schedule_table(result.schedule, scenario)
    columns: dict[str, list[object]] = {name: [each[at] for each in times] for at, name in enumerate(header)}
    columns |= {
        "start_date": [date_at(scenario, row.closure.start) for row in rows],
        "end_date": [date_at(scenario, row.closure.end) for row in rows],
        "real_hours": [_rounded(row.hours) for row in rows],
        "road": [scenario.location.road for _ in rows],
        "direction": [row.direction for row in rows],
        "stage": [row.stage for row in rows],
        "kind": [row.kind for row in rows],
        "lanes_closed": [lanes_closed(scenario, row.closure.crew, row.closure.pass_number) for row in rows],
        "closed_side": [row.side for row in rows],
        "lane": [row.closure.pass_number if row.passes > 1 else None for row in rows],
        "from_milepost": [_rounded(row.from_milepost) for row in rows],
        "to_milepost": [_rounded(row.to_milepost) for row in rows],
        "closed_length": [_rounded(row.closure.closed_length) for row in rows],
    }
    return {name: cells for name, cells in columns.items() if any(each not in (None, "") for each in cells)}


def _rounded(figure: float | None) -> float | None:
    return None if figure is None else round(figure, 3)
