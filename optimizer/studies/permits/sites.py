"""What a request's closure does to the traffic of one segment."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optimizer.studies.district import Roadway, Rules
from optimizer.studies.permits.places import NotChecked
from optimizer.studies.permits.times import Barred, Minutes, runs
from wzsim.forecast.study import chance_of_queue
from wzsim.pricing import (
    CLEAR,
    Effect,
    breaks_limits,
    clear,
    close,
    days_of,
    is_reliable,
    passes_max_queue,
    queue_reach,
    reopen,
    road_of,
    sample_outcomes,
)
from wzsim.road.days import Days, failures_allowed, for_reliability, judges_reliability, sample_size
from wzsim.scenario.checked import Scenario
from wzsim.scenario.derived import fill_open_road
from wzsim.scenario.values import MAX_HOURS
from wzsim.schedule.closures import Closure
from wzsim.schedule.constraints import too_busy
from wzsim.schedule.work import Plan, plan_work
from wzsim.support.clock import WEEK
from wzsim.support.errors import InputError

_TOO_BUSY = {
    "limits.max_lane_volume": "when traffic {where} is over {most:,g} vehicles an hour for each open lane",
    "work_zone.capacity": "when traffic {where} is more than one shared lane can carry",
}


class Figures(NamedTuple):
    queue_length: float | None
    longest_delay: float
    chance_of_queue: float


class Site:
    """A closure on a uniform road. One that is off the time step is taken to fill each step it touches."""

    def __init__(self, rules: Rules, roadway: Roadway, lanes_closed: int, length: float, where: str) -> None:
        """`where` names the place in a sentence. Raises `NotChecked` if there is no model of the closure."""
        try:
            open_road = rules.scenario(roadway)
        except InputError as error:
            fault = f"Our traffic figures {where} cannot be used"
            raise NotChecked(f"{fault}.", f"{fault}: {error}") from None
        self._scenario = _closed(open_road, lanes_closed, length, where)
        self._road = road_of(self._scenario)
        self._layout = int(self._road.crews[0]["layout"])
        self._length = length + open_road.work_zone.taper_length
        self._step = open_road.project.interval_minutes
        self._where = where
        self._alone: dict[tuple[int, int], bool] = {}

    def bars(self, weeks: range) -> dict[str, Barred]:
        """The minutes of these weeks that are too busy for the closure, by the words that say why."""
        most = self._scenario.limits.max_lane_volume
        return {
            _TOO_BUSY[key].format(where=self._where, most=most): np.tile(busy.repeat(self._step), len(weeks))
            for key, busy in too_busy(self._scenario, self._road, 0, WEEK // self._step).items()
        }

    def may_pass(self, spans: Minutes) -> bool:
        """A quick test, of up to a week of each span by itself. What fails it has `faults` too."""
        week = WEEK // self._step
        return not self._road.is_limited or all(
            self._passes_alone(start % week, min(end - start, week)) for start, end in self._intervals(spans)
        )

    def faults(self, spans: Minutes) -> Iterator[str]:
        """A sentence for each limit on the queue or the delay that these spans break."""
        scenario, road = self._scenario, self._road
        limits, unit = scenario.limits, scenario.length_unit
        effects = self._effects(spans)
        queue, delay = self._worst(effects)
        if any(passes_max_queue(road, *effect) for effect in effects):
            most = f"{limits.max_queue:g} {unit}"
            yield f"The queue {self._where} would reach {queue:.3g} {unit}, and the limit is {most}."
        if limits.max_delay is not None and delay > limits.max_delay + 60e-9:
            most = f"{limits.max_delay:g} min"
            yield f"The delay {self._where} would reach {delay:.3g} min, and the limit is {most}."
        if judges_reliability(scenario) and not any(breaks_limits(road, *effect) for effect in effects):
            judged = for_reliability(scenario)
            failures = sample_outcomes(judged, self._plan(spans)).failures.max()
            if failures > failures_allowed(scenario):
                yield (
                    f"The queue and the delay {self._where} would keep their limits on "
                    f"{1 - failures / sample_size(judged):.1%} of days, and must on {limits.reliability:.1%}."
                )

    def figures(self, spans: Minutes) -> Figures:
        return Figures(*self._worst(self._effects(spans)), chance_of_queue(self._scenario, self._plan(spans)))

    @cached_property
    def _days(self) -> Days | None:
        return days_of(for_reliability(self._scenario)) if judges_reliability(self._scenario) else None

    def _intervals(self, spans: Minutes) -> list[tuple[int, int]]:
        """From the Monday before the first."""
        monday = spans[0][0] // WEEK * WEEK
        return runs(((start - monday) // self._step, -((monday - end) // self._step)) for start, end in spans)

    def _passes_alone(self, start: int, intervals: int) -> bool:
        if (start, intervals) not in self._alone:
            closure = self._layout, start, start + intervals, self._length
            while_up = close(self._road, *closure, CLEAR)
            passes = not breaks_limits(self._road, while_up, self._clearing(start + intervals, while_up))
            if passes and self._days:
                passes = is_reliable(self._days, *closure)
            self._alone[start, intervals] = passes
        return self._alone[start, intervals]

    def _clearing(self, end: int, while_up: Effect) -> Effect:
        return clear(self._road, end, while_up.state)

    def _effects(self, spans: Minutes) -> list[tuple[Effect, Effect]]:
        """Each span's while it is up and after it, with any queue that the one before has left."""
        effects = []
        state, reopened = CLEAR, 0
        for start, end in self._intervals(spans):
            state = reopen(self._road, reopened, start, state).state
            while_up = close(self._road, self._layout, start, end, self._length, state)
            effects.append((while_up, self._clearing(end, while_up)))
            state, reopened = while_up.state, end
        return effects

    def _worst(self, effects: list[tuple[Effect, Effect]]) -> tuple[float | None, float]:
        """The longest queue in km or miles, and the longest delay in minutes."""
        reach = max(queue_reach(self._road, *effect) for effect in effects)
        delay = max(part.longest_delay for effect in effects for part in effect)
        return self._scenario.queue_length(float(reach)), float(delay) * 60

    def _plan(self, spans: Minutes) -> Plan:
        hours, crew = self._step / 60, self._scenario.crews[0].name
        closures = [Closure(start * hours, end * hours, crew) for start, end in self._intervals(spans)]
        return plan_work(self._scenario, self._road, closures)


