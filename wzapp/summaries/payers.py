"""Who bears a cost, as the columns of a table, and what a search counts of it."""

from typing import NamedTuple

from wzsim.export.items import contract_name
from wzsim.results import Evaluation, Priced
from wzsim.road.costs import Cost
from wzsim.scenario.checked import Scenario


class Split(NamedTuple):
    """The dollars that each party bears."""

    agency: float
    contract: float
    users: float

    @classmethod
    def of(cls, cost: Cost) -> "Split":
        return cls(agency=cost.work, contract=cost.contract, users=cost.road_user)

    @property
    def total(self) -> float:
        return sum(self)


def split(plan: Priced, expected: bool = False) -> Split:
    """With `expected`, road users' part is the mean over days that vary, if they do."""
    if expected and isinstance(plan, Evaluation) and plan.expected:
        return Split.of(plan.cost)._replace(users=plan.expected.total - plan.cost.agency)
    return Split.of(plan.cost)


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
    """What the columns of rental and of counted cost mean, where a table has them."""
    sentences = []
    if contract_name(scenario):
        sentences.append(
            "Lane rental and incentives pass between the contractor and the agency. "
            "Above zero, the contractor pays."
        )
    if searched and is_weighted(scenario):
        sentences.append(f"The counted cost is what the search makes least{counted_phrase(scenario)}.")
    return [" ".join(sentences)] if sentences else []
