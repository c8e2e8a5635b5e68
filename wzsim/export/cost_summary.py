"""A schedule's cost and its effect on traffic, as labelled figures."""

from collections.abc import Iterator
from typing import NamedTuple

from wzsim.export.items import ITEMS
from wzsim.export.places import what_is_closed
from wzsim.results import Evaluation, SystemOptimum, counted_cost


class Figure(NamedTuple):
    label: str
    value: float
    unit: str
    """`$`, `chance` for a share of 1, or the unit's name."""
    is_total: bool = False


def cost_summary(result: Evaluation) -> dict[str, list[Figure]]:
    """Figures under each heading. Items that cost nothing are left out."""
    cost, items = result.cost, result.cost.to_dict()
    summary = {
        "Cost with the mean traffic": [
            *(Figure(name, items[item], "$") for item, name in ITEMS.items() if items[item]),
            Figure("Total", cost.total, "$", is_total=True),
            Figure("Of that, the agency bears", cost.work, "$"),
            *[Figure("Of that, lane rental and incentives", cost.contract, "$")] * bool(cost.contract),
            Figure("Of that, road users bear", cost.road_user, "$"),
        ],
        "Over days that vary": list(_expected(result)),
        "Against the usual plan": list(_against_usual(result)),
        "Time and traffic": list(_traffic(result)),
    }
    return {heading: figures for heading, figures in summary.items() if figures}


def _expected(result: Evaluation) -> Iterator[Figure]:
    if not (expected := result.expected):
        return
    scenario = result.scenario
    yield Figure("Expected cost", expected.total, "$", is_total=True)
    yield Figure("Of that, road users bear", expected.total - result.cost.agency, "$")
    for key, chance in expected.chance_over_limit.items():
        if chance is not None:
            what, unit = ("queue", scenario.length_unit) if key == "max_queue" else ("delay", "min")
            limit = f"{getattr(scenario.limits, key):g} {unit}"
            yield Figure(f"Chance that the {what} passes {limit} at least once", chance, "chance")


def _against_usual(result: Evaluation) -> Iterator[Figure]:
    """Only a search's result has a usual plan. The saving is in the cost that the search minimised."""
    usual, saving = getattr(result, "usual", None), getattr(result, "saving", None)
    if usual is None or saving is None:
        return
    is_expected = getattr(result, "fitness", None) == "expected" and usual.expected
    cost = "Expected cost" if is_expected else "Cost"
    total = counted_cost(usual, "expected" if is_expected else "analytic")
    if (weight := result.scenario.costs.user_weight) != 1:
        counted = f"{cost} that the search counts, with {weight * 100:g}% of road users'"
        yield Figure(counted, total - saving, "$")
        cost = "The same"
    when = "each permitted window" if result.scenario.limits.windows else "each night"
    yield Figure(f"{cost} if crew {usual.closures[0].crew} works {when} in turn", total, "$")
    label = "This schedule saves" if round(saving) >= 0 else "This schedule costs more by"
    yield Figure(label, abs(saving), "$", is_total=True)


def _traffic(result: Evaluation) -> Iterator[Figure]:
    yield Figure("From the first closure's start to the last one's end", result.duration, "h")
    yield Figure(
        f"Time for which {what_is_closed(result)} is closed",
        sum(each.end - each.start for each in result.closures),
        "h",
    )
    yield Figure("Longest queue", result.longest_queue, "vehicles")
    if result.queue_length is not None:
        yield Figure("Farthest that the queue reaches back", result.queue_length, result.scenario.length_unit)
    yield Figure("Longest delay", result.longest_delay, "min")
    if result.cycle_seconds:
        yield Figure("Longest cycle, in which each direction has one turn", result.cycle_seconds, "s")
    if len(result.diverted_by_detour) > 1:
        yield Figure("Diverted to the detours", result.diverted_vehicles, "vehicles")
        for name, vehicles in result.diverted_by_detour.items():
            yield Figure(f"Of those, by {name}", vehicles, "vehicles")
    elif result.scenario.open_detour:
        yield Figure("Diverted to the detour", result.diverted_vehicles, "vehicles")
    if worst := result.if_nobody_left:
        yield Figure("Gave up and went another way", result.avoided_vehicles, "vehicles")
        yield Figure("Longest queue if nobody left", worst.longest_queue, "vehicles")
        if worst.queue_length is not None:
            yield Figure("Farthest that it would reach back", worst.queue_length, result.scenario.length_unit)
    if isinstance(result, SystemOptimum):
        yield Figure("Saving against drivers' own choice of route", result.saving, "$")
