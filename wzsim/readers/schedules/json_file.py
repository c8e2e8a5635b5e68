"""A schedule that was saved as JSON."""

import json
from typing import Any

from wzsim.scenario.checked import Scenario
from wzsim.schedule.closures import Closure, Schedule, ordered_schedule
from wzsim.support.errors import InputError, naming
from wzsim.support.files import decode, encoding_of
from wzsim.support.messages import say


def is_json(content: bytes) -> bool:
    return content[:200].decode(encoding_of(content), errors="ignore").lstrip("\ufeff \t\r\n").startswith("{")


def parse_json(content: bytes, name: str) -> Any:
    text = decode(content, name)
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        fault = f" at line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        advice = "Save or download it again, or give CSV or a workbook"
        raise InputError(f"{name}: is not a schedule, as its JSON is broken{fault}. {advice}.") from None


def read_json_schedule(data: Any, name: str, scenario: Scenario) -> Schedule:
    """Its times are hours from the start. Each `when` must agree, so that no closure moves in silence."""
    try:
        entries = data["closures"]
        closures = [
            Closure(float(entry["start"]), float(entry["end"]), str(entry["crew"])) for entry in entries
        ]
    except (ValueError, KeyError, TypeError, OverflowError):
        closures = []
    if not closures:
        raise InputError(
            f"{name}: is not a schedule as wzsim saves it in JSON, nor a WZDx feed. Give CSV or a workbook."
        )
    with naming(name):
        schedule = ordered_schedule(scenario, closures, [f"closure {n + 1}" for n in range(len(closures))])
    for number, (entry, closure) in enumerate(zip(entries, closures, strict=True), start=1):
        when = scenario.clock.span(closure.start, closure.end)
        if entry.get("when", when) != when:
            raise InputError(
                f"{name}: closure {number} was saved as {entry['when']}, but its hours now mean {when}. "
                + say("Use the `project.start` that it was saved with, or save it as CSV.")
            )
    return schedule
