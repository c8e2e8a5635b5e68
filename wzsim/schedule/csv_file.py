"""A schedule as a CSV file."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from wzsim.scenario.model import Scenario
from wzsim.schedule.closures import Closure, Schedule, checked_schedule
from wzsim.support import bundle
from wzsim.support.clock import parse_time
from wzsim.support.errors import InputError
from wzsim.support.files import csv_text, from_spreadsheet, read_text, write_text

COLUMNS = ("start_day", "start_time", "end_day", "end_time", "crew")


def load_schedule(source: str | Path, scenario: Scenario) -> Schedule:
    """Read a schedule from a CSV file, or a published one by its name, such as `A1-3`."""
    text = read_text(bundle.locate(source, bundle.schedules()))
    try:
        rows = {f"row {line}": cells for line, cells in _rows(text)}
        if not rows:
            raise InputError("has no closures. Add one row for each.")
        return checked_schedule(
            scenario, [_closure(scenario, cells, row) for row, cells in rows.items()], list(rows)
        )
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    except csv.Error as error:
        raise InputError(f"{source}: is not a CSV file ({error}). Save it as CSV.") from None


def schedule_csv(schedule: Iterable[Closure], scenario: Scenario) -> str:
    """The text that `load_schedule` reads."""
    clock = scenario.clock
    header = COLUMNS if clock.weekday is None else (*COLUMNS, "when")  # for the reader; it is not read back
    rows = [
        (
            *clock.day_and_time(each.start),
            *clock.day_and_time(each.end),
            each.crew,
            clock.span(each.start, each.end),
        )
        for each in schedule
    ]
    return csv_text(header, [row[: len(header)] for row in rows])


def save_schedule(schedule: Iterable[Closure], path: str | Path, scenario: Scenario) -> None:
    """Write a schedule as CSV."""
    write_text(Path(path), schedule_csv(schedule, scenario))


def _header(lines: list[str]) -> tuple[int, str, list[str]]:
    """The header's line, separator and names: of the first lines, the one that names most columns."""
    candidates = [
        (index, separator, [re.sub(r"[\s_-]+", "_", cell.strip().lower()) for cell in cells])
        for index, line in enumerate(lines[:50])
        for separator in ",;\t|"
        for cells in csv.reader([line], delimiter=separator, skipinitialspace=True)
    ]
    index, separator, names = max(candidates, key=lambda found: len(set(found[2]) & set(COLUMNS)))
    for column in COLUMNS:
        if names.count(column) != 1:
            fault = "has no column" if column not in names else "has more than one column"
            raise InputError(
                f"row {index + 1}: {fault} '{column}'. The header must name {', '.join(COLUMNS)}."
            )
    return index, separator, names


def _rows(text: str) -> Iterator[tuple[int, dict[str, str]]]:
    header, separator, names = _header(text.split("\n"))
    body = io.StringIO("\n".join(text.split("\n")[header + 1 :]))
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True)
    for cells in reader:
        if any(cell.strip() for cell in cells):
            yield header + 1 + reader.line_num, {n: c.strip() for n, c in zip(names, cells, strict=False)}


def _closure(scenario: Scenario, cells: dict[str, str], row: str) -> Closure:
    for column in COLUMNS:
        if not cells.get(column):
            raise InputError(f"{row}: {column} is empty. Fill it in, or remove the row.")
    times = []
    for side in ("start", "end"):
        day = re.fullmatch(r"(\d{1,6})(?:[.,]0{1,2})?", cells[f"{side}_day"])
        if not day or int(day[1]) < 1:
            raise InputError(f"{row}: {side}_day is '{cells[f'{side}_day']}'. Give a whole number from 1.")
        try:
            times.append(scenario.clock.hours(int(day[1]), parse_time(cells[f"{side}_time"])))
        except ValueError as error:
            raise InputError(f"{row}: {side}_time {error}.") from None
    return Closure(times[0], times[1], from_spreadsheet(cells["crew"]))
