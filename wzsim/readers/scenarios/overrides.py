"""Setting single keys in a scenario's tables, before they are checked."""

import re
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from wzsim.scenario.keys.strategies import dotted_keys
from wzsim.scenario.keys.traffic import is_part_of_week
from wzsim.scenario.keys.weather import RECORD_KEYS
from wzsim.support.errors import InputError, suggest

_PROFILE_KEYS = ("aadt", "percent", "shape", "split", "volumes", "source")
_REMEMBERED = ("assumed", "automatic")


def lower_keys(value: Any, depth: int = 0) -> Any:
    if depth > 10:
        raise InputError("its tables are nested deeper than any scenario's. Is it the right file?")
    if isinstance(value, list | tuple):
        return [lower_keys(item, depth + 1) for item in value]
    if not isinstance(value, Mapping):
        return value
    table: dict[str, Any] = {}
    for key, item in value.items():
        if key.lower() in table:
            raise InputError(f"{key} is given twice, in different letter case. Remove one.")
        table[key.lower()] = lower_keys(item, depth + 1)
    return table


def put(data: dict[str, Any], dotted: str, value: Any) -> None:
    """Set a dotted key. An entry of a list goes by its name or by its position, counted from 1."""
    *path, last = parts_of(dotted)
    if path:
        _check_detour_form(data, path[0].lower(), dotted)
        _check_has_entries(data, path[0].lower(), dotted)
    if len(path) > 2 and path[0].lower() == "segments":
        _take_mainline_traffic(data, path, dotted)
    if len(path) > 2 and (path[0].lower(), path[2].lower()) == ("strategies", "set"):
        settings = table_at(data, path[:3], dotted)
        if isinstance(settings, dict):
            key = ".".join([*path[3:], last]).lower()
            table_at(data, path[:2], dotted)["set"] = dict(dotted_keys(settings)) | {key: value}
            return
    place = table_at(data, path, dotted)
    fills_gaps = isinstance(place, dict) and "counts" in place and is_part_of_week(value)
    if last.lower() in ("volumes", "counts") and isinstance(place, dict) and not fills_gaps:
        for key in place.keys() - {"factor"}:  # a new profile replaces the old
            if key in _PROFILE_KEYS or last.lower() == "volumes":
                del place[key]
    if last.lower() in ("shape", "percent") and isinstance(place, dict):
        place.pop("percent" if last.lower() == "shape" else "shape", None)
    if [part.lower() for part in path] == ["weather"] and isinstance(place, dict):
        for key in _outdated_weather(place, last.lower()):
            place.pop(key, None)
    place[_slot(place, last, dotted)] = value
    _no_longer_assumed(data, [*path, last], dotted)


def _no_longer_assumed(data: dict[str, Any], path: list[str], dotted: str) -> None:
    """Take a key that has been set, with any under it, off the lists of `[planner]`."""
    if not isinstance(planner := data.get("planner"), dict):
        return
    slots = [_slot(table_at(data, path[:depth], dotted), part, dotted) for depth, part in enumerate(path)]
    given = [str(slot + 1) if isinstance(slot, int) else slot for slot in slots]
    lists = {name: planner[name] for name in _REMEMBERED if isinstance(planner.get(name), list)}
    if given == ["work_zone", "control"] and "work_zone.switch_seconds" in lists.get("assumed", ()):
        data["work_zone"].pop("switch_seconds", None)  # which was that of the typical job's control
    for name, keys in lists.items():
        planner[name] = [key for key in keys if parts_of(str(key))[: len(given)] != given]


def _outdated_weather(table: dict[str, Any], key: str) -> tuple[str, ...]:
    """The keys that give way to this one. Shares replace a record, and a change to a record its shares."""
    is_from_record = bool(table.get("source"))
    if key == "record" or (key in RECORD_KEYS and is_from_record):
        return "lost_share", "lost_again"
    if key == "lost_share":
        return (*RECORD_KEYS, "source", "lost_again") if is_from_record else RECORD_KEYS
    return ("source",) if key == "lost_again" and "lost_share" in table else ()


def follow_stages(data: dict[str, Any], overrides: Mapping[str, Any]) -> None:
    """Where the stages are changed, the project's length is their new sum, unless that is set too."""
    paths = [parts_of(key.lower()) for key in overrides]
    is_changed = any(path[0] == "stages" for path in paths) and ["project", "length"] not in paths
    if is_changed and data.get("stages") and isinstance(data.get("project"), dict):
        data["project"].pop("length", None)


def parts_of(dotted: str) -> list[str]:
    return re.sub(r"\[(\d+)\]", r".\1", dotted.strip()).split(".")


def table_at(data: dict[str, Any], path: list[str], dotted: str) -> Any:
    """What stands at the first parts of the key `dotted`. A table that is missing is added."""
    place: Any = data
    for part in path:
        slot = _slot(place, part, dotted)
        if slot == "inventory" and isinstance(place.get(slot), str):
            place[slot] = {"file": place[slot]}
        place = place.setdefault(slot, {}) if isinstance(place, dict) else place[slot]
    return place


def _check_has_entries(data: dict[str, Any], table: str, dotted: str) -> None:
    if table in ("stages", "segments", "ramps") and not data.get(table):
        raise InputError(
            f"{dotted} is a key of [[{table}]], and the scenario has none. Add them to the file."
        )


def _take_mainline_traffic(data: dict[str, Any], path: list[str], dotted: str) -> None:
    """A segment with no traffic of its own takes a copy of the mainline's, so that one key may differ."""
    segment, mainline, profile = table_at(data, path[:2], dotted), data.get("mainline"), path[2].lower()
    if isinstance(segment, dict) and isinstance(mainline, dict) and profile in mainline:
        segment[profile] = segment.get(profile) or deepcopy(mainline[profile])


def _check_detour_form(data: dict[str, Any], table: str, dotted: str) -> None:
    if table == "detour" and data.get("detours") and not data.get("detour"):
        key = dotted.partition(".")[2]
        raise InputError(f"{dotted} does not say which of the [[detours]]. Write it like detours.1.{key}.")
    if table == "detours" and not data.get("detours"):
        advice = "Write it like detour.capacity" if data.get("detour") else "Add them to the file"
        raise InputError(f"{dotted} is a key of [[detours]], and the scenario has none. {advice}.")


def _slot(place: Any, part: str, dotted: str) -> str | int:
    if isinstance(place, dict) and part:
        return part.lower()
    if not isinstance(place, list):
        raise InputError(f"{dotted} is not a known key. Write it like project.length.")
    names = [str(item.get("name", "")) for item in place if isinstance(item, dict)]
    for index, name in enumerate(names):
        if name.casefold() == part.casefold():
            return index
    if part.isdecimal() and 1 <= int(part) <= len(place):
        return int(part) - 1
    advice = suggest(part, names) if any(names) else f"Give a position from 1 to {len(place)}."
    raise InputError(f"{dotted} names no entry '{part}'. {advice}")
