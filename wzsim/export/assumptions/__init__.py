"""What a result rests on, in plain words.

A key with no sentence of its own is listed from its label, value and unit, unless it has its default.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain

from wzsim.export.assumptions.figures import figure
from wzsim.export.assumptions.prices import of_prices
from wzsim.export.assumptions.road import of_job, of_open_road
from wzsim.export.assumptions.rules import of_rules
from wzsim.export.assumptions.traffic import of_traffic, of_variation, of_weather
from wzsim.export.assumptions.work_zone import of_crews, of_work_zone
from wzsim.findings.assumed import assumed_labels, typical_job
from wzsim.scenario.checked import Scenario
from wzsim.scenario.declaration import DeclaredKey, values_in
from wzsim.scenario.prices import USER_PRICES

# A table's keys are listed under this topic, and any other table's under "Road".
_TOPICS = {
    "project": "Rules",
    "limits": "Rules",
    "work_zone": "Work zone",
    "crews": "Crews",
    "costs": "Prices",
    "drivers": "Traffic",
    "variability": "Variation",
    "uncertainty": "Variation",
    "weather": "Variation",
}
_CHANGE_NO_PRICE = ("name", "units", "location", "strategies", "search", "planner")
_TOLD_APART = ("segments", "ramps")
_WITH_SENTENCES = {
    "TopLevel": "conventions",
    "Project": "length max_duration start interval use_crews road_length mileposts completed not_before",
    "StageTable": "name length direction mileposts use_crews",
    "Mainline": "layout capacity speed lanes vehicle_spacing jam_spacing",
    "Traffic": "aadt percent shape split volumes factor",
    "WorkZone": "capacity speed setup_cost setup_time control green_seconds switch_seconds fixed_length "
    "capacity_drop crash_factor closure opposing_capacity interior_lane barrier area",
    "Crew": "name unit_cost unit_time setup_cost setup_time open_lanes capacity speed closure "
    "opposing_capacity",
    "Costs": f"{' '.join(USER_PRICES)} prices user_weight truck_share idling release_after daily_overhead "
    "night_factor night_hours target_duration incentive disincentive",
    "Rental": "when rate",
    "Limits": "windows blackout_dates holidays reliability",
    "Detour": "name segments length speed capacity upstream downstream trucks direction",
    "Variability": "demand_cv capacity_cv",
    "Weather": "lost_share lost_again",
    "Drivers": "informed perception_sd news_delay patience",
}


def assumptions(scenario: Scenario) -> dict[str, list[str]]:
    """Sentences under each topic. They hold the user's names as typed, so a page must escape them."""
    topics = {
        "Road": of_job,
        "Traffic": of_traffic,
        "Work zone": of_work_zone,
        "Crews": of_crews,
        "Prices": of_prices,
        "Rules": of_rules,
        "Variation": lambda scenario: chain(of_variation(scenario), of_weather(scenario)),
    }
    return _sentences(scenario, topics)


def road_assumptions(scenario: Scenario) -> dict[str, list[str]]:
    """The assumptions on which road users' cost rests, whatever the job."""
    topics = {
        "Road": of_open_road,
        "Traffic": of_traffic,
        "Work zone": of_work_zone,
        "Prices": of_prices,
        "Variation": of_variation,
    }
    return _sentences(scenario, topics)


def limits_in_words(scenario: Scenario) -> list[str]:
    """A sentence for each rule that a schedule must keep."""
    return [*of_rules(scenario), *_listed(scenario, "Rules")]


def _sentences(
    scenario: Scenario, topics: Mapping[str, Callable[[Scenario], Iterable[str]]]
) -> dict[str, list[str]]:
    """Each topic's sentences, after the labels of any figures that are still a typical job's."""
    found = {}
    if labels := dict.fromkeys(assumed_labels(scenario)):
        found["Not yet checked"] = [f"These are assumed from {typical_job(scenario)}: {'; '.join(labels)}."]
    return found | {topic: [*worded(scenario), *_listed(scenario, topic)] for topic, worded in topics.items()}


def _listed(scenario: Scenario, topic: str) -> Iterator[str]:
    """The label, value and unit of each of a topic's keys that has no sentence."""
    for name, key, table, value in values_in(scenario):
        top = re.split(r"[.[]", name)[0]
        if top in _CHANGE_NO_PRICE + _TOLD_APART or _TOPICS.get(top, "Road") != topic or not key.about.label:
            continue
        worded = " ".join(_WITH_SENTENCES.get(kind.__name__, "") for kind in type(table).__mro__)
        if value != key.default and key.name not in worded.split():
            values = value if isinstance(value, tuple) else [value]
            whose = f" ({table.name})" if "[" in name and hasattr(table, "name") else ""
            yield f"{key.about.label}{whose}: {', '.join(_value(scenario, key, part) for part in values)}."


def _value(scenario: Scenario, key: DeclaredKey, value: object) -> str:
    measure = key.about.measure
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return str(value)
    if measure.typed_as == "%":
        return f"{figure(value * 100)}%"
    return measure.unit(scenario.units, bool(scenario.work_zone.fixed_length)).figure.format(figure(value))
