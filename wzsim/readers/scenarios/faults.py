"""pydantic's findings as one sentence that names the key and the mend."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from wzsim.scenario.values import KeyProblem
from wzsim.support.errors import suggest
from wzsim.support.messages import Figure, Message, say

_REQUIREMENTS = {
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "string_type": "must be text in quotes",
    "tuple_type": "must be a list in [brackets]",
    "model_type": "must be a table of keys",
    "finite_number": "must be a finite number",
    "greater_than_equal": "must be at least {ge:,.15g@}",
    "less_than_equal": "must be at most {le:,.15g@}",
    "less_than": "must be under {lt:,.15g@}",
    "literal_error": "must be {expected}",
    "string_too_long": "must have at most {max_length} characters",
}


def explain(error: ValidationError, model: type[BaseModel]) -> tuple[str, str]:
    """The dotted key at fault and what is wrong with it. A misspelt key goes before the gap it leaves."""
    finding = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    key, text = explain_finding(finding, model)
    return key, text + _as_a_share(finding) + _keys_of_table(finding, model)


def fault_in(error: ValidationError, model: type[BaseModel], table: str = "") -> Message:
    """The key at fault and what is wrong with it, as one message. `table` is a prefix for the key."""
    key, text = explain(error, model)
    return say("`{}` {}", table + key, text)


def _as_a_share(finding: Mapping[str, Any]) -> str:
    """The mend for a percentage that stands where a file takes a share."""
    bounds = finding.get("ctx", {})
    if 1 in (bounds.get("le"), bounds.get("lt")) and 2 <= finding["input"] < 100:
        return f" If you mean {finding['input']:g}%, write {finding['input'] / 100:g}."
    return ""


def _keys_of_table(finding: Mapping[str, Any], model: type[BaseModel]) -> str:
    """What must go into a table that is missing altogether."""
    if finding["type"] != "missing" or len(finding["loc"]) != 1:
        return ""
    table = model.model_fields[finding["loc"][0]].annotation
    if not (isinstance(table, type) and issubclass(table, BaseModel)):
        return ""
    needed = [name for name, field in table.model_fields.items() if field.is_required()]
    return f" [{finding['loc'][0]}] needs at least: {', '.join(needed)}." if needed else ""


def explain_finding(finding: Mapping[str, Any], model: type[BaseModel]) -> tuple[str, str]:
    """The dotted key that one of pydantic's findings blames, and what is wrong with it."""
    kind, place, context = finding["type"], list(finding["loc"]), finding.get("ctx", {})
    if isinstance(cause := context.get("error"), KeyProblem):
        place.append(cause.key)
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
    text: str
    if kind == "extra_forbidden":
        text = f"is not a known key. {_nearest_key(model, [p for p in place if isinstance(p, str)])}"
    elif kind == "missing":
        text = say("is missing. Add it", kind="missing")
    elif kind == "value_error":
        text = str(cause)
    elif kind in ("too_long", "too_short"):
        bound = (
            f"at most {context['max_length']}" if kind == "too_long" else f"{context['min_length']} or more"
        )
        text = f"has {len(finding['input'])} entries. Give {bound}"
    elif kind in _REQUIREMENTS:
        given = finding["input"]
        shown = _brief(given)
        if context.keys() & {"ge", "le", "lt"}:
            shown = Message().with_parts([Figure(shown, given)])
        text = say(
            _REQUIREMENTS[kind] + ", not {}", shown, kind="missing" if given is None else "", **context
        )
    else:
        text = finding["msg"]
    return key, text if text.endswith((".", "?")) else text + "."


def _brief(value: Any) -> str:
    if isinstance(value, Mapping):
        return "a table"
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 40 else f"{text[:37]}..."


def _keys(annotation: Any, prefix: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    """The path of every key under a type."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield (*prefix, name)
            yield from _keys(field.annotation, (*prefix, name))
    for inner in get_args(annotation):
        yield from _keys(inner, prefix)


def _nearest_key(model: type[BaseModel], place: list[str]) -> str:
    paths = list(_keys(model))
    if elsewhere := [".".join(path) for path in paths if path[-1] == place[-1]]:
        return f"Did you mean '{' or '.join(elsewhere)}'?"
    return suggest(place[-1], [path[-1] for path in paths if list(path[:-1]) == place[:-1]])
