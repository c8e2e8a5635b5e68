"""Holds each number against the range that its key declares: what is very unlikely, and what cannot be."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from wzsim.scenario.declaration import Range, values_in
from wzsim.scenario.derived import Tables
from wzsim.scenario.keys.work_zone import Crew, WorkZone
from wzsim.scenario.units import SPEED, Measure, Slip, Unit
from wzsim.scenario.values import Section
from wzsim.support.messages import Figure, Message, say

MOST_LANES = 8  # one way, where the scenario does not tell
FREEWAY_SPEED = 50  # mph
FREEWAY_LANE = 2000  # vph. A lane that carries more is taken for a freeway's


class Finding(NamedTuple):
    key: str
    text: Message  # follows the key in a sentence
    is_possible: bool


def out_of_range(scenario: Tables) -> Iterator[Finding]:
    """Each number that is very unlikely, or that cannot be."""
    is_of_kind = _kinds(scenario)
    for name, key, table, value in values_in(scenario):
        if not (ranges := key.about.usual) or not value:
            continue
        for usual in ranges if isinstance(ranges, list) else [ranges]:
            if is_of_kind[usual.where]:
                largest = max(value) if isinstance(value, tuple) else value
                yield from _judge(scenario, name, largest, usual, key.about.measure, table)
                break


def _kinds(scenario: Tables) -> dict[str, bool]:
    """Whether the scenario is of each kind that a range may be confined to."""
    road, is_multilane = scenario.mainline, not scenario.two_lane
    is_fast = is_multilane and road.speed / SPEED.unit(scenario.units).per_us_unit >= FREEWAY_SPEED
    is_by_length = scenario.work_zone.fixed_length is None  # else the work is counted in any unit
    return {
        "anywhere": True,
        "multilane": is_multilane,
        "fast": is_fast,
        "fast with two lanes": is_fast and road.lanes == 2,
        "freeway lanes": is_multilane and (road.capacity or 0) > FREEWAY_LANE * (road.lanes or math.inf),
        "by length": is_by_length,
        "one job by length": is_by_length and not scenario.stages,  # stages are judged one by one
    }


def _lanes(scenario: Tables, table: Section) -> tuple[int, int]:
    """The fewest and the most lanes that the capacity in this table may be for."""
    lanes = scenario.mainline.lanes
    if scenario.two_lane:
        return 1, 1
    if not isinstance(table, WorkZone | Crew):
        lanes = getattr(table, "lanes", None) or lanes
        return lanes or 1, lanes or MOST_LANES
    if table.open_lanes:
        return table.open_lanes, table.open_lanes
    return 1, scenario.work_zone.open_lanes or max(1, (lanes or MOST_LANES) - 1)


def _judge(
    scenario: Tables, key: str, value: float, usual: Range, measure: Measure, table: Section
) -> Iterator[Finding]:
    """A finding, if the value lies outside its range."""
    unit = measure.unit(scenario.units)
    fewest, most = _lanes(scenario, table) if usual.per_lane else (1, 1)
    low = _rounded(usual.low * unit.per_us_unit) * fewest
    high = _rounded(usual.high * unit.per_us_unit) * most
    if low <= value <= high or value == 0:
        return
    is_possible = usual.possible[0] <= value / unit.per_us_unit <= usual.possible[1]
    verdict = "is very unlikely" if is_possible else "cannot be"
    side, bound = ("under", low) if value < low else ("over", high)
    text = say("is {}, which {}: it is seldom {} {}", _in(unit, value), verdict, side, _in(unit, bound))
    slips = unit.slips
    if usual.per_lane and fewest == most:
        text += " for 1 lane" if most == 1 else f" for {most} lanes"
        slips = (Slip("{} for each lane", most), *slips)
    advice = "Check the number and its unit"
    for slip in slips:
        if low <= (mended := value * slip.factor + slip.offset) <= high:
            meant = slip.meant.format(f"{value:,.10g}")
            advice = f"If you mean {meant}, that is {_in(unit, _rounded(mended, digits=4))}"
            break
    template = "{}. <{}|Check it>." if measure.typed_as else "{}. {}."  # a slip is in a file's unit
    yield Finding(key, say(template, text, advice), is_possible)


def _in(unit: Unit, number: float) -> Message:
    """A figure with its unit, which a form may show in another."""
    text = unit.figure.format(f"{number:,.10g}")
    return Message().with_parts([Figure(text, number)])


def _rounded(number: float, digits: int = 3) -> float:
    return round(number, digits - 1 - math.floor(math.log10(number))) if number else 0.0
