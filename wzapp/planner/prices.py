"""The fields of road users' prices, which show what the chosen set would fill in."""

from dataclasses import replace

from wzapp.planner.draft import Draft
from wzapp.planner.fields import Field, group
from wzsim.scenario.keys.costs import Costs
from wzsim.scenario.prices import USER_PRICES, filled


def priced_fields(draft: Draft, name: str) -> list[Field]:
    given = {key: value for key, value in draft.under("costs").items() if key in ("prices", *USER_PRICES)}
    if "prices" not in given:
        return [
            replace(price, required=True, blank=" ") if price.key == "costs.value_of_time" else price
            for price in group(name)
        ]
    costs = filled(Costs.model_construct(**given), draft.units)
    blanks = {f"costs.{key}": f"{getattr(costs, key):,.6g}" for key in USER_PRICES}
    return [replace(price, blank=blanks.get(price.key, price.blank)) for price in group(name)]
