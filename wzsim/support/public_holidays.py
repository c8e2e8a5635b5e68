"""The public holidays of a country or a state."""

import datetime
import re
from functools import cache
from typing import NamedTuple

from wzsim.support.errors import suggest


class Country(NamedTuple):
    name: str
    code: str
    long_code: str  # of three letters, which no state of the US shares


@cache
def _countries() -> dict[str, Country]:
    """The countries, by each of their codes, and by their names in capitals."""
    from holidays.registry import COUNTRIES

    found: dict[str, Country] = {}
    for joined_name, code, long_code, *others in COUNTRIES.values():
        country = Country(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", joined_name), code, long_code)
        found |= dict.fromkeys((country.name.upper(), code, long_code, *others), country)
    return found


@cache
def _states(country: str) -> dict[str, str]:
    """The names of a country's states by their codes. A state with no name goes by its code."""
    import holidays

    calendar = holidays.country_holidays(country)
    names = {code: name for name, code in reversed(calendar.subdivisions_aliases.items())}
    return {code: names.get(code, code) for code in calendar.subdivisions}


def _state_code(country: str, text: str) -> str | None:
    states = _states(country).items()
    return next((code for code, name in states if text in (code.upper(), name.upper())), None)


def known_region(region: str) -> str:
    """The code of a region such as `us-mn`, `Minnesota` or `Canada`. Raises `ValueError` if it has none."""
    first, _, state = re.sub(r"\s*[-\u2013]\s*", "-", region.upper()).partition("-")
    country = _countries().get(first)
    us_state = None if state else _state_code("US", first)
    is_name = len(first) > 3
    if us_state and is_name and country and country.code != us_state:
        raise ValueError(_question(region, us_state, country))
    if us_state and is_name:
        return f"US-{us_state}"
    if country is None:
        advice = 'Write it like "US" or "US-MN"'
        if us_state:
            advice = f'For {_states("US")[us_state]}, write "US-{us_state}"'
        raise ValueError(f"is '{region}', which is no country's code. {advice}")
    if not state:
        return country.long_code if is_name else first
    code = country.code if is_name else first
    if found := _state_code(code, state):
        return f"{code}-{found}"
    advice = suggest(state, _states(code)).removesuffix(".") if _states(code) else f'Write just "{code}"'
    raise ValueError(f"is '{region}', but {code} has no state '{state}'. {advice}")


def state_or_country(region: str) -> str | None:
    """The question to ask about a code such as `MN`, which is both a country's and a US state's."""
    country = _countries().get(region)
    is_territory = region in ("AS", "GU", "MP", "PR", "UM", "VI")  # one place under both readings
    if country is None or is_territory or region not in _states("US"):
        return None
    return _question(region, region, country)


def _question(typed: str, state: str, country: Country) -> str:
    return (
        f"is '{typed}', which names the country {country.name}. "
        f"Is the state of {_states('US')[state]} meant? "
        f'Write "US-{state}" for the state, or "{country.long_code}" for the country'
    )


def region_name(region: str) -> str:
    """`Minnesota, United States` for `US-MN`."""
    code, _, state = region.partition("-")
    country = _countries()[code].name
    return f"{_states(code)[state]}, {country}" if state else country


def holidays_between(region: str, first: datetime.date, last: datetime.date) -> dict[datetime.date, str]:
    """The holidays' names by date, with the days on which they are observed."""
    import holidays

    country, _, state = region.partition("-")
    years = range(first.year, last.year + 1)
    calendar = holidays.country_holidays(country, state or None, years, language="en_US")
    return {day: name for day, name in sorted(calendar.items()) if first <= day <= last}
