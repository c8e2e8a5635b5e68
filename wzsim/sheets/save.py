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
from wzsim.sheets.formats import names_workbook
from wzsim.support.errors import InputError, InputWarning
from wzsim.support.files import write_bytes, write_text


def save_schedule(schedule: Iterable[Closure], path: str | Path, scenario: Scenario) -> None:
    """Write a schedule with its closure sheet: as a workbook if the name ends in .xlsx, or else as CSV."""
    schedule, path = tuple(schedule), Path(path)
    try:
        result = evaluate(scenario, schedule)
    except InputError as error:
        if names_workbook(path):
            raise
        write_text(path, schedule_csv(schedule, scenario))
        warnings.warn(f"{path}: has only times and crews, as it cannot be priced: {error}", InputWarning, 2)
    else:
        save_closure_sheet(result, path)


def save_closure_sheet(result: Evaluation, path: Path) -> None:
    """The same, for a schedule that has been priced."""
    if names_workbook(path):
        from wzsim.sheets.workbook import schedule_workbook

        write_bytes(path, schedule_workbook(result))
    else:
        write_text(path, closure_sheet_csv(result))
