"""A daily record of rain and temperature, such as NOAA's daily summaries, as the days lost in each month.

The columns are DATE, PRCP, and TAVG or else the mean of TMAX and TMIN. Headings such as precipitation and
temp_max work too. Units come from a heading such as "PRCP (mm)", or else `weather.record_units`, or else the
scenario's, with a warning. Figures that fit no climate in those units are refused.

A day that is absent, blank, M or -9999, or that has NOAA's quality flag in an _ATTRIBUTES column, is left
out and named. T, a trace, is no rain. A month with no day at all is refused.

`--set` or a strategy may change the rule, which reads the record again, or give a `lost_share` in its place.
A sweep of the rule looks for the record from the current folder.
"""

import calendar
from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

from wzsim.readers.tables import Field, Table, read_table
from wzsim.readers.tables.refusals import some
from wzsim.scenario.keys.weather import Weather, least_lost_again
from wzsim.scenario.units import MM_IN_INCH, RAIN, TEMPERATURE
from wzsim.support.errors import InputError, naming, suggest
from wzsim.support.messages import say

MOST_DAILY_RAIN = 35  # mm, as the mean of a year. The wettest places on Earth have about 33
WARMEST_MONTH = (4, 43)  # °C, from the Arctic coast to Death Valley
FEW_DAYS = 28  # in a month, over all the years
GAPS_SHOWN = 3
ONE_DAY = timedelta(1)
SAME = 1e-6  # mm or °C, for the rounding that a change of unit leaves


class _Units(NamedTuple):
    words: str
    to_mm: Callable[[float], float]
    to_celsius: Callable[[float], float]


_UNITS = {
    "us": _Units("inches and °F", lambda inches: inches * MM_IN_INCH, lambda degrees: (degrees - 32) / 1.8),
    "metric": _Units("mm and °C", float, float),
    "tenths": _Units("tenths of a mm and of a °C", lambda tenths: tenths / 10, lambda tenths: tenths / 10),
}
_NO_READING = dict.fromkeys(("m", "-9999", "-9999.0", "9999.9"))
_RAIN = Field(
    "rain",
    float,
    ("prcp", "precipitation", "precip", "total precip", "precipitation sum", "rainfall"),
    required=False,
    units={"tenths (of )?(a )?mm": 0.1, "mm": 1, "cm": 10, "in|inch(es)?": MM_IN_INCH},
    marks=_NO_READING | {"t": 0.0, "trace": 0.0},
)


def _temperature(name: str, *kinds: str) -> Field:
    orders = ("{} temp", "{} temperature", "temp {}", "temperature {}", "t{}")
    return Field(
        name,
        float,
        [order.format(kind) for kind in kinds for order in orders],
        required=False,
        units={
            "tenths (of )?(a )?(degrees? )?c": 0.1,
            "c|celsius": 1,
            "f|fahrenheit": _UNITS["us"].to_celsius,
        },
        marks=_NO_READING,
    )


_TEMPERATURES = ("tavg", "tmax", "tmin")
_FIELDS = (
    Field("date", date, ("day", "date time", "time")),
    _RAIN,
    _temperature("tavg", "avg", "mean", "average"),
    _temperature("tmax", "max", "maximum"),
    _temperature("tmin", "min", "minimum"),
    *(Field(f"{name} flags", str, (f"{name} attributes",), required=False) for name in _TEMPERATURES),
    Field("rain flags", str, ("prcp attributes",), required=False),
    Field("station", str, ("station id",), required=False),
    Field("name", str, ("station name",), required=False),
)
_LAYOUT = ("DATE,PRCP (mm),TMAX (C),TMIN (C)", "2025-01-01,10.9,10.6,2.8")

Readings = dict[date, float]


class LostDays(NamedTuple):
    """What a record comes to under a contract's rule."""

    lost_share: list[float]
    """From January."""
    lost_again: list[float]
    summary: str
    doubts: list[str]
    """A sentence on each thing that was assumed or is missing."""


