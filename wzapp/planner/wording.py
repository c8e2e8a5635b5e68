"""Messages for someone who sees only the form: with the fields' labels, and figures in the fields' units."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from wzapp.planner.fields import FIELDS, Field, field_for
from wzapp.view import Block, Caution, Fact, Headline
from wzsim.scenario.wording import key_label, owner_of
from wzsim.support.messages import Either, Figure, Flag, Key, Message, Part, Source

USE_STANDARD = "Use the standard conventions"
_THE_FORM = Source("scenario: ", "scenario")
_NAMES = {  # of keys that have no field of their own
    "project.mileposts": "“From post” and “To post”",
    "stage.mileposts": "the posts",
    "segment.mileposts": "the posts",
    "segment.traffic": "the traffic",
    "segments": "the segments",
    "ramps": "the ramps",
    "costs.night_hours": "the night hours",
    "drivers.patience": "patience",
    "costs.lane_rental": "the lane rental",
    "mainline.traffic": "the traffic",
    "mainline.opposing_traffic": "the opposite direction's traffic",
    "detour.traffic": "the detour's own traffic",
}


def name_of(key: str) -> str:
    """The label of a key's field, or the name of the part of the form that holds it."""
    return capitalised(re.sub("[“”]", "", _label(key) or key_label(key)))


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def in_form_words(told: str | Exception, key: str = "") -> Message:
    """A message or an error as the form shows it. `key` is that of the field at which it stands, if any."""
    message = Message(told)
    text = "".join(_worded(message.parts, [key]))
    first = next((part for part in message.parts if part != _THE_FORM), None)
    if isinstance(first, Key) and _label(first.name):
        text = capitalised(text)
    return Message(text, message.weight, message.kind)


def reworded(block: Block) -> Block:
    """A block of a result, in the form's words. Tables hold no keys."""
    if isinstance(block, Headline | Fact):
        return replace(block, text=in_form_words(block.text))
    if isinstance(block, Caution):
        return Caution(in_form_words(block))
    return in_form_words(block) if isinstance(block, str) else block


def _worded(parts: Iterable[Part], named: list[str]) -> Iterator[str]:
    """Each part's text. `named` grows by each key, since a figure is in the unit of the last."""
    for part in parts:
        match part:
            case Key():
                named.append(part.name)
                yield _setting(part) if part.value else _label(part.name) or part.text
            case Figure():
                yield _figure(part, field_for(part.key or named[-1]))
            case Flag():
                yield _flag(part)
            case Either():
                yield from _worded(part.form, named)
            case _ if part != _THE_FORM:
                yield part.text


def _label(key: str) -> str | None:
    found = field_for(key)
    name = f"“{found.label}”" if found else _NAMES.get(re.sub(r"s\[\d+]", "", key))
    return name and name + owner_of(key)


def _setting(key: Key) -> str:
    """Advice to give a key a value, as what to do in the form."""
    found, label = field_for(key.name), _label(key.name) or key.name
    if key.name == "conventions":
        verb, rest = "press", f"“{USE_STANDARD}”"
    elif found and key.value in found.choices:
        if key.verb.lower() != "set":
            return f"{key.verb} “{found.label}: {found.choices[key.value]}”".lstrip()
        verb, rest = "choose", f"“{found.choices[key.value]}” under {label}"
    else:
        return f"{key.verb} {label} {'to' if key.verb.lower() == 'set' else 'of'} {key.value}".lstrip()
    return f"{verb.capitalize() if key.verb.istitle() else verb} {rest}"


def _flag(flag: Flag) -> str:
    """The field that does a flag's work, if it is one of those that say how a count is read."""
    option = FIELDS.get(f"traffic.reading.{flag.name.replace('-', '_')}")
    if not option:
        return flag.text
    if flag.verb:
        return f"{'say so' if flag.verb == 'add' else 'Untick the box'} under “How the file is read”"
    value = option.choices.get(flag.value, flag.value)
    return f"“{option.label}{f': {value}' if value else ''}” under “How the file is read”"


def _figure(figure: Figure, field: Field | None) -> str:
    """Where a file has hours or shares, the form may have days or per cent."""
    if not field or field.measure.scale == 1:
        return figure.text
    number, unit = figure.value * field.measure.scale, field.measure.typed_as
    if figure.rounding:
        whole = math.ceil if figure.rounding == "+" else math.floor
        number = whole(round(number * 100, 6)) / 100
    text = f"{float(f'{number:.5g}'):,.10g}"
    if unit == "%":
        return f"{text}%"
    return f"{text} {unit.removesuffix('s') if text == '1' else unit}"
