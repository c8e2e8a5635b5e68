"""Keys that a scenario may leave out until a calendar or a feed needs them."""

from collections.abc import Iterable, Sequence
from operator import attrgetter

from wzsim.scenario.derived import Tables
from wzsim.scenario.keys.location import EXAMPLE_LINE
from wzsim.support.errors import InputError

_EXAMPLES = {
    "location.road": '"I-95"',
    "location.direction": '"northbound"',
    "location.agency": '"State DOT"',
    "location.closed_side": '"right"',
    "location.coordinates": EXAMPLE_LINE,
    "project.timezone": '"America/New_York"',
}


def missing_keys(scenario: Tables, keys: Iterable[str]) -> list[str]:
    """Those that are not given, each with an example. `project.start` counts only with a date."""
    missing = []
    for key in keys:
        if key == "project.start":
            if scenario.clock.date is None:
                missing.append('a date in project.start (as in "2027-06-07 20:00")')
        elif attrgetter(key)(scenario) is None:
            missing.append(f"{key} (as in {_EXAMPLES[key]})")
    return missing


def check_given(missing: Sequence[str], purpose: str) -> None:
    """Ask for all of them at once."""
    if missing:
        listed = " and ".join(filter(None, (", ".join(missing[:-1]), missing[-1])))
        raise InputError(f"{purpose}, the scenario needs {listed}. Add {'them' if missing[1:] else 'it'}.")
