"""The two systems of units, and the lessons' roads in each.

A road in US units is a road of its own, in round numbers near the metric ones. Nothing is converted.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import wzsim


@dataclass(frozen=True)
class System:
    name: str
    """As a scenario's `units` and the page's address have it."""
    length: str
    lengths: str
    speed: str


METRIC = System(name="metric", length="km", lengths="km", speed="km/h")
US = System(name="us", length="mile", lengths="miles", speed="mph")
SYSTEMS = {system.name: system for system in (METRIC, US)}

_US_ROAD = {"units": "us", "mainline.speed": 50, "work_zone.speed": 30}
_US_RESURFACING = _US_ROAD | {
    "project.length": 3,
    "work_zone.taper_length": 0.25,
    "crews": [
        {"name": "M-1", "unit_cost": 40_000, "unit_time": 11},
        {"name": "B-25B", "unit_cost": 40_200, "unit_time": 9},
        {"name": "M-3", "unit_cost": 40_600, "unit_time": 7.5},
        {"name": "M-4", "unit_cost": 42_200, "unit_time": 6.25},
    ],
}
_US_SERVICE_ROAD = {
    "detour.length": 4.5,
    "detour.speed": 35,
    "detour.ramp_length": 0.2,
    "detour.ramp_speed": 25,
    "detour.upstream": 0.75,
    "detour.downstream": 0.75,
}
_US_TWO_LANE = {"project.length": 4.5, "crews": [{"name": "standard", "unit_cost": 130_000, "unit_time": 10}]}
_US_ROADS: dict[str, dict[str, Any]] = {
    "tang-a": _US_RESURFACING,
    "tang-b": _US_RESURFACING | _US_SERVICE_ROAD,
    "tang-two-lane": _US_ROAD | _US_TWO_LANE,
}


def system_named(name: str) -> System:
    if (system := SYSTEMS.get(name.strip().lower())) is None:
        raise wzsim.InputError(f"The units must be {' or '.join(SYSTEMS)}, not '{name}'.")
    return system


def bundled(base: str, system: System, values: Mapping[str, Any] | None = None) -> wzsim.Scenario:
    """A bundled road in this system, under the standard conventions, with some of its values changed."""
    in_system = _US_ROADS[base] if system == US else {}
    return wzsim.load_scenario(base, {"conventions": "standard", **in_system, **(values or {})})
