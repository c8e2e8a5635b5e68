"""The hourly volume records of FHWA's Traffic Monitoring Guide, which have no header."""

import re
from collections.abc import Sequence
from datetime import date

from wzsim.counts.sheet import Sheet, sheet_of
from wzsim.support.errors import InputError

_NAMES = ("Station", "Direction", "Lane", "Date", *(f"{hour:02d}:00" for hour in range(24)))
# The editions differ in the widths of the station and the year.
_FIXED = [
    re.compile(
        rf"3[\d ]\d..(.{{{station}}})(\d)(\d)({year})([\d ]\d)([\d ]\d)[\d ]" + r"([\d -]{5})" * 24 + r"\d?"
    )
    for station, year in ((6, r"\d\d"), (6, r"(?:19|20)\d\d"), (20, r"(?:19|20)\d\d"))
]
_BARRED = re.compile(
    r"3\|\d+\|[^|]*\|([^|]+)\|(\d)\|(\d)\|(\d+)\|(\d+)\|(\d+)\|\d?" + r"\|([\d -]*)" * 24 + r"(?:\|\d?)?"
)


def volume_records(lines: Sequence[str]) -> Sheet | None:
    """The sheet of a file of such records, or None if it does not begin with one."""
    rows, numbers = [], []
    for number, line in enumerate(lines, start=1):
        if row := _record(line.rstrip("\x1a ")):
            rows.append(row)
            numbers.append(number)
        elif line.strip("\x1a \t"):
            if not rows:
                return None
            raise InputError(
                f"row {number} is not an hourly volume record like those above. Mend or remove it."
            )
    if not rows:
        return None
    combined = any(row[1] in "09" for row in rows)
    notes = ("In FHWA's records, directions 9 and 0 are both directions together.",) * combined
    return sheet_of({name: (name,) for name in _NAMES}, rows, numbers, notes=notes)


def _record(line: str) -> list[str] | None:
    # Hours that end a record may be blank, and cut off.
    padded = (form.fullmatch(line.ljust(width)) for form, width in zip(_FIXED, (140, 142, 156), strict=True))
    for match in filter(None, (_BARRED.fullmatch(line), *padded)):
        station, direction, lane, year, month, day, *counts = map(str.strip, match.groups())
        century = 0 if len(year) > 2 else 2000 if int(year) < 70 else 1900
        try:
            counted = date(century + int(year), int(month), int(day))
        except (ValueError, OverflowError):
            continue
        return [station, direction, lane, counted.isoformat(), *(c.replace("99999", "") for c in counts)]
    return None
