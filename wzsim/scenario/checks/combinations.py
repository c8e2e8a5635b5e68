"""Keys that the model cannot honour together. Each is refused by name, so that none is ignored."""

from operator import attrgetter

from wzsim.scenario.derived import Tables
from wzsim.scenario.values import KeyProblem
from wzsim.support.messages import say

NEEDS_STANDARD = (
    "stages",
    "segments",
    "ramps",
    "drivers.patience",
    "work_zone.capacity_drop",
    "detours",
    "costs.prices",
    "costs.distance_cost",
    "costs.truck_distance_cost",
    "costs.crash_distance_cost",
)
NEEDS_MULTILANE = ("drivers.patience", "work_zone.capacity_drop", "detours")


def check_combinations(scenario: Tables) -> None:
    if scenario.conventions == "tang-2008":
        advice = say('`Set conventions = "standard"`, or remove this')
        _refuse(scenario, NEEDS_STANDARD, say("is not part of the tang-2008 conventions. {}", advice))
        if scenario.detour and not scenario.detour.trucks:
            raise KeyProblem("detour.trucks", "is not part of the tang-2008 conventions. {}", advice)
        if scenario.work_zone.control != "flagger":
            raise KeyProblem("work_zone.control", "is always a flagger under tang-2008. {}", advice)
    has_no_patience = scenario.two_lane or scenario.conventions == "tang-2008"
    if has_no_patience and scenario.uncertainty.other_roads in ("many", "few"):
        why = "needs a multilane road and the standard conventions. Remove it"
        raise KeyProblem("uncertainty.other_roads", why)
    if scenario.detour and scenario.detours:
        raise KeyProblem("detours", "cannot stand beside [detour]. Make that one more of the [[detours]]")
    numbered = {f"detours[{number}]": detour for number, detour in enumerate(scenario.detours, start=1)}
    for key, detour in {"detour": scenario.detour, **numbered}.items():
        if detour and detour.name.strip().casefold() == "mainline":
            raise KeyProblem(
                f"{key}.name",
                "cannot be '{}', which names the road itself in results. Rename it",
                detour.name,
            )
    names = [detour.name.casefold() for detour in scenario.detours]
    for number, name in enumerate(names):
        if name in names[:number]:
            raise KeyProblem("detours", "has two named '{}'. Rename one", scenario.detours[number].name)
    if scenario.two_lane:
        _refuse(scenario, NEEDS_MULTILANE, "is not modelled on a two-lane road. Remove it")


def _refuse(scenario: Tables, keys: tuple[str, ...], why: str) -> None:
    for key in keys:
        if attrgetter(key)(scenario):
            raise KeyProblem(key, "{}", why)
