"""The form's fields: their labels and units, and how what is typed becomes a scenario's value."""

import math
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import resources
from typing import Any, NamedTuple, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from wzsim.scenario.checked import Scenario
from wzsim.scenario.keys.detours import MAX_DETOURS
from wzsim.scenario.units import UNITS

DETOURS = ("detour", *(f"detours[{number + 1}]" for number in range(MAX_DETOURS)))
PROFILES = ("mainline.traffic", "mainline.opposing_traffic", *(f"{table}.traffic" for table in DETOURS))


class Measure(NamedTuple):
    metric: str
    us: str
    metric_in_us: float = 1.0
    scale: float = 1.0
    """What the form shows for 1 in the scenario."""
    in_crew_hours: str = ""
    """The unit on a job of fixed length, whose work is no length."""


_MILE = UNITS["us"].feet_in_length / UNITS["metric"].feet_in_length
_GALLON = UNITS["us"].litres_in_fuel
MEASURES = {
    "length": Measure("km", "miles", _MILE),
    "speed": Measure("km/h", "mph", _MILE),
    "short": Measure("metres", "feet", 1 / UNITS["metric"].feet_in_short),
    "work": Measure("lane-km", "lane-miles", _MILE, in_crew_hours="crew-hours"),
    "work_cost": Measure("$ per lane-km", "$ per lane-mile", 1 / _MILE, in_crew_hours="$ per crew-hour"),
    "work_time": Measure(
        "hours per lane-km", "hours per lane-mile", 1 / _MILE, in_crew_hours="hours per crew-hour"
    ),
    "distance_cost": Measure("$ per vehicle-km", "$ per vehicle-mile", 1 / _MILE),
    "fuel_rate": Measure("litres an hour", "gallons an hour", _GALLON),
    "fuel_price": Measure("$ per litre", "$ per gallon", 1 / _GALLON),
    "%": Measure("%", "%", scale=100),
    "days": Measure("days", "days", scale=1 / 24),
    "minutes_of_hours": Measure("minutes", "minutes", scale=60),
}


@dataclass(frozen=True)
class Field:
    key: str
    """As the scenario's messages spell it, such as `crews[2].unit_cost`."""
    label: str
    unit: str = ""
    """One of `MEASURES`, or words that are the same in both systems."""
    kind: str = "number"
    """Or whole, text, moment, start, flag, lines, numbers, points or one_or_more."""
    choices: Mapping[str, str] = field(default_factory=dict)
    blank: str = ""
    """What an empty field shows, where that is not the scenario's default."""
    help: str = ""
    required: bool = False
    ticked: bool = False
    """Whether a flag that is not given is on."""

    @property
    def measure(self) -> Measure:
        return MEASURES.get(self.unit) or Measure(self.unit, self.unit)

    @property
    def default(self) -> Any:
        """The scenario's value where the key is left out."""
        info = _declared(self.key)
        default = None if info is None or info.is_required() else info.default
        if default and (position := re.search(r"\[(\d)]$", self.key)):
            return default[int(position[1]) - 1]
        return default

    def title(self, units: str, fixed_length: bool) -> str:
        measure, info = self.measure, _declared(self.key)
        unit = (fixed_length and measure.in_crew_hours) or (measure.us if units == "us" else measure.metric)
        return (
            self.label
            + f" ({unit})" * bool(unit)
            + " *" * bool(self.required or (info and info.is_required()))
        )

    def shown(self, value: Any) -> Any:
        """A scenario's value as the field holds it."""
        if self.choices:
            return value or self.default or ""
        if self.kind == "flag":
            return self.ticked if value is None else bool(value)
        if self.kind in ("number", "whole"):
            return value if value is None or self.kind == "whole" else tidy(value * self.measure.scale)
        if value is None:
            return ""
        if self.kind == "lines":
            return "\n".join(value)
        if self.kind == "points":
            return "\n".join(", ".join(map(self._text, point)) for point in value)
        if self.kind not in ("numbers", "one_or_more"):
            return self._text(value)
        words = [self._text(each) for each in (value if isinstance(value, list | tuple) else [value])]
        if self.kind == "one_or_more":
            return ", ".join(words[:1] if len(set(words)) == 1 else words)
        return "\n".join(", ".join(words[at : at + 24]) for at in range(0, len(words), 24))

    def stored(self, typed: Any) -> Any:
        """The scenario's value, or None if it is blank. A word among numbers is left for the checks."""
        if self.kind == "start" and not isinstance(typed, str):
            return typed and f"{typed:%Y-%m-%d %H:%M}"
        if not isinstance(typed, str):
            return tidy(typed / self.measure.scale) if self.kind == "number" and typed is not None else typed
        if self.kind == "lines":
            return [line.strip() for line in typed.splitlines() if line.strip()] or None
        if self.kind == "points":
            lines = (re.findall(r"[^\s,;()\[\]]+", line) for line in typed.splitlines())
            return [[self._number(word) for word in words] for words in lines if words] or None
        if self.kind in ("numbers", "one_or_more"):
            values = [self._number(word) for word in _words(typed)]
            is_one = self.kind == "one_or_more" and len(values) == 1 and isinstance(values[0], float)
            return values[0] if is_one else values or None
        if not typed.strip():
            return None
        return self._number(typed.strip()) if self.kind == "moment" else typed.strip()

    def _text(self, value: Any) -> str:
        return value if isinstance(value, str) else f"{value * self.measure.scale:.12g}"

    def _number(self, word: str) -> float | str:
        try:
            return tidy(float(word) / self.measure.scale)
        except ValueError:
            return word


