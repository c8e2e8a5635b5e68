"""The constraints on a schedule: Eq. 3.1b to 3.1d, and the agency's limits. Times are intervals."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, groupby

import numpy as np
from numpy.typing import NDArray

from wzsim.road.arrays import FULL, OPEN, TANG, WORK_TOLERANCE, Road, step_indices
from wzsim.road.build import minutes_within
from wzsim.road.layouts import NO_ROOM
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.stages import Stage, stages_left
from wzsim.scenario.wording import work_unit
from wzsim.schedule.ramps import may_be_shut, ramps_of
from wzsim.schedule.work import Plan, Spell
from wzsim.support.clock import DAY, WEEK, parse_period, parse_spans
from wzsim.support.messages import Message, say
from wzsim.support.public_holidays import holidays_between

_FORBIDDEN_BECAUSE = {
    "limits.windows": "outside `limits.windows`.",
    "limits.blackout_dates": "on one of `limits.blackout_dates`.",
    "limits.holidays": "on a public holiday<, which `limits.holidays` bars|>.",
    "project.not_before": "before `project.not_before`.",
    "limits.max_lane_volume": "when the demand for each open lane is over `limits.max_lane_volume`.",
    "detour.capacity": "when the detours' own traffic leaves no room for a full closure's.",
    "work_zone.capacity": "when traffic fills `work_zone.capacity`. That queue is not priced.",
}


def _at_least(road: Road, hours: float) -> int:
    return max(1, math.ceil(hours / road.interval - 1e-9))


def _at_most(road: Road, hours: float) -> int:
    return math.floor(min(hours / road.interval, 1e9) + 1e-9)


def shortest_break(scenario: Scenario, road: Road) -> int:
    return _at_least(road, scenario.project.min_break)


def shortest_release(scenario: Scenario, road: Road) -> int:
    """The shortest break in which the crew is released."""
    return max(shortest_break(scenario, road), _at_most(road, road.prices.release_after) + 1)


def shortest_closure(scenario: Scenario, road: Road, crew: int) -> int:
    """A closure lasts the project's minimum, and longer than its setup so that it does some work."""
    return max(
        _at_most(road, road.crews[crew]["setup_time"]) + 1, _at_least(road, scenario.project.min_closure)
    )


def longest_closures(scenario: Scenario, road: Road, crew: int, sweep: float = 0.0) -> dict[str, int]:
    """The longest closure by each limit on it. In a corridor, `sweep` is its stage's."""
    limits = scenario.limits
    pace = road.crews[crew]
    work = (limits.max_closure_length or math.inf) - road.links.taper_length
    if work >= (sweep or pace["longest_work"]) - WORK_TOLERANCE:
        work = math.inf
    return {
        "limits.max_closure": _at_most(road, limits.max_closure or math.inf),
        "limits.max_continuous": _at_most(road, limits.max_continuous or math.inf),
        "limits.max_closure_length": _at_most(road, pace["setup_time"] + work * pace["unit_time"]),
    }


