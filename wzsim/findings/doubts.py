"""What a scenario says that can be, but probably is not what was meant. Every result repeats these."""

import datetime
import math
from collections.abc import Iterator

from wzsim.findings.half_days import other_readings
from wzsim.scenario.checked import Scenario
from wzsim.scenario.checks.ranges import out_of_range
from wzsim.scenario.checks.stages import whole_job_doubts
from wzsim.scenario.derived import open_detours, profiles_by_key
from wzsim.scenario.keys.traffic import MISREAD_COUNT
from wzsim.scenario.lanes import interior_lane_doubts
from wzsim.scenario.map_line import line_doubts
from wzsim.scenario.prices import CRASHES_BY_DELAY
from wzsim.support.clock import DAY, NUMBERED_DAY, Clock, parse_dates, parse_time

DATES_SHOWN = 4
BOTH_DIRECTIONS = 1.3  # the busiest hour's share of the capacity, past which a profile is in doubt
MOST_IN_A_LANE = 2400  # vph
TOO_BUSY, TOO_QUIET = 1.15, 0.03  # shares of the capacity, in the busiest hour
FEWEST = 10  # vph in the busiest hour of a minor road
AFTERNOON = 13 * 60


def doubts(scenario: Scenario) -> list[str]:
    """Sentences, each of which names its key."""
    return [
        *interior_lane_doubts(scenario),
        *(f"{finding.key} {finding.text}" for finding in out_of_range(scenario)),
        *_implausible_counts(scenario),
        *_typed_traffic(scenario),
        *_spans(scenario),
        *_night_hours(scenario),
        *_blackout_dates(scenario),
        *_not_before(scenario),
        *_target(scenario),
        *_crashes_twice(scenario),
        *_shortcut(scenario),
        *_drivers_alike(scenario),
        *_no_patience(scenario),
        *_reliability(scenario),
        *whole_job_doubts(scenario),
        *line_doubts(scenario),
    ]


def _implausible_counts(scenario: Scenario) -> Iterator[str]:
    """A sentence for each count whose busiest hour does not suit the road's lanes and capacity."""
    for key, source in scenario.count_sources.items():
        table, _, profile = key.partition(".")
        detour = open_detours(scenario).get(table)
        road = detour or scenario.mainline
        peak = max(getattr(road, profile).volumes or [0.0])
        lanes = None if detour else 1 if scenario.two_lane else scenario.mainline.lanes
        capacity = min(road.capacity or math.inf, (lanes or math.inf) * MOST_IN_A_LANE)
        found = f"{key}.counts: the busiest hour in {source.file} has {peak:,.0f} vph"
        if peak > TOO_BUSY * capacity:
            yield f"{found}, far over the road's capacity of about {capacity:,.0f}. {MISREAD_COUNT}."
        elif peak < (FEWEST if scenario.two_lane or detour else TOO_QUIET * capacity):
            yield f"{found}, which is very few for this road. Check that column names the count of vehicles."


def _typed_traffic(scenario: Scenario) -> Iterator[str]:
    for key, traffic in profiles_by_key(scenario).items():
        if traffic.source:
            continue
        road = open_detours(scenario).get(key.partition(".")[0]) or scenario.mainline
        peak = max(traffic.flows())
        if traffic.volumes and 0 < max(traffic.volumes) < FEWEST:
            yield (
                f"{key}.volumes peaks at {max(traffic.volumes):g} vph, which is very unlikely. "
                "Give vehicles an hour, not shares or thousands."
            )
        elif road.capacity and peak > BOTH_DIRECTIONS * road.capacity:
            yield (
                f"{key} peaks at {peak:,.0f} vph, far over the road's capacity of {road.capacity:,.0f}. "
                "Check that it is for one direction, and the capacity for all of its lanes."
            )


def _spans(scenario: Scenario) -> Iterator[str]:
    spans = [("limits.windows", window) for window in scenario.limits.windows or ()]
    spans += [("costs.lane_rental", fee.when) for fee in scenario.costs.lane_rental]
    for key, span in spans:
        if found := other_readings(span, by_day=key == "costs.lane_rental"):
            yield (
                f"{key} has '{span}', which is read on the 24-hour clock and lasts {found.hours:g} hours. "
                f"Is {' or '.join(found.others)} meant? Write that, or give both times an AM or a PM."
            )


def _night_hours(scenario: Scenario) -> Iterator[str]:
    first, last = scenario.costs.night_hours
    start = parse_time(first)
    minutes = (parse_time(last) - start) % DAY
    if (AFTERNOON - start) % DAY < minutes:
        found = other_readings(f"{first}-{last}")
        meant = f"Is {found.others[-1]} meant?" if found else "Put the evening's time first."
        yield (
            f"costs.night_hours runs from {first} to {last}, which is {minutes / 60:g} hours and takes in "
            f"the middle of the day. {meant} Times are on the 24-hour clock unless they have an AM or a PM."
        )


