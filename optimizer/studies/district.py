"""An agency's rules and its inventory, which together give a uniform road for each segment and direction.

district = load_district("rules.toml", "segments.csv")
for segment in district.segments:
    scenario = district.scenario(segment.roadway, {"work_zone.open_lanes": 1})
"""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from wzsim.readers.inventory import LeftOut, Reading, Stretch, read_inventory
from wzsim.readers.scenarios.inventoried import checked_table, inventory_profile
from wzsim.readers.scenarios.load import toml_tables
from wzsim.readers.scenarios.overrides import lower_keys, put
from wzsim.readers.scenarios.road_only import ASSUMED_LENGTH, fill_in_job
from wzsim.scenario.checked import Scenario
from wzsim.support import bundle
from wzsim.support.errors import InputError, naming
from wzsim.support.files import read_text
from wzsim.support.messages import Message, say

ASSUMED_SPEED = {"us": 65.0, "metric": 105.0}
_ANY_MONDAY = "2001-01-01 00:00"  # dates with no closure need a start, and play no part in a typical week
_OF_ONE_PLACE = ("segments", "ramps", "detour", "detours")
_OF_ONE_JOB = ("crews", "stages", "strategies", "weather")
_ONLY_TWO_LANE = ("control", "green_seconds", "switch_seconds")
_ONLY_MULTILANE = ("open_lanes", "closure", "opposing_capacity", "capacity_drop", "interior_lane")


class Roadway(NamedTuple):
    """All that an inventory says of the traffic in one direction. Rows that are alike have equal ones."""

    aadt: float
    """Of both directions."""
    lanes: int | None
    truck_share: float | None = None
    shape: str | None = None
    layout: str | None = None
    speed: float | None = None
    is_counted_one_way: bool = False


class DistrictSegment(NamedTuple):
    """One direction of a row of the inventory."""

    row: int
    road: str | None
    direction: str
    """Such as "northbound". A row with none gives two: "increasing" and "decreasing", by the mileposts."""
    county: str | None
    mileposts: tuple[float, float]
    """The lower comes first."""
    roadway: Roadway


@dataclass(frozen=True)
class Rules:
    """A scenario's tables, less the job and whatever the inventory gives."""

    tables: dict[str, Any]

    def scenario(self, roadway: Roadway, overrides: Mapping[str, Any] | None = None) -> Scenario:
        """The uniform road, with stand-ins for the job. Raises `InputError` with the reason if there is none.

        `overrides` are by dotted key. The closure is `work_zone.fixed_length` long, or else 1 km or mile
        if the limits allow so much.
        """
        data = deepcopy(self.tables)
        mainline, zone = data["mainline"], data["work_zone"]
        if roadway.lanes or roadway.layout:
            mainline["layout"] = roadway.layout or ("two-lane" if roadway.lanes == 1 else "multilane")
        is_two_lane = mainline.get("layout") == "two-lane"
        for key in _ONLY_MULTILANE if is_two_lane else _ONLY_TWO_LANE:
            zone.pop(key, None)
        if roadway.lanes:
            mainline["lanes"] = 1 if is_two_lane else roadway.lanes
        if roadway.truck_share is not None:
            data["costs"]["truck_share"] = roadway.truck_share
        traffic = mainline["traffic"] = _traffic(mainline["traffic"], roadway)
        if zone.get("closure") == "crossover":
            split = traffic.get("split", 0.5)
            rest = [1 - share for share in split] if isinstance(split, list | tuple) else 1 - split
            mainline["opposing_traffic"] = traffic | {"split": rest}
        if roadway.speed:
            mainline["speed"] = roadway.speed
            if isinstance(zone.get("speed"), int | float):
                zone["speed"] = min(zone["speed"], roadway.speed)
        if "max_delay" not in data["limits"]:  # only a delay, or taking turns, needs the speeds
            usual = ASSUMED_SPEED["us" if data.get("units") == "us" else "metric"]
            mainline.setdefault("speed", max(usual, zone.get("speed", 0)))
            if not is_two_lane:
                zone.setdefault("speed", mainline["speed"])
        for key, value in (overrides or {}).items():
            put(data, key, value)
        most, tapers = data["limits"].get("max_closure_length"), zone.get("taper_length", 0)
        if isinstance(most, int | float) and isinstance(tapers, int | float) and most > tapers:
            zone.setdefault("fixed_length", min(ASSUMED_LENGTH, most - tapers))
        fill_in_job(data)
        scenario: Scenario = checked_table(Scenario, data, "")
        return scenario


@dataclass(frozen=True)
class District(Rules):
    rules: Scenario
    """On a stand-in road. It serves for the name, the units, the limits and the time zone."""
    segments: tuple[DistrictSegment, ...]
    left_out: tuple[LeftOut, ...]
    """The rows that could not be read. `scenario` may yet refuse others."""
    notes: tuple[str, ...]
    """How the inventory was understood, and what was assumed."""
    is_measured: bool
    """The inventory has no mileposts, so each direction's count from 0 at its first segment."""


