"""How a scenario's key is declared, once, in the field of its table under `keys/`.

    class WorkZone(Section):
        taper_length: Amount = optional(0.0, "Tapers and buffers", LENGTH, Range(0.005, 3), "closure")
        '''They are closed on top of the work itself.

        This paragraph is for the reference page alone, and may hold [links](../explanation/work.md).'''

The check for slips, the planner's field, the starter's comment, the assumptions, a sweep's axis and the
row of docs/reference/keys.md all come from that. A table's docstring opens its section of that page, which
`python -m docs_build` rewrites.
"""

import ast
import inspect
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel, Field
from pydantic.fields import FieldInfo

from wzsim.scenario.units import NUMBER, Measure

ANY_ROAD = (0, 25_000)  # miles round the Earth
ANY_SPEED = (0, 300)
UNPLACED = "other"


class Range(NamedTuple):
    """What is plausible, in US units. Zero, where a key allows it, means none and is never doubted.

    A range is wide on purpose. It catches a slip of unit or scale, and does not judge a design.
    """

    low: float
    high: float
    possible: tuple[float, float] = (0, math.inf)
    """Anything outside this is refused."""
    per_lane: bool = False
    """Whether `low` and `high` are for one of the lanes that carry the flow."""
    where: str = "anywhere"
    """The kind of road or job that it holds for, of those in `checks.ranges`."""


class About(NamedTuple):
    """What is said of a key beside its type and its default. Its help is its docstring."""

    label: str
    measure: Measure = NUMBER
    usual: Range | list[Range] | None = None
    """Of several ranges, the first that applies to the scenario holds."""
    form: str | None = UNPLACED
    """Its group of the planner's fields, and perhaps its place there, as in "closure 2". None is no field."""
    blank: str = ""
    """What leaving it out means, where its default does not say."""
    example: Any = None
    """A value for the starter and for an empty field, in US units."""
    source: str = ""
    """Where its default comes from."""
    choices: Mapping[str, str] | None = None
    """The form's words for its values, where a capital letter is not enough."""
    ends: Sequence[str] = ()
    """The labels of the two fields that a pair of values has."""
    kind: str = ""
    """The kind of field, where its type does not tell."""
    required: bool = False
    """Whether a form that shows it needs it, although a file may do without."""
    shares: "DeclaredKey | None" = None

    def __call__(self, schema: dict[str, Any]) -> None:
        """Give the key its label in a JSON schema. pydantic holds this as the field's `json_schema_extra`."""
        schema["title"] = self.label


_UNDECLARED = About("", form=None)


class DeclaredKey(NamedTuple):
    """One key of one table."""

    table: type[BaseModel]
    name: str
    field: FieldInfo
    about: About
    """It has no label if the key only holds a table, or if only wzsim writes it."""
    inner: type[BaseModel] | None
    """The table that it holds, or that it holds a list of."""

    @property
    def default(self) -> Any:
        """The value where the key is left out, or None."""
        return None if self.field.is_required() or self.field.default_factory else self.field.default

    @property
    def types(self) -> list[Any]:
        """Its type and all those within it, from the outermost."""
        return list(_types_in(self.field.annotation))

    @property
    def is_list(self) -> bool:
        return any(get_origin(kind) is tuple for kind in self.types)

    @property
    def words(self) -> tuple[str, ...]:
        """The values that it may take, if it is one of a few words."""
        return next((get_args(kind) for kind in self.types if get_origin(kind) is Literal), ())

    @property
    def paragraphs(self) -> list[str]:
        """Its help, and then what only the reference page says."""
        docstring = _docstrings(self.table).get(self.name, "")
        if not docstring and self.about.shares:
            return self.about.shares.paragraphs[:1]
        return [" ".join(paragraph.split()) for paragraph in docstring.split("\n\n")]


def required(*about: Any, **more: Any) -> Any:
    """Declare a key that must be given. The arguments are those of `About`."""
    return optional(..., *about, **more)


def optional(default: Any, *about: Any, **more: Any) -> Any:
    """Declare a key by its default, or a function that makes it, and the arguments of `About`."""
    declared: Any = About(*about, **more)
    if callable(default):
        return Field(default_factory=default, json_schema_extra=declared)
    return Field(default, json_schema_extra=declared)


def as_in(table: type[BaseModel], name: str, label: str, form: str | None, **changes: Any) -> Any:
    """Declare a key that may override another table's, with that one's unit, range, source and help."""
    original = keys_of(table)[name]
    about = original.about._replace(label=label, form=form, blank="As above", required=False, shares=original)
    return optional(None, *about._replace(**changes))


@cache
def keys_of(table: type[BaseModel]) -> dict[str, DeclaredKey]:
    """A table's own keys by name, in the order of their declaration."""
    keys = {}
    for name, field in table.model_fields.items():
        about = field.json_schema_extra if isinstance(field.json_schema_extra, About) else _UNDECLARED
        classes = filter(inspect.isclass, _types_in(field.annotation))
        inner = next((kind for kind in classes if issubclass(kind, BaseModel)), None)
        keys[name] = DeclaredKey(table, name, field, about, inner)
    return keys


def keys_under(table: type[BaseModel], prefix: str = "") -> Iterator[tuple[str, DeclaredKey]]:
    """Every key at any depth, with its dotted name. One within a list is named as `crews[].speed` is."""
    for name, key in keys_of(table).items():
        yield prefix + name, key
        if key.inner:
            yield from keys_under(key.inner, f"{prefix}{name}[]." if key.is_list else f"{prefix}{name}.")


def key_named(table: type[BaseModel], dotted: str) -> DeclaredKey | None:
    """The key with a name such as `crews[2].speed`, `crews.fast.speed` or `drivers.patience[1]`."""
    found = None
    for name in re.sub(r"\[\d*]|\.\d+$", "", dotted).lower().split("."):
        if (found := keys_of(table).get(name)) and found.inner:
            table = found.inner
    return found


def values_in(table: BaseModel, prefix: str = "") -> Iterator[tuple[str, DeclaredKey, Any, Any]]:
    """The dotted name, the key, the table and the value of all that is in use, at any depth."""
    if not getattr(table, "enabled", True):
        return
    for name, key in keys_of(type(table)).items():
        if (value := getattr(table, name)) is None:
            continue
        if not key.inner:
            yield prefix + name, key, table, value
        elif isinstance(value, tuple):
            for number, entry in enumerate(value, start=1):
                yield from values_in(entry, f"{prefix}{name}[{number}].")
        else:
            yield from values_in(value, f"{prefix}{name}.")


def _types_in(annotation: Any) -> Iterator[Any]:
    yield annotation
    for inner in get_args(annotation):
        yield from _types_in(inner)


@cache
def _docstrings(table: type[BaseModel]) -> dict[str, str]:
    """The text under each field. pydantic can read it too, but does so on import, which takes longer."""
    [definition] = ast.parse(inspect.getsource(table)).body
    found = {} if BaseModel in table.__bases__ else dict(_docstrings(table.__bases__[0]))
    for statements in pairwise(ast.iter_child_nodes(definition)):
        match statements:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                found[name] = text
    return found
