"""What a scenario says that can be, but probably is not what was meant. Every result repeats these."""

import datetime
import math
from collections.abc import Iterator

from wzsim.findings.assumed import still_assumed
from wzsim.findings.half_days import other_readings
from wzsim.road.days import judges_reliability
from wzsim.scenario.checked import Scenario
from wzsim.scenario.checks.corridor import corridor_doubts
from wzsim.scenario.checks.ranges import out_of_range
from wzsim.scenario.checks.stages import whole_job_doubts
from wzsim.scenario.corridor import uniform_roads
from wzsim.scenario.derived import open_detours, profiles_by_key
from wzsim.scenario.keys.detours import Detour
from wzsim.scenario.keys.mainline import Mainline
from wzsim.scenario.keys.traffic import MISREAD_COUNT, Traffic
from wzsim.scenario.lanes import interior_lane_doubts
from wzsim.scenario.map_line import line_doubts
from wzsim.scenario.prices import CRASHES_BY_DELAY
from wzsim.support.clock import DAY, NUMBERED_DAY, Clock, parse_period, parse_time
from wzsim.support.messages import Weight, say

DATES_SHOWN = 4
BOTH_DIRECTIONS = 1.3  # the busiest hour's share of the capacity, past which a profile is in doubt
MOST_IN_A_LANE = 2400  # vph
TOO_BUSY, TOO_QUIET = 1.15, 0.03  # shares of the capacity, in the busiest hour
FEWEST = 10  # vph in the busiest hour of a minor road
AFTERNOON = 13 * 60


def doubts(scenario: Scenario) -> list[str]:
    """A message for each doubt about the scenario. One about a key names it first."""
    return [
        *interior_lane_doubts(scenario),
        *(say("`{}` {}", finding.key, finding.text) for finding in out_of_range(scenario)),
        *_implausible_counts(scenario),
        *_typed_traffic(scenario),
        *_spans(scenario),
        *_night_hours(scenario),
        *_blackout_dates(scenario),
        *_not_before(scenario),
        *_target(scenario),
        *_crashes_twice(scenario),
        *dict.fromkeys(doubt for road in uniform_roads(scenario).values() for doubt in _shortcut(road)),
        *_drivers_alike(scenario),
        *_no_patience(scenario),
        *_many_other_roads(scenario),
        *_reliability(scenario),
        *corridor_doubts(scenario),
        *whole_job_doubts(scenario),
        *line_doubts(scenario),
        *still_assumed(scenario),
    ]


def _carrier(scenario: Scenario, key: str, traffic: Traffic) -> Detour | Mainline | None:
    """The road that carries a profile: of several segments, the narrowest. A ramp's is not known."""
    roads = (road.mainline for road in uniform_roads(scenario).values())
    carrying = [road for road in roads if traffic is road.traffic or traffic is road.opposing_traffic]
    narrowest = min(carrying, key=lambda road: road.capacity or math.inf, default=None)
    return open_detours(scenario).get(key.partition(".")[0]) or narrowest


def _implausible_counts(scenario: Scenario) -> Iterator[str]:
    """A sentence for each count whose busiest hour does not suit the road's lanes and capacity."""
    for key, traffic in profiles_by_key(scenario).items():
        if not (source := traffic.source):
            continue
        road = _carrier(scenario, key, traffic)
        peak = max(traffic.volumes or [0.0])
        capacity = (road and road.capacity) or math.inf
        is_minor = scenario.two_lane or not isinstance(road, Mainline)
        if isinstance(road, Mainline):
            capacity = min(capacity, (1 if scenario.two_lane else road.lanes or math.inf) * MOST_IN_A_LANE)
        busiest = "<`{}.counts`: the|The> busiest hour in {} has {:,.0f} vph, "
        found = say(busiest, key, source.file, peak, weight=Weight.RESULT)
        if peak > TOO_BUSY * capacity:
            yield found + f"far over the road's capacity of about {capacity:,.0f}. " + MISREAD_COUNT + "."
        elif peak < (FEWEST if is_minor else TOO_QUIET * capacity):
            check = say("Check that <column names|the column that was read is> the count of vehicles.")
            yield found + "which is very few for this road. " + check


def _typed_traffic(scenario: Scenario) -> Iterator[str]:
    for key, traffic in profiles_by_key(scenario).items():
        if traffic.source:
            continue
        road = _carrier(scenario, key, traffic)
        peak = max(traffic.flows())
        if traffic.volumes and 0 < max(traffic.volumes) < FEWEST:
            found = say("`{}.volumes` peaks at {:g} vph", key, max(traffic.volumes), weight=Weight.RESULT)
            yield found + ", which is very unlikely. Give vehicles an hour, not shares or thousands."
        elif traffic.aadt == 0 and isinstance(road, Mainline):
            found = say(
                "`{}.aadt` is 0, so a closure there costs road users nothing.", key, weight=Weight.RESULT
            )
            yield found + " Give the road's vehicles a day."
        elif road and road.capacity and peak > BOTH_DIRECTIONS * road.capacity:
            yield say("`{}` peaks at {:,.0f} vph", key, peak, weight=Weight.RESULT) + (
                f", far over the road's capacity of {road.capacity:,.0f}. "
                "Check that it is for one direction, and the capacity for all of its lanes."
            )


def _spans(scenario: Scenario) -> Iterator[str]:
    spans = [("limits.windows", window) for window in scenario.limits.windows or ()]
    for table in ("segments", "ramps"):
        for number, stretch in enumerate(getattr(scenario, table), start=1):
            spans += [(f"{table}[{number}].windows", window) for window in stretch.windows or ()]
    spans += [("costs.lane_rental", fee.when) for fee in scenario.costs.lane_rental]
    for key, span in spans:
        if found := other_readings(span, by_day=key == "costs.lane_rental"):
            yield say("`{}` has '{}'", key, span) + (
                f", which is read on the 24-hour clock and lasts {found.hours:g} hours. "
                f"Is {' or '.join(found.others)} meant? Write that, or give both times an AM or a PM."
            )