def _closed(road: Scenario, lanes_closed: int, length: float, where: str) -> Scenario:
    """The road from a Monday at 00:00, with a crew that closes so many lanes and never runs out of work."""
    mainline = road.mainline
    lanes = mainline.lanes
    open_lanes = None
    if road.two_lane and lanes_closed == 0:  # nobody takes turns, so each direction is a road of one lane
        mainline = mainline.model_copy(update={"layout": "multilane", "lanes": 1})
        open_lanes = 1
    elif lanes_closed >= (2 if road.two_lane else lanes or lanes_closed + 1):
        raise NotChecked(f"No lane would stay open {where}. A full closure needs a study of its detour.")
    elif lanes and not road.two_lane:
        open_lanes = lanes - lanes_closed
    elif lanes_closed != 1:
        raise NotChecked(f"We have no figure for the number of lanes {where}.")
    job = {"start": "Mon 00:00", "length": 2.0 * MAX_HOURS, "completed": 0.0}
    tables = {
        "mainline": mainline,
        "project": road.project.model_copy(update=job),
        "work_zone": road.work_zone.model_copy(update={"fixed_length": length, "setup_time": 0.0}),
        "crews": (road.crews[0].model_copy(update={"open_lanes": open_lanes, "closure": "lane"}),),
    }
    closed = road.model_copy(update=tables)
    fill_open_road(closed)
    return closed
