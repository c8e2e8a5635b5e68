"""What a figure calls the exits to the detours."""

from wzapp.figures.style import text
from wzsim.scenario.checked import Scenario
from wzsim.scenario.derived import open_detours


def exit_names(scenario: Scenario, direction: str | None = None) -> dict[float, str]:
    """By their distance before the taper. Detours that leave at one place share a name."""
    detours = open_detours(scenario, direction).values()
    names: dict[float, list[str]] = {}
    for each in detours:
        names.setdefault(each.upstream, []).append(text(each.name))
    return {
        upstream: f"Exit to {' and '.join(each)}" if len(detours) > 1 else "Exit ramp"
        for upstream, each in names.items()
    }
