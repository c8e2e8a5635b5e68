"""The reference page of a scenario's keys, from their declarations."""

import inspect

from pydantic import BaseModel

from wzsim.scenario.declaration import DeclaredKey, keys_of, keys_under
from wzsim.scenario.keys.segments import Segment
from wzsim.scenario.keys.strategies import value_as_toml
from wzsim.scenario.keys.top_level import TopLevel

OPENING = """# Scenario keys

These are the keys of a [scenario file](scenario-files.md). Flows are vehicles an hour (vph), and a share or a
chance runs from 0 to 1. Where a key has two units, `units` chooses between them."""


def page() -> str:
    """A section for each table. One that several keys hold stands once, under the first of them."""
    tables: dict[str, type[BaseModel]] = {"The top level": TopLevel}
    for name, key in keys_under(TopLevel):
        if key.inner and not issubclass(key.inner, tuple(tables.values())) and _rows(key.inner):
            tables[f"`[[{name}]]`" if key.is_list else f"`[{name}]`"] = key.inner
    return "\n\n".join([OPENING, *(_section(heading, table) for heading, table in tables.items())]) + "\n"


def _section(heading: str, table: type[BaseModel]) -> str:
    rows = ["| Key | Unit | Default | Meaning |", "| --- | --- | --- | --- |", *_rows(table)]
    return "\n\n".join([f"## {heading}", inspect.cleandoc(table.__doc__ or ""), "\n".join(rows)])


def _rows(table: type[BaseModel]) -> list[str]:
    keys = (key for key in keys_of(table).values() if key.about.label)
    return [f"| `{key.name}` | {_unit(key)} | {_default(key)} | {_meaning(key)} |" for key in keys]


def _unit(key: DeclaredKey) -> str:
    measure = key.about.measure
    names = dict.fromkeys([measure.metric.name, measure.us.name])
    return ", ".join(f"`{word}`" for word in key.words) or " or ".join(names)


def _default(key: DeclaredKey) -> str:
    if key.field.is_required():
        return "required"
    if key.about.blank == "As above":
        return "the scenario's" if key.table is Segment else "the work zone's"
    if blank := key.about.blank:
        return blank[0].lower() + blank[1:]
    default = key.default
    if default in (None, ()):
        return "none"
    if isinstance(default, tuple) and len(set(default)) == 1:
        default = default[0]
    return f"{default:g}" if isinstance(default, float) else f"`{value_as_toml(default)}`"


def _meaning(key: DeclaredKey) -> str:
    source = [f"The default is from {key.about.source}."] if key.about.source else []
    return " ".join([f"**{key.about.label}.**", *key.paragraphs, *source])
