"""The items of a cost and the usual plan, as every table and summary names them."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from wzsim.road.costs import Cost
    from wzsim.scenario.checked import Scenario

ITEMS = {
    "maintenance": "Maintenance",
    "idling": "Crew idling",
    "queuing": "Queuing delay",
    "moving": "Moving delay",
    "detour": "Detour delay",
    "distance": "Detour distance",
    "ramps": "Ramps shut",
    "avoided": "Drivers who give up",
    "vehicle_operating": "Vehicle operating",
    "crash": "Crashes",
    "emissions": "Fuel and CO2",
    "lane_rental": "Lane rental",
    "incentive": "Incentive or disincentive",
    "overhead": "Daily overhead",
}


def contract_name(scenario: "Scenario") -> str:
    """The heading of `Cost.contract`, which is empty if the scenario has no rental and no incentive."""
    costs = scenario.costs
    has_incentive = costs.incentive or costs.disincentive
    if costs.lane_rental:
        return "Rental, incentive" if has_incentive else "Rental"
    return "Incentive" if has_incentive else ""


def itemised(costs: Sequence["Cost"], least: float = 0.0) -> dict[str, list[float]]:
    """Each item's dollars in each cost, by its name. One that never passes `least` dollars is left out."""
    amounts = {name: [getattr(cost, item) for cost in costs] for item, name in ITEMS.items()}
    return {name: dollars for name, dollars in amounts.items() if max(map(abs, dollars), default=0) > least}


def usual_habit(scenario: "Scenario") -> str:
    """What the crew does in the usual plan."""
    return "works each permitted window in turn" if scenario.limits.windows else "works each night in turn"


def old_prices(scenario: "Scenario") -> Iterator[str]:
    """A note on defaults of 2007. The dissertation's conventions are for its own prices, and need none."""
    from wzsim.scenario.prices import note_on_old_prices  # which `wzsim --help` need not load

    if scenario.conventions != "tang-2008" and (note := note_on_old_prices(scenario.costs)):
        yield note
