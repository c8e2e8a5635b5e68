"""The cases that a sweep tries: every combination of some keys' values, or the rows of a table."""

import json
import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from wzsim.readers.scenarios.load import load_scenario, parse_value
from wzsim.readers.scenarios.overrides import parts_of, table_at
from wzsim.readers.scenarios.strategies import Refusal
from wzsim.readers.tables import Field, Table
from wzsim.readers.tables.headers import column_named, named
from wzsim.readers.tables.table import MAX_BYTES, find_table
from wzsim.scenario.checked import Scenario
from wzsim.scenario.declaration import key_named
from wzsim.support.arguments import check_type
from wzsim.support.errors import InputError, naming
from wzsim.support.files import read_bytes
from wzsim.support.messages import Message, say

MAX_POINTS = 10_000
LABEL = "name"  # the key that only names a case

_KEY = re.compile(rf"(?i)({'|'.join(Scenario.model_fields)})([.\[].*)?")
_LAYOUT = ("name,mainline.traffic.aadt,project.length", "Busy,60000,5")


class Case(NamedTuple):
    values: dict[str, Any]
    scenario: Scenario | Refusal


def cases_of(scenario: Scenario, vary: Any, columns: Mapping[str, str]) -> list[Case]:
    """The cases of `vary`, as `sweep` takes it. A table's bad row is refused, and a grid's is a `Refusal`."""
    if isinstance(vary, str | Path):
        return _listed(scenario, _read_rows(Path(vary), columns), str(vary))
    if columns:
        raise InputError(
            say("`--column-for` names the columns of a file of points. Give one, or leave it out.")
        )
    if isinstance(vary, Mapping):
        check_type("vary", vary, Mapping[str, Iterable[Any]])
        return _combined(scenario, vary)
    if hasattr(vary, "columns"):
        _check_headings([str(heading) for heading in vary.columns], "vary")
        vary = vary.astype(object).where(vary.notna(), None).to_dict("records")
    rows = list(vary)
    check_type("vary", rows, Iterable[Mapping[str, Any]])
    return _listed(scenario, dict(enumerate(rows, start=1)), "vary")


def plain_value(value: Any) -> Any:
    """A value as JSON can hold it. A date, for one, becomes text."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    try:
        json.dumps(value, allow_nan=False)
    except (TypeError, ValueError):
        return str(value)
    return value


def _check_size(size: int, what: str) -> None:
    if not 1 <= size <= MAX_POINTS:
        raise InputError(f"{what} has {size:,} points. Give from 1 to {MAX_POINTS:,}.")


def _case(scenario: Scenario, values: dict[str, Any]) -> Case:
    try:
        return Case(values, load_scenario(scenario, values))
    except InputError as error:
        return Case(values, Refusal(Message(error).bare))


def _combined(scenario: Scenario, vary: Mapping[str, Iterable[Any]]) -> list[Case]:
    if not vary:
        raise InputError("A sweep varies at least one key.")
    axes = [[value.item() if hasattr(value, "item") else value for value in axis] for axis in vary.values()]
    _check_size(math.prod(map(len, axes)), f"The sweep of {' and '.join(vary)}")
    cases = [_case(scenario, dict(zip(vary, values, strict=True))) for values in product(*axes)]
    refusals = [case.scenario for case in cases if isinstance(case.scenario, Refusal)]
    if len(refusals) == len(cases):
        raise InputError(say("No point of the sweep is valid: {}", refusals[0].reason))
    return cases


def _listed(scenario: Scenario, rows: Mapping[int, Mapping[str, Any]], source: str) -> list[Case]:
    """A case for each row, by its number. Where a row gives a key no value, the scenario's own stands."""
    _check_size(len(rows), f"{source}:")
    given = {
        number: {key: _cell_value(cell) for key, cell in row.items() if cell is not None}
        for number, row in rows.items()
    }
    keys = list(dict.fromkeys(key for row in rows.values() for key in row))
    _check_headings(keys, source)
    for key in keys:
        if not any(key in row for row in given.values()):
            raise InputError(f"{source}: has no value under {key}. Give one, or remove the column.")
    cases = []
    for number, row in given.items():
        variant = _case(scenario, row).scenario
        if isinstance(variant, Refusal):
            raise InputError(say("row {}: {}", number, variant.reason).about(source))
        cases.append(Case({key: row[key] if key in row else _own(variant, key) for key in keys}, variant))
    return cases


def _cell_value(cell: Any) -> Any:
    """A table holds whole numbers as floats, which a key such as `mainline.lanes` would refuse."""
    value = plain_value(cell)
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _own(scenario: Scenario, key: str) -> Any:
    """A scenario's value for a key, or None."""
    try:
        value = table_at(scenario.model_dump(mode="json"), parts_of(key), key)
    except InputError:
        return None
    return None if value == {} else _cell_value(value)


def _check_headings(keys: list[str], source: str) -> None:
    if not keys:
        raise InputError(f"{source}: names no key. Head each column with one, such as project.length.")
    key, count = Counter(map(str.lower, keys)).most_common(1)[0]
    if count > 1:
        raise InputError(f"{source}: has {count} columns for {key}. Keep one of them.")


def _find_table(path: Path, columns: Mapping[str, str]) -> Table:
    """The table under the first row that has a scenario's key, or a heading that the user named."""

    def lacks(_: Collection[str], headings: Sequence[str]) -> list[str]:
        has_key = any(_KEY.fullmatch(heading) and heading.lower() != LABEL for heading in headings)
        return [] if has_key or any(named(heading, headings) for heading in columns.values()) else ["key"]

    return find_table(read_bytes(path, MAX_BYTES), str(path), [Field("key")], {}, lacks, _LAYOUT)


def _read_rows(path: Path, columns: Mapping[str, str]) -> dict[int, dict[str, Any]]:
    """A file's rows by their numbers, each with a value or None for each key."""
    table = _find_table(path, columns)
    with naming(str(path)):
        renamed = {column_named(heading, table.headings): key for key, heading in columns.items()}
    keys = {at: renamed.get(heading, heading).lower() for at, heading in enumerate(table.headings) if heading}
    _check_headings(list(keys.values()), str(path))
    for index, row in enumerate(table.rows):
        if stray := [cell for at, cell in enumerate(row) if cell and at not in keys]:
            mend = "Head its column with a key, or put quotes round a list that it belongs to."
            table.find_fault(index, f"'{stray[0]}' stands under no heading. {mend}")
    fields = {key: Field(key, _kind(key), required=False) for key in keys.values()}
    table = replace(table, fields=fields, positions={key: [at] for at, key in keys.items()})
    values = {key: _column(table, key) for key in fields}
    return {
        number: {key: values[key][index] for key in fields} for index, number in enumerate(table.row_numbers)
    }


def _kind(key: str) -> type:
    """How a key's cells are read: as numbers, as yes or no, or else as `--set` would read their text."""
    declared = key_named(Scenario, key)
    if not declared or declared.is_list or declared.inner or declared.words or str in declared.types:
        return str
    if bool in declared.types:
        return bool
    return float if int in declared.types or float in declared.types else str


def _column(table: Table, key: str) -> list[Any]:
    if table.fields[key].kind is str:
        return [parse_value(cell) if cell and key != LABEL else cell for cell in table[key]]
    for index, (cell, value) in enumerate(zip(table.cells(key), table[key], strict=True)):
        if cell and value is None:
            raise table.refusal(index, key, "which is no value. Give one, or leave the cell empty.")
    return table[key]