def read_record(path: Path, rule: Weather, units: str) -> LostDays:
    """The days that a record loses under the `rule`, whose figures are in the scenario's `units`."""
    table = read_table(path, _FIELDS, layout=_LAYOUT)
    with naming(path):
        _check_columns(table, rule)
        rows = _rows_of_station(table, rule.station)
    days = _rows_by_day(table, rows)
    rain, temperature = _weather(table, days, _UNITS[rule.record_units or units])
    lost = _lost_days(rain, temperature, rule, _UNITS[units])
    with naming(path):
        _check_months(lost)
        _check_units(table, days, rule.record_units or units)
    _check_readings(table, days, rain, temperature)
    months = [[day for day in lost if day.month == month] for month in range(1, 13)]
    shares = [fmean(lost[day] for day in month) for month in months]
    doubts = [*_gaps(days, lost), *_thin_months(months)]
    if not rule.record_units and _without_units(table):
        assumed = say("The record names no units, so it is read in the scenario's, {}.", _UNITS[units].words)
        doubts.insert(0, assumed + say(" If it has others, give `weather.record_units`."))
    again = [_lost_again(lost, month, share) for month, share in zip(months, shares, strict=True)]
    return LostDays(shares, again, _summary(lost, rule, units), doubts)


def _check_columns(table: Table, rule: Weather) -> None:
    has = f"Its headings are {some(table.headings)}"
    if rule.max_rain is not None and "rain" not in table:
        raise InputError(say("has no column of rain for `weather.max_rain`. {}. Head it PRCP.", has))
    if rule.min_temperature is not None and not ("tavg" in table or ("tmax" in table and "tmin" in table)):
        mend = "Head the columns TMAX and TMIN, or that of the mean TAVG"
        raise InputError(say("has no mean temperature for `weather.min_temperature`. {}. {}.", has, mend))


def _rows_of_station(table: Table, wanted: str | None) -> list[int]:
    """The positions of one station's rows."""
    labels = [tuple(filter(None, pair)) for pair in zip(table["station"], table["name"], strict=True)]
    rows = list(range(len(table)))
    if wanted:
        rows = [row for row in rows if wanted.casefold() in map(str.casefold, labels[row])]
        if not rows:
            known = [name for label in dict.fromkeys(labels) for name in label]
            mend = suggest(wanted, known) if known else say("It names none, so remove `weather.station`.")
            raise InputError(say("has no station '{}'. {}", wanted, mend))
    stations = {labels[row][0]: ": ".join(labels[row]) for row in rows if labels[row]}
    if len(stations) > 1:
        listed = some(list(stations.values()))
        raise InputError(say("holds the stations {}. Give the code of one as `weather.station`.", listed))
    return rows


def _rows_by_day(table: Table, rows: list[int]) -> dict[date, int]:
    """Each day's row, in order of time. A row may be repeated, as where two exports were joined."""
    days: dict[date, int] = {}
    for row in rows:
        first = days.setdefault(table["date"][row], row)
        if any(table[name][row] != table[name][first] for name in ("rain", *_TEMPERATURES)):
            why = f"as in row {table.row_numbers[first]}, but with other figures. Keep one row for each day."
            raise table.refusal(row, "date", why)
    return dict(sorted(days.items()))


def _weather(table: Table, days: dict[date, int], units: _Units) -> tuple[Readings, Readings]:
    """The rain in mm and the mean temperature in °C of the days that have them."""

    def readings(name: str, convert: Callable[[float], float]) -> Readings:
        if name not in table or table.unit(name):
            convert = float
        values, flags = table[name], table[f"{name} flags"]
        return {
            day: convert(values[row])
            for day, row in days.items()
            if values[row] is not None and not _failed_check(flags[row] or "")
        }

    mean, high, low = (readings(name, units.to_celsius) for name in _TEMPERATURES)
    midway = {day: (high[day] + low[day]) / 2 for day in high if day in low}
    return readings("rain", units.to_mm), midway | mean


def _failed_check(flags: str) -> bool:
    """NOAA's second flag is blank unless the reading failed one of its checks of quality."""
    return any(flag.strip() for flag in flags.split(",")[1:2])


def _lost_days(rain: Readings, temperature: Readings, rule: Weather, units: _Units) -> dict[date, bool]:
    """Whether each day is lost, of those that have every reading that the rule needs."""
    tests = []
    if rule.max_rain is not None:
        tests.append({day: mm > units.to_mm(rule.max_rain) + SAME for day, mm in rain.items()})
    if (least := rule.min_temperature) is not None:
        tests.append({day: mean < units.to_celsius(least) - SAME for day, mean in temperature.items()})
    judged = sorted(day for day in tests[0] if day in tests[-1])
    return {day: tests[0][day] or tests[-1][day] for day in judged}


def _check_months(lost: dict[date, bool]) -> None:
    if empty := sorted(set(range(1, 13)) - {day.month for day in lost}):
        names = ", ".join(calendar.month_name[month] for month in empty)
        mend = say("Give a record of at least a whole year, or `weather.lost_share` in its place")
        raise InputError(say("has no day with the readings that the rule needs in {}. {}.", names, mend))


