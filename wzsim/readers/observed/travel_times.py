"""From a plain table of travel times, or of delays, to the delay at each time.

Times are in minutes, in seconds or like 0:12:30. The delay is the travel time less the usual one, and never
below 0. Without a column for it, the usual time is the median of those outside the closures and the hour
after each. Several trips at one time give their median. Where only delays are known, one under 3 minutes is
no queue.
"""

import numpy as np
from numpy.typing import NDArray

from wzsim.readers.observed.columns import MINUTES_IN, is_on_stopwatch, minutes, refuse
from wzsim.readers.observed.timing import during
from wzsim.readers.tables import Table
from wzsim.road.arrays import Floats
from wzsim.schedule.closures import Schedule
from wzsim.support.errors import InputError, warn
from wzsim.support.messages import Weight, say

CLEARING = 1.0  # hours after a closure in which a travel time may not yet be the usual one
LONGEST_TRIP = 300  # minutes


def delays_over_time(table: Table, hours: Floats, schedule: Schedule) -> tuple[Floats, Floats]:
    """The distinct times in order, and the median delay at each in minutes. A quick trip has a delay of 0."""
    field = "delay" if "delay" in table else "travel_time"
    taken = minutes(table, field)
    advice = "Correct it, or end the heading with its unit: min or sec."
    refuse(table, field, taken > LONGEST_TRIP, f"which is over {LONGEST_TRIP} minutes. {advice}")
    if not (table.unit(field) or is_on_stopwatch(table.cells(field))):
        warn(f"'{table.heading(field)}' was read as minutes. If it is in seconds, end the heading with sec.")
    if field == "travel_time":
        taken[taken <= 0] = np.nan
    known = ~np.isnan(taken + hours)
    if not known.any():
        raise InputError(f"has no figure under {table.heading(field)}. Give one for each time.")
    if field == "travel_time":
        taken -= _usual(table, taken, known & ~during(hours, schedule, CLEARING))
    rows = np.flatnonzero(known)[np.argsort(hours[known])]
    times, firsts = np.unique(hours[rows], return_index=True)
    return times, np.maximum(0.0, [np.median(trips) for trips in np.split(taken[rows], firsts[1:])])


def _usual(table: Table, taken: Floats, is_open: NDArray[np.bool_]) -> Floats | float:
    """The minutes that the trip takes with no closure, from their own column or from the rows `is_open`."""
    if "usual_time" in table:
        usual = minutes(table, "usual_time", MINUTES_IN.get(table.unit("travel_time") or "", 1.0))
        if (is_given := usual > 0).any():
            return np.where(is_given, usual, np.median(usual[is_given]))
    if not is_open.any():
        raise InputError(
            "has no usual travel time, and none from before a closure or over an hour after one. "
            "Add some, or a column headed usual_time."
        )
    median = float(np.median(taken[is_open]))
    note = "the usual travel time was taken as {:.1f} minutes, the median of those outside the closures."
    warn(say(note, median, weight=Weight.NOTE))
    return median
