"""Scenarios from TOML files, with single keys overridden."""

import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from wzsim.scenario.counted import Locate, read_count_files
from wzsim.scenario.doubts import doubts
from wzsim.scenario.messages import explain
from wzsim.scenario.model import Scenario
from wzsim.scenario.road_only import fill_in_job
from wzsim.scenario.toml_text import parse_toml
from wzsim.scenario.traffic import is_part_of_week
from wzsim.support import bundle
from wzsim.support.errors import InputError, InputWarning, suggest
from wzsim.support.files import read_text

_PROFILE_KEYS = ("aadt", "percent", "shape", "split", "volumes", "source")


def load_scenario(source: str | Path | Scenario, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario from a TOML file or by its bundled name, or make a changed copy of another.

    `overrides` maps dotted keys to values, as in `{"project.length": 8, "crews.M-3.unit_time": 4.5}`.
    Raises `InputError` for anything that is not a valid scenario.
    """
    return _load(source, overrides or {}, needs_job=True)


def load_road(source: str | Path | Scenario, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """As `load_scenario`, with stand-ins for any crews, project or setup figures that are not given."""
    return _load(source, overrides or {}, needs_job=False)


def _load(source: str | Path | Scenario, overrides: Mapping[str, Any], needs_job: bool) -> Scenario:
    if isinstance(source, Scenario):
        return _build(source.model_dump(exclude_unset=True), overrides, "scenario", Path, needs_job)
    path = bundle.locate(source, bundle.scenarios())
    folder = Path() if path.parent == bundle.FOLDER else path.parent
    return parse_scenario(read_text(path), str(source), overrides, folder.joinpath, needs_job)


def parse_scenario(
    text: str, name: str, overrides: Mapping[str, Any], locate: Locate, needs_job: bool = True
) -> Scenario:
    """A scenario from TOML. It reads no file but those that `locate` finds for it."""
    try:
        tables = parse_toml(text)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except (ValueError, RecursionError) as error:
        advice = "Text and times need straight quotes; numbers take a decimal point and no commas."
        raise InputError(f"{name}: is not valid TOML: {error}. {advice}") from None
    return _build(tables, overrides, name, locate, needs_job)


def parse_value(text: str) -> Any:
    """A TOML value, or else the bare word or [list, of, words] that was typed."""
    text = text.strip()
    try:
        return parse_toml(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        if text.startswith("[") and text.endswith("]"):
            return [part.strip() for part in text[1:-1].split(",")]
        return text


def _build(
    tables: Mapping[str, Any], overrides: Mapping[str, Any], name: str, locate: Locate, needs_job: bool
) -> Scenario:
    try:
        data = _lower_keys(tables)
        for key, value in overrides.items():
            _put(data, key, _lower_keys(value))
        assumed = [] if needs_job else fill_in_job(data)
        read_count_files(data, locate)
        scenario = Scenario.model_validate(data)
    except ValidationError as error:
        key, text = explain(error, Scenario)
        raise InputError(f"{name}: {key} {text}") from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    for doubt in (*assumed, *doubts(scenario)):
        warnings.warn(f"{name}: {doubt}", InputWarning, 2)
    return scenario


def _lower_keys(value: Any, depth: int = 0) -> Any:
    if depth > 8:
        raise InputError("its tables are nested deeper than any scenario's. Is it the right file?")
    if isinstance(value, list | tuple):
        return [_lower_keys(item, depth + 1) for item in value]
    if not isinstance(value, Mapping):
        return value
    table: dict[str, Any] = {}
    for key, item in value.items():
        if key.lower() in table:
            raise InputError(f"{key} is given twice, in different letter case. Remove one.")
        table[key.lower()] = _lower_keys(item, depth + 1)
    return table


def _put(data: dict[str, Any], dotted: str, value: Any) -> None:
    """Set a dotted key. An entry of a list goes by its name or by its position, counted from 1."""
    *path, last = re.sub(r"\[(\d+)\]", r".\1", dotted.strip()).split(".")
    if path:
        _check_detour_form(data, path[0].lower(), dotted)
    place: Any = data
    for part in path:
        slot = _slot(place, part, dotted)
        place = place.setdefault(slot, {}) if isinstance(place, dict) else place[slot]
    fills_gaps = isinstance(place, dict) and "counts" in place and is_part_of_week(value)
    if last.lower() in ("volumes", "counts") and isinstance(place, dict) and not fills_gaps:
        for key in place.keys() - {"factor"}:  # a new profile replaces the old
            if key in _PROFILE_KEYS or last.lower() == "volumes":
                del place[key]
    if last.lower() in ("shape", "percent") and isinstance(place, dict):
        place.pop("percent" if last.lower() == "shape" else "shape", None)
    place[_slot(place, last, dotted)] = value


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
