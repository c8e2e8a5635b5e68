"""A scenario as TOML that needs no other file."""

import re
import textwrap
from typing import Any

import tomli_w

from wzsim.readers.scenarios.road_only import without_stand_ins
from wzsim.scenario.checked import Scenario
from wzsim.scenario.prices import USER_PRICES

_ALWAYS = ("project", "work_zone", "costs", "planner")  # tables that count even when they are empty


def scenario_toml(scenario: Scenario) -> str:
    """Text that loads to the same model.

    A scenario from the planner has only the keys that were given, so that a blank field stays blank. Any
    other has the defaults written out.
    """
    if "planner" in scenario.model_fields_set:
        data = scenario.model_dump(exclude_unset=True, exclude_none=True)
        data["planner"] = scenario.planner.model_dump(exclude_defaults=True)
    else:
        data = _with_defaults(scenario)
    without_stand_ins(scenario, data)
    data = {key: value for key, value in data.items() if value not in ((), {}) or key in _ALWAYS}

    def packed(numbers: re.Match[str]) -> str:
        return (
            textwrap.fill(" ".join(numbers[0].split()), 100, initial_indent="    ", subsequent_indent="    ")
            + "\n"
        )

    text = re.sub(
        r"(?m)^    \[\n {8}([\d.e+-]+),\n {8}([\d.e+-]+),\n    \]", r"    [\1, \2]", tomli_w.dumps(data)
    )
    return re.sub(r"(?m)(?:^    [\d.e+-]+,\n)+", packed, text)


def _with_defaults(scenario: Scenario) -> dict[str, Any]:
    """The tables, less what follows from other keys. Road users' prices are there only if they were given."""
    data = scenario.model_dump(exclude_none=True, exclude={"planner"})
    for key in set(USER_PRICES) - scenario.costs.model_fields_set:
        data["costs"].pop(key, None)
    if "switch_seconds" not in scenario.work_zone.model_fields_set:
        del data["work_zone"]["switch_seconds"]  # so that it follows a change of the control
    if scenario.stages or "length" not in scenario.project.model_fields_set:
        data["project"].pop("length", None)  # so that it follows a change to a stage or a segment
    for stage, table in zip(scenario.stages, data["stages"], strict=True):
        if "length" not in stage.model_fields_set:
            del table["length"]
    for key in {"traffic", "opposing_traffic", "lanes", "capacity"} - scenario.mainline.model_fields_set:
        data["mainline"].pop(key, None)
    for section in (
        data["mainline"],
        data.get("detour", {}),
        *data["detours"],
        *data["segments"],
        *data["ramps"],
    ):
        for traffic in (section.get("traffic", {}), section.get("opposing_traffic", {})):
            if "volumes" in traffic:
                del traffic["split"]
    data["search"] = scenario.search.model_dump(exclude_defaults=True)
    return data
