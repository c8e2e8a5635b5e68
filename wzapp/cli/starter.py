"""A commented scenario for a new user to edit."""

import datetime
import math
import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import jinja2
from pydantic import BaseModel

from wzapp.other_roads import ANSWERS, CAN_HALVE, QUESTION
from wzsim.scenario.declaration import keys_of, keys_under
from wzsim.scenario.keys.strategies import value_as_toml
from wzsim.scenario.keys.top_level import TopLevel

if TYPE_CHECKING:
    from wzsim.readers.counts.profile import Counts

LANE_CAPACITY = 2250  # vph of an open lane
LANE_PEAK = 2000  # the most vph that a count is taken to put in one lane
TOLD_IN_WORDS = (
    "aadt",
    "percent",
    "shape",
    "split",
    "volumes",
)  # a profile's rival forms


def starter_scenario(
    units: str,
    counts: "Counts | None" = None,
    keys: Mapping[str, Any] | None = None,
    other_roads: str = "unknown",
) -> str:
    """TOML that runs as it is. `keys` name the count file and say how it was read.

    A US scenario, or one on a count, starts on the evening of next Monday.
    """
    today = datetime.date.today()
    monday = today + datetime.timedelta(7 - today.weekday())
    peak = max(flow or 0 for day in counts.volumes.values() for flow in day) if counts else 0
    lanes = min(12, max(2, math.ceil(peak / LANE_PEAK)))
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("wzapp.cli", "."), trim_blocks=True, keep_trailing_newline=True
    )
    text = templates.get_template("starter.toml").render(
        us=units == "us",
        start=f"{monday} 20:00" if units == "us" or counts else None,
        lanes=lanes,
        capacity=lanes * LANE_CAPACITY,
        counted="\n".join(f"{key} = {value_as_toml(value)}" for key, value in (keys or {}).items() if value),
        demand_cv=min(1.0, counts.demand_cv or 0.0) if counts else None,
        question=QUESTION,
        answers=ANSWERS.values(),
        can_halve=CAN_HALVE,
        other_roads=other_roads,
        patience=ANSWERS[other_roads].patience,
    )
    return _with_other_keys(text, units)


def _with_other_keys(text: str, units: str) -> str:
    """Add each key that the text lacks to its table as a comment, and then each table that it lacks."""
    blocks = text.rstrip().split("\n\n")
    seen: tuple[type[BaseModel], ...] = ()
    tables: list[tuple[str, type[BaseModel], bool]] = [("", TopLevel, False)]
    tables += [(name, key.inner, key.is_list) for name, key in keys_under(TopLevel) if key.inner]
    for name, table, is_list in tables:
        if issubclass(table, seen):
            continue
        seen += (table,)
        heading = f"[[{name}]]" if is_list else f"[{name}]"
        start = re.compile(f"^(# )?{re.escape(heading)}" if name else "^units = ", re.MULTILINE)
        last = max((at for at, block in enumerate(blocks) if start.search(block)), default=None)
        if last is not None:
            blocks[last] += "".join(_commented_keys(table, units, blocks[last]))
        elif comments := "".join(_commented_keys(table, units, "")):
            blocks.append(f"# {heading}{comments}")
    return "\n\n".join(blocks) + "\n"


def _commented_keys(table: type[BaseModel], units: str, block: str) -> Iterator[str]:
    """A new line for each of a table's keys that the block lacks, with an example, its label and its unit."""
    present = [*TOLD_IN_WORDS, *re.findall(r"(?m)^(?:# )?(\w+) = ", block)]
    for name, key in keys_of(table).items():
        if key.inner or not key.about.label or name in present:
            continue
        unit = key.about.measure.unit(units)
        example = next((value for value in (key.about.example, key.default) if value is not None), None)
        example = next(iter(key.words), None) if example is None else _rounded(example, unit.per_us_unit)
        setting = f"{name} = {'...' if example is None else value_as_toml(example)}"
        beside = ", ".join(key.words) or unit.name
        yield f"\n# {setting:<25} # {key.about.label}" + (f" ({beside})" if beside else "")


def _rounded(example: Any, per_us_unit: float) -> Any:
    """An example in US units as a round figure in the starter's."""
    if isinstance(example, list):
        return [_rounded(part, per_us_unit) for part in example]
    return example if per_us_unit == 1 else float(f"{example * per_us_unit:.2g}")
