"""The keys that stand outside any table, and the tables that a scenario may have."""

from typing import Annotated, Literal

from pydantic import Field

from wzsim.scenario.declaration import optional
from wzsim.scenario.keys.costs import Costs
from wzsim.scenario.keys.detours import MAX_DETOURS, Detour, NamedDetour
from wzsim.scenario.keys.drivers import Drivers, Variability
from wzsim.scenario.keys.limits import Limits
from wzsim.scenario.keys.location import Location
from wzsim.scenario.keys.mainline import Mainline
from wzsim.scenario.keys.planner import Planner
from wzsim.scenario.keys.project import MAX_STAGES, Project, StageTable
from wzsim.scenario.keys.search import Search
from wzsim.scenario.keys.segments import MAX_RAMPS, MAX_SEGMENTS, Ramp, Segment
from wzsim.scenario.keys.strategies import MAX_STRATEGIES, StrategyTable
from wzsim.scenario.keys.uncertainty import Uncertainty
from wzsim.scenario.keys.weather import Weather
from wzsim.scenario.keys.work_zone import MAX_CREWS, Crew, WorkZone
from wzsim.scenario.values import Name, Section, Word


class TopLevel(Section):
    """These keys stand at the top of the file, before any table."""

    name: Name = optional("Unnamed project", "Project name", form="title")
    """It heads the report and the contractor's sheet, and names the calendar's events."""
    units: Word[Literal["metric", "us"]] = optional("metric", "Units", form=None)
    """With "metric", it is km, km/h, metres and litres. With "us", it is miles, mph, feet and gallons, in
    input and output."""
    conventions: Word[Literal["standard", "tang-2008"]] = optional("standard", "Conventions", form=None)
    """With "tang-2008", wzsim reproduces the dissertation's tables.

    See [the model](../explanation/work.md#two-sets-of-conventions)."""
    project: Project
    location: Location = Field(default_factory=Location)
    mainline: Mainline
    segments: Annotated[tuple[Segment, ...], Field(max_length=MAX_SEGMENTS)] = ()
    ramps: Annotated[tuple[Ramp, ...], Field(max_length=MAX_RAMPS)] = ()
    work_zone: WorkZone
    costs: Costs
    limits: Limits = Field(default_factory=Limits)
    detour: Detour | None = None
    detours: Annotated[tuple[NamedDetour, ...], Field(max_length=MAX_DETOURS)] = ()
    variability: Variability = Field(default_factory=Variability)
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
    weather: Weather | None = None
    drivers: Drivers = Field(default_factory=Drivers)
    search: Search = Field(default_factory=Search)
    crews: Annotated[tuple[Crew, ...], Field(min_length=1, max_length=MAX_CREWS)]
    stages: Annotated[tuple[StageTable, ...], Field(max_length=MAX_STAGES)] = ()
    strategies: Annotated[tuple[StrategyTable, ...], Field(max_length=MAX_STRATEGIES)] = ()
    planner: Planner = Field(default_factory=Planner)
