"""Saving a schedule as its closure sheet, a calendar or a feed, as the file's name asks."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from wzsim.analytic.evaluate import evaluate
from wzsim.export.calendar import Sent, check_calendar, dropped_events, plan_calendar, sent_events
from wzsim.export.closure_sheet import closure_sheet_csv
from wzsim.export.feed import check_feed, plan_feed
from wzsim.export.formats import SCHEDULE, file_format
from wzsim.readers.schedules.load import schedule_csv
from wzsim.results import Evaluation
from wzsim.scenario.checked import Scenario
from wzsim.schedule.closures import Closure
from wzsim.support.arguments import check_types
from wzsim.support.errors import InputError, naming, warn
from wzsim.support.files import MAX_TEXT_BYTES, json_text, write_bytes, write_text, write_workbook
from wzsim.support.messages import say


def save_schedule(schedule: Iterable[Closure], path: str | Path, scenario: Scenario) -> None:
    """Write a schedule with its closure sheet: as a workbook for .xlsx, JSON for .json, or else CSV.

    `schedule` is the closures, in hours from the project's start, and `scenario` prices them. A `path` that
    ends in .ics gives a calendar, and .geojson a WZDx feed. Raises `InputError` if the scenario lacks a key
    that those need, and for the name of any other known format, such as .pdf.
    """
    check_types(save_schedule, locals())
    schedule, path = tuple(schedule), Path(path)
    check_can_save(scenario, path)
    is_csv = file_format(path, SCHEDULE) == ".csv"
    try:
        result = evaluate(scenario, schedule)
    except InputError as error:
        if not is_csv:
            raise
        write_text(path, schedule_csv(schedule, scenario))
        warn(say("has only times and crews, as it cannot be priced: {}", error).about(path))
    else:
        save_closure_sheet(result, path)


def check_can_save(scenario: Scenario, path: Path) -> None:
    """Ask for the keys that this format needs, before there is a schedule."""
    check = {".ics": check_calendar, ".geojson": check_feed}.get(file_format(path, SCHEDULE))
    if check:
        with naming(path):
            check(scenario)


def save_closure_sheet(result: Evaluation, path: Path) -> None:
    """Write a priced schedule in the format that the file's name asks for."""
    suffix = file_format(path, SCHEDULE)
    if suffix == ".xlsx":
        from wzsim.export.schedule_workbook import schedule_workbook

        write_workbook(path, lambda: schedule_workbook(result))
    elif suffix == ".ics":
        _save_calendar(result, path)
    elif suffix == ".geojson":
        write_text(path, json_text(plan_feed(result)))
    elif suffix == ".json":
        write_text(path, json_text(result.to_dict()))
    else:
        write_text(path, closure_sheet_csv(result))


def _save_calendar(result: Evaluation, path: Path) -> None:
    sent: list[Sent] = []
    with suppress(OSError):
        if path.is_file() and path.stat().st_size < MAX_TEXT_BYTES:
            sent = sent_events(path.read_text(encoding="utf-8", errors="replace"), result.scenario)
    write_bytes(path, plan_calendar(result, sent))
    if dropped := dropped_events(result, sent):
        titles = ", ".join(event.title for event in dropped)
        mend = "Delete them from any calendar into which the old file was imported."
        warn(say("held closures that this plan drops: {}. {}", titles, mend).about(path))
