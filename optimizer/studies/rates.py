"""The road user costs that go into a contract.

- Each rate is what `wzsim.evaluate` charges road users for the same closure.
- Permitted windows that touch are one. No other limit plays a part.
- Where the crews close different widths, the rates are for the first that may work. A job in stages is
  priced for the first stage that `project.completed` leaves.
- On a corridor each segment is closed over its whole length, in each direction that is worked.
- The model does not hold where a full closure's detours have no room, or under "tang-2008" where traffic
  fills a two-lane road's open lane. A warning then says that the rate may be far too low.
- The lane rental is rounded to two significant figures. An hour under $25 becomes $25 or is left out,
  whichever is nearer. A `costs.user_weight` of 0 describes a contractor and not a share to charge, so the
  rental is then the full rate.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from optimizer.studies.lone_closures import LoneClosures
from optimizer.studies.worked_roads import worked_roads
from wzsim.analytic.evaluate import evaluate
from wzsim.export.rates.sheet import LATE_MINUTES, LateReopening, Rate, RateSheet
from wzsim.findings.doubts import doubts
from wzsim.findings.oversights import long_wait
from wzsim.findings.two_lane import against_practice, beyond_the_formula
from wzsim.readers.scenarios.load import load_road
from wzsim.readers.tables.refusals import some
from wzsim.results import turns_of
from wzsim.road.build import minutes_within
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import is_corridor
from wzsim.scenario.keys.drivers import Variability
from wzsim.scenario.keys.limits import Limits
from wzsim.scenario.stages import stages_left
from wzsim.schedule.closures import Closure
from wzsim.schedule.turns import ClosureTurns
from wzsim.support.arguments import check_types
from wzsim.support.clock import DAY, WEEK, parse_spans
from wzsim.support.interrupts import safe_interrupts
from wzsim.support.messages import Weight, say


def rates(scenario: Scenario | str | Path, overrides: Mapping[str, Any] | None = None) -> RateSheet:
    """What road users lose to a closure on each day, in each hour of the week, and for reopening late.

        monday = rates("tang-a").days[0]

    Args:
        scenario: A scenario, a file or a bundled case's name. It needs no crews, project or setup figures.
        overrides: Values by dotted key, which replace the scenario's.

    Returns a `RateSheet`, in dollars. Its times are minutes from Monday 00:00. A corridor's is that of
    the segment that costs most over the week, and its `segments` have sheets of their own.
    """
    check_types(rates, locals())
    if overrides or not isinstance(scenario, Scenario):
        scenario = load_road(scenario, overrides)
    sheet = _along_corridor(scenario) if is_corridor(scenario) else _of_uniform_road(scenario)
    return replace(sheet, warnings=(*sheet.warnings, *doubts(scenario)))


def _along_corridor(scenario: Scenario) -> RateSheet:
    roads = worked_roads(scenario, every_pass=False)
    if not scenario.segments:
        return replace(_of_uniform_road(roads[0].scenario), scenario=scenario)
    sheets = tuple(
        replace(_of_uniform_road(road), segment=name, direction=direction) for name, direction, road in roads
    )
    dearest = max(sheets, key=lambda sheet: sum(sheet.daily.values()))
    warnings = list(dearest.warnings)
    if others := [sheet.label for sheet in sheets if sheet.warnings and sheet is not dearest]:
        warnings.append(say("The rates of {} have warnings too, which the report gives.", some(others, 3)))
    return replace(dearest, scenario=scenario, segments=sheets, warnings=tuple(warnings))


def _of_uniform_road(scenario: Scenario) -> RateSheet:
    stage = stages_left(scenario)[0]
    crew = stage.crews[0]
    length = (scenario.work_zone.fixed_length or stage.road) + scenario.work_zone.taper_length
    with safe_interrupts():
        closures = LoneClosures(scenario, crew, length, [60])
        days = tuple(closures.rate(start, start + DAY) for start in range(0, WEEK, DAY))
        hours = tuple(closures.rate(start, start + 60) for start in range(0, WEEK, 60))
        late = tuple(_late(scenario, crew, length))
        turns = list(_turns(scenario, crew, length)) if scenario.two_lane else []
    week = _typical_week(scenario)
    on_turns = *against_practice(week, turns), *beyond_the_formula(week, turns)
    return RateSheet(
        scenario=scenario,
        crew=crew,
        closed_length=length,
        days=days,
        hours=hours,
        late=late,
        warnings=(*_warnings(scenario, days, hours), *on_turns),
        cycle_seconds=max((day.cycle_seconds for day in turns), default=None),
    )


def _typical_week(scenario: Scenario) -> Scenario:
    """From Monday 00:00, with no date, and with the mean traffic."""
    project = scenario.project.model_copy(update={"start": "Mon 00:00", "not_before": None, "timezone": None})
    return scenario.model_copy(update={"project": project, "limits": Limits(), "variability": Variability()})


def _turns(scenario: Scenario, crew: int, length: float) -> Iterator[ClosureTurns]:
    """How the directions take turns at each day's closure."""
    week = _typical_week(scenario)
    zone = week.work_zone.model_copy(update={"fixed_length": length - week.work_zone.taper_length})
    week = week.model_copy(update={"work_zone": zone})
    for day in range(7):
        closure = Closure(start=24 * day, end=24 * (day + 1), crew=scenario.crews[crew].name)
        yield from turns_of(evaluate(week, [closure]))


def _windows(scenario: Scenario) -> Iterator[tuple[int, int]]:
    """The permitted windows, or else the nights. Those that touch or overlap are one."""
    texts = scenario.limits.windows or ["-".join(scenario.costs.night_hours)]
    permitted = minutes_within((span for text in texts for span in parse_spans(text)), WEEK)
    for start in np.flatnonzero(permitted & ~np.roll(permitted, 1)).tolist():
        yield start, start + int(np.roll(permitted, -start).argmin())


def _late(scenario: Scenario, crew: int, length: float) -> Iterator[LateReopening]:
    windows = list(_windows(scenario))
    times = [*LATE_MINUTES, *(time for window in windows for time in window)]
    closures = LoneClosures(scenario, crew, length, times)
    for start, end in windows:
        on_time, *added = closures.prolonged(start, end, LATE_MINUTES)
        yield LateReopening(on_time=on_time, added=dict(zip(LATE_MINUTES, added, strict=True)))


def _warnings(scenario: Scenario, days: Sequence[Rate], hours: Sequence[Rate]) -> Iterator[str]:
    if too_busy_hours := [rate for rate in hours if rate.is_understated]:
        full, other_way = say("The detours have no room"), say("")
        if scenario.two_lane:
            full = say("Traffic fills `work_zone.capacity`")
            other_way = say(', or `set conventions = "standard"`, which prices them')
        template = (
            "{} in {} of the week's hours, first from {}. The model does not hold then, so a rate that takes "
            "in such an hour may be far too low. Bar closures then{}."
        )
        first = too_busy_hours[0].when
        yield say(template, full, len(too_busy_hours), first, other_way, weight=Weight.RESULT)
    worst = max(days, key=lambda rate: rate.longest_delay)
    for sentence in long_wait(scenario, worst.longest_delay):
        yield f"A closure from {worst.when} has the longest wait. " + sentence
    for key, source in scenario.count_sources.items():
        if gaps := "; ".join(source.uncounted):
            yield say("`{}.counts` does not cover {}, so those rates are a guess.", key, gaps)
