"""A scenario as TOML that needs no other file."""

import re
import textwrap

import tomli_w

from wzsim.readers.scenarios.road_only import without_stand_ins
from wzsim.scenario.checked import Scenario
from wzsim.scenario.prices import USER_PRICES


def scenario_toml(scenario: Scenario) -> str:
    """Text that loads to the same model, with the defaults written out.

    Of road users' prices it holds only those that were given, so that each keeps its source.
    """
    data = scenario.model_dump(exclude_none=True)
    without_stand_ins(scenario, data)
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
    data = {key: value for key, value in data.items() if value not in ((), {})}

    def packed(numbers: re.Match[str]) -> str:
        return (
            textwrap.fill(" ".join(numbers[0].split()), 100, initial_indent="    ", subsequent_indent="    ")
            + "\n"
        )

    text = re.sub(
        r"(?m)^    \[\n {8}([\d.e+-]+),\n {8}([\d.e+-]+),\n    \]", r"    [\1, \2]", tomli_w.dumps(data)
    )
    return re.sub(r"(?m)(?:^    [\d.e+-]+,\n)+", packed, text)