def forbidden_times(scenario: Scenario, intervals: int) -> dict[str, NDArray[np.bool_]]:
    """For each key that keeps the lane open at times, the intervals in which it does."""
    limits = scenario.limits
    clock = scenario.clock
    found = {}
    minutes = np.arange(intervals * scenario.project.interval_minutes)
    if limits.windows is not None:
        allowed = minutes_within((span for window in limits.windows for span in parse_spans(window)), WEEK)
        found["limits.windows"] = ~allowed[(clock.minute_of_week + minutes) % WEEK]
    for key, source in scenario.count_sources.items():
        if source.uncounted:
            unknown = minutes_within(
                (span for hours in source.uncounted for span in parse_spans(hours)), WEEK
            )
            found[f"{key}.counts"] = unknown[(clock.minute_of_week + minutes) % WEEK]
    if clock.date and intervals and (limits.blackout_dates or limits.holidays):
        calendar = clock.calendar_minute + minutes
        periods = {"limits.blackout_dates": list(map(parse_period, limits.blackout_dates))}
        if limits.holidays:
            last_day = datetime.date.fromordinal(calendar[-1] // DAY)
            days = (day.toordinal() for day in holidays_between(limits.holidays, clock.date, last_day))
            periods["limits.holidays"] = [(day * DAY, (day + 1) * DAY) for day in days]
        for key, spans in periods.items():
            barred = found[key] = np.zeros(len(calendar), dtype=bool)
            for span in spans:
                barred[slice(*np.searchsorted(calendar, span))] = True
    if scenario.not_before:
        found["project.not_before"] = minutes < round(scenario.not_before * 60)
    return _by_interval(found, intervals)


def too_busy(
    scenario: Scenario, road: Road, crew: int, intervals: int, *, needs_room: bool = False
) -> dict[str, NDArray[np.bool_]]:
    """For each key that keeps one crew's closure from the busy times, the intervals that it bars.

    A lane that two directions fill is barred under the dissertation's formula, or with `needs_room`.
    """
    found: dict[str, NDArray[np.bool_]] = defaultdict(lambda: np.zeros(len(road.steps), dtype=bool))
    for roadway in road.roadways:
        steps = roadway.layouts[road.crews[crew]["layout"]]
        flows = steps["demand"] + steps["opposing"]
        if steps["kind"][0] == FULL:
            found["detour.capacity"] |= steps["capacity"] <= NO_ROOM
        elif steps["kind"][0] != OPEN and (most := scenario.limits.max_lane_volume):
            found["limits.max_lane_volume"] |= flows > most * road.crews[crew]["open_lanes"] + 1e-9
        if road.two_lane and (needs_room or steps["kind"][0] == TANG):
            found["work_zone.capacity"] |= flows >= steps["capacity"]
    indices = step_indices(road, intervals * road.stride)
    return _by_interval({key: times[indices] for key, times in found.items()}, intervals)


def _by_interval(found: dict[str, NDArray[np.bool_]], intervals: int) -> dict[str, NDArray[np.bool_]]:
    return {
        key: np.any(times.reshape(intervals, -1), axis=1).ravel() for key, times in found.items() if intervals
    }


def violations(scenario: Scenario, plan: Plan) -> Iterator[Message]:
    """A sentence for each rule that is broken, but for the limits on the queue and the delay."""
    project = scenario.project
    label = scenario.clock.label
    number = 0
    bars = Bars(scenario, plan.intervals)
    for spell in plan.spells:
        road = spell.road
        if spell.closure:
            number += not spell.closure.carries_on
            name = f"Closure {number} ({label(spell.closure.start)}) "
            if spell.whole:
                faults = (_faults(scenario, spell), bars.faults(spell), _ramp_faults(scenario, spell))
                yield from (name + fault for fault in chain(*faults))
        elif number and spell.end - spell.start < shortest_break(scenario, road):
            yield say(
                "The break before closure {} ({}) lasts {:g} h, under `project.min_break` of {:g h@}.",
                number + 1,
                label(spell.end * road.interval),
                (spell.end - spell.start) * road.interval,
                project.min_break,
            )
    yield from _long_runs(scenario, plan)
    # A corridor's stages leave out a last sliver that comes of rounding its mileposts.
    work = min(project.work_left, sum(stage.work_left for stage in stages_left(scenario)))
    if (left := work - sum(closure.length for closure in plan.closures)) > WORK_TOLERANCE:
        undone = f"{left:.3g}" if left < 100 else f"{left:.0f}"
        yield say("The schedule leaves {} of {:g} {} undone.", undone, project.length, work_unit(scenario))


class Bars:
    """The times at which each stage's road may not be closed, worked out when they are first needed."""

    def __init__(self, scenario: Scenario, intervals: int) -> None:
        self._scenario = scenario
        self._intervals = intervals
        self._always: dict[object, dict[str, NDArray[np.bool_]]] = {}
        self._busy: dict[object, dict[str, NDArray[np.bool_]]] = {}

    def faults(self, spell: Spell) -> Iterator[Message]:
        """Where the closure that starts with this spell is up at such a time, in words to follow its name."""
        assert spell.whole
        for stage, road, start, end in spell.whole.visits:
            for key, times in self.of(stage, road, spell.crew).items():
                if (during := times[start:end]).any():
                    when = self._scenario.clock.label((start + int(during.argmax())) * road.interval)
                    why = say(
                        _FORBIDDEN_BECAUSE.get(key, "which `{}` does not cover, so its traffic is a guess."),
                        key,
                    )
                    if key == "limits.windows" and any(table.windows for table in self._scenario.segments):
                        why = say("outside that segment's permitted hours.")
                    where = f" in '{stage.segment}'" if stage.segment else ""
                    yield say("is up{} at {}, {}", where, when, why)

    def of(self, stage: Stage, road: Road, crew: int) -> dict[str, NDArray[np.bool_]]:
        """For each key that keeps this crew from closing this stage's road, the intervals that it bars."""
        local = scenario_at(self._scenario, stage)
        rules = local.limits.windows, tuple(local.count_sources.items())
        if rules not in self._always:
            self._always[rules] = forbidden_times(local, self._intervals)
        if (id(road), crew) not in self._busy:
            self._busy[id(road), crew] = too_busy(local, road, crew, self._intervals)
        return self._always[rules] | self._busy[id(road), crew]


def _ramp_faults(scenario: Scenario, spell: Spell) -> Iterator[Message]:
    assert spell.whole
    for ramp, start, end in spell.whole.ramps:
        if not may_be_shut(spell.road, ramps_of(scenario), ramp, start, end):
            span = scenario.clock.span(start * spell.road.interval, end * spell.road.interval)
            yield say(
                "shuts the ramp '{}' from {}, outside its permitted hours.", scenario.ramps[ramp].name, span
            )


def _long_runs(scenario: Scenario, plan: Plan) -> Iterator[Message]:
    """Closures that touch, and together keep the lane shut for too long."""
    most, last = scenario.limits.max_continuous, 0
    for is_shut, spells in groupby(plan.spells if most else (), lambda spell: spell.closure is not None):
        run = [spell.closure for spell in spells if spell.closure]
        first, last = last + 1, last + sum(not closure.carries_on for closure in run)
        if most and is_shut and last > first and (hours := run[-1].end - run[0].start) > most + 1e-9:
            fault = (
                "Closures {} to {} (from {}) keep the lane shut for {:g} h, over `limits.max_continuous` of "
                "{:g h@}."
            )
            yield say(fault, first, last, scenario.clock.label(run[0].start), hours, most)


def _faults(scenario: Scenario, spell: Spell) -> Iterator[Message]:
    """What is wrong with the closure that starts with this spell, in words that follow its name."""
    assert spell.closure and spell.stage and spell.whole
    project = scenario.project
    closure = spell.closure
    intervals = spell.whole.end - spell.start
    hours = intervals * project.interval_minutes / 60
    if hours < project.min_closure - 1e-9:
        yield say("lasts {:g} h, under `project.min_closure` of {:g h@}.", hours, project.min_closure)
    elif intervals < shortest_closure(scenario, spell.road, spell.crew):
        yield say("lasts {:g} h, which leaves no time after its `(work_zone.)setup_time`.", hours)
    elif spell.whole.work <= WORK_TOLERANCE:
        yield say("has no work left to do.")
    for key, longest in longest_closures(scenario, spell.road, spell.crew, spell.stage.sweep).items():
        if intervals > longest:
            closed = closure.closed_length
            if spell.whole.end > spell.end:
                closed = spell.whole.work + scenario.work_zone.taper_length
            length = f"{closed:.3g} {scenario.length_unit}"
            yield say("closes {} for {:g} h, over `{}`.", length, hours, key)
    if spell.whole.end > project.intervals:
        yield say("ends past `project.max_duration` of {:g h@}.", project.max_duration)
    if spell.crew not in spell.stage.crews:
        key = say("`project.use_crews`")
        if any(table.name == spell.stage.name and table.use_crews for table in scenario.stages):
            key = say("<use_crews|the crews> of stage {}", spell.stage.name)
        yield say("uses crew {}, which is not in {}.", closure.crew, key)
