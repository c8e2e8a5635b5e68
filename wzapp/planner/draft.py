"""What the form holds: a scenario that may be unfinished or wrong."""

import datetime
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count, pairwise
from operator import attrgetter
from typing import Any, Self

from wzapp.planner.counted import Upload
from wzapp.planner.fields import DETOURS, JOBS, PROFILES, TABLES, Field, field_for, in_each_row
from wzapp.planner.rows import as_row, as_table, row_name
from wzsim.scenario.checked import Scenario
from wzsim.scenario.conversion import Originals, converted
from wzsim.scenario.declaration import keys_under

_WHOLE = ("strategies", *TABLES)  # each of these lists is one value
_KEYS = {name: key for name, key in keys_under(Scenario) if not name.startswith(_WHOLE)}
ROWS = tuple(name for name, key in _KEYS.items() if key.inner and key.is_list)
PAIRS = tuple(name for name, key in _KEYS.items() if key.about.ends)
_LEFT_TO_SEGMENTS = re.compile(
    r"(project|stages\[\d+])\.length|mainline\.(opposing_)?traffic\.(aadt|volumes)"
)
_NESTED = re.compile(r"traffic\.|\[")  # a profile's key, or one end of a pair
VARIATION = "variability.demand_cv"
DEMAND_CV = 0.1  # where no count tells. The bundled i94 has 0.103, from five months of counts
_NEW_JOB: dict[str, Any] = {  # where a new form differs from a file that leaves these keys out
    "costs.prices": "usdot-2024",
    "drivers.perception_sd": 2.0,  # minutes, so that drivers differ
    "work_zone.interior_lane": "with-neighbour",
    "search.fitness": "expected",
    "search.within": 0.1,
}
# The commuter road of Tang's (2008) example: the percent of a day's traffic in each hour from 00:00.
COMMUTER_DAY = (
    *(1.2, 0.8, 0.6, 0.6, 0.9, 1.8, 4.2, 7.0, 7.6, 5.7, 4.8, 5.1),
    *(5.7, 5.4, 5.7, 6.5, 7.2, 7.7, 6.2, 4.7, 3.5, 3.1, 2.3, 1.7),
)


