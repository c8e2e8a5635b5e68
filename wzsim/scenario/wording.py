"""What every output calls the work, a key and a stage."""

import re

from wzsim.scenario.declaration import key_named
from wzsim.scenario.derived import Tables
from wzsim.scenario.stages import Stage
from wzsim.support.messages import Message


def work_unit(scenario: Tables) -> str:
    return "crew-hours" if scenario.work_zone.fixed_length else f"lane-{scenario.length_unit}"


def measured(number: float) -> str:
    """A length or a speed to four figures, since one that was converted from other units has many more."""
    return f"{float(f'{number:.4g}'):g}" if abs(number) < 1000 else f"{number:.0f}"


def key_label(key: str) -> str:
    """A key's declared label, with the crew, detour or other entry that it belongs to."""
    return "".join(_label_and_owner(key))


def key_with_unit(scenario: Tables, key: str) -> str:
    """A key's label with the unit that this scenario gives it in, as the title of an axis."""
    declared = key_named(Tables, key)
    unit = declared and declared.about.measure.unit(scenario.units, bool(scenario.work_zone.fixed_length))
    return f"{key_label(key)} ({unit.name})" if unit and unit.name else key_label(key)


def for_reader(text: str) -> Message:
    """A message as a contractor or a manager reads it: with no flag, and with labels in place of keys."""
    message = Message(text)
    if len(message.parts) == 1:  # a key that stands alone, as a heading does, needs no quotation marks
        return message.without_keys(key_label)
    return message.without_keys(lambda key: "“{}”{}".format(*_label_and_owner(key)))


def _label_and_owner(key: str) -> tuple[str, str]:
    declared = key_named(Tables, key)
    label = declared and declared.about.label
    return label or key.rpartition(".")[2].replace("_", " ").capitalize(), owner_of(key)


def owner_of(key: str) -> str:
    """The words after a label that tell its key from others of that label, such as " of crew 2"."""
    owner = ""
    if entry := re.match(r"(crew|detour|stage|segment|ramp)s[\[.]([^\].]+)", key):
        owner = f" of {entry[1]} {entry[2]}"
    elif key.startswith("detour.traffic."):
        owner = " on the detour"
    if "opposing_traffic." in key:
        owner += " in the opposite direction"
    return owner


def stage_label(stage: Stage) -> str | None:
    """Its name, and its lane if it is one of several passes under that name."""
    if stage.passes == 1 or stage.name == f"Pass {stage.pass_number}":
        return stage.name
    return f"{stage.name}, lane {stage.pass_number}"


def limit_text(scenario: Tables, key: str) -> str | None:
    """`max_queue` or `max_delay` with its unit. None where it is not set."""
    limit = getattr(scenario.limits, key)
    unit = scenario.length_unit if key == "max_queue" else "min"
    return None if limit is None else f"{measured(limit)} {unit}"
