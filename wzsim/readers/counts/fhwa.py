"""The hourly volume records of FHWA's Traffic Monitoring Guide, which have no header."""

import re
from collections.abc import Sequence
from datetime import date

from wzsim.readers.counts.sheet import Sheet, sheet_of
from wzsim.support.cells.dates import day_ordinals
from wzsim.support.errors import InputError

_NAMES = ("Station", "Direction", "Lane", "Date", "Restrictions", "Time Increment")
_COMBINED = "In FHWA's records, directions 9 and 0 are both directions together."
_HOURS = tuple(f"{hour:02d}:00" for hour in range(24))
# The editions differ in the widths of the station and the year. The newest puts the restrictions before the
# hours, with the part of each hour that the record holds.
_OLDER = r"(?P<hours>.{120})(?P<restrictions>\d?)"
_NEWER = r"(?P<restrictions>[\d ])(?P<increment>[1-4A-L ])(?P<hours>.{120})"
_FIXED = {
    width: re.compile(rf"[3V][\d ]\d..(.{{{station}}})(\d)(\d)({year})([\d ]\d)([\d ]\d)[\d ]{rest}", re.I)
    for width, station, year, rest in (
        (140, 6, r"\d\d", _OLDER),
        (142, 6, r"(?:19|20)\d\d", _OLDER),
        (156, 20, r"(?:19|20)\d\d", _OLDER),
        (158, 20, r"(?:19|20)\d\d", _NEWER),
    )
}
_BARRED = [
    re.compile(rf"[3V]\|\d+\|[^|]*\|([^|]+)\|(\d)\|(\d)\|(\d+)\|(\d+)\|(\d+)\|\d?{rest}", re.I)
    for rest in (
        r"(?P<hours>(?:\|[^|]*){24})(?:\|(?P<restrictions>\d?))?",
        r"\|(?P<restrictions>\d?)\|(?P<increment>[1-4A-L ]?)(?P<hours>(?:\|[^|]*){24})\|?",
    )
]


def volume_records(lines: Sequence[str]) -> Sheet | None:
    """The sheet of a file of such records, or None if it does not begin with one."""
    rows, numbers = [], []
    for number, line in enumerate(lines, start=1):
        if row := _record(line.rstrip("\x1a ")):
            rows.append(row)
            numbers.append(number)
        elif line.strip("\x1a \t|,;"):
            if not rows:
                return None
            raise InputError(
                f"row {number} is not an hourly volume record like those above. Mend or remove it."
            )
    if not rows:
        return None
    notes = (_COMBINED,) if any(row[1] in "09" for row in rows) else ()
    return sheet_of({name: (name,) for name in (*_NAMES, *_HOURS)}, rows, numbers, notes=notes)


def _record(line: str) -> list[str] | None:
    # Hours that end a record may be blank, and cut off.
    padded = (form.fullmatch(line.ljust(width)) for width, form in _FIXED.items())
    barred = (form.fullmatch(re.sub(r" *[|,;\t] *", "|", line).replace('"', "")) for form in _BARRED)
    for match in filter(None, (*barred, *padded)):
        station, direction, lane, year, month, day = map(str.strip, match.groups()[:6])
        counts = [
            cell.strip() for cell in match["hours"].split("|")[1:] or re.findall(".{5}", match["hours"])
        ]
        marks = [(match.groupdict().get(name) or "").strip() for name in ("restrictions", "increment")]
        ordinal = day_ordinals(f"{year}-{month}-{day}").get("ymd")
        if ordinal and all(re.fullmatch(r"-?\d*", count) for count in counts):
            counted = date.fromordinal(ordinal)
            return [station, direction, lane, str(counted), *marks, *(c.replace("99999", "") for c in counts)]
    return None