def _blackout_dates(scenario: Scenario) -> Iterator[str]:
    if not (dates := scenario.clock.dates(scenario.project.max_duration)):
        return
    first, last = dates
    spans = {text: parse_dates(text) for text in scenario.limits.blackout_dates}
    if outside := [text for text, (start, end) in spans.items() if end < first or start > last]:
        more = f" and {len(outside) - DATES_SHOWN} more" * (len(outside) > DATES_SHOWN)
        yield (
            f"limits.blackout_dates bars nothing with {', '.join(outside[:DATES_SHOWN])}{more}, as the "
            f"project runs from {first} to {last}. Check the year, and the order of day and month."
        )


def _not_before(scenario: Scenario) -> Iterator[str]:
    clock, moment = scenario.clock, scenario.project.not_before
    if moment is None:
        return
    hours = clock.hours_until(moment)
    if hours < 0:
        yield f"project.not_before is {moment}, which is before project.start and so bars nothing. Check it."
    if not isinstance(moment, str) or NUMBERED_DAY.fullmatch(moment) or Clock.starting(moment).date:
        return
    again = hours + (24 if Clock.starting(moment).weekday is None else 7 * 24)
    if again < scenario.project.max_duration:
        yield (
            f"project.not_before is '{moment}', which occurs more than once in the project. It is taken as "
            f"the first, {clock.label(hours)}. To say which, write it like "
            f'"{_written(clock, hours)}" or "{_written(clock, again)}".'
        )


def _written(clock: Clock, hours: float) -> str:
    day, time = clock.day_and_time(hours)
    return f"{clock.date + datetime.timedelta(day - 1) if clock.date else f'Day {day}'} {time}"


def _target(scenario: Scenario) -> Iterator[str]:
    project, costs = scenario.project, scenario.costs
    target = costs.target_duration
    if not target or not (costs.incentive or costs.disincentive):
        return
    quickest = project.length * min(crew.unit_time for crew in scenario.crews)
    if target > project.max_duration:
        yield (
            f"costs.target_duration is {target:g} h, past project.max_duration of "
            f"{project.max_duration:g} h, so no schedule can be late. Check both."
        )
    elif target < quickest / 2:
        yield (
            f"costs.target_duration is {target:g} h, but the fastest crew needs {quickest:.4g} h for "
            f"the work. If you mean {target:g} days, that is {target * 24:g} h."
        )


def _crashes_twice(scenario: Scenario) -> Iterator[str]:
    costs = scenario.costs
    by_delay = costs.model_fields_set.intersection(CRASHES_BY_DELAY) and costs.crash_rate * costs.crash_cost
    if costs.prices and by_delay and costs.crash_distance_cost:
        yield (
            "costs.crash_distance_cost prices crashes by distance, and costs.crash_rate and crash_cost price "
            "them again by delay. To count them once, remove one or the other."
        )


def _shortcut(scenario: Scenario) -> Iterator[str]:
    for key, detour in open_detours(scenario).items():
        mainline = detour.upstream + scenario.road_length + detour.downstream
        ramps = detour.ramp_length / (detour.ramp_speed or detour.speed)
        if detour.length / detour.speed + ramps < mainline / scenario.mainline.speed:
            yield (
                f"{key}.length is so short that the detour is quicker than the open mainline between its "
                f"ramps ({mainline:g} {scenario.length_unit}). Check {key}.length and {key}.speed, and its "
                "upstream and downstream. A diverted trip is never counted as a saving."
            )


def _drivers_alike(scenario: Scenario) -> Iterator[str]:
    if scenario.conventions != "tang-2008" or not scenario.open_detour:
        return
    drivers = scenario.drivers
    for key, is_set in (("informed", drivers.informed < 1), ("perception_sd", drivers.perception_sd > 0)):
        if is_set:
            yield (
                f"drivers.{key} is used only by the simulation under the tang-2008 conventions, whose "
                'calculation takes all drivers as alike. To use it in both, set conventions = "standard".'
            )


def _no_patience(scenario: Scenario) -> Iterator[str]:
    if scenario.drivers.patience == (0, 0):
        yield (
            'drivers.patience is 0, which does not mean "off": drivers give up as soon as there is a wait, '
            "and lose nothing by it, so a closure looks almost free. For drivers who never give up, remove "
            "the key. Otherwise give minutes, such as [0, 30] in a city."
        )


def _reliability(scenario: Scenario) -> Iterator[str]:
    if scenario.limits.reliability and not scenario.days_vary:
        advice = "Give variability.demand_cv or capacity_cv"
        yield f"limits.reliability counts only in a simulation if all days are alike. {advice}."
