"""Spans such as `9:00-3:00`, which were probably written on the 12-hour clock with no AM or PM."""

from typing import NamedTuple

from wzsim.support.clock import DAY, format_time, parse_spans, parse_time, span_parts

HOUR = 60
NOON = 12 * HOUR


class Readings(NamedTuple):
    hours: float  # as the span is read
    others: list[str]  # what may be meant, with any reading at night last


def other_readings(span: str, *, by_day: bool = False) -> Readings | None:
    """None if the span is in no doubt. `by_day` is for one that seldom lies wholly in the small hours."""
    parts = span_parts(span)
    if not parts["start"]:
        return None
    start, end = parse_time(parts["start"]), parse_time(parts["end"])
    first_minute, last_minute = parse_spans(span)[0]
    is_start_bare, is_end_bare = _is_bare(parts["start"]), _is_bare(parts["end"])
    is_unpadded = is_start_bare and not parts["start"].startswith("0")
    later_start, later_end = (start + NOON) % DAY, end + NOON
    others = []
    if parts["end_day"]:  # Fri 9:00-Mon 5:00
        if is_unpadded and 6 * HOUR <= start < 10 * HOUR and end < 8 * HOUR:
            return Readings((last_minute - first_minute) / HOUR, [f"a start at {format_time(later_start)}"])
    elif start < NOON + HOUR and (end < start or (end == start and is_unpadded)):  # 9:00-3:00
        others += [(start, later_end)] if is_end_bare and later_end > start else []
        others += [(later_start, end)] if is_start_bare and end >= HOUR else []
    elif is_unpadded and "p" in parts["end"] and start < NOON and later_start < end:  # 7:00-11:00 PM
        others.append((later_start, end))
    elif is_end_bare and end == NOON and start >= 18 * HOUR:  # 20:00-12:00
        others.append((start, DAY))
    elif by_day and is_unpadded and is_end_bare and start < 5 * HOUR and end <= 8 * HOUR:  # 3:00-6:00
        others.append((later_start, later_end))
    written = [f"{format_time(first)}-{format_time(last)}" for first, last in others]
    return Readings((last_minute - first_minute) / HOUR, written) if written else None


def _is_bare(time: str) -> bool:
    """Whether it could be on the 12-hour clock, and has no AM or PM."""
    return "m" not in time and HOUR <= parse_time(time) < NOON + HOUR
