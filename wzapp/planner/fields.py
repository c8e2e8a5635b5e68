"""The form's fields: their labels and units, and how what is typed becomes a scenario's value."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from importlib import resources
from typing import Any

from wzsim.scenario.conversion import tidy
from wzsim.scenario.declaration import UNPLACED, DeclaredKey, key_named, keys_under
from wzsim.scenario.keys.detours import MAX_DETOURS
from wzsim.scenario.keys.top_level import TopLevel
from wzsim.scenario.units import FLOW, NUMBER, Measure

DETOURS = ("detour", *(f"detours[{number + 1}]" for number in range(MAX_DETOURS)))
PROFILES = ("mainline.traffic", "mainline.opposing_traffic", *(f"{table}.traffic" for table in DETOURS))
TABLES = ("segments", "ramps")
_FOLDER = resources.files("wzapp.planner")
JOBS = tomllib.loads(_FOLDER.joinpath("jobs.toml").read_text("utf-8"))
"""Each typical job by its name: its `title`, what it is `about`, and then tables of a scenario."""
USUAL = JOBS.pop("usual")
_ANY_PROFILE = "|".join([*map(re.escape, PROFILES), r"(segments|ramps)\[\d+]\.(opposing_)?traffic"])


@dataclass(frozen=True)
class Field:
    key: str
    """As the scenario's messages spell it, such as `crews[2].unit_cost`."""
    label: str
    measure: Measure = NUMBER
    kind: str = "number"
    """Or whole, text, moment, start, flag, lines, numbers, points, one_or_more, or several of its choices."""
    choices: Mapping[str, str] = field(default_factory=dict)
    blank: str = ""
    """What an empty field shows, where that is not the scenario's default."""
    help: str = ""
    required: bool = False
    ticked: bool = False
    """Whether a flag that is not given is on."""

    @property
    def default(self) -> Any:
        """The scenario's value where the key is left out."""
        declared = key_named(TopLevel, self.key)
        default = declared.default if declared else None
        if default and (position := re.search(r"\[(\d)]$", self.key)):
            return default[int(position[1]) - 1]
        return default

    def unit(self, units: str, fixed_length: bool = False) -> str:
        """The name of the unit that it is typed in, under "us" or "metric" units."""
        return self.measure.typed_as or self.measure.unit(units, fixed_length).name

    def title(self, units: str, fixed_length: bool) -> str:
        """Its label and unit, with a star if it must be filled in."""
        unit = self.unit(units, fixed_length)
        title = f"{self.label} ({unit})" if unit else self.label
        return f"{title} *" if self.required else title

    def shown(self, value: Any) -> Any:
        """A scenario's value as the field holds it."""
        if self.kind == "several":
            return list(value or ())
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
        words = [self._text(part) for part in (value if isinstance(value, list | tuple) else [value])]
        if self.kind == "one_or_more":
            return ", ".join(words[:1] if len(set(words)) == 1 else words)
        return "\n".join(", ".join(words[at : at + 24]) for at in range(0, len(words), 24))

    def stored(self, typed: Any) -> Any:
        """The scenario's value, or None if it is blank. A word among numbers is left for the checks."""
        if self.kind == "several":
            return typed or None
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


def _words(text: str) -> list[str]:
    """Commas part numbers, but where spaces do so too, those in 1,200 mark its thousands."""
    words = [word.strip(",") for word in re.split(r"[\s;]+", text.strip())]
    if len(words) > 1:
        words = [w.replace(",", "") if re.fullmatch(r"\d\d?,\d{3}(\.\d*)?", w) else w for w in words]
    return [part for word in words for part in word.split(",") if part]


