"""The system optimum beside the drivers' own equilibrium."""

from collections.abc import Iterator

import numpy as np

from wzapp.summaries.decision import decision
from wzapp.summaries.schedule import closures, costs, side_effects
from wzapp.view import TRAFFIC, Block, Grid, whole
from wzsim.export.directions import directions_held, one_way
from wzsim.results import Evaluation, SystemOptimum
from wzsim.road.arrays import Floats
from wzsim.support.clock import DAY_HEADINGS, HOUR_HEADINGS
from wzsim.support.messages import say

NAMES = ("Drivers' own choice", "System optimum")
MOST_DAYS = 7  # that get a column each
MOST_DAYS_WITH_BOTH_FLOWS = 4


def describe(result: SystemOptimum) -> Iterator[Block]:
    scenario = result.scenario
    yield from decision(result)
    if scenario.days_vary:
        unchecked = say(", and `limits.reliability` is not checked") if scenario.limits.reliability else ""
        yield say("Both costs are for the mean traffic. Days that vary are left out{}.", unchecked)
    if scenario.conventions == "tang-2008":
        yield say(
            "Both follow the tang-2008 conventions, which hold a flow for a whole interval. "
            "For flows by the minute, add `--set conventions=standard`."
        )
    if any(closure.kind == "full" for closure in result.closures):
        yield "In a full closure nobody can stay on the mainline, so its traffic is the same in both."
    yield from closures(result)
    yield TRAFFIC
    yield side_by_side(result)
    yield from flow_to_divert(result)
    yield from side_effects(result)
    yield from costs(result.equilibrium, result, names=NAMES)


def side_by_side(result: SystemOptimum) -> Grid:
    both = (result.equilibrium, result)
    rows = [
        ("Total cost, $", *(whole(side.cost.total) for side in both)),
        ("Road users' cost, $", *(whole(side.cost.road_user) for side in both)),
        ("Diverted, vehicles", *(whole(side.diverted_vehicles) for side in both)),
        ("Queuing, vehicle-hours", *(whole(side.queued_hours) for side in both)),
        ("Longest queue, vehicles", *(whole(side.longest_queue) for side in both)),
        ("Longest delay, min", *(f"{side.longest_delay:.1f}" for side in both)),
    ]
    if result.scenario.drivers.patience:
        rows.insert(3, ("Gave up, vehicles", *(whole(side.avoided_vehicles) for side in both)))
    if len(result.diverted_by_detour) > 1:
        rows[3:3] = [
            (f"Of those, by {name}", *(whole(side.diverted_by_detour[name]) for side in both))
            for name in result.diverted_by_detour
        ]
    if result.queue_length is not None:
        unit = result.scenario.length_unit
        rows.insert(-1, (f"Longest queue, {unit}", *(f"{side.queue_length:.2f}" for side in both)))
    return Grid("The two diversions", ("", *NAMES), rows)


def _diverted_by_hour(result: Evaluation, detour: str, days: int) -> tuple[Floats, Floats]:
    """By [day, hour of the clock]: the vehicles that divert, and the hours for which a lane is closed."""
    series, first = result.series, result.scenario.clock.minute
    diverted = np.repeat(series.diverted_by_detour[detour], round((series.end[0] - series.start[0]) * 60))
    minutes = np.zeros((2, days * 24 * 60))
    for closure in result.closures:
        start, end = round(closure.start * 60), round(closure.end * 60)
        minutes[0, first + start : first + end] = diverted[start:end]
        minutes[1, first + start : first + end] = 1.0
    vehicles, closed = minutes.reshape(2, days, 24, 60).mean(axis=3)
    return vehicles, closed


def flow_to_divert(result: SystemOptimum) -> Iterator[Block]:
    """A table for each detour."""
    for direction in directions_held(result):
        side = one_way(result, direction)
        for name in side.diverted_by_detour:
            yield from _flow_to(side, name, f" to {name}" if len(result.diverted_by_detour) > 1 else "")


def _flow_to(result: SystemOptimum, detour: str, where: str) -> Iterator[Block]:
    """The flow in each hour of the clock: for each day, or for each day of the week in a long project."""
    clock = result.scenario.clock
    days = int((result.closures[-1].end + clock.minute / 60) // 24) + 1
    directed, closed = _diverted_by_hour(result, detour, days)
    own = _diverted_by_hour(result.equilibrium, detour, days)[0]
    diverts = np.maximum(directed, own) > closed / 2
    if not (directed > closed / 2).any():
        yield f"No traffic should be diverted{where} at any time."
        return
    diverting_days, note = np.flatnonzero(diverts.any(axis=1)), ""
    if len(diverting_days) <= MOST_DAYS:
        columns = {f"Day {day + 1}": [day] for day in diverting_days.tolist()}
        if clock.weekday is not None:
            columns = {
                f"{DAY_HEADINGS[(clock.weekday + day) % 7]} {name[4:]}": [day]
                for name, [day] in columns.items()
            }
            note = " Days are numbered from the project's start."
    elif clock.weekday is None:
        columns, note = {"Mean day": list(range(days))}, " They are means over all days."
    else:
        columns = {
            name: list(range((day - clock.weekday) % 7, days, 7)) for day, name in enumerate(DAY_HEADINGS)
        }
        note = " They are means over all weeks."
    shows_both = len(columns) <= MOST_DAYS_WITH_BOTH_FLOWS

    def cell(chosen: list[int], hour: int) -> str:
        if not (hours := closed[chosen, hour].sum()):
            return "-"
        flow, own_flow = (whole(side[chosen, hour].sum() / hours) for side in (directed, own))
        return f"{flow} ({own_flow})" if shows_both else flow

    rows = [
        (HOUR_HEADINGS[hour], *(cell(chosen, hour) for chosen in columns.values()))
        for hour in np.flatnonzero(diverts.any(axis=0)).tolist()
    ]
    title = f"Flow to divert{where}, vph" + (" (drivers' own choice in brackets)" if shows_both else "")
    yield Grid(title, ("Time of day", *columns), rows)
    yield f"Each flow applies while a lane is closed in that hour. A dash means that no lane is closed.{note}"
