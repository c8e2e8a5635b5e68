"""How a two-lane road's traffic is directed, in plain words."""

from collections.abc import Iterator

from wzsim.road.travel_times import ACCELERATION
from wzsim.scenario.checked import Scenario
from wzsim.scenario.controls import CONTROLS

_MANUAL = "by the Highway Capacity Manual"
_SOURCES = {"flagger": _MANUAL, "signal": _MANUAL, "pilot-car": "as measured behind pilot cars in Kansas"}
_RULES = {
    "flagger": "A flagger gives each direction the open lane in turn, until its queue is empty.",
    "signal": "A signal gives each direction the open lane in turn, whether or not anyone waits.",
    "pilot-car": "A pilot car leads each direction's queue through the open lane in turn.",
}


def capacity_basis(scenario: Scenario) -> str:
    """What an estimate of the shared lane's capacity comes from."""
    zone = scenario.work_zone
    control = CONTROLS[zone.control]
    who = "vehicles" if control.counts_trucks else "cars"
    basis = f"{control.headway_seconds:g} s between {who} that leave a queue, {_SOURCES[zone.control]}"
    if _SOURCES[zone.control] == _MANUAL:
        basis += " before its adjustment for speed"
    if scenario.costs.truck_share and not control.counts_trucks:
        basis += f", with a truck counted as {zone.truck_pce:g} cars"
    return basis


def control_in_words(scenario: Scenario) -> Iterator[str]:
    zone = scenario.work_zone
    yield _RULES[zone.control]
    if zone.green_seconds:
        green, opposing = zone.green_seconds
        yield f"The green is {green:g} s in the direction of the closure, and {opposing:g} s in the other."
    elif zone.control == "signal":
        yield "The greens are chosen for the closed length and each hour's usual traffic."
    lost = "no more time is lost"
    if zone.switch_seconds:
        lost = f"{zone.switch_seconds:g} s more are lost"
        if "switch_seconds" not in zone.model_fields_set:
            lost += f", {_SOURCES[zone.control]}"
    yield f"At each change of direction, the last vehicle drives through and {lost}."
    if scenario.conventions != "tang-2008":
        yield f"Each vehicle that stops also loses the time to accelerate at {ACCELERATION:g} m/s²."
