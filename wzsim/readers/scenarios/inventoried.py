"""Segments that a scenario takes from an agency's inventory."""

from collections.abc import Mapping
from copy import deepcopy
from pathlib import PureWindowsPath
from typing import Any

from pydantic import ValidationError

from wzsim.readers.scenarios.counted import Locate
from wzsim.readers.scenarios.faults import fault_in
from wzsim.readers.scenarios.overrides import parts_of, put
from wzsim.scenario.keys.location import Location
from wzsim.scenario.keys.project import road_between
from wzsim.scenario.keys.strategies import dotted_keys
from wzsim.scenario.keys.traffic import Traffic
from wzsim.scenario.values import KeyProblem, Section
from wzsim.support.errors import InputError, gathering, naming, warn
from wzsim.support.messages import Message, Weight, say

_SPENT = ("mainline.inventory", "mainline.traffic")  # these end up in the segments
_CHOOSING = (*_SPENT, "location.road", "location.direction", "project.mileposts", "stages")


def put_with_inventory(data: dict[str, Any], settings: Mapping[str, Any], locate: Locate) -> None:
    """Set dotted keys, and replace any `mainline.inventory` by its segments, in each strategy too.

    The keys of single segments are set last, so that they can correct the inventory.
    """
    if any(key.lower().startswith("mainline.inventory") for key in settings):
        data.pop("segments", None)
    last = {key: value for key, value in settings.items() if parts_of(key.lower())[0] == "segments"}
    for key, value in settings.items():
        if key not in last:
            put(data, key, value)
    for strategy in _tables(data.get("strategies")):
        _read_for_strategy(data, strategy, locate)
    if _has_inventory(data):
        _read(data, locate)
    for key, value in last.items():
        put(data, key, value)


def _has_inventory(data: dict[str, Any]) -> bool:
    return isinstance(data.get("mainline"), dict) and "inventory" in data["mainline"]


def _tables(value: Any) -> list[dict[str, Any]]:
    return [table for table in (value if isinstance(value, list) else [value]) if isinstance(table, dict)]


def _read_for_strategy(data: dict[str, Any], strategy: dict[str, Any], locate: Locate) -> None:
    settings = dict(dotted_keys(strategy["set"])) if isinstance(strategy.get("set"), dict) else {}
    choosing = _CHOOSING if _has_inventory(data) else _SPENT[:1]
    if not any(
        key.startswith(choosing) or (key.endswith("closure") and _has_inventory(data)) for key in settings
    ):
        return
    own = deepcopy({key: value for key, value in data.items() if key != "strategies"})
    try:
        with gathering():
            put_with_inventory(own, deepcopy(settings), locate)
    except InputError as error:
        raise InputError(say("in the strategy '{}', {}", strategy.get("name"), error)) from None
    kept = {key: value for key, value in settings.items() if not key.startswith((*_SPENT, "segments"))}
    strategy["set"] = kept | {"segments": own["segments"]}


def checked_table(kind: type[Section], table: Any, place: str) -> Any:
    try:
        return kind.model_validate(table)
    except ValidationError as error:
        raise InputError(fault_in(error, kind, place and f"{place}.")) from None


