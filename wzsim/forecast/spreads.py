"""What is not known about a site, from what its scenario estimates and what it measures.

The capacity counts as estimated if any closure's is. An estimate is the flow out of a queue, and more
passes before one forms, so it gets the manual's average drop unless the scenario gives one. A two-lane road
and the tang-2008 conventions have no drop and no patience. A full closure's capacity is not drawn.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.derived import crew_of, opposing_capacity, profiles_by_key, width_in_pass
from wzsim.scenario.keys.uncertainty import PATIENCE
from wzsim.schedule.closures import WorkedClosure

# Coefficients of variation, by where a figure comes from. docs/explanation/variation.md gives the reasons.
CAPACITY_CV = {"estimated": 0.15, "given": 0.05}
DEMAND_CV = {"typical": 0.15, "given": 0.10, "counted": 0.05}
SPACING_CV = {"estimated": 0.35, "given": 0.10}
PATIENCE_FACTORS = (0.8, 1.0, 1.25)  # on a patience that is given
USUAL_DROP = 0.134


@dataclass(frozen=True)
class Spread:
    """A lognormal factor of mean 1 on one of the scenario's figures."""

    cv: float
    """Its standard deviation."""
    basis: str
    """Why: "stated" in `[uncertainty]`, or the figure is "estimated", "typical", "given" or "counted"."""


@dataclass(frozen=True)
class Spreads:
    """What a forecast draws, once for the whole project."""

    capacity: Spread
    demand: Spread
    spacing: Spread
    capacity_factor: float
    """The multiple of the scenario's capacity around which the capacity is drawn."""
    capacity_drop: float
    """The share by which the flow past a closure falls once a queue stands."""
    patience: tuple[tuple[float, float] | None, ...]
    """Equally likely pairs of the least and the most minutes. With None, nobody gives up."""
    patience_basis: str
    """It is "unknown", "given", "stated" in `[uncertainty]`, or "not modelled" on this road."""


def spreads_of(scenario: Scenario, closures: Iterable[WorkedClosure]) -> Spreads:
    """The spreads for these closures. Where their figures differ in kind, the least known counts for all."""
    stated, zone, road = scenario.uncertainty, scenario.work_zone, scenario.mainline
    is_estimated = any(_is_estimated(scenario_at(scenario, closure), closure) for closure in closures)
    has_spacing = bool(road.vehicle_spacing or road.jam_spacing)
    breaks_down = not scenario.two_lane and scenario.conventions == "standard"
    drop = zone.capacity_drop
    if breaks_down and is_estimated and "capacity_drop" not in zone.model_fields_set:
        drop = USUAL_DROP
    patience, patience_basis = _patience(scenario) if breaks_down else ((None,), "not modelled")
    return Spreads(
        capacity=_spread(stated.capacity_cv, CAPACITY_CV, "estimated" if is_estimated else "given"),
        demand=_spread(stated.demand_cv, DEMAND_CV, _demand_basis(scenario)),
        spacing=_spread(stated.spacing_cv, SPACING_CV, "given" if has_spacing else "estimated"),
        capacity_factor=stated.capacity_factor,
        capacity_drop=drop,
        patience=patience,
        patience_basis=patience_basis,
    )


def _spread(stated: float | None, usual: dict[str, float], basis: str) -> Spread:
    return Spread(usual[basis], basis) if stated is None else Spread(stated, "stated")


def _is_estimated(road: Scenario, closure: WorkedClosure) -> bool:
    if closure.kind == "crossover" and opposing_capacity(road, crew_of(road, closure.crew)).estimated:
        return True
    return width_in_pass(road, closure.crew, closure.pass_number).capacity.estimated


def _demand_basis(scenario: Scenario) -> str:
    profiles = profiles_by_key(scenario).items()
    through = [traffic for key, traffic in profiles if key.startswith(("mainline", "segments"))]
    if any(traffic.shape for traffic in through):
        return "typical"
    return "counted" if all(traffic.source for traffic in through) else "given"


def _patience(scenario: Scenario) -> tuple[tuple[tuple[float, float] | None, ...], str]:
    answer, given = scenario.uncertainty.other_roads, scenario.drivers.patience
    if answer in PATIENCE:
        return (PATIENCE[answer],), "stated"
    if given and not answer:
        return tuple((given[0] * factor, given[1] * factor) for factor in PATIENCE_FACTORS), "given"
    return tuple(PATIENCE.values()), "unknown"
