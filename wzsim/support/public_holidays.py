"""The public holidays of a country or a state."""

import datetime

from wzsim.support.errors import suggest


def known_region(region: str) -> str:
    """A region such as `US` or `US-MN` as the calendar spells it. Raises `ValueError` if it has none such."""
    import holidays

    country, _, state = region.upper().partition("-")
    try:
        states = holidays.country_holidays(country).subdivisions if country.isalpha() else None
    except NotImplementedError:
        states = None
    if states is None:
        raise ValueError(f'is \'{region}\', which is no country\'s code. Write it like "US" or "US-MN"')
    spelt = {each.upper(): each for each in states}
    if state and state not in spelt:
        advice = suggest(state, states).removesuffix(".") if states else f'Write just "{country}"'
        raise ValueError(f"is '{region}', but {country} has no state '{state}'. {advice}")
    return f"{country}-{spelt[state]}" if state else country


def holidays_between(region: str, first: datetime.date, last: datetime.date) -> dict[datetime.date, str]:
    """Their names by date, with the days on which they are observed."""
    import holidays

    country, _, state = region.partition("-")
    calendar = holidays.country_holidays(country, state or None, range(first.year, last.year + 1))
    return {day: name for day, name in sorted(calendar.items()) if first <= day <= last}
