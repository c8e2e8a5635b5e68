"""The scenario that each of `[[strategies]]` stands for."""

from typing import Any, NamedTuple

from pydantic import ValidationError

from wzsim.readers.scenarios.counted import Locate, read_count_files
from wzsim.readers.scenarios.faults import fault_in
from wzsim.readers.scenarios.overrides import follow_stages, lower_keys, parts_of, put, table_at
from wzsim.readers.scenarios.recorded import read_weather_record
from wzsim.scenario.checked import Scenario
from wzsim.scenario.checks.stages import may_have_opposing_traffic
from wzsim.scenario.keys.strategies import StrategyTable, setting_lines
from wzsim.scenario.keys.weather import RECORD_KEYS
from wzsim.support.errors import InputError
from wzsim.support.messages import say


class Refusal(NamedTuple):
    """Why keys that are each sound do not go together, as a full closure and a road with no detour."""

    reason: str


def scenario_of(scenario: Scenario, strategy: StrategyTable) -> Scenario | Refusal:
    """A scenario that has no strategies. Raises `InputError` for a key or a value that is itself wrong."""
    try:
        data = _tables(scenario, dict(strategy.set))
        if not may_have_opposing_traffic(Scenario.model_validate(data)):
            _drop_opposing(data)
        del data["strategies"]
        return Scenario.model_validate(data)
    except ValidationError as error:
        reason = fault_in(error, Scenario)
        if any(finding["loc"] for finding in error.errors()):
            raise _fault(strategy, reason) from None
        return Refusal(reason)
    except InputError as error:
        raise _fault(strategy, str(error)) from None


def check_keys(scenario: Scenario) -> None:
    """Refuse a key that no scenario has. Other faults wait for the comparison: `--set` may cause them."""
    for strategy in scenario.strategies:
        try:
            Scenario.model_validate(_tables(scenario, dict(strategy.set)))
        except ValidationError as error:
            if any(finding["type"] == "extra_forbidden" for finding in error.errors()):
                raise _fault(strategy, fault_in(error, Scenario)) from None
        except InputError:
            continue


def read_strategies_files(scenario: Scenario, locate: Locate) -> Scenario:
    """Read each count file and weather record that a strategy names, so that it needs no other file."""
    if not scenario.strategies:
        return scenario
    strategies = tuple(
        _with_record(scenario, _with_counts(scenario, strategy, locate), locate)
        for strategy in scenario.strategies
    )
    return scenario.model_copy(update={"strategies": strategies})


def _with_counts(scenario: Scenario, strategy: StrategyTable, locate: Locate) -> StrategyTable:
    if not any("counts =" in line for line in setting_lines(strategy.set)):
        return strategy
    settings = dict(strategy.set)
    try:
        data = _tables(scenario, settings)
        read_count_files(data, locate)  # in place, and so within any whole table of `settings` too
    except InputError as error:
        raise _fault(strategy, str(error)) from None
    for profile in [key.removesuffix(".counts") for key in settings if key.endswith(".counts")]:
        settings = {key: value for key, value in settings.items() if not key.startswith(f"{profile}.")}
        settings[profile] = table_at(data, parts_of(profile), profile)
    return StrategyTable(name=strategy.name, set=_without_none(settings))


def _with_record(scenario: Scenario, strategy: StrategyTable, locate: Locate) -> StrategyTable:
    settings = dict(strategy.set)
    weather = {key: value for key, value in settings.items() if parts_of(key)[0] == "weather"}
    if not any(key.removeprefix("weather.") in RECORD_KEYS for key in weather):
        return strategy
    try:
        data = _tables(scenario, weather)
        read_weather_record(data, locate)
    except InputError as error:
        raise _fault(strategy, str(error)) from None
    others = {key: value for key, value in settings.items() if key not in weather}
    return StrategyTable(name=strategy.name, set=others | {"weather": _without_none(data["weather"])})


def _without_none(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_none(part) for key, part in value.items() if part is not None}
    return [_without_none(part) for part in value] if isinstance(value, list | tuple) else value


def _tables(scenario: Scenario, settings: dict[str, Any]) -> dict[str, Any]:
    data: dict[str, Any] = lower_keys(scenario.model_dump(exclude_unset=True, exclude_none=True))
    for key, value in settings.items():
        put(data, key, value)
    follow_stages(data, settings)
    return data


def _drop_opposing(data: dict[str, Any]) -> None:
    """The other direction is there for another strategy."""

    def is_main(detour: dict[str, Any]) -> bool:
        return detour.get("direction", "main").strip().lower() == "main"

    for road in (data["mainline"], *data.get("segments", ())):
        road.pop("opposing_traffic", None)
    data["detours"] = list(filter(is_main, data.get("detours", ())))
    if not is_main(data.get("detour", {})):
        del data["detour"]


def _fault(strategy: StrategyTable, text: str) -> InputError:
    return InputError(say("in the strategy '{}', {}", strategy.name, text))
