"""pydantic's findings as one sentence that names the key and the mend."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from wzsim.scenario.fields import KeyProblem
from wzsim.support.errors import suggest

_REQUIREMENTS = {
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "string_type": "must be text in quotes",
    "tuple_type": "must be a list in [brackets]",
    "model_type": "must be a table of keys",
    "finite_number": "must be a finite number",
    "greater_than_equal": "must be at least {ge:,.15g}",
    "less_than_equal": "must be at most {le:,.15g}",
    "literal_error": "must be {expected}",
    "string_too_long": "must have at most {max_length} characters",
}


def explain(error: ValidationError, model: type[BaseModel]) -> tuple[str, str]:
    """The dotted key at fault and what is wrong with it. A misspelt key goes before the gap it leaves."""
    finding = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
    return explain_finding(finding, model)


def explain_finding(finding: Mapping[str, Any], model: type[BaseModel]) -> tuple[str, str]:
    """The same for one of an error's findings."""
    kind, place, context = finding["type"], list(finding["loc"]), finding.get("ctx", {})
    if isinstance(cause := context.get("error"), KeyProblem):
        place.append(cause.key)
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
    if kind == "extra_forbidden":
        text = f"is not a known key. {_nearest_key(model, [p for p in place if isinstance(p, str)])}"
    elif kind == "missing":
        text = "is missing. Add it"
    elif kind == "value_error":
        text = str(cause)
    elif kind in ("too_long", "too_short"):
        bound = (
            f"at most {context['max_length']}" if kind == "too_long" else f"{context['min_length']} or more"
        )
        text = f"has {len(finding['input'])} entries. Give {bound}"
    elif kind in _REQUIREMENTS:
        text = f"{_REQUIREMENTS[kind].format(**context)}, not {_brief(finding['input'])}"
    else:
        text = finding["msg"]
    return key, text if text.endswith((".", "?")) else f"{text}."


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
