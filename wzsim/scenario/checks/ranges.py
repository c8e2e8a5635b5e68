"""The one table of plausible ranges: what is very unlikely for each numeric key, and what cannot be.

The ranges are wide on purpose. They catch a slip of unit or scale, and do not judge a design.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from wzsim.scenario import measures as m
from wzsim.scenario.derived import Tables
from wzsim.scenario.keys.work_zone import Crew

MOST_LANES = 8  # one way, where the scenario does not tell
FREEWAY_SPEED = 50  # mph
FREEWAY_LANE = 2000  # vph. A lane that carries more is taken for a freeway's


class Range(NamedTuple):
    """One row. Its numbers are in US units. Zero, where a key allows it, means none and is never doubted."""

    keys: str
    """With spaces between. A key under a list, such as `crews`, stands for that of each entry,
    and one under `detour` also for those of `detours`."""
    measure: m.Measure
    low: float
    high: float
    possible: tuple[float, float] = (0, math.inf)
    """Anything outside this is refused."""
    per_lane: bool = False
    """Whether `low` and `high` are for one of the lanes that carry the flow."""
    where: Callable[[Tables], bool] = lambda scenario: True
    """A key takes the first of its rows that applies to the scenario."""


def _is_fast(scenario: Tables) -> bool:
    mph = scenario.mainline.speed / getattr(m.SPEED, scenario.units).per_us_unit
    return mph >= FREEWAY_SPEED and not scenario.two_lane


def _is_fast_with_two_lanes(scenario: Tables) -> bool:
    """Here one lane's capacity is half of the road's, so it takes a closer range to catch that slip."""
    return _is_fast(scenario) and scenario.mainline.lanes == 2


def _has_freeway_lanes(scenario: Tables) -> bool:
    road = scenario.mainline
    return not scenario.two_lane and (road.capacity or 0) > FREEWAY_LANE * (road.lanes or math.inf)


def _is_multilane(scenario: Tables) -> bool:
    return not scenario.two_lane


def _is_by_length(scenario: Tables) -> bool:
    """A job of fixed length counts its work in any unit."""
    return scenario.work_zone.fixed_length is None


def _is_one_job_by_length(scenario: Tables) -> bool:
    """Stages are judged one by one."""
    return _is_by_length(scenario) and not scenario.stages


_PAST_CLOSURE = "work_zone.capacity crews.capacity work_zone.opposing_capacity crews.opposing_capacity"
_ANY_ROAD = (0, 25_000)  # miles round the Earth
_ANY_SPEED = (0, 300)
_ANY_SPACING = (0.1, 1000)
_PROFILES = ("mainline.traffic", "mainline.opposing_traffic", "detour.traffic")


def _in_profiles(key: str) -> str:
    return " ".join(f"{profile}.{key}" for profile in _PROFILES)


RANGES = (
    Range("stages.length", m.WORK, 0.005, 200, where=_is_by_length),
    Range("project.length", m.WORK, 0.005, 200, where=_is_one_job_by_length),
    Range("project.road_length", m.LENGTH, 0.005, 100, possible=_ANY_ROAD),
    Range("project.mileposts stages.mileposts", m.LENGTH, 0, 2000),
    Range("project.interval", m.HOURS, 0, 4),
    Range("project.min_closure", m.HOURS, 0, 56),
    Range("project.min_break", m.HOURS, 0, 24),
    Range("mainline.capacity", m.FLOW, 1250, 2600, per_lane=True, where=_is_fast_with_two_lanes),
    Range("mainline.capacity", m.FLOW, 1000, 2600, per_lane=True, where=_is_fast),
    Range("mainline.capacity", m.FLOW, 500, 2600, per_lane=True, where=_is_multilane),
    Range("mainline.speed", m.SPEED, 44, 88, possible=_ANY_SPEED, where=_has_freeway_lanes),
    Range("mainline.speed", m.SPEED, 15, 88, possible=_ANY_SPEED),
    Range("mainline.jam_spacing", m.SHORT_LENGTH, 15, 75, possible=_ANY_SPACING),
    Range("mainline.vehicle_spacing", m.SHORT_LENGTH, 15, 65, possible=_ANY_SPACING),
    Range(_in_profiles("aadt"), m.DAILY_FLOW, 200, 500_000),
    Range(_in_profiles("factor"), m.FACTOR, 0.3, 2.5),
    Range(_in_profiles("split"), m.SHARE, 0.1, 1),
    Range(_PAST_CLOSURE, m.FLOW, 850, 2400, per_lane=True, where=_is_fast),
    Range(_PAST_CLOSURE, m.FLOW, 400, 2400, per_lane=True),
    Range("work_zone.speed crews.speed", m.SPEED, 5, 80, possible=_ANY_SPEED),
    Range("work_zone.taper_length", m.LENGTH, 0.005, 3, possible=(0, 100)),
    Range("work_zone.fixed_length", m.LENGTH, 0.002, 15, possible=_ANY_ROAD),
    Range("work_zone.setup_cost crews.setup_cost", m.DOLLARS, 25, 250_000),
    Range("work_zone.setup_time crews.setup_time", m.HOURS, 0, 12),
    Range("work_zone.switch_seconds", m.SECONDS, 2, 180),
    Range("work_zone.green_seconds", m.SECONDS, 8, 300),
    Range("work_zone.lateral_clearance", m.SHORT_LENGTH, 0, 18),
    Range("work_zone.truck_pce", m.NUMBER, 1, 7),
    Range("crews.unit_cost", m.WORK_PRICE, 300, 10_000_000, where=_is_by_length),
    Range("crews.unit_time", m.PACE, 0.25, 300, where=_is_by_length),
    Range("costs.value_of_time", m.TIME_VALUE, 2, 200),
    Range("costs.truck_value_of_time", m.TIME_VALUE, 4, 400),
    Range("costs.truck_share", m.SHARE, 0.002, 0.7),
    Range("costs.vehicle_operating", m.TIME_VALUE, 0.1, 40),
    Range("costs.crash_rate", m.NUMBER, 1, 50_000),
    Range("costs.crash_cost", m.DOLLARS, 1000, 20_000_000),
    Range("costs.distance_cost", m.DISTANCE_PRICE, 0.03, 4),
    Range("costs.truck_distance_cost", m.DISTANCE_PRICE, 0.05, 10),
    Range("costs.crash_distance_cost", m.DISTANCE_PRICE, 0.005, 2),
    Range("work_zone.crash_factor", m.FACTOR, 1, 6),
    Range("costs.user_weight", m.SHARE, 0.01, 1),
    Range("costs.idling", m.HOURLY_PRICE, 10, 15_000),
    Range("costs.release_after", m.HOURS, 0, 168),
    Range("costs.daily_overhead", m.DAILY_PRICE, 50, 250_000),
    Range("costs.night_factor", m.FACTOR, 0.7, 2.5),
    Range("costs.lane_rental.rate", m.HOURLY_PRICE, 25, 250_000),
    Range("costs.incentive costs.disincentive", m.DAILY_PRICE, 100, 1_000_000),
    Range("costs.idle_fuel", m.FUEL_RATE, 0.1, 1.1),
    Range("costs.fuel_price", m.FUEL_PRICE, 1.5, 11),
    Range("costs.co2_price", m.CO2_PRICE, 1, 2000),
    Range("limits.max_queue", m.LENGTH, 0.02, 20),
    Range("limits.max_delay", m.MINUTES, 1, 120),
    Range("limits.reliability", m.CHANCE, 0.5, 1),
    Range("limits.max_closure limits.max_continuous", m.HOURS, 1, 336),
    Range("limits.max_closure_length", m.LENGTH, 0.02, 25),
    Range("limits.max_lane_volume", m.FLOW, 200, 2400),
    Range("detour.length", m.LENGTH, 0.1, 100, possible=_ANY_ROAD),
    Range("detour.speed", m.SPEED, 10, 80, possible=_ANY_SPEED),
    Range("detour.capacity", m.FLOW, 100, 10_000),
    Range("detour.ramp_length", m.LENGTH, 0, 5, possible=(0, 100)),
    Range("detour.ramp_speed", m.SPEED, 5, 70, possible=_ANY_SPEED),
    Range("detour.upstream detour.downstream", m.LENGTH, 0, 30, possible=_ANY_ROAD),
    Range("variability.demand_cv variability.capacity_cv", m.SHARE, 0.002, 0.45),
    Range("variability.headway_cv", m.SHARE, 0, 1.5),
    Range("work_zone.capacity_drop", m.SHARE, 0.01, 0.35),
    Range("drivers.patience", m.MINUTES, 2, 240),
    Range("drivers.informed", m.SHARE, 0.02, 1),
    Range("drivers.perception_sd", m.MINUTES, 0, 25),
    Range("drivers.news_delay", m.MINUTES, 0, 30),
)


class Finding(NamedTuple):
    key: str
    text: str  # follows the key in a sentence
    is_possible: bool


def out_of_range(scenario: Tables) -> Iterator[Finding]:
    """Each number that is very unlikely, or that cannot be."""
    judged = set()
    for row in RANGES:
        for general_key in row.keys.split():
            if general_key in judged or not row.where(scenario):
                continue
            judged.add(general_key)
            path = general_key.split(".")
            if path[0] == "detour" and scenario.detours:
                path[0] = "detours"
            for key, table, value in _values(scenario, path):
                if finding := _judge(scenario, row, key, table, value):
                    yield finding


def _values(table: Any, path: list[str], prefix: str = "") -> Iterator[tuple[str, Any, float]]:
    """Each key at this path, with its table and its value. A list of numbers goes by its largest."""
    name, *rest = path
    value = getattr(table, name)
    if not value or not getattr(table, "enabled", True):
        return
    if not rest:
        yield prefix + name, table, max(value) if isinstance(value, tuple) else value
    elif isinstance(value, tuple):
        for number, entry in enumerate(value, start=1):
            yield from _values(entry, rest, f"{prefix}{name}[{number}].")
    else:
        yield from _values(value, rest, f"{prefix}{name}.")


def _lanes(scenario: Tables, table: Any) -> tuple[int, int]:
    """The fewest and the most lanes that the capacity in this table may be for."""
    lanes = scenario.mainline.lanes
    if scenario.two_lane:
        return 1, 1
    if table is scenario.mainline:
        return lanes or 1, lanes or MOST_LANES
    if table.open_lanes:
        return table.open_lanes, table.open_lanes
    if isinstance(table, Crew) and scenario.work_zone.open_lanes:
        return 1, scenario.work_zone.open_lanes
    return 1, max(1, (lanes or MOST_LANES) - 1)


def _judge(scenario: Tables, row: Range, key: str, table: Any, value: float) -> Finding | None:
    unit: m.Unit = getattr(row.measure, scenario.units)
    fewest, most = _lanes(scenario, table) if row.per_lane else (1, 1)
    low = _rounded(row.low * unit.per_us_unit) * fewest
    high = _rounded(row.high * unit.per_us_unit) * most
    if low <= value <= high or value == 0:
        return None
    is_possible = row.possible[0] <= value / unit.per_us_unit <= row.possible[1]
    verdict = "which is very unlikely" if is_possible else "which cannot be"
    usual = (
        f"under {unit.shown.format(_figure(low))}"
        if value < low
        else f"over {unit.shown.format(_figure(high))}"
    )
    slips = unit.slips
    if row.per_lane and fewest == most:
        usual += f" for {most} lane{'s' * (most > 1)}"
        slips = (m.Slip("{} for each lane", most), *slips)
    text = f"is {unit.shown.format(_figure(value))}, {verdict}: it is seldom {usual}."
    for slip in slips:
        if low <= (mended := value * slip.factor + slip.offset) <= high:
            meant = slip.meant.format(_figure(value))
            right = unit.shown.format(_figure(_rounded(mended, digits=4)))
            return Finding(key, f"{text} If you mean {meant}, that is {right}.", is_possible)
    return Finding(key, f"{text} Check the number and its unit.", is_possible)


def _rounded(number: float, digits: int = 3) -> float:
    return round(number, digits - 1 - math.floor(math.log10(number))) if number else 0.0


def _figure(number: float) -> str:
    return f"{number:,.10g}"