def _without_units(table: Table) -> bool:
    return any(name in table and not table.unit(name) for name in ("rain", *_TEMPERATURES))


def _unlike_any_climate(rain: Readings, temperature: Readings) -> str:
    """What no place on Earth has, if these readings show it."""
    if rain and fmean(rain.values()) > MOST_DAILY_RAIN:
        yearly = fmean(rain.values()) * 365
        return f"it would rain {yearly:,.0f} mm ({yearly / MM_IN_INCH:,.0f} inches) a year"
    months = [[mean for day, mean in temperature.items() if day.month == month] for month in range(1, 13)]
    if temperature:
        warmest = max(map(median, filter(None, months)))
        if warmest > WARMEST_MONTH[1] or (all(months) and warmest < WARMEST_MONTH[0]):
            return f"its warmest month would be at {warmest:.0f}°C ({warmest * 1.8 + 32:.0f}°F)"
    return ""


def _check_units(table: Table, days: dict[date, int], taken: str) -> None:
    if not (fault := _unlike_any_climate(*_weather(table, days, _UNITS[taken]))):
        return
    if not _without_units(table):
        raise InputError(f"cannot be in the units that its headings name: {fault}. Correct them.")
    choices = [
        f'"{name}" for {units.words}'
        for name, units in _UNITS.items()
        if not _unlike_any_climate(*_weather(table, days, units))
    ]
    mend = say("Check its figures, and name each unit in its heading, as in PRCP (mm)")
    if choices:
        mend = say("Set `weather.record_units` to {}", ", or ".join(choices))
    raise InputError(say("cannot be in {}: {}. {}.", _UNITS[taken].words, fault, mend))


def _check_readings(table: Table, days: dict[date, int], rain: Readings, temperature: Readings) -> None:
    """Refuse a day past the world's records, which is most likely a code for a missing reading."""
    for what, readings, low, high in (("rain", rain, 0, 1900), ("temperature", temperature, -90, 60)):
        for day, value in readings.items():
            if not low <= value <= high:
                raise table.refusal(
                    days[day], "date", f"whose {what} cannot be. Correct it, or leave it blank."
                )


def _lost_again(lost: dict[date, bool], month: Sequence[date], share: float) -> float:
    """The share lost of the month's days that follow a lost day, kept to what a chain can have."""
    followers = [lost[day] for day in month if lost.get(day - ONE_DAY)]
    if not followers or share == 1:
        return share
    again = sum(followers) / (len(followers) + all(followers))  # a run that the month cuts off still ends
    return max(again, least_lost_again(share))


def _gaps(days: dict[date, int], lost: dict[date, bool]) -> Iterator[str]:
    first, last = min(days), max(days)
    span = (first + ONE_DAY * number for number in range((last - first).days + 1))
    gaps = [list(run) for is_known, run in groupby(span, lost.__contains__) if not is_known]
    if gaps:
        longest = sorted(sorted(gaps, key=len, reverse=True)[:GAPS_SHOWN])
        named = [" to ".join(map(str, dict.fromkeys((gap[0], gap[-1])))) for gap in longest]
        more = f", and {len(gaps) - GAPS_SHOWN:,} more, none longer" if gaps[GAPS_SHOWN:] else ""
        yield (
            f"The record lacks a sound reading on {sum(map(len, gaps)):,} of its {(last - first).days + 1:,} "
            f"days, which are left out: {', '.join(named)}{more}."
        )


def _thin_months(months: Sequence[Sequence[date]]) -> Iterator[str]:
    if thin := [f"{month[0]:%B} ({len(month)})" for month in months if len(month) < FEW_DAYS]:
        yield f"The record has few days in {', '.join(thin)}, so the share lost then is rough."


def _summary(lost: dict[date, bool], rule: Weather, units: str) -> str:
    causes = []
    if rule.max_rain is not None:
        causes.append(f"over {RAIN.unit(units).figure.format(f'{rule.max_rain:g}')} of rain")
    if rule.min_temperature is not None:
        causes.append(f"a mean under {TEMPERATURE.unit(units).figure.format(f'{rule.min_temperature:g}')}")
    return (
        f"From {min(lost)} to {max(lost)}, {fmean(lost.values()):.1%} of the record's days were lost to "
        f"{' or '.join(causes)}."
    )
