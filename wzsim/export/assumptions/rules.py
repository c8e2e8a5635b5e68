"""The rules that a schedule must keep, in plain words."""

from collections.abc import Iterator
from itertools import groupby

from wzsim.export.assumptions.figures import figure
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import sites
from wzsim.scenario.holidays import holidays_in_words


def of_rules(scenario: Scenario) -> Iterator[str]:
    project, limits, clock = scenario.project, scenario.limits, scenario.clock
    year = f" {clock.date.year}" if clock.date else ""
    yield (
        f"The work must be done within {figure(project.max_duration)} h of {clock.day_and_time(0)[1]} on "
        f"{clock.day_name(1)}{year}. Closures start and end in steps of {project.interval_minutes} minutes."
    )
    if scenario.not_before:
        yield f"No closure may start before {clock.label(scenario.not_before)}."
    yield from _permitted_hours(scenario)
    if limits.blackout_dates:
        yield f"No lane may be closed on these dates: {'; '.join(limits.blackout_dates)}."
    yield from holidays_in_words(scenario)
    if limits.reliability:
        share = figure(limits.reliability * 100)
        yield f"Each closure must keep the limits on queue and delay on {share}% of days."


def _permitted_hours(scenario: Scenario) -> Iterator[str]:
    """Those of the road, or of each run of segments that share theirs, and those of the ramps."""
    places = [("A", scenario.limits.windows)]
    if any(segment.windows for segment in scenario.segments):
        runs = groupby(sites(scenario), lambda site: site.scenario.limits.windows)
        alike = [(list(run), windows) for windows, run in runs]
        places = [(f"From milepost {run[0].low:g} to {run[-1].high:g}, a", windows) for run, windows in alike]
    for place, windows in places:
        if windows:
            yield f"{place} lane may be closed only in these hours: {'; '.join(windows)}."
    for ramp in scenario.ramps:
        if ramp.windows:
            yield f"The ramp {ramp.name} may be shut only in these hours: {'; '.join(ramp.windows)}."
