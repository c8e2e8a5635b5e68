"""A commented scenario for a new user to edit."""

import datetime
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import jinja2
import tomli_w

from wzapp.other_roads import ANSWERS, QUESTION

if TYPE_CHECKING:
    from wzsim.readers.counts.profile import Counts

LANE_CAPACITY, LANE_PEAK = (
    2250,
    2000,
)  # vph: of an open lane, and the most that a count is taken to put in one


def starter_scenario(
    units: str,
    counts: "Counts | None" = None,
    keys: Mapping[str, Any] | None = None,
    other_roads: str = "none",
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
    return templates.get_template("starter.toml").render(
        us=units == "us",
        start=f"{monday} 20:00" if units == "us" or counts else None,
        lanes=lanes,
        capacity=lanes * LANE_CAPACITY,
        counted="\n".join(f"{key} = {_inline(value)}" for key, value in (keys or {}).items() if value),
        demand_cv=min(1.0, counts.demand_cv or 0.0) if counts else None,
        question=QUESTION,
        answers=ANSWERS.values(),
        patience=ANSWERS[other_roads].patience,
    )


def _inline(value: Any) -> str:
    """A value as TOML on one line."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_inline(key)} = {_inline(item)}' for key, item in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    return tomli_w.dumps({"value": value}).removeprefix("value = ").strip()
