"""A `[[strategies]]` table: one way of doing the job, as the keys in which it differs from the scenario."""

import copy
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import tomli_w
from pydantic import PlainSerializer, PlainValidator

from wzsim.scenario.declaration import optional, required
from wzsim.scenario.values import Name, Section

MAX_STRATEGIES = 50
_SHARED = ("units", "strategies")
_WHOLE_TABLES = ("volumes", "where", "source")  # whose own keys are days or columns, and no scenario's


class Settings(Mapping[str, Any]):
    """Dotted keys and their values, which cannot be changed."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = copy.deepcopy(dict(values))

    def __getitem__(self, key: str) -> Any:
        return copy.deepcopy(self._values[key])

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values))

    def __repr__(self) -> str:
        return repr(self._values)


def dotted_keys(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested tables as dotted keys. A quoted dotted key keeps its value whole, as `--set` does."""
    for key, value in table.items():
        if isinstance(value, Mapping) and value and "." not in key and key not in _WHOLE_TABLES:
            yield from dotted_keys(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def setting_lines(settings: Mapping[str, Any]) -> list[str]:
    """Each as `key = value`, which reads as TOML and after `--set`."""
    return [
        f"{'.'.join(map(_key_text, key.split('.')))} = {value_as_toml(part)}"
        for key, part in settings.items()
    ]


def _key_text(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def value_as_toml(value: Any) -> str:
    """A value as TOML on one line."""
    if isinstance(value, Mapping):
        return (
            "{" + ", ".join(f"{_key_text(key)} = {value_as_toml(part)}" for key, part in value.items()) + "}"
        )
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(value_as_toml, value))}]"
    return tomli_w.dumps({"value": value}).removeprefix("value = ").rstrip()


def _settings(table: Any) -> Settings:
    if not isinstance(table, Mapping):
        raise ValueError('must be a table of keys, as in { "work_zone.closure" = "full" }')
    values: dict[str, Any] = {}
    for key, value in dotted_keys(table):
        if key in values:
            raise ValueError(f"gives {key} twice. Remove one")
        if key.partition(".")[0] in _SHARED:
            raise ValueError(f"cannot change {key}, which all strategies share. Remove it")
        try:
            value_as_toml(value)
        except TypeError:
            raise ValueError(f"gives {key} a value that a scenario file cannot hold") from None
        values[key] = value
    return Settings(values)


class StrategyTable(Section):
    """Each is one way of doing the job, for [`wzsim strategies`](../guides/strategies.md).

    Other commands plan the scenario as it stands.
    """

    name: Name = required("Strategy name", form=None, example="Nights only")
    """What the comparison calls it. There may be up to 50."""
    set: Annotated[Mapping[str, Any], PlainValidator(_settings), PlainSerializer(lambda keys: dict(keys))] = (
        optional(lambda: Settings({}), "Its changes", form=None)
    )
    """A table of [the keys in which it differs](../guides/strategies.md#writing-a-strategy) from the
    scenario."""
