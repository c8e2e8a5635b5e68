"""The public holidays that a scenario bars, for every result to name."""

import datetime
from collections.abc import Iterator

from wzsim.scenario.derived import Tables
from wzsim.support.public_holidays import holidays_between, region_name


def barred_holidays(scenario: Tables) -> dict[datetime.date, str]:
    """Their names by date, within the horizon."""
    region, dates = scenario.limits.holidays, scenario.clock.dates(scenario.project.max_duration)
    return holidays_between(region, *dates) if region and dates else {}


def holidays_in_words(scenario: Tables) -> Iterator[str]:
    """A sentence that names the country and every date, if the scenario has `limits.holidays`."""
    if region := scenario.limits.holidays:
        rule = f"No lane may be closed on the public holidays of {region} ({region_name(region)})"
        days = [f"{name} on {day}" for day, name in barred_holidays(scenario).items()]
        yield f"{rule}: {'; '.join(days)}." if days else f"{rule}, but none falls within the project."