def _read(data: dict[str, Any], locate: Locate) -> None:
    from wzsim.readers.inventory import Reading, read_inventory
    from wzsim.readers.inventory.job import Job, pieces_of, segment_of

    mainline = data["mainline"]
    keys = mainline.pop("inventory")
    keys = dict(keys) if isinstance(keys, dict) else {"file": keys}
    if not isinstance(file := keys.pop("file", None), str):
        raise InputError('mainline.inventory must name a file, as in inventory = "segments.csv".')
    if data.get("segments") or "opposing_traffic" in mainline:
        clash = "segments" if data.get("segments") else "mainline.opposing_traffic"
        raise InputError(say("mainline.inventory cannot stand beside `{}`. Remove one.", clash))
    reading = checked_table(Reading, keys, "mainline.inventory")
    location = checked_table(Location, data.get("location", {}), "location")
    profile = inventory_profile(mainline.pop("traffic", {}))
    job = Job(location.road, location.direction, _reach(data), _has_opposing(data))
    name = PureWindowsPath(file).name
    try:
        path = locate(file)
        units = "us" if str(data.get("units")).strip().lower() == "us" else "metric"
        inventory = read_inventory(path, units, reading)
        with naming(path):
            pieces, doubts = pieces_of(inventory, job)
            data["segments"] = [segment_of(piece, profile) for piece in pieces]
            bare = next((table for table in data["segments"] if "lanes" not in table), None)
            if bare and not mainline.keys() & {"lanes", "capacity"}:
                fault = "has no lanes from milepost {:g} to {:g}. Add them, or give `mainline.lanes`."
                raise InputError(say(fault, *bare["mileposts"]))
    except InputError as error:
        fault, listing = say("<mainline.inventory: |>{}", error).apart_from_listing()
        if pairs := [value.partition("=") for value in fault.values_of("column-for")]:
            columns = ", ".join(f'{field} = "{heading}"' for field, _, heading in pairs)
            line = f'inventory = {{ file = "{name}", columns = {{ {columns} }} }}'
            fault = fault.without_flags() + say("< If these are its columns, write {}|>", line)
        raise InputError(fault.with_listing(listing)) from None
    if "aadt" in profile:
        doubts.append(say("Its AADT is used in place of `mainline.traffic.aadt`."))
    if all(table.get("truck_share") is None for table in data["segments"]) and not _has_trucks(data):
        doubts.append(
            say("It gives no trucks, so none are counted. Give `costs.truck_share`, or add a column.")
        )
    for note in filter(None, (Message(" ".join(inventory.notes), Weight.NOTE), *doubts)):
        warn(note.about(name))


def _has_trucks(data: dict[str, Any]) -> bool:
    return isinstance(costs := data.get("costs"), dict) and "truck_share" in costs


def inventory_profile(traffic: Any) -> dict[str, Any]:
    """The keys of `mainline.traffic`, once they are known to be sound beside an AADT."""
    if not isinstance(traffic, dict) or traffic.keys() & {"volumes", "counts"}:
        advice = "Give only its shape or percent, and any split or factor"
        raise InputError(say("`mainline.traffic` takes its AADT from mainline.inventory. {}.", advice))
    stand_ins = {"aadt": 1} if "percent" in traffic else {"aadt": 1, "shape": "arterial"}
    checked_table(Traffic, stand_ins | traffic, "mainline.traffic")
    return traffic


def _is(table: dict[str, Any], key: str, word: str) -> bool:
    return str(table.get(key)).strip().lower() == word


def _has_opposing(data: dict[str, Any]) -> bool:
    closures = _tables(data.get("work_zone")) + _tables(data.get("crews"))
    return any(_is(table, "closure", "crossover") for table in closures) or any(
        _is(stage, "direction", "opposing") for stage in _tables(data.get("stages"))
    )


def _reach(data: dict[str, Any]) -> tuple[float, float] | None:
    """Where the main direction's traffic reaches the work and leaves it, if the scenario tells."""
    told = []
    for table in ("project", "stages"):
        for number, part in enumerate(_tables(data.get(table)), start=1):
            if (posts := part.get("mileposts")) is None:
                continue
            are_numbers = isinstance(posts, list) and all(type(post) in (int, float) for post in posts)
            try:
                road_between(tuple(posts) if are_numbers else ())
            except KeyProblem as problem:
                place = f"stages[{number}]" if table == "stages" else table
                raise InputError(say("`{}.mileposts` {}.", place, problem)) from None
            told.append(posts[::-1] if _is(part, "direction", "opposing") else posts)
    if not told:
        return None
    ends = sorted((post for posts in told for post in posts), reverse=told[0][0] > told[0][1])
    return ends[0], ends[-1]
