"""Saving a schedule as its closure sheet, a calendar or a feed, as the file's name asks."""

import warnings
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
from wzsim.support.errors import InputError, InputWarning
from wzsim.support.files import MAX_TEXT_BYTES, json_text, write_bytes, write_text, write_workbook


def save_schedule(schedule: Iterable[Closure], path: str | Path, scenario: Scenario) -> None:
    """Write a schedule with its closure sheet: as a workbook for .xlsx, JSON for .json, or else CSV.

    A name that ends in .ics gives a calendar, and .geojson a WZDx feed. Raises `InputError` if the scenario
    lacks a key that those need, and for the name of any other known format, such as .pdf.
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
        warnings.warn(f"{path}: has only times and crews, as it cannot be priced: {error}", InputWarning, 2)
    else:
        save_closure_sheet(result, path)


def check_can_save(scenario: Scenario, path: Path) -> None:
    """Ask for the keys that this format needs, before there is a schedule."""
    check = {".ics": check_calendar, ".geojson": check_feed}.get(file_format(path, SCHEDULE))
    try:
        if check:
            check(scenario)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def save_closure_sheet(result: Evaluation, path: Path) -> None:
    """The same, for a schedule that has been priced."""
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
        warnings.warn(
            f"{path}: held closures that this plan drops: {', '.join(each.title for each in dropped)}. "
            "Delete them from any calendar into which the old file was imported.",
            InputWarning,
            4,
        )
