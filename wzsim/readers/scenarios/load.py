"""Scenarios from TOML files, with single keys overridden."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from wzsim.findings.doubts import doubts
from wzsim.readers.scenarios.counted import Locate, read_count_files
from wzsim.readers.scenarios.faults import fault_in
from wzsim.readers.scenarios.inventoried import put_with_inventory
from wzsim.readers.scenarios.overrides import follow_stages, lower_keys
from wzsim.readers.scenarios.recorded import read_weather_record
from wzsim.readers.scenarios.road_only import NO_LENGTH, fill_in_job, has_job
from wzsim.readers.scenarios.strategies import check_keys, read_strategies_files
from wzsim.readers.scenarios.toml_text import parse_toml
from wzsim.scenario.checked import Scenario
from wzsim.support import bundle
from wzsim.support.arguments import check_types
from wzsim.support.errors import InputError, gathering, warn
from wzsim.support.files import read_text
from wzsim.support.messages import Message


def load_scenario(source: str | Path | Scenario, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario from a TOML file or by its bundled name, or make a changed copy of another.

    `overrides` maps dotted keys to values, as in `{"project.length": 8, "crews.M-3.unit_time": 4.5}`.
    Raises `InputError` for anything that is not a valid scenario.
    """
    check_types(load_scenario, locals())
    return _load(source, overrides or {}, needs_job=True)


def load_road(source: str | Path | Scenario, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario, with stand-ins for any crews, project or setup figures that are not given."""
    return _load(source, overrides or {}, needs_job=False)


def load_for_chart(source: str | Path | Scenario, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario, of which a road with no crews needs no job. Its chart says what length it is for."""
    try:
        return load_scenario(source, overrides)
    except InputError as error:
        refusal = error
    with gathering() as heard:
        road = load_road(source, overrides)
    if has_job(road):
        raise refusal
    for warning in heard:
        if Message(warning).kind != NO_LENGTH:
            warn(warning)
    return road


def _load(source: str | Path | Scenario, overrides: Mapping[str, Any], needs_job: bool) -> Scenario:
    if isinstance(source, Scenario):
        return _build(source.model_dump(exclude_unset=True), overrides, "scenario", Path, needs_job)
    path = bundle.locate(source, bundle.scenarios())
    folder = Path() if path.parent == bundle.FOLDER else path.parent
    return parse_scenario(read_text(path), str(source), overrides, folder.joinpath, needs_job)


def checked_again(scenario: Scenario, locate: Locate) -> Scenario:
    """The scenario after all the checks of loading. They read only the files that `locate` finds."""
    return _build(scenario.model_dump(exclude_unset=True), {}, "scenario", locate, needs_job=True)


def parse_scenario(
    text: str, name: str, overrides: Mapping[str, Any], locate: Locate, needs_job: bool = True
) -> Scenario:
    """A scenario from TOML. It reads no file but those that `locate` finds for it."""
    return _build(toml_tables(text, name), overrides, name, locate, needs_job)


def toml_tables(text: str, name: str) -> dict[str, Any]:
    """The tables of a scenario's text, not yet checked. `name` heads any refusal."""
    try:
        return parse_toml(text)
    except InputError as error:
        raise InputError(Message(error).about(name)) from None
    except (ValueError, RecursionError) as error:
        advice = "Text and times need straight quotes; numbers take a decimal point and no commas."
        raise InputError(f"{name}: is not valid TOML: {error}. {advice}") from None


def parse_value(text: str) -> Any:
    """A TOML value, or else the bare word or [list, of, words] that was typed."""
    text = text.strip()
    try:
        return parse_toml(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        if text.startswith("[") and text.endswith("]"):
            return [part.strip() for part in text[1:-1].split(",")]
        return text


def _build(
    tables: Mapping[str, Any], overrides: Mapping[str, Any], name: str, locate: Locate, needs_job: bool
) -> Scenario:
    try:
        data = lower_keys(tables)
        put_with_inventory(data, {key: lower_keys(value) for key, value in overrides.items()}, locate)
        assumed = [] if needs_job else fill_in_job(data)
        follow_stages(data, overrides)
        read_count_files(data, locate)
        read_weather_record(data, locate)
        scenario = Scenario.model_validate(data)
        scenario = read_strategies_files(scenario, locate)
        check_keys(scenario)
    except ValidationError as error:
        raise InputError(fault_in(error, Scenario).about(name)) from None
    except InputError as error:
        raise InputError(Message(error).about(name)) from None
    for doubt in (*assumed, *doubts(scenario)):
        warn(Message(doubt).about(name))
    return scenario
