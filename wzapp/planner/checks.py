"""From a draft to a scenario, or to what is wrong at each field."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from wzapp.planner.counted import Reading
from wzapp.planner.draft import DEMAND_CV, ROWS, VARIATION, Draft, flattened, place
from wzapp.planner.fields import JOBS, PROFILES, TABLES, field_for, group
from wzapp.planner.wording import in_form_words
from wzsim.readers.counts.questions import Question
from wzsim.readers.scenarios.faults import explain_finding
from wzsim.readers.scenarios.load import checked_again
from wzsim.readers.scenarios.road_only import fill_in_job
from wzsim.scenario.checked import Scenario
from wzsim.scenario.keys.traffic import A_DAY
from wzsim.support.errors import CountNote, InputError, gathering
from wzsim.support.messages import Message

BLANK = "Fill this in."
NO_COUNT = "Upload a count, or give the traffic in another way."
UNANSWERED = "Answer the question about the count."


@dataclass
class Checked:
    scenario: Scenario | None = None
    errors: dict[str, str] = field(default_factory=dict)
    """By the key of a field, a profile or a list."""
    readings: dict[str, Reading] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


@contextmanager
def noting_warnings(notes: list[str]) -> Iterator[None]:
    """Add this thread's warnings to `notes`, in the form's words. A count's notes are shown by the count."""
    with gathering() as warnings:
        yield
    notes += (in_form_words(warning) for warning in warnings if not isinstance(warning, CountNote))


def check(draft: Draft) -> Checked:
    if draft.listed_detours:
        return _check(draft, with_detour=False)
    checked = _check(draft, with_detour=bool(draft.under("detour").keys() - {"traffic.percent"}))
    if not draft.values.get("detour.enabled") and any(key.startswith("detour") for key in checked.errors):
        return _check(draft, with_detour=False)  # a detour that is switched off is kept only if it is whole
    return checked


def _check(draft: Draft, with_detour: bool) -> Checked:
    checked, data = Checked(), draft.tables()
    if with_detour:
        place(data, "detour.enabled", draft.values.get("detour.enabled", False))
    else:
        data.pop("detour", None)
    is_opposing_given = draft.under("mainline.opposing_traffic").keys() & {"aadt", "volumes"}
    is_for_a_strategy = bool(draft.values.get("strategies") and is_opposing_given)
    has_opposing = draft.two_lane or draft.has_two_roadways or is_for_a_strategy
    has_opposing |= draft.has_segments and draft.has_own_opposing
    has_opposing = has_opposing and not draft.opposing_is_the_rest
    profiles = ["mainline.traffic", "mainline.opposing_traffic"] if has_opposing else ["mainline.traffic"]
    profiles += (f"{table}.traffic" for table in (["detour"] if with_detour else draft.listed_detours))
    for profile in profiles:
        if draft.forms[profile] != "none" and not _is_left_to_segments(draft, profile):
            place(data, profile, _traffic(draft, profile, checked))
    if draft.opposing_is_the_rest and not draft.has_segments and "aadt" not in data["mainline"]["traffic"]:
        data["mainline"]["opposing_traffic"] = data["mainline"]["traffic"]  # the stand-in serves both
    if not draft.two_lane:
        data["work_zone"].pop("control", None)
        data["work_zone"].pop("switch_seconds", None)
    if data["work_zone"].get("control") != "signal":
        data["work_zone"].pop("green_seconds", None)
    if not (draft.has_crossover or draft.values.get("strategies")):
        data["work_zone"].pop("opposing_capacity", None)
    place(data, VARIATION, _variation(draft, checked.readings.get(PROFILES[0])))
    data["planner"] = {
        "typical_job": draft.typical_job,
        "title": draft.typical_job and JOBS[draft.typical_job]["title"],
        "assumed": sorted(draft.assumed & dict(flattened(data)).keys()),
        "automatic": sorted({VARIATION} - draft.values.keys()),
    }
    if draft.is_road_only:
        checked.warnings += map(in_form_words, fill_in_job(data))
    try:
        scenario = Scenario.model_validate(data)
    except ValidationError as error:
        for finding in error.errors():
            key, text = explain_finding(finding, Scenario)
            if finding["type"] != "too_short" or not finding["input"]:  # or else its entries are at fault
                checked.errors.setdefault(*_at_field(key, text))
        if draft.needs_lanes and "mainline.lanes" not in draft.values:
            checked.errors["mainline.lanes"] = BLANK
            for key in {"mainline.capacity", "work_zone.capacity"} - draft.values.keys():
                checked.errors.pop(key, None)
    if not checked.errors:
        try:
            with noting_warnings(checked.warnings):
                checked.scenario = checked_again(scenario, _no_file)
        except InputError as error:  # only a strategy's keys are still unchecked
            checked.errors["strategies"] = Message(error).bare
    return checked


