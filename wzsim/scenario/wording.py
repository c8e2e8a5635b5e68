"""What every output calls the work, a key and a stage."""

from wzsim.scenario.declaration import key_named
from wzsim.scenario.derived import Tables
from wzsim.scenario.stages import Stage


def work_unit(scenario: Tables) -> str:
    return "crew-hours" if scenario.work_zone.fixed_length else f"lane-{scenario.length_unit}"


def measured(number: float) -> str:
    """A length or a speed to four figures, since one that was converted from other units has many more."""
    return f"{float(f'{number:.4g}'):g}" if abs(number) < 1000 else f"{number:.0f}"


def key_with_unit(scenario: Tables, key: str) -> str:
    """A key with the unit that this scenario gives it in, as the title of an axis."""
    declared = key_named(Tables, key)
    unit = declared and declared.about.measure.unit(scenario.units, bool(scenario.work_zone.fixed_length))
    return f"{key} ({unit.name})" if unit and unit.name else key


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
