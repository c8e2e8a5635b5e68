"""How the two directions of a two-lane road take turns at each closure, and what to set at a signal."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from wzsim.scenario.checked import Scenario
from wzsim.scenario.controls import CONTROLS
from wzsim.schedule.closures import WorkedClosure
from wzsim.support.clock import DAY, WEEK, WEEKDAYS, format_time
from wzsim.support.messages import say

FEW_ROWS = 12
ALL_RED = (
    "An all-red follows each green, and includes the yellow. It lets a vehicle through at the closure's "
    "speed, so lengthen it if some are slower."
)


@dataclass(frozen=True)
class SignalTiming:
    """What to set at a temporary signal, from `start` to `end`. The other times are seconds."""

    start: float
    end: float
    green: float
    opposing_green: float
    all_red: float
    """From the end of each green to the start of the other. It includes the yellow."""

    @property
    def cycle(self) -> float:
        return self.green + self.opposing_green + 2 * self.all_red


class ClosureTurns(NamedTuple):
    number: int  # from 1
    closure: WorkedClosure
    cycle_seconds: float  # at its longest
    timings: tuple[SignalTiming, ...]


class Setting(NamedTuple):
    """Seconds. The all-red is rounded up to a tenth, as a controller takes it."""

    green: float
    opposing_green: float
    all_red: float

    @property
    def cycle(self) -> float:
        return round(self.green + self.opposing_green + 2 * self.all_red, 6)


class TimingRow(NamedTuple):
    closures: str  # their numbers, or nothing if it holds for all
    days: str  # their names, or nothing if it holds for all
    hours: str
    setting: Setting


_ByMinute = dict[int, Setting]


def cycle_in_words(scenario: Scenario, turns: Sequence[ClosureTurns]) -> Iterator[str]:
    if not (longest := max(turns, key=lambda turn: turn.cycle_seconds, default=None)):
        return
    where = ""
    if len(turns) > 1:
        where = f", at closure {longest.number} ({scenario.clock.label(longest.closure.start)})"
    yield longest_cycle_in_words(scenario, longest.cycle_seconds, where)


def longest_cycle_in_words(scenario: Scenario, seconds: float, where: str = "") -> str:
    time = f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:,.1f} minutes"
    return (
        f"With a {CONTROLS[scenario.work_zone.control].words} and the mean traffic, the cycle in which each "
        f"direction has one turn is calculated to take up to {time}{where}."
    )


def timing_rows(scenario: Scenario, turns: Sequence[ClosureTurns]) -> list[TimingRow]:
    """A row for each setting. Closures, days and hours that are set alike share it."""
    alike: dict[tuple[float, float], list[ClosureTurns]] = defaultdict(list)
    for turn in turns:
        if turn.timings:
            alike[round(turn.closure.closed_length, 6), _setting(turn.timings[0]).all_red].append(turn)
    rows: list[TimingRow] = []
    for closures in alike.values():
        runs = _runs(turn.number for turn in closures)
        numbers = ", ".join(f"{first}" if first == last else f"{first}-{last}" for first, last in runs)
        programs = _programs(_by_weekday(scenario, closures))
        for days, program in programs:
            names = _day_names(days) if len(programs) > 1 else ""
            rows += (
                TimingRow(closures=numbers * (len(alike) > 1), days=names, hours=hours, setting=setting)
                for setting, hours in _hours_by_setting(program).items()
            )
    return rows


def timing_columns(rows: Sequence[TimingRow]) -> tuple[dict[str, list[str]], dict[str, list[float]]]:
    """Under their headings: the words that tell the rows apart, and the seconds."""
    words = {
        "Closures": [row.closures for row in rows],
        "Days": [row.days or "All" for row in rows] * any(row.days for row in rows),
        "Hours": [row.hours for row in rows],
    }
    seconds = {
        "Green": [row.setting.green for row in rows],
        "Opposing green": [row.setting.opposing_green for row in rows],
        "All-red": [row.setting.all_red for row in rows],
        "Cycle": [row.setting.cycle for row in rows],
    }
    return {heading: column for heading, column in words.items() if any(column)}, seconds


def timing_week(scenario: Scenario, turns: Sequence[ClosureTurns]) -> dict[str, dict[str, Setting | None]]:
    """By the hours and then by the days, for closures that are equally long. None where the lane is open."""
    programs = {_day_names(days): program for days, program in _programs(_by_weekday(scenario, turns))}

    def settings_at(minute: int) -> dict[str, Setting | None]:
        return {days: program.get(minute) for days, program in programs.items()}

    runs = groupby(range(DAY), key=settings_at)
    return {_hours(list(minutes)): settings for settings, minutes in runs if any(settings.values())}


def timing_in_words(scenario: Scenario, turns: Sequence[ClosureTurns]) -> Iterator[str]:
    rows = timing_rows(scenario, turns)
    for row in rows[:FEW_ROWS]:
        when = ", ".join(filter(None, [row.closures and f"closures {row.closures}", row.days, row.hours]))
        setting = row.setting
        yield (
            f"Signal timing ({when}): green {setting.green:g} s, opposing green {setting.opposing_green:g} "
            f"s, all-red {setting.all_red:g} s, cycle {setting.cycle:g} s."
        )
    if len(rows) > FEW_ROWS:
        yield say(
            "There are {:,} timings in all.< Each closure's activity has its {}.|>",
            len(rows),
            "`signal_timings`",
        )


def minutes_of_week(scenario: Scenario, start: float, end: float) -> range:
    """From Monday 00:00 of the horizon's first week."""
    origin = scenario.clock.minute_of_week
    return range(origin + round(start * 60), origin + round(end * 60))


