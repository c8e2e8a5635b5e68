"""Segments and ramps as the flat rows of a table, such as `{"mileposts[1]": 0, "traffic.aadt": 48000}`."""

from collections.abc import Mapping
from typing import Any

from wzsim.scenario.corridor import segment_name
from wzsim.scenario.keys.segments import Segment

Row = dict[str, Any]
ENDS = ("mileposts[1]", "mileposts[2]")
_PROFILES = ("traffic", "opposing_traffic")
_FILE_DEFAULTS = {"split": (0.5,), "factor": 1.0}


def as_row(table: Mapping[str, Any], above: Mapping[str, Any]) -> Row:
    """A scenario's table as a row. A file's default is written out where a blank would take `above`'s."""
    row = {key: value for key, value in table.items() if key not in ("mileposts", *_PROFILES)}
    row |= zip(ENDS, table["mileposts"], strict=True)
    if "traffic" in table:
        keys = ("factor",) if "volumes" in table["traffic"] else ("split", "factor")
        row |= {f"traffic.{key}": _FILE_DEFAULTS[key] for key in keys if key in above}
    row |= {f"{name}.{key}": value for name in _PROFILES for key, value in table.get(name, {}).items()}
    if len(set(split := row.get("traffic.split", ()))) == 1:
        row["traffic.split"] = split[0]
    return row


def as_table(row: Row, above: Mapping[str, Any]) -> dict[str, Any]:
    """A row as a scenario's table, with `above` for the blanks of its traffic."""
    table: dict[str, Any] = {"mileposts": [row.get(end) for end in ENDS]}
    for key, value in in_use(row).items():
        profile, dot, rest = key.partition(".")
        if dot:
            table.setdefault(profile, {})[rest] = value
        elif key not in ENDS:
            table[key] = value
    if traffic := table.get("traffic"):
        keys = {"factor"} if "volumes" in traffic else set(above)
        if traffic.keys() & {"shape", "percent"}:
            keys -= {"shape", "percent"}
        table["traffic"] = {key: value for key, value in above.items() if key in keys} | traffic
    return table


def in_use(row: Row) -> Row:
    """A row without the unseen values that a cell has replaced, as an AADT replaces hourly flows."""
    replaced = set()
    if "traffic.aadt" in row and "traffic.volumes" in row:
        replaced |= {"traffic.volumes", "traffic.source"}
    if "traffic.shape" in row or "traffic.aadt" not in row:
        replaced.add("traffic.percent")
    return {key: value for key, value in row.items() if key not in replaced}


def row_name(row: Row) -> str | None:
    """The name by which a detour knows a segment. One with no name and no posts has none yet."""
    if "name" not in row and not all(end in row for end in ENDS):
        return None
    posts = tuple(row.get(end) for end in ENDS)
    return segment_name(Segment.model_construct(name=row.get("name"), mileposts=posts))
