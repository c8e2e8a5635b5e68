"""Handing a result over: on the terminal, and in the files that were asked for."""

import math
import shlex
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wzapp.cli import terminal
from wzapp.view import Block
from wzsim.support.files import csv_text, write_text

if TYPE_CHECKING:
    import pandas


def present(
    result: Any, title: str, blocks: Iterable[Block], as_json: bool, report_file: Path | None
) -> None:
    scenario = getattr(getattr(result, "analytic", result), "scenario", None)
    sources = scenario.count_sources if scenario else {}
    blocks = [*blocks, *(sentence for source in sources.values() for sentence in source.sentences())]
    if report_file:
        from wzapp.report import report

        with terminal.working():
            write_text(report_file, report(result, title, blocks, shlex.join(["wzsim", *sys.argv[1:]])))
    if as_json:
        counts = {key: source.model_dump() for key, source in sources.items()}
        terminal.show_json(result.to_dict() | ({"counts": counts} if counts else {}))
        for source in sources.values():
            for note in source.notes:
                terminal.tell(f"Warning: {source.file}: {note}", "yellow")
    else:
        terminal.show([title, *blocks])
    if report_file:
        terminal.tell(f"Wrote the report to {report_file}.")


def frame_csv(frame: "pandas.DataFrame") -> str:
    rows = zip(*(frame[column].tolist() for column in frame.columns), strict=True)
    return csv_text(list(frame.columns), ([_cell(value) for value in row] for row in rows))


def _cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        return str(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else round(value, 9)
    return value


def save_table(table: Any, path: Path | None) -> None:
    """Write anything that has `to_frame` as CSV, if a path was given."""
    if path:
        write_text(path, frame_csv(table.to_frame()))
