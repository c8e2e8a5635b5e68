"""Road users' prices: the published sets that fill what a scenario does not give, and each price's source.

A filled price is not among the `model_fields_set` of its table, so a copy of the scenario is filled afresh.
"""

import tomllib
from functools import cache
from importlib import resources
from typing import NamedTuple

from wzsim.scenario.declaration import keys_of
from wzsim.scenario.keys.costs import Costs
from wzsim.scenario.units import KM_IN_MILE
from wzsim.support.messages import joined, say

CRASHES_BY_DELAY = ("crash_rate", "crash_cost")
OF_2007 = ("vehicle_operating", *CRASHES_BY_DELAY)
USER_PRICES = (
    "value_of_time",
    "truck_value_of_time",
    "distance_cost",
    "truck_distance_cost",
    "crash_distance_cost",
    *OF_2007,
)


class Published(NamedTuple):
    dollars: float
    year: int
    source: str
    per_mile: bool = False


@cache
def _published(name: str | None) -> dict[str, Published]:
    text = resources.files("wzsim.scenario").joinpath("data/prices.toml").read_text("utf-8")
    return {key: Published(**entry) for key, entry in tomllib.loads(text)[name].items()} if name else {}


def _taken(costs: Costs) -> dict[str, Published]:
    """The published prices that apply. Crashes that the user prices by delay are not priced by distance."""
    left_out = set(costs.model_fields_set)
    if left_out.intersection(CRASHES_BY_DELAY) and costs.crash_rate * costs.crash_cost:
        left_out.add("crash_distance_cost")
    return {key: price for key, price in _published(costs.prices).items() if key not in left_out}


def filled(costs: Costs, units: str) -> Costs:
    """The table with every price that its set of prices supplies."""
    if not costs.prices:
        return costs
    miles = 1.0 if units == "us" else 1 / KM_IN_MILE
    taken = _taken(costs).items()
    prices = {key: price.dollars * miles if price.per_mile else price.dollars for key, price in taken}
    if not costs.model_fields_set.intersection(CRASHES_BY_DELAY):
        prices["crash_rate"] = 0.0
    return Costs.model_construct(set(costs.model_fields_set), **(vars(costs) | prices))


def defaults_of_2007(costs: Costs) -> list[str]:
    """The keys whose defaults, which are the dissertation's, enter the cost."""
    unused = costs.model_fields_set | _taken(costs).keys()
    if not costs.crash_rate * costs.crash_cost:
        unused |= set(CRASHES_BY_DELAY)
    return [key for key in OF_2007 if key not in unused]


def source_of(costs: Costs, key: str) -> str:
    """Where a price came from, in a few words."""
    if price := _taken(costs).get(key):
        return f"{price.year} dollars, from {price.source}"
    if key in costs.model_fields_set:
        return "as given"
    source = keys_of(Costs)[key].about.source
    return f"the default, from {source}" if source else "the default"


def note_on_old_prices(costs: Costs) -> str | None:
    if not (keys := defaults_of_2007(costs)):
        return None
    named = joined(", ", (say("`(costs.){}`", key) for key in keys))
    advice = "Give your own" if costs.prices else say('For today\'s, `set costs.prices = "usdot-2024"`')
    return say("Some prices are defaults of 2007 ({}). {}.", named, advice)