def _is_left_to_segments(draft: Draft, profile: str) -> bool:
    """Whether it is the traffic of a road with segments, and nothing is given for it."""
    if not (draft.has_segments and profile.startswith("mainline.")):
        return False
    if draft.forms[profile] == "count":
        return profile not in draft.uploads and profile not in draft.saved_counts
    return f"{profile}.{'aadt' if draft.forms[profile] == 'aadt' else 'volumes'}" not in draft.values


def _no_file(name: str) -> Path:
    """The form reads only what is uploaded to it."""
    raise InputError(f"'{name}' cannot be read from here. Name it in a scenario file, and upload both.")


def _traffic(draft: Draft, profile: str, checked: Checked) -> dict[str, Any]:
    """A profile's table. While it is at fault, no traffic stands in, so that the rest is still checked."""
    given, form, errors = draft.under(profile), draft.forms[profile], checked.errors
    table = {"factor": given["factor"]} if "factor" in given else {}
    stand_in = table | {"volumes": [0.0] * 24}
    if form != "count":
        hourly = "shape" if "shape" in given else "percent"
        keys = ("aadt", hourly, "split") if form == "aadt" else ("volumes",)
        if missing := [key for key in keys if key not in given and key != "split"]:
            errors |= {f"{profile}.{key}": BLANK for key in missing}
            return stand_in
        table |= {"source": source} if (source := draft.under(f"{profile}.source")) else {}
        return table | {key: given[key] for key in keys if key in given}
    if profile in draft.saved_counts:
        return table | draft.saved_counts[profile]
    if profile not in draft.uploads:
        errors[profile] = NO_COUNT
        return stand_in
    gaps = {}
    for gap in group("gaps", profile=profile):
        if flows := draft.values.get(gap.key):
            if len(flows) in A_DAY and all(isinstance(flow, float) and 0 <= flow < 1e9 for flow in flows):
                gaps[gap.key.rpartition(".")[2]] = flows
            else:
                errors[gap.key] = (
                    f"Give 24 numbers of at least 0, one for each hour. This has {len(flows)} entries."
                )
    reading = checked.readings[profile] = draft.uploads[profile].read(draft.under(f"{profile}.reading"), gaps)
    if reading.fault:
        errors[profile] = UNANSWERED if is_question(reading) else in_form_words(reading.fault)
        return stand_in
    return table | dict(reading.table)


def is_question(reading: Reading) -> bool:
    return isinstance(reading.fault, Question) and bool(reading.fault.choices)


def _variation(draft: Draft, reading: Reading | None) -> float:
    """How much days vary: as given, or else as in the count, or else by the default."""
    counted = reading.counts.demand_cv if reading and reading.counts else None
    if draft.forms[PROFILES[0]] == "count" and PROFILES[0] in draft.saved_counts:
        counted = draft.saved_variation
    return draft.values.get(VARIATION, DEMAND_CV if counted is None else round(min(1.0, counted), 3))


def _at_field(key: str, text: str) -> tuple[str, str]:
    """The field that holds a key, and the message in that field's terms."""
    subject = "The posts" if key.endswith(".mileposts") else "This"
    if key.startswith(TABLES) and key.endswith(".percent"):  # a row has no cell for its own shares
        key = key.replace(".percent", ".shape")
    if not field_for(key) and (entry := re.fullmatch(r"(.*)\[(\d+)]", key)):
        key, subject = entry[1], f"Entry {entry[2]}"
    key = key if field_for(key) or not field_for(f"{key}[1]") else f"{key}[1]"
    if Message(text).kind == "missing":
        return key, BLANK
    if key in PROFILES:
        subject = "The traffic"
    elif key in TABLES:
        subject = f"The {key}"
    elif key in ROWS:
        subject = f"The list of {key}"
    stands_alone = Message(text).kind == "sentence"
    return key, in_form_words(text if stands_alone else f"{subject} " + text, key)
