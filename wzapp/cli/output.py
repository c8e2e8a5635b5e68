"""Handing a result over: on the terminal, and in the files that were asked for."""

import math
import shlex
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wzapp.cli import terminal
from wzapp.view import Block, Caution
from wzsim.sheets.formats import names_workbook
from wzsim.support.files import csv_text, write_bytes, write_text

if TYPE_CHECKING:
    import pandas

    from wzsim.results import Evaluation


def present(
    result: Any, title: str, blocks: Iterable[Block], as_json: bool, report_file: Path | None
) -> None:
    from wzapp.summaries.cautions import count_doubts, counts_read, with_warnings

    plan = getattr(result, "analytic", result)
    scenario = getattr(plan, "scenario", None)
    sources = scenario.count_sources if scenario else {}
    if scenario and not hasattr(plan, "violations"):  # a schedule's decision already tells of its counts
        blocks = [*blocks, *counts_read(scenario), *map(Caution, count_doubts(scenario))]
    blocks = with_warnings(blocks, terminal.input_warnings)
    if report_file:
        from wzapp.report import report

        with terminal.working():
            write_text(report_file, report(result, title, blocks, shlex.join(["wzsim", *sys.argv[1:]])))
    if as_json:
        counts = {key: source.model_dump() for key, source in sources.items()}
        terminal.show_json(result.to_dict() | ({"counts": counts} if counts else {}))
        for warning in getattr(plan, "warnings", ()):
            terminal.tell(f"Warning: {warning}", "yellow")
        for source in sources.values():
            for note in source.notes:
                terminal.tell(f"Warning: {source.file}: {note}", "yellow")
    else:
        terminal.show([title, *blocks])
    if report_file:
        terminal.tell(f"Wrote the report to {report_file}.")


def _rows(frame: "pandas.DataFrame") -> Iterator[list[Any]]:
    for row in zip(*(frame[column].tolist() for column in frame.columns), strict=True):
        yield [_cell(value) for value in row]


def _cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        return str(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else round(value, 9)
    return value


def save_frame(frame: "pandas.DataFrame", path: Path, title: str) -> None:
    """Write a table as CSV, or as a workbook whose one sheet has this title."""
    if names_workbook(path):
        from wzsim.sheets.cells import check_rows, table_workbook

        check_rows(len(frame), str(path))
        write_bytes(path, table_workbook(title, list(frame.columns), _rows(frame)))
    else:
        write_text(path, csv_text(list(frame.columns), _rows(frame)))


def save_table(table: Any, path: Path | None) -> None:
    """Write anything that has `to_frame`, if a path was given."""
    if path:
        save_frame(table.to_frame(), path, type(table).__name__)


def save_schedule(result: "Evaluation", path: Path | None) -> None:
    """Write the closure sheet, if a path was given."""
    if path:
        from wzsim.sheets.save import save_closure_sheet

        save_closure_sheet(result, path)
