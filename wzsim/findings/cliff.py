"""Whether a result hangs on a few metres of road, because drivers who are all alike divert all or none.

A result is on the cliff if three things hold for `LASTING` hours of closure in all. The queue has
`NEARLY_BLOCKED` an exit, that exit's detour is a `CLOSE_CALL`, and no earlier exit is both clear and on
`STANDBY`. Only the result's own schedule and mean traffic are judged, so a search may have avoided the
hours in which the cliff lies.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol

import numpy as np

from wzsim.road.arrays import Floats
from wzsim.scenario.checked import Scenario
from wzsim.scenario.derived import open_detours
from wzsim.schedule.closures import WorkedClosure, at_the_crew, exit_distances
from wzsim.support.messages import Weight, say

CLOSE_CALL = 0.5  # minutes between the routes
STANDBY = 2.0  # minutes within which a detour from an earlier exit stops the queue from growing far
NEARLY_BLOCKED = 0.9  # of the way back to the exit
LASTING = 0.25  # hours in all


class Traffic(Protocol):
    """What is needed of a result's series."""

    @property
    def start(self) -> Floats: ...
    @property
    def end(self) -> Floats: ...
    @property
    def capacity(self) -> Floats: ...
    @property
    def queue_length(self) -> Floats: ...
    @property
    def mainline_minutes(self) -> Floats: ...
    @property
    def minutes_by_detour(self) -> Mapping[str, Floats]: ...


def on_the_cliff(scenario: Scenario, series: Traffic, closures: Sequence[WorkedClosure]) -> Iterator[str]:
    """A sentence for the first exit at which the routes are all but equal while the queue reaches it.

    The wait that a driver can avoid there then grows no further, so nothing holds the queue in balance,
    unless an earlier exit is still clear, and leads to a detour that is nearly as quick.
    """
    if scenario.drivers.perception_sd or scenario.conventions == "tang-2008":
        return
    open_road = at_the_crew(scenario, closures, series.start, lambda road: road.mainline.capacity or np.inf)
    unchecked = series.capacity < open_road
    for key, detour in open_detours(scenario).items():
        if detour.name not in series.minutes_by_detour:
            continue
        upstream = exit_distances(scenario, closures, series.start, detour.name)
        is_reached = series.queue_length > NEARLY_BLOCKED * upstream
        slower_by = series.minutes_by_detour[detour.name] - series.mainline_minutes
        is_close = np.abs(slower_by) < CLOSE_CALL
        if (series.end - series.start) @ (unchecked & is_reached & is_close) >= LASTING:
            route = "the detour" if key == "detour" else detour.name
            template = (
                "This result sits on a cliff. While the queue reaches the exit, {} is within half a "
                "minute of the mainline, and drivers who are all alike either crowd onto it or all stay. "
                "A small change in `{}.upstream` or `work_zone.capacity` can change road users' cost several "
                "times over. Real drivers differ: set `drivers.perception_sd`, such as 2 minutes."
            )
            yield say(template, route, key, weight=Weight.RESULT)
            return
        unchecked &= is_reached | (slower_by > STANDBY) | np.isinf(upstream)