def _night_hours(scenario: Scenario) -> Iterator[str]:
    first, last = scenario.costs.night_hours
    start = parse_time(first)
    minutes = (parse_time(last) - start) % DAY
    if (AFTERNOON - start) % DAY < minutes:
        found = other_readings(f"{first}-{last}")
        meant = f"Is {found.others[-1]} meant?" if found else "Put the evening's time first."
        yield say("`costs.night_hours` <runs|run> from {} to {}", first, last) + (
            f", which is {minutes / 60:g} hours and takes in the middle of the day. {meant} "
            "Times are on the 24-hour clock unless they have an AM or a PM."
        )


def _blackout_dates(scenario: Scenario) -> Iterator[str]:
    if not (dates := scenario.clock.dates(scenario.project.max_duration)):
        return
    first, last = dates
    opening = scenario.clock.calendar_minute
    closing = opening + scenario.project.max_duration * 60
    spans = {text: parse_period(text) for text in scenario.limits.blackout_dates}
    if outside := [text for text, (start, end) in spans.items() if end <= opening or start >= closing]:
        listed = ", ".join(outside[:DATES_SHOWN])
        if len(outside) > DATES_SHOWN:
            listed += f" and {len(outside) - DATES_SHOWN} more"
        yield say("`limits.blackout_dates` bars nothing with {}", listed) + (
            f", as the project runs from {first} to {last}. Check the year, and the order of day and month."
        )


def _not_before(scenario: Scenario) -> Iterator[str]:
    clock, moment = scenario.clock, scenario.project.not_before
    if moment is None:
        return
    hours = clock.hours_until(moment)
    if hours < 0:
        yield say("`project.not_before` is {}, which is before `project.start`", moment) + (
            " and so bars nothing. Check it."
        )
    if not isinstance(moment, str) or NUMBERED_DAY.fullmatch(moment) or Clock.starting(moment).date:
        return
    again = hours + (24 if Clock.starting(moment).weekday is None else 7 * 24)
    if again < scenario.project.max_duration:
        yield say("`project.not_before` is '{}', which occurs more than once in the project.", moment) + (
            f" It is taken as the first, {clock.label(hours)}. To say which, write it like "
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
    given = say("`costs.target_duration` is {:g h@}, ", target)
    if target > project.max_duration:
        allowed = say("past `project.max_duration` of {:g h@}", project.max_duration)
        yield given + allowed + ", so no schedule can be late. Check both."
    elif target < quickest / 2:
        mend = say("<If you mean {:g} days, that is {:g} h|Check it>.", target, target * 24)
        yield given + f"but the fastest crew needs {quickest:.4g} h for the work. " + mend


def _crashes_twice(scenario: Scenario) -> Iterator[str]:
    costs = scenario.costs
    by_delay = costs.model_fields_set.intersection(CRASHES_BY_DELAY) and costs.crash_rate * costs.crash_cost
    if costs.prices and by_delay and costs.crash_distance_cost:
        yield say(
            "`costs.crash_distance_cost` prices crashes by distance, and `costs.crash_rate` and "
            "`(costs.)crash_cost` price them again by delay. To count them once, remove one or the other."
        )


def _shortcut(scenario: Scenario) -> Iterator[str]:
    for key, detour in open_detours(scenario).items():
        mainline = detour.upstream + scenario.road_length + detour.downstream
        ramps = detour.ramp_length / (detour.ramp_speed or detour.speed)
        if detour.length / detour.speed + ramps < mainline / scenario.mainline.speed:
            template = (
                "`{0}.length` is so short that the detour is quicker than the open mainline between its "
                "ramps ({1:g} {2}). Check `{0}.length` and `{0}.speed`, and <its upstream and downstream|"
                "the distances between the project and the ramps>. "
                "A diverted trip is never counted as a saving."
            )
            yield say(template, key, mainline, scenario.length_unit)


def _drivers_alike(scenario: Scenario) -> Iterator[str]:
    if scenario.conventions != "tang-2008" or not scenario.open_detour:
        return
    drivers = scenario.drivers
    for key, is_set in (("informed", drivers.informed < 1), ("perception_sd", drivers.perception_sd > 0)):
        if is_set:
            yield say("`drivers.{}` is used only by the simulation", key) + say(
                " under the tang-2008 conventions, whose calculation takes all drivers as alike. "
                'To use it in both, `set conventions = "standard"`.'
            )


def _no_patience(scenario: Scenario) -> Iterator[str]:
    if scenario.drivers.patience == (0, 0):
        yield say(
            '`drivers.patience` is 0, which does not mean "off": drivers give up as soon as there is a wait, '
            "and lose nothing by it, so a closure looks almost free. For drivers who never give up, <remove "
            "the key|clear it>. Otherwise give minutes, such as <[0, 30]|0 and 30> in a city.",
            weight=Weight.RESULT,
        )


def _many_other_roads(scenario: Scenario) -> Iterator[str]:
    if scenario.uncertainty.other_roads == "many":
        yield say(
            "`uncertainty.other_roads` is “many”, which can halve a real delay if drivers stay in the queue. "
            "Unless you have seen them leave, answer “unknown”."
        )


def _reliability(scenario: Scenario) -> Iterator[str]:
    if scenario.limits.reliability and not judges_reliability(scenario):
        yield say(
            "`limits.reliability` counts only in a simulation if all days are alike. "
            "Give `variability.demand_cv` or `(variability.)capacity_cv`."
        )
