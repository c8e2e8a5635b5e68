"""Saving a schedule as its closure sheet, in the format that the file's name asks for."""

import warnings
from collections.abc import Iterable
from pathlib import Path

from wzsim.analytic.evaluate import evaluate
from wzsim.results import Evaluation
from wzsim.scenario.model import Scenario
from wzsim.schedule.closures import Closure
from wzsim.schedule.csv_file import schedule_csv
from wzsim.sheets.closure_sheet import closure_sheet_csv
from wzsim.sheets.formats import TABLE, file_format
from wzsim.support.errors import InputError, InputWarning
from wzsim.support.files import json_text, write_bytes, write_text


def save_schedule(schedule: Iterable[Closure], path: str | Path, scenario: Scenario) -> None:
    """Write a schedule with its closure sheet: as a workbook for .xlsx, JSON for .json, or else CSV.

    Raises `InputError` for the name of any other known format, such as .pdf.
    """
    schedule, path = tuple(schedule), Path(path)
    is_csv = file_format(path, TABLE) == ".csv"
    try:
        result = evaluate(scenario, schedule)
    except InputError as error:
        if not is_csv:
            raise
        write_text(path, schedule_csv(schedule, scenario))
        warnings.warn(f"{path}: has only times and crews, as it cannot be priced: {error}", InputWarning, 2)
    else:
        save_closure_sheet(result, path)


def save_closure_sheet(result: Evaluation, path: Path) -> None:
    """The same, for a schedule that has been priced."""
    suffix = file_format(path, TABLE)
    if suffix == ".xlsx":
        from wzsim.sheets.workbook import schedule_workbook

        write_bytes(path, schedule_workbook(result))
    elif suffix == ".json":
        write_text(path, json_text(result.to_dict()))
    else:
        write_text(path, closure_sheet_csv(result))
