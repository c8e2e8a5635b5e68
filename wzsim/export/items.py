"""The items of a cost, as every table names them."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from wzsim.scenario.checked import Scenario

ITEMS = {
    "maintenance": "Maintenance",
    "idling": "Crew idling",
    "queuing": "Queuing delay",
    "moving": "Moving delay",
    "detour": "Detour delay",
    "distance": "Detour distance",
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