def _fields_of(name: str, key: DeclaredKey) -> Iterator[Field]:
    """A declared key's field, or its two fields if it is a pair."""
    about, types = key.about, key.types
    if key.is_list and not about.ends:
        kind = "lines" if str in types else "numbers"
    else:
        kind = next((kind for type_, kind in _KINDS.items() if type_ in types), "text")
    choices = {word: word.replace("-", " ").capitalize() for word in key.words} | dict(about.choices or {})
    if choices and key.default is None:
        choices = {"": about.blank or "Not given"} | choices
    blank = about.blank
    if kind == "lines":
        blank = "\n".join([f"{blank}. Or one a line:" if blank else "One a line:", *(about.example or ())])
    elif about.kind == "points":
        blank = "\n".join(["One a line:", *(f"{east}, {north}" for east, north in about.example)])
    elif not blank and isinstance(about.example, str) and key.default is None:
        blank = f"e.g. {about.example}"
    whole = Field(name, about.label, about.measure, about.kind or kind, choices, blank, key.paragraphs[0])
    if name == "variability.demand_cv":  # a form takes it from a count that is long enough
        whole = replace(whole, blank="As in the count, or else 10")
    if not about.ends:
        required = about.required or key.field.is_required()
        yield replace(whole, required=required, ticked=key.default is True)
    for position, label in enumerate(about.ends, start=1):
        yield replace(whole, key=f"{name}[{position}]", label=label)


def _groups() -> dict[str, list[Field]]:
    """Every field by its group, in order. One that starts with "traffic" stands for that of each profile."""
    placed = []
    for name, key in keys_under(TopLevel):
        group_name, _, place = (key.about.form or "").partition(" ")
        if name.partition("[].")[0] in TABLES and not key.inner:
            group_name = "cells"
        name = name.replace("mainline.traffic.", "traffic.")
        is_repeated = "traffic." in name and not name.startswith("traffic.")
        if name.startswith(("detour.", "detours[].")):  # only those of a list have a heading
            is_repeated |= name.startswith("detour.") == (group_name == "detour_row")
        if group_name and not is_repeated:
            placed += [(float(place or "inf"), group_name, found) for found in _fields_of(name, key)]
    groups: dict[str, list[Field]] = {UNPLACED: []}
    for _, group_name, found in sorted(placed, key=lambda entry: entry[0]):
        groups.setdefault(group_name, []).append(found)
    others = tomllib.loads(_FOLDER.joinpath("fields.toml").read_text("utf-8"))
    for group_name, entries in others.items():
        measure = FLOW if group_name == "gaps" else NUMBER
        groups[group_name] = [Field(name, measure=measure, **entry) for name, entry in entries.items()]
    return groups


_KINDS = {bool: "flag", int: "whole", float: "number"}
_GROUPS = _groups()
FIELDS = {found.key: found for fields in _GROUPS.values() for found in fields}


def group(name: str, *, row: int = 0, profile: str = "", detour: str = "detour") -> list[Field]:
    """The fields that stand together, for one row of a list, for one profile or for one of `DETOURS`."""

    def placed(key: str) -> str:
        key = re.sub(r"^detour\.", f"{detour}.", key.replace("[]", f"[{row}]"))
        return re.sub("^traffic", profile, key)

    return [replace(found, key=placed(found.key)) for found in _GROUPS[name]]


def in_each_row(key: str, rows: Mapping[str, int]) -> list[str]:
    """A key such as `crews[].speed` for each row that its list has. A key in no list stays as it is."""
    table, in_list, rest = key.partition("[].")
    return [f"{table}[{row + 1}].{rest}" for row in range(rows[table])] if in_list else [key]


def unplaced(rows: Mapping[str, int]) -> list[Field]:
    """The fields of keys that name no group, where each list has so many rows."""
    return [
        replace(found, key=key, label=f"{found.label}, row {row}" if "[]" in found.key else found.label)
        for found in _GROUPS[UNPLACED]
        for row, key in enumerate(in_each_row(re.sub("^traffic", PROFILES[0], found.key), rows), start=1)
    ]


def field_for(key: str) -> Field | None:
    """The field of a key such as `crews[2].unit_cost`, if it has one."""
    general = re.sub(f"^({_ANY_PROFILE})", "traffic", key)
    general = re.sub(r"\[\d+]\.", "[].", general)
    found = FIELDS.get(general) or FIELDS.get(general.replace("detours[]", "detour"))
    if general == "detour.name":  # which only a file gives
        found = FIELDS["detours[].name"]
    return found and replace(found, key=key)
