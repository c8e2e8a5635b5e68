"""The figures that are still those of the typical job from which a scenario started."""

import re
from collections.abc import Iterator

from wzsim.scenario.checked import Scenario
from wzsim.scenario.declaration import values_in
from wzsim.support.messages import Message, say


def assumed_labels(scenario: Scenario) -> list[str]:
    """The label of each assumed figure that is in use. The two ends of a pair are one figure."""
    if not (keys := {re.sub(r"\[\d+]$", "", key) for key in scenario.planner.assumed}):
        return []
    return [
        key.about.label
        for name, key, table, _ in values_in(scenario)
        if name in keys and key.name in table.model_fields_set
    ]


def typical_job(scenario: Scenario) -> str:
    """The job from which the figures are assumed, as it stands in a sentence."""
    title = scenario.planner.title
    return f"the typical job “{title}”" if title else "a typical job"


def still_assumed(scenario: Scenario) -> Iterator[Message]:
    """One sentence on how many figures are assumed, if any are."""
    count = len(assumed_labels(scenario))
    if count == 1:
        fault = "1 figure is still that of {1}. Check it against your road and contract."
    else:
        fault = "{0} figures are still those of {1}. Check them against your road and contract."
    if count:
        yield say(fault, count, typical_job(scenario), kind="assumed")