def _setting(timing: SignalTiming) -> Setting:
    all_red = math.ceil(timing.all_red * 10 - 1e-6) / 10
    return Setting(green=timing.green, opposing_green=timing.opposing_green, all_red=all_red)


def _by_weekday(scenario: Scenario, closures: Sequence[ClosureTurns]) -> dict[int, _ByMinute]:
    """Traffic repeats each week, and so does the timing of closures that are equally long."""
    days: dict[int, _ByMinute] = defaultdict(dict)
    for timing in (timing for turn in closures for timing in turn.timings):
        setting = _setting(timing)
        for minute in minutes_of_week(scenario, timing.start, timing.end)[:WEEK]:
            days[minute % WEEK // DAY][minute % DAY] = setting
    return days


def _programs(by_weekday: dict[int, _ByMinute]) -> list[tuple[list[int], _ByMinute]]:
    """Days share a program unless they differ at a time when both have a closure."""
    programs: list[tuple[list[int], _ByMinute]] = []
    for day, own in sorted(by_weekday.items()):
        for days, program in programs:
            if all(program.get(minute, setting) == setting for minute, setting in own.items()):
                days.append(day)
                program.update(own)
                break
        else:
            programs.append(([day], dict(own)))
    return programs


def _hours_by_setting(program: _ByMinute) -> dict[Setting, str]:
    minutes: dict[Setting, list[int]] = defaultdict(list)
    for minute, setting in sorted(program.items()):
        minutes[setting].append(minute)
    return {setting: _hours(times) for setting, times in minutes.items()}


def _hours(minutes: list[int]) -> str:
    if len(minutes) == DAY:
        return "All day"
    return ", ".join(
        f"{format_time(first)}-{'24:00' if last + 1 == DAY else format_time(last + 1)}"
        for first, last in _runs(minutes)
    )


def _day_names(days: list[int]) -> str:
    runs = (dict.fromkeys(WEEKDAYS[day].title() for day in run) for run in _runs(days))
    return ", ".join("-".join(run) for run in runs)


def _runs(numbers: Iterable[int]) -> Iterator[tuple[int, int]]:
    """The first and the last of each run of numbers that follow one another."""
    for _, run in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        members = [number for _, number in run]
        yield members[0], members[-1]
