"""Keys that a scenario may leave out until a calendar or a feed needs them."""

from collections.abc import Iterable, Sequence
from operator import attrgetter

from wzsim.scenario.derived import Tables
from wzsim.scenario.keys.location import EXAMPLE_LINE
from wzsim.support.errors import InputError
from wzsim.support.messages import joined, say

_EXAMPLES = {
    "location.road": '"I-95"',
    "location.direction": '"northbound"',
    "location.agency": '"State DOT"',
    "location.closed_side": '"right"',
    "location.coordinates": EXAMPLE_LINE,
    "project.timezone": '"America/New_York"',
}


def missing_keys(scenario: Tables, keys: Iterable[str]) -> list[str]:
    """The keys that are not given, each with an example. `project.start` counts only with a date."""
    missing: list[str] = []
    for key in keys:
        if key == "project.start":
            if scenario.clock.date is None:
                missing.append(say('a date in `project.start`< (as in "2027-06-07 20:00")|>'))
        elif attrgetter(key)(scenario) is None:
            missing.append(say("`{}`< (as in {})|>", key, _EXAMPLES[key]))
    return missing


def check_given(missing: Sequence[str], purpose: str) -> None:
    """Ask at once for all the keys that are missing."""
    if missing:
        listed = joined(" and ", filter(None, (joined(", ", missing[:-1]), missing[-1])))
        raise InputError(
            say(
                "{}, the <scenario|form> needs {}. Add {}<| under “Work”>.",
                purpose,
                listed,
                "them" if missing[1:] else "it",
            )
        )
