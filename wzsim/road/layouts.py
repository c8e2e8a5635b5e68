"""What each crew's closure makes of each direction of the road."""

from typing import NamedTuple

import numpy as np

from wzsim.road.arrays import ALTERNATING, CREW, FULL, LANE, OPEN, Records
from wzsim.road.travel_times import Links, slowdown
from wzsim.scenario.capacity import Capacity
from wzsim.scenario.checked import Scenario
from wzsim.scenario.derived import closure_kind, opposing_capacity, widened
from wzsim.scenario.stages import Setting

NO_ROOM = 4.0  # vehicles an hour, that are taken to get onto detours which their own traffic fills


class _Side(NamedTuple):
    kind: int
    capacity: Capacity


class _Layout(NamedTuple):
    main: _Side
    opposing: _Side
    speed: float


def _layout(scenario: Scenario, crew: int, setting: Setting) -> _Layout:
    width = widened(scenario, crew, setting.least_closed)
    kind = closure_kind(scenario, scenario.crews[crew])
    worked = _Side(ALTERNATING if scenario.two_lane else FULL if kind == "full" else LANE, width.capacity)
    other = worked._replace(kind=OPEN)
    if kind == "crossover":
        other = _Side(LANE, opposing_capacity(scenario, scenario.crews[crew]))
    if setting.direction == "main":
        return _Layout(main=worked, opposing=other, speed=width.speed)
    return _Layout(main=other, opposing=worked, speed=width.speed)


def _by_crew(scenario: Scenario, settings: list[Setting]) -> list[_Layout]:
    crews = range(len(scenario.crews))
    return [_layout(scenario, crew, setting) for setting in settings for crew in crews]


def crews_of(scenario: Scenario, settings: list[Setting]) -> Records:
    zone = scenario.work_zone
    rows = np.zeros((len(settings), len(scenario.crews)), dtype=CREW)
    rows["longest_work"] = [[setting.longest_work] for setting in settings]
    for number, crew in enumerate(scenario.crews):
        rows["unit_cost"][:, number] = crew.unit_cost
        rows["unit_time"][:, number] = crew.unit_time
        widths = (widened(scenario, number, setting.least_closed) for setting in settings)
        rows["open_lanes"][:, number] = [width.open_lanes or 1 for width in widths]
        rows["setup_cost"][:, number] = zone.setup_cost if crew.setup_cost is None else crew.setup_cost
        rows["setup_time"][:, number] = zone.setup_time if crew.setup_time is None else crew.setup_time
    layouts = _by_crew(scenario, settings)
    distinct = list(dict.fromkeys(layouts))
    rows["layout"] = np.reshape([distinct.index(layout) for layout in layouts], rows.shape)
    return rows.ravel()


def layouts_of(
    scenario: Scenario, settings: list[Setting], direction: str, steps: Records, links: Links, routes: Records
) -> Records:
    """One direction's steps under each layout, by [layout, step]."""
    distinct = list(dict.fromkeys(_by_crew(scenario, settings)))
    layouts = np.tile(steps, (len(distinct), 1))
    for closed, layout in zip(layouts, distinct, strict=True):
        kind, capacity = getattr(layout, direction)
        closed["kind"] = kind
        closed["speed"] = layout.speed
        if capacity.day:
            closed["capacity"] = capacity.day + (capacity.night - capacity.day) * steps["night"]
            closed["timed_for"] /= closed["capacity"][:, None]
            closed["slowdown"] = [slowdown(links, layout.speed, flow) for flow in steps["demand"].tolist()]
        else:
            closed["capacity"] = _onto_detours(steps, links, routes)
    return layouts


def _onto_detours(steps: Records, links: Links, routes: Records) -> Records:
    """The most that can leave a closed road. Vehicles keep their order, so trucks can hold all up."""
    spare = np.maximum(0.0, routes["service_capacity"] - steps["service_flow"][:, : len(routes)])
    most = spare.sum(axis=1)
    if links.truck_share:
        most = np.minimum(most, spare[:, routes["takes_trucks"]].sum(axis=1) / links.truck_share)
    return most.clip(NO_ROOM, links.capacity)
