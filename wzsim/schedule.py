"""Lane closures, and their form in a CSV file."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from wzsim import bundle
from wzsim.clock import parse_time
from wzsim.errors import InputError, suggest
from wzsim.files import csv_text, from_spreadsheet, read_text, write_text
from wzsim.scenario.model import Scenario
from wzsim.scenario.sections import MAX_HOURS

COLUMNS = ("start_day", "start_time", "end_day", "end_time", "crew")


@dataclass(frozen=True)
class Closure:
    """One lane closure. Times are hours from the horizon's start."""

    start: float
    end: float
    crew: str


Schedule = tuple[Closure, ...]


def checked(scenario: Scenario, closures: Iterable[Closure], places: Sequence[str] = ()) -> Schedule:
    """The closures in order of time, or `InputError` if they cannot be priced at all.

    `places` says where each came from, for the message.
    """
    closures = list(closures)
    places = places or [f"closure {number}" for number in range(1, len(closures) + 1)]
    tidy = [(_tidy(scenario, closure, place), place) for closure, place in zip(closures, places, strict=True)]
    tidy.sort(key=lambda pair: pair[0].start)
    for (before, earlier), (after, place) in pairwise(tidy):
        if after.start < before.end:
            end = scenario.clock.label(before.end)
            raise InputError(f"{place}: overlaps {earlier}, which ends at {end}. Start it then or later.")
    return tuple(closure for closure, _ in tidy)


def _tidy(scenario: Scenario, closure: Closure, place: str) -> Closure:
    crew = scenario.crew_index(unicodedata.normalize("NFC", closure.crew))
    if crew is None:
        advice = suggest(closure.crew, [crew.name for crew in scenario.crews])
        raise InputError(f"{place}: there is no crew '{closure.crew}'. {advice}")
    grid = scenario.project.interval_minutes
    times = []
    for side, hours in (("start", closure.start), ("end", closure.end)):
        if not 0 <= hours <= 2 * MAX_HOURS:
            where = "before the horizon starts" if hours < 0 else "far past any horizon"
            raise InputError(f"{place}: its {side} is {where}. Day 1 begins at {scenario.clock.label(0)}.")
        intervals = hours * 60 / grid
        if abs(intervals - round(intervals)) > 1e-6:
            near = [scenario.clock.label(whole(intervals) * grid / 60) for whole in (math.floor, math.ceil)]
            raise InputError(f"{place}: its {side} is off the {grid}-minute grid. Use {' or '.join(near)}.")
        times.append(round(intervals) * grid / 60)
    if times[1] <= times[0]:
        raise InputError(f"{place}: it does not end after it starts. Past midnight, raise end_day by one.")
    return Closure(times[0], times[1], scenario.crews[crew].name)


def load_schedule(source: str | Path, scenario: Scenario) -> Schedule:
    """Read a schedule from a CSV file, or a published one by its name, such as `A1-3`."""
    text = read_text(bundle.locate(source, bundle.schedules()))
    try:
        rows = {f"row {line}": cells for line, cells in _rows(text)}
        if not rows:
            raise InputError("has no closures. Add one row for each.")
        return checked(scenario, [_closure(scenario, cells, row) for row, cells in rows.items()], list(rows))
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
