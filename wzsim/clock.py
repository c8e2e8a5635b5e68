"""Clock times as people write them, and the horizon's hours as days and times."""

import datetime
import re
from dataclasses import dataclass

DAY = 1440  # minutes

_TIME = re.compile(r"(\d{1,2})(?::(\d\d)(?::(\d\d)(?:[.,]0+)?)?)?\s*(?:([ap])\.?\s?m\.?)?", re.IGNORECASE)


def parse_time(value: object) -> int:
    """Minutes after midnight of `7:00`, `07:00:00`, `7:00 PM`, `7 pm` or `24:00`."""
    text = value.isoformat() if isinstance(value, datetime.time) else str(value).strip()
    match = _TIME.fullmatch(text)
    if match and (match[2] or match[4]):
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        on_the_dial = not match[4] or 1 <= hour <= 12
        if match[4]:
            hour = hour % 12 + (12 if match[4].lower() == "p" else 0)
        if on_the_dial and minute < 60 and second == 0 and hour * 60 + minute <= DAY:
            return hour * 60 + minute
    raise ValueError(f"'{text}' is not a time of day in whole minutes. Write it like 07:00 or 7:00 PM")


def format_time(minutes: int) -> str:
    """Minutes after midnight as `07:00`."""
    return f"{minutes // 60:02d}:{minutes % 60:02d}"


@dataclass(frozen=True)
class Clock:
    """Turns hours from the horizon's start into days and clock times. Day 1 is the day it starts on."""

    minute: int = 0
    """The time of day at which the horizon starts."""

    def day_and_time(self, hours: float) -> tuple[int, str]:
        day, minute = divmod(self.minute + round(hours * 60), DAY)
        return day + 1, format_time(minute)

    def hours(self, day: int, minute: int) -> float:
        return ((day - 1) * DAY + minute - self.minute) / 60

    def day_name(self, day: int) -> str:
        return f"Day {day}"

    def label(self, hours: float) -> str:
        day, time = self.day_and_time(hours)
        return f"{self.day_name(day)} {time}"

    def span(self, start: float, end: float) -> str:
        (first, _), (last, time) = self.day_and_time(start), self.day_and_time(end)
        return f"{self.label(start)} to {time if first == last else self.label(end)}"
