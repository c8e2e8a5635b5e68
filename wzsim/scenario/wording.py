"""What every output calls the work, a stage and a kind of closure."""

from wzsim.scenario.derived import Tables
from wzsim.scenario.stages import Stage

KINDS = {"lane": "Lane closure", "full": "Full closure", "crossover": "Crossover"}


def work_unit(scenario: Tables) -> str:
    return "crew-hours" if scenario.work_zone.fixed_length else f"lane-{scenario.length_unit}"


def stage_label(stage: Stage) -> str | None:
    """Its name, and its lane if it is one of several passes under that name."""
    if stage.passes == 1 or stage.name == f"Pass {stage.pass_number}":
        return stage.name
    return f"{stage.name}, lane {stage.pass_number}"
