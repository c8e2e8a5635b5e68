"""A scenario's figures in the other system of units: exactly, or round as a person would type them.

The figures go by dotted keys, such as `crews[2].speed` or `project.mileposts[1]`, and may be unfinished.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

from wzsim.scenario.declaration import key_named
from wzsim.scenario.keys.top_level import TopLevel
from wzsim.scenario.units import LENGTH, PACE, SPEED, WORK, Measure

Originals = dict[tuple[str, float], float]
"""By a key and its converted figure: the figure that it was made from."""
_Rule = Callable[[str, float, Measure, float], float]  # of a key, its figure, its measure and the exact ratio
DIGITS = 3


def tidy(number: float) -> float:
    """The number without the error in its last bits that a change of unit leaves."""
    short = float(f"{number:.11g}")
    return short if math.isclose(short, number, rel_tol=1e-14) else float(number)


def converted_exactly(values: Mapping[str, Any], units: str) -> dict[str, Any]:
    """The same job in `units`, which are "us" or "metric", from values in the other."""
    return _each_figure(values, units, lambda _key, figure, _measure, ratio: tidy(figure * ratio))


def converted(values: Mapping[str, Any], units: str, typed: Originals) -> tuple[dict[str, Any], Originals]:
    """The job in round figures of `units`, and the originals by which to convert it back.

    `typed` holds those of the last conversion, and a figure that is found there is restored. Rounding adds
    no pass over the road and no hour of work, since either could cost a whole closure more.
    """
    originals: Originals = {}

    def nearest(key: str, figure: float, measure: Measure, ratio: float) -> float:
        return typed.get((key, figure), _round(figure * ratio, measure))

    roughly = _each_figure(values, units, nearest)

    def along_the_road(key: str, figure: float, measure: Measure, ratio: float) -> float:
        follows_road = measure is WORK or key == "project.road_length"
        table = key.partition(".")[0]
        if follows_road and (old := _road(values, table)) and (new := _road(roughly, table)):
            return typed.get((key, figure), round(figure * new / old, _decimals(new, LENGTH) + 1))
        return nearest(key, figure, measure, ratio)

    work = _each_figure(values, units, along_the_road)
    amounts = [
        key for key in values if key.startswith(("project.length", "stages")) and key.endswith(".length")
    ]
    stretch = max((work[key] / values[key] for key in amounts if values[key]), default=0.0)

    def final(key: str, figure: float, measure: Measure, ratio: float) -> float:
        result = along_the_road(key, figure, measure, ratio)
        if measure is PACE and (key, figure) not in typed:
            pace = figure / max(stretch, 1 / ratio)
            scale = 10.0 ** _decimals(pace, PACE)
            result = tidy(math.floor(pace * scale + 1e-9) / scale)
        originals[key, result] = figure
        return result

    return _each_figure(values, units, final), originals


def _road(values: Mapping[str, Any], table: str) -> float:
    """The length of the road that a stage or the project passes over, or 0 if none is given."""
    for owner in (table, "project"):
        posts = [values.get(f"{owner}.mileposts[{end}]") for end in (1, 2)]
        if posts[0] is not None and posts[1] is not None:
            return abs(posts[1] - posts[0])
    return values.get("project.road_length", 0.0)


def _decimals(figure: float, measure: Measure) -> int:
    """Speeds are whole, lengths keep their hundredths, and all else has three digits."""
    decimals = DIGITS - 1 - math.floor(math.log10(abs(figure) or 1))
    if measure is SPEED and figure >= 10:
        return 0
    return max(2, decimals) if measure in (LENGTH, WORK) else decimals


def _round(figure: float, measure: Measure) -> float:
    return round(figure, _decimals(figure, measure))


def _each_figure(values: Mapping[str, Any], units: str, rule: _Rule) -> dict[str, Any]:
    """The values, with `rule` applied to each figure whose unit changes, as within a strategy's keys."""
    has_fixed_length = "work_zone.fixed_length" in values

    def changed(key: str, value: Any) -> Any:
        if isinstance(value, dict):
            inside = "" if key == "strategies.set" else f"{key}."
            return {name: changed(inside + name, part) for name, part in value.items()}
        if isinstance(value, list | tuple):
            return type(value)(changed(key, part) for part in value)
        if not (declared := key_named(TopLevel, key)) or type(value) not in (int, float):
            return value
        measure = declared.about.measure
        if (ratio := measure.unit("metric", has_fixed_length).per_us_unit) == 1 or not math.isfinite(value):
            return value
        return rule(key, value, measure, ratio if units == "metric" else 1 / ratio)

    return {key: changed(key, value) for key, value in values.items()} | {"units": units}
