"""Write the key tables of the reference from the keys' declarations: python -m docs_build.keys"""

import re

from pydantic import BaseModel

from docs_build.pages import DOCS
from wzsim.scenario.declaration import DeclaredKey, keys_of, keys_under
from wzsim.scenario.keys.segments import Segment
from wzsim.scenario.keys.strategies import value_as_toml
from wzsim.scenario.keys.top_level import TopLevel

PAGE = DOCS / "reference" / "keys.md"
AFTER_THE_TABLES = "## Dates\n"


def with_current_tables(page: str) -> str:
    """The page with a fresh table under each `<!-- keys: NAME -->`. A new table gets a section."""
    tables: dict[str, type[BaseModel]] = {"top level": TopLevel}
    for name, key in keys_under(TopLevel):
        if key.inner and not issubclass(key.inner, tuple(tables.values())) and _rows(key.inner):
            tables[name] = key.inner
    for name, table in tables.items():
        mark = f"<!-- keys: {name} -->\n"
        if mark not in page:
            page = page.replace(AFTER_THE_TABLES, f"## `[{name}]`\n\n{mark}\n{AFTER_THE_TABLES}")
        before, _, after = page.partition(mark)
        rows = ["| Key | Unit | Default | Meaning |", "| --- | --- | --- | --- |", *_rows(table)]
        page = "\n".join([before + mark, *rows, re.sub(r"\A\n(\|.*\n)+", "", after)])
    return page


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


if __name__ == "__main__":
    PAGE.write_text(with_current_tables(PAGE.read_text("utf-8")), "utf-8")