def tidy(number: float) -> float:
    """Without the last bits' error that a change of unit leaves."""
    short = float(f"{number:.11g}")
    return short if math.isclose(short, number, rel_tol=1e-14) else float(number)


def _words(text: str) -> list[str]:
    """Commas part numbers, but where spaces do so too, those in 1,200 mark its thousands."""
    words = [word.strip(",") for word in re.split(r"[\s;]+", text.strip())]
    if len(words) > 1:
        words = [w.replace(",", "") if re.fullmatch(r"\d\d?,\d{3}(\.\d*)?", w) else w for w in words]
    return [part for word in words for part in word.split(",") if part]


def _declared(key: str) -> FieldInfo | None:
    """The scenario's own declaration of a key."""
    annotation: Any = Scenario
    info = None
    for name in re.sub(r"\[\d*]", "", key).split("."):
        table = _table_in(annotation)
        if table is None or (info := table.model_fields.get(name)) is None:
            return None
        annotation = info.annotation
    return info


def _table_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_table_in, get_args(annotation))), None)


_GROUPS = {
    name: [Field(key, **entry) for key, entry in entries.items()]
    for name, entries in tomllib.loads(
        resources.files("wzapp.planner").joinpath("fields.toml").read_text("utf-8")
    ).items()
}
FIELDS = {each.key: each for fields in _GROUPS.values() for each in fields}


def group(name: str, *, row: int = 0, profile: str = "", detour: str = "detour") -> list[Field]:
    """The fields that stand together, for one row of a list, for one profile or for one of `DETOURS`."""

    def placed(key: str) -> str:
        key = re.sub(r"^detour\.", f"{detour}.", key.replace("[]", f"[{row}]"))
        return re.sub("^traffic", profile, key)

    return [replace(each, key=placed(each.key)) for each in _GROUPS[name]]


def field_for(key: str) -> Field | None:
    general = re.sub(f"^({'|'.join(map(re.escape, PROFILES))})", "traffic", key)
    general = re.sub(r"\[\d+]\.", "[].", general)
    found = FIELDS.get(general) or FIELDS.get(general.replace("detours[]", "detour"))
    return found and replace(found, key=key)