@dataclass
class Draft:
    values: dict[str, Any]
    """By keys such as `crews[2].unit_cost`. A blank field has none. Keys with no field are kept here too."""
    rows: dict[str, int]
    """How many entries each of `ROWS` has."""
    forms: dict[str, str]
    """How each profile is given: "count", "aadt", "flows" or, for a detour, "none"."""
    uploads: dict[str, Upload] = field(default_factory=dict)
    saved_counts: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The `volumes` and `source` of each count that came in a scenario file."""
    is_road_only: bool = False
    """Whether it is for the rate sheet, which needs no job."""
    has_own_opposing: bool = False
    """Whether the opposite direction's traffic is given apart, even where an AADT would tell it."""
    typical_job: str | None = None
    """The name of the one that it started from."""
    assumed: set[str] = field(default_factory=set)
    """The keys that still hold that job's figures."""
    saved_variation: float | None = None
    """The variation from day to day that the form found in a count, before it was saved."""
    originals: Originals = field(default_factory=dict, compare=False)

    @classmethod
    def blank(cls) -> Self:
        """It starts on the evening of next Monday."""
        today = datetime.date.today()
        monday = today + datetime.timedelta(7 - today.weekday())
        values = {"units": "us", "project.start": f"{monday} 20:00", "crews[1].name": "standard", **_NEW_JOB}
        values |= {f"{profile}.percent": COMMUTER_DAY for profile in PROFILES}
        forms = dict.fromkeys(PROFILES, "aadt") | {f"{table}.traffic": "none" for table in DETOURS}
        return cls(values, dict.fromkeys(ROWS, 0) | {"crews": 1}, forms)

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        draft = cls.blank()
        for key in ("project.start", *_NEW_JOB):
            del draft.values[key]
        opposing = scenario.mainline.opposing_traffic
        if opposing and not scenario.segments:  # a shape may have supplied it
            given = opposing.model_dump(exclude_unset=True, exclude_none=True)
            draft.values |= flattened(given, "mainline.opposing_traffic")
        draft.values |= flattened(
            scenario.model_dump(exclude={"planner"}, exclude_unset=True, exclude_none=True)
        )
        # The form's own defaults for these differ from a file's.
        draft.values |= {"units": scenario.units, VARIATION: scenario.variability.demand_cv}
        draft.has_own_opposing = "opposing_traffic" in scenario.mainline.model_fields_set
        draft.put("detour.enabled", scenario.detour and scenario.detour.enabled)
        draft.rows = {name: len(attrgetter(name)(scenario)) for name in ROWS}
        for profile in PROFILES:
            source = draft.under(f"{profile}.source")
            volumes = draft.values.get(f"{profile}.volumes")
            if source and volumes:
                draft.drop(f"{profile}.source")
                draft.forms[profile] = "count"
                draft.saved_counts[profile] = {"volumes": volumes, "source": source}
            elif volumes:
                draft.forms[profile] = "flows"
            elif f"{profile}.aadt" in draft.values:
                draft.forms[profile] = "aadt"
        for name in TABLES:
            draft.set_rows(name, draft.values.get(name, ()))
        remembered = scenario.planner
        draft.typical_job = remembered.typical_job if remembered.typical_job in JOBS else None
        draft.assumed = draft.values.keys() & remembered.assumed
        may_be_automatic = PROFILES[0] in draft.saved_counts or draft.values[VARIATION] == DEMAND_CV
        if VARIATION in remembered.automatic and may_be_automatic:  # unless the file has been edited
            draft.saved_variation = draft.values.pop(VARIATION)
        return draft

    @property
    def units(self) -> str:
        return self.values["units"]

    @property
    def fixed_length(self) -> bool:
        return "work_zone.fixed_length" in self.values

    @property
    def two_lane(self) -> bool:
        return self.values.get("mainline.layout") == "two-lane"

    @property
    def needs_lanes(self) -> bool:
        """Whether the road's capacity, or that past a closure, is to be estimated from them."""
        if self.two_lane or self.has_segments:
            return False
        is_closure_estimated = "work_zone.capacity" not in self.values and self._kinds != {"full"}
        return is_closure_estimated or "mainline.capacity" not in self.values

    @property
    def has_segments(self) -> bool:
        return "segments" in self.values

    @property
    def segment_names(self) -> list[str | None]:
        return [row_name(row) for row in self.values.get("segments", ())]

    def is_left_to_segments(self, key: str) -> bool:
        """Whether the segments can stand in for a field that a uniform road needs."""
        if key == "mainline.speed":
            return self.has_segments and all("speed" in row for row in self.values["segments"])
        return self.has_segments and bool(_LEFT_TO_SEGMENTS.fullmatch(key))

    def set_rows(self, name: str, tables: Iterable[Mapping[str, Any]]) -> None:
        """Fill one of `TABLES` from a scenario's tables."""
        self.put(name, [as_row(table, self.inherited(name)) for table in tables] or None)

    def inherited(self, name: str) -> dict[str, Any]:
        """The keys of traffic that a row of one of `TABLES` takes where its own cells are blank."""
        traffic = self.under("mainline.traffic")
        keys: tuple[str, ...] = ("shape" if "shape" in traffic else "percent", "split", "factor")
        if self.forms["mainline.traffic"] != "aadt":  # then the form shows no other of these
            keys = ("factor",)
        above = {key: traffic[key] for key in keys if key in traffic}
        if name == "ramps":  # whose AADT is one-way
            above["split"] = 1.0
        return above

    @property
    def _kinds(self) -> set[str | None]:
        """The crews' kinds of closure."""
        usual = self.values.get("work_zone.closure")
        return {self.values.get(f"crews[{row + 1}].closure", usual) for row in range(self.rows["crews"])}

    @property
    def control(self) -> str:
        return self.values.get("work_zone.control", "flagger")

    @property
    def has_two_way_aadt(self) -> bool:
        return (self.two_lane or self.has_two_roadways) and self.forms["mainline.traffic"] == "aadt"

    @property
    def opposing_is_the_rest(self) -> bool:
        return self.has_two_way_aadt and not self.has_own_opposing

    @property
    def has_crossover(self) -> bool:
        return "crossover" in self._kinds

    @property
    def has_two_roadways(self) -> bool:
        """Whether a closure lies in, or crosses into, the opposing direction of a multilane road."""
        directions = (self.values.get(f"stages[{row + 1}].direction") for row in range(self.rows["stages"]))
        return not self.two_lane and (self.has_crossover or "opposing" in directions)

    @property
    def listed_detours(self) -> tuple[str, ...]:
        """The keys of its `[[detours]]`. A form that has none may have one `[detour]`."""
        return DETOURS[1 : self.rows["detours"] + 1]

    def put(self, key: str, value: Any) -> None:
        self.assumed.discard(key)
        if key == "segments" and value:  # they take the place of a typical job's traffic and work
            for assumed in list(filter(_LEFT_TO_SEGMENTS.fullmatch, self.assumed)):
                self.put(assumed, None)
        if key == "work_zone.control" and (value or "flagger") != self.control:
            self.put("work_zone.switch_seconds", None)  # each control has its own
        if value is None:
            self.values.pop(key, None)
        else:
            self.values[key] = value

    def under(self, table: str) -> dict[str, Any]:
        """The values in a table, by the rest of their keys."""
        start = f"{table}."
        return {key.removeprefix(start): value for key, value in self.values.items() if key.startswith(start)}

    def drop(self, table: str) -> None:
        for key in self.under(table):
            self.put(f"{table}.{key}", None)

    def remove_row(self, name: str, number: int) -> None:
        for row in range(number, self.rows[name] + 1):
            self.drop(f"{name}[{row}]")
            self.values |= {f"{name}[{row}].{k}": v for k, v in self.under(f"{name}[{row + 1}]").items()}
        self.rows[name] -= 1

    def add_stage(self) -> None:
        """The first takes over the amount of work."""
        self.rows["stages"] += 1
        table = f"stages[{self.rows['stages']}]"
        taken = {self.values.get(f"stages[{row}].name") for row in range(1, self.rows["stages"])}
        self.put(
            f"{table}.name", next(name for number in count(1) if (name := f"Stage {number}") not in taken)
        )
        if self.rows["stages"] == 1:
            self.put(f"{table}.length", self.values.get("project.length"))

    def add_detour(self) -> None:
        """A lone detour becomes the first of a list."""
        if not self.listed_detours:
            self._move_detour("detour", DETOURS[1])
            self.rows["detours"] = 1
        self.rows["detours"] += 1
        taken = {self.values.get(f"{table}.name") for table in self.listed_detours}
        names = (name for number in count(1) if (name := f"Detour {number}") not in taken)
        for table in self.listed_detours:
            if self.values.get(f"{table}.name", "detour") == "detour":
                self.values[f"{table}.name"] = next(names)

    def remove_detour(self, table: str) -> None:
        """The last one that is left becomes a lone detour again."""
        tables = self.listed_detours
        self._clear_detour(table)
        for earlier, later in pairwise(tables[tables.index(table) :]):
            self._move_detour(later, earlier)
        self.rows["detours"] -= 1
        if self.rows["detours"] == 1:
            self._move_detour(DETOURS[1], "detour")
            self.values.setdefault("detour.enabled", True)
            self.rows["detours"] = 0

    def _move_detour(self, old: str, new: str) -> None:
        self._clear_detour(new)
        self.values |= {f"{new}.{key}": value for key, value in self.under(old).items()}
        by_profile: tuple[dict[str, Any], ...] = (self.forms, self.uploads, self.saved_counts)
        for held in by_profile:
            if f"{old}.traffic" in held:
                held[f"{new}.traffic"] = held[f"{old}.traffic"]
        self._clear_detour(old)

    def _clear_detour(self, table: str) -> None:
        profile = f"{table}.traffic"
        self.drop(table)
        self.set_count(profile, None)
        self.forms[profile] = "none"
        self.values[f"{profile}.percent"] = COMMUTER_DAY

    def set_count(self, profile: str, upload: Upload | None) -> None:
        """What was said about reading the last file does not hold for the next."""
        self.drop(f"{profile}.reading")
        self.saved_counts.pop(profile, None)
        self.uploads.pop(profile, None)
        if upload:
            self.uploads[profile] = upload

    def convert(self, units: str) -> None:
        """Change the units, and every number with them, in round figures. Changing back restores them."""
        if units == self.units:
            return
        old_names = self.segment_names
        self.values, self.originals = converted(self.values, units, self.originals)
        renamed = dict(zip(old_names, self.segment_names, strict=True))  # some are named by their posts
        for key in self.values.keys() & {f"{table}.segments" for table in DETOURS}:
            self.values[key] = [renamed.get(name, name) for name in self.values[key]]

    def without_field(self) -> dict[str, Any]:
        """What a loaded file holds that the form cannot change, defaults apart."""
        shown = ("units", *_WHOLE, *(f"weather.source.{key}" for key in self.under("weather.source")))
        others = {key: value for key, value in self.values.items() if key not in shown and not field_for(key)}
        return {key: value for key, value in others.items() if value != Field(key, key).default}

    def tables(self) -> dict[str, Any]:
        """The values as a scenario's tables, but for the traffic."""
        data: dict[str, Any] = {name: {} for name in ("project", "mainline", "work_zone", "costs")}
        for key, value in self.values.items():
            if "[" not in key and not key.startswith(PROFILES):
                place(data, key, value)
        for name in ROWS:
            rows = (self.under(f"{name}[{row + 1}]") for row in range(self.rows[name]))
            place(data, name, [{key: row[key] for key in row if not _NESTED.search(key)} for row in rows])
        for name in TABLES:
            data[name] = [as_table(row, self.inherited(name)) for row in self.values.get(name, ())]
        if data["stages"]:
            data["project"].pop("length", None)
        for name in (name for pair in PAIRS for name in in_each_row(pair, self.rows)):
            ends = [field_for(f"{name}[{end}]") for end in (1, 2)]
            if any(end and end.key in self.values for end in ends):
                place(data, name, [self.values.get(end.key, end.default) for end in ends if end])
        return data


def place(data: dict[str, Any], key: str, value: Any) -> None:
    *tables, last = key.split(".")
    for name in tables:
        row = re.fullmatch(r"(\w+)\[(\d+)]", name)
        data = data[row[1]][int(row[2]) - 1] if row else data.setdefault(name, {})
    data[last] = value


def flattened(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from flattened(item, f"{key}.{name}" if key else name)
    elif re.sub(r"\[\d+]\.", "[].", key) in ROWS + PAIRS:
        for number, item in enumerate(value, start=1):
            yield from flattened(item, f"{key}[{number}]")
    else:
        yield key, value
