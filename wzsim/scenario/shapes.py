"""Typical weeks of traffic, for a road that has an AADT and no count."""

import csv
from functools import cache
from importlib import resources
from typing import Literal

Shape = Literal["rural-freeway", "urban-freeway", "arterial"]

ORIGINS: dict[Shape, str] = {
    "rural-freeway": "a rural freeway (I-57 in southern Illinois)",
    "urban-freeway": "an urban freeway (I-80 at Joliet, Illinois)",
    "arterial": "a principal arterial (the Highway Capacity Manual's default)",
}


@cache
def week_of(shape: Shape) -> tuple[float, ...]:
    """The percent of an average day's traffic in each hour from Monday 00:00."""
    text = resources.files("wzsim.scenario").joinpath("data/shapes.csv").read_text("utf-8")
    rows = csv.DictReader(line for line in text.splitlines() if not line.startswith("#"))
    return tuple(float(row[shape]) for row in rows)
