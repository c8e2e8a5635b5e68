"""Who bears a cost, as the columns of a table, and what a search counts of it."""

from typing import NamedTuple

from wzsim.export.items import contract_name
from wzsim.results import Evaluation, Priced
from wzsim.scenario.checked import Scenario


class Split(NamedTuple):
    """Dollars."""

    agency: float
    contract: float
    users: float

    @property
    def total(self) -> float:
        return sum(self)


def split(plan: Priced, expected: bool = False) -> Split:
    cost = plan.cost
    users = cost.road_user
    if expected and isinstance(plan, Evaluation) and plan.expected:
        users = plan.expected.total - cost.agency
    return Split(agency=cost.work, contract=cost.contract, users=users)


def columns(
    scenario: Scenario, cost: Split, *, users: str = "Users", searched: bool = False
) -> dict[str, float]:
    """By heading. Only a scenario that has them gets a column for rental and incentives, or for a weight."""
    found = {"Agency": cost.agency}
    if name := contract_name(scenario):
        found[name] = cost.contract
    found |= {users: cost.users, "Total": cost.total}
    if searched and is_weighted(scenario):
        found["Counted"] = cost.agency + cost.contract + scenario.costs.user_weight * cost.users
    return found


def is_weighted(scenario: Scenario) -> bool:
    return scenario.costs.user_weight != 1


def counted_phrase(scenario: Scenario) -> str:
    """What follows a claim about a search's cost, where that is not the whole cost."""
    weight = scenario.costs.user_weight
    if weight == 1:
        return ""
    return f", counting {f'{weight * 100:g}%' if weight else 'none'} of road users' cost"


def notes(scenario: Scenario, *, searched: bool) -> list[str]:
    """What those columns mean."""
    sentences = []
    if contract_name(scenario):
        sentences.append(
            "Lane rental and incentives pass between the contractor and the agency. "
            "Above zero, the contractor pays."
        )
    if searched and is_weighted(scenario):
        sentences.append(f"The counted cost is what the search makes least{counted_phrase(scenario)}.")
    return [" ".join(sentences)] if sentences else []