def load_district(
    rules: str | Path | Scenario,
    inventory: str | Path,
    overrides: Mapping[str, Any] | None = None,
    columns: Mapping[str, str] | None = None,
) -> District:
    """Read both files. `overrides` replace the rules' values, and `columns` gives any field's heading."""
    if isinstance(rules, Scenario):
        name, tables = "scenario", rules.model_dump(exclude_unset=True)
    else:
        name = str(rules)
        tables = toml_tables(read_text(bundle.locate(rules, bundle.scenarios())), name)
    with naming(name):
        tables = lower_keys(tables)
        for key, value in (overrides or {}).items():
            put(tables, key, lower_keys(value))
        notes = _keep_rules(tables)
        told = tables["mainline"].pop("inventory", {})
        keys = {key: value for key, value in told.items() if key != "file"} if isinstance(told, dict) else {}
        reading = checked_table(Reading, keys, "mainline.inventory")
    reading = reading.model_copy(update={"columns": {**(reading.columns or {}), **(columns or {})}})
    found = read_inventory(inventory, "us" if tables.get("units") == "us" else "metric", reading)
    segments = tuple(segment for stretch in found.stretches for segment in _directions(stretch))
    roadways = [segment.roadway for segment in segments] or [Roadway(0, 2, shape="arterial")]
    lanes = max(roadway.lanes or 0 for roadway in roadways) or None
    shape = next((roadway.shape for roadway in roadways if roadway.shape), None)
    speed = next((roadway.speed for roadway in roadways if roadway.speed), None)
    with naming(name):
        stand_in = Rules(tables).scenario(Roadway(1000, lanes, shape=shape, speed=speed))
    notes += _assumptions(tables, stand_in, roadways)
    if found.is_measured:
        notes.append("The inventory has no mileposts, so each direction's run from 0 at its first segment.")
    return District(
        tables, stand_in, segments, tuple(found.left_out), (*found.notes, *notes), found.is_measured
    )


def _keep_rules(tables: dict[str, Any]) -> list[str]:
    """Take any job out of the tables, and add those that may be left out. Returns notes on that."""
    for key in _OF_ONE_PLACE:
        if tables.get(key):
            raise InputError(say("`{}` belongs to one place, and the rules hold on all. Remove it.", key))
    for key in ("project", "mainline", "work_zone", "costs", "limits"):
        if not isinstance(tables.setdefault(key, {}), dict):
            raise InputError(say("`{}` must be a table. Write it as [{}].", key, key))
    project, mainline, limits = tables["project"], tables["mainline"], tables["limits"]
    unused = [f"[{key}]" for key in _OF_ONE_JOB if tables.pop(key, None)]
    for key in ("length", "road_length", "mileposts", "use_crews", "max_duration", "not_before"):
        project.pop(key, None)
    limits.pop("on_time", None)
    mainline.pop("opposing_traffic", None)
    for table, key in ((tables, "units"), (mainline, "layout"), (tables["work_zone"], "closure")):
        if isinstance(table.get(key), str):
            table[key] = table[key].strip().lower()
    if not isinstance(tables["work_zone"].get("speed", 0), int | float):
        raise InputError(say("`work_zone.speed` must be a number. Write it with no quotes."))
    inventory_profile(mainline.setdefault("traffic", {}))
    if limits.get("holidays") or limits.get("blackout_dates"):
        project.setdefault("start", _ANY_MONDAY)
    if "value_of_time" not in tables["costs"]:
        tables["costs"].setdefault("prices", "usdot-2024")
    return [f"These tables are of one job, and play no part: {', '.join(unused)}."] if unused else []


def _assumptions(tables: dict[str, Any], rules: Scenario, roadways: list[Roadway]) -> Iterator[Message]:
    if "speed" not in tables["mainline"] and not all(roadway.speed for roadway in roadways):
        yield say("`mainline.speed` is not given, so it is taken to be {:g}.", rules.mainline.speed)
    if len({roadway.lanes for roadway in roadways}) > 1:
        for table in ("mainline", "work_zone"):
            if "capacity" in tables[table]:
                advice = "Leave it out, and it is estimated from each segment's lanes"
                yield say("`{}.capacity` holds on every road, however wide. {}.", table, advice)


def _directions(stretch: Stretch) -> Iterator[DistrictSegment]:
    for direction in (stretch.direction,) if stretch.direction else ("increasing", "decreasing"):
        is_falling = direction in ("decreasing", "southbound", "westbound")  # as mileposts usually run
        roadway = Roadway(
            stretch.aadt,
            stretch.falling_lanes if is_falling else stretch.lanes,
            stretch.truck_share,
            stretch.shape,
            stretch.layout,
            stretch.speed,
            stretch.is_counted_one_way,
        )
        yield DistrictSegment(
            stretch.row, stretch.road, direction, stretch.county, stretch.mileposts, roadway
        )


def _traffic(profile: dict[str, Any], roadway: Roadway) -> dict[str, Any]:
    """The rules' split is that of whichever direction is closed, unless the inventory counts each."""
    traffic = profile | {"aadt": roadway.aadt}
    if roadway.is_counted_one_way:
        traffic.pop("split", None)
    if roadway.shape:
        traffic.pop("percent", None)
        traffic["shape"] = roadway.shape
    if not traffic.keys() & {"shape", "percent"}:
        advice = 'Give one, such as "urban-freeway", here or in a column of the inventory'
        raise InputError(say("`mainline.traffic.shape` is missing. {}.", advice))
    return traffic
