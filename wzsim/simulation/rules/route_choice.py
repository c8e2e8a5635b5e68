"""The rules for choosing a route, which both engines follow.

At each exit a driver weighs the mainline against every detour that it can still reach. One who picks a later
detour drives on and weighs them again at the next exit. Meanwhile those behind know what it means to do, so
they wait only for those who will pass the taper.

A detour is offered while a closure is up and its ramp has room. Drivers do not know when the closure will
be lifted. Each has one error for all the detours, and times them all to the last entrance ramp. Detours
with the same `upstream` share an exit, and each has its own ramp. A ramp holds half of `ramp_length` of
stopped vehicles, but at least 8 and at most 1,000, and the wait on it counts as queuing. A detour carries
its own flow and what has lately diverted.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wzsim.road.layouts import NO_ROOM
from wzsim.road.travel_times import crowding, detour_time, queue_within, running_time
from wzsim.simulation.rules.corridor import MAINLINE, Conditions, Corridor, conditions_at, on_clock
from wzsim.simulation.rules.driving import BoundForTaper, cumulative_capacity, queue_past_ramp
from wzsim.simulation.rules.news import BULLETINS_AN_HOUR, last_bulletin, reported_wait
from wzsim.support.jit import shared
from wzsim.traffic.detours import ZEROS, ByRoute, total, with_value

MEMORY = 1.5 / 60  # hours: the recent diverted flow fades at this pace, like a mean over three minutes
FORGOTTEN = 50  # times `MEMORY`, after which that flow is too small to change any sum
OWN_FLOW = 0.5 / MEMORY  # what a vehicle adds to the flow that it finds
LONGEST_RAMP_HEADWAY = 0.25  # hours, so that a service road that is full for a while blocks no later hour

RECENT_FLOW = np.dtype([("flow", "f8"), ("last_diverted", "f8"), ("served_until", "f8")])
"""The flow onto a detour as it was when the last vehicle took it, and when its ramp will be free."""


class Ahead(NamedTuple):
    """What drivers at the exits know of those who went before."""

    taper: BoundForTaper  # `BOUND_FOR_TAPER`, of those who have passed the last exit
    recent: Any  # a `RECENT_FLOW` for each route
    planned: Any  # [exit][route or `MAINLINE`]: the headways of those on their way from it to the next exit
    news: Any  # a ring of `BULLETIN`s


class View(NamedTuple):
    """The mainline, as a driver at an exit judges it."""

    exit: int
    flows: ByRoute  # recently, onto the detours
    staying: float  # the flow that is left
    wait: float  # hours
    hours: float  # to the last entrance ramp, with the wait


class Diversion(NamedTuple):
    """One driver's way along a detour, as it is fixed at the exit ramp. Times are hours."""

    ramp_headway: float  # at the exit ramp's end
    service_road_time: float  # to the service road's end
    entrance_ramp_time: float
    unhindered_time: float  # between the ramps on the mainline, with no closure
    crowding: float  # vehicle-hours that it costs the service road's own traffic


@shared
def spare_capacity(corridor: Corridor, conditions: Conditions, route: int) -> float:
    """At a full closure, a few get onto even a detour that its own traffic fills."""
    spare = corridor.routes[route].service_capacity - conditions.service_flow[route]
    return max(spare, NO_ROOM) if conditions.is_full else spare


@shared
def _ramp_headway(spare: float) -> float:
    return on_clock(min(1.0 / spare, LONGEST_RAMP_HEADWAY))


@shared
def _recent_flow(ahead: Ahead, route: int, arrival: float) -> float:
    """`arrival` is the time at the taper by the approach from that route's own exit."""
    recent = ahead.recent[route]
    age = (arrival - recent.last_diverted) / MEMORY
    return recent.flow * math.exp(-age) if recent.flow and age < FORGOTTEN else 0.0


@shared
def recent_flows(corridor: Corridor, ahead: Ahead, now: float) -> ByRoute:
    flows = ZEROS
    for route in range(len(corridor.routes)):
        arrival = now + corridor.exits[corridor.exit_of[route]].approach_time
        flows = with_value(flows, route, _recent_flow(ahead, route, arrival))
    return flows


@shared
def _planned(ahead: Ahead, exit: int, last_exit: int, way: int) -> float:
    """The vehicles between two exits that mean to take this way."""
    vehicles = 0.0
    for between in range(exit, last_exit):
        vehicles += ahead.planned[between][way]
    return vehicles


@shared
def served_by(corridor: Corridor, ahead: Ahead, exit: int, now: float) -> float:
    """The taper's cumulative capacity by which all beyond this exit who are bound for it have passed."""
    last_exit = len(corridor.exits) - 1
    if exit == last_exit:
        return ahead.taper.served_by
    arrival = now + corridor.exits[last_exit].approach_time
    free_from = max(ahead.taper.served_by, cumulative_capacity(conditions_at(corridor, arrival), arrival))
    return free_from + _planned(ahead, exit, last_exit, MAINLINE)


@shared
def _wait_from(corridor: Corridor, conditions: Conditions, ahead: Ahead, exit: int, now: float) -> float:
    """A driver cannot tell when the closure will be lifted, so the wait is at the capacity in force."""
    arrival = now + corridor.exits[exit].approach_time
    return queue_past_ramp(conditions, served_by(corridor, ahead, exit, now), arrival) * conditions.headway


@shared
def post_news(corridor: Corridor, ahead: Ahead, now: float) -> None:
    """Before each turn at an exit, write the bulletins that have fallen due since the last."""
    latest = last_bulletin(now)
    for number in range(latest, latest - len(ahead.news), -1):
        bulletin = ahead.news[number % len(ahead.news)]
        if bulletin["number"] == number:
            break
        bulletin["number"] = number
        time = number / BULLETINS_AN_HOUR
        for exit in range(len(corridor.exits)):
            arrival = time + corridor.exits[exit].approach_time
            conditions = conditions_at(corridor, max(0.0, arrival))
            is_news = conditions.closed and arrival >= 0.0
            bulletin["waits"][exit] = _wait_from(corridor, conditions, ahead, exit, time) if is_news else 0.0


@shared
def view_from(corridor: Corridor, conditions: Conditions, ahead: Ahead, exit: int, now: float) -> View:
    links = corridor.links
    approach_time = corridor.exits[exit].approach_time
    flows = recent_flows(corridor, ahead, now)
    staying = max(0.0, conditions.demand - (total(flows) + OWN_FLOW))
    if corridor.news_delay:
        wait = reported_wait(ahead.news, exit, now - corridor.news_delay)
    else:
        wait = _wait_from(corridor, conditions, ahead, exit, now)
    running = running_time(links, links, conditions.length, conditions.speed, staying, conditions.capacity)
    driven = corridor.approach_time - approach_time
    return View(exit=exit, flows=flows, staying=staying, wait=wait, hours=wait + running - driven)


@shared
def _longest_wait_beyond(corridor: Corridor, conditions: Conditions, view: View, exit: int) -> float:
    """The wait in a queue that reaches back to this exit. Upstream of each later exit it moves faster."""
    discharge = conditions.capacity
    wait = 0.0
    for later in range(len(corridor.exits) - 1, exit - 1, -1):
        wait += queue_within(corridor.links, corridor.exits[later].storage, discharge) / discharge
        for route in range(len(corridor.routes)):
            if corridor.exit_of[route] == later:
                discharge += view.flows[route]
    return wait


@shared
def _may_take(corridor: Corridor, exit: int, route: int, is_truck: bool) -> bool:
    return corridor.exit_of[route] >= exit and (corridor.routes[route].takes_trucks or not is_truck)


@shared
def is_open(corridor: Corridor, conditions: Conditions, exit: int, route: int, is_truck: bool) -> bool:
    """Whether a detour is offered to this vehicle at this exit, if its ramp has room.

    One that its own traffic fills is offered only at a full closure, to a vehicle that has no other.
    """
    if not (conditions.closed and _may_take(corridor, exit, route, is_truck)):
        return False
    if not conditions.is_full:
        return spare_capacity(corridor, conditions, route) > 0.0
    most = 0.0
    for other in range(len(corridor.routes)):
        if _may_take(corridor, exit, other, is_truck):
            most = max(most, spare_capacity(corridor, conditions, other))
    return spare_capacity(corridor, conditions, route) > NO_ROOM or most == NO_ROOM


@shared
def ramp_wait_on_arrival(
    corridor: Corridor, ahead: Ahead, exit: int, route: int, spare: float, wait: float, until_there: float
) -> float:
    """What the `wait` now on a ramp will be when a driver from this exit gets there, behind its takers."""
    takers = _planned(ahead, exit, corridor.exit_of[route], route)
    return max(0.0, wait + takers * _ramp_headway(spare) - until_there)


@shared
def hours_by(
    corridor: Corridor,
    conditions: Conditions,
    ahead: Ahead,
    view: View,
    route: int,
    ramp_wait: float,
    must_have_room: bool,
) -> float:
    """A detour's time between the same two places as `view.hours`, with the wait now on its ramp.

    Of a later exit, the driver judges how things will stand when those ahead have done as they mean to.
    The time is infinite if its ramp `must_have_room` and will then be full.
    """
    links = corridor.links
    detour = corridor.routes[route]
    exit = corridor.exit_of[route]
    spare = spare_capacity(corridor, conditions, route)
    flow = view.flows[route]
    avoided_wait = view.wait
    if exit > view.exit:
        avoided_wait = min(view.wait, _longest_wait_beyond(corridor, conditions, view, exit))
        driving = corridor.exits[view.exit].approach_time - corridor.exits[exit].approach_time
        until_there = driving + view.wait - avoided_wait
        takers = _planned(ahead, view.exit, exit, route)
        ramp_wait = ramp_wait_on_arrival(corridor, ahead, view.exit, route, spare, ramp_wait, until_there)
        if must_have_room and ramp_wait > detour.ramp_storage * _ramp_headway(spare):
            return math.inf
        remembered = math.exp(-until_there / MEMORY)
        flow = remembered * flow + (1.0 - remembered) * takers / until_there
    on_detour = ramp_wait + detour_time(detour, conditions.service_flow[route] + min(flow + OWN_FLOW, spare))
    if len(corridor.routes) == 1:  # its ramps are those two places
        return on_detour
    bypassed = avoided_wait + running_time(
        links, detour, conditions.length, conditions.speed, view.staying, conditions.capacity
    )
    return on_detour + (view.hours - bypassed)


@shared
def prefers_detour(informed: bool, error: float, detour_minutes: float, mainline_minutes: float) -> bool:
    """The built-in driver's choice between the quickest detour and the mainline."""
    return informed and detour_minutes + error < mainline_minutes


@shared
def leave_mainline(corridor: Corridor, ahead: Ahead, route: int, now: float) -> Diversion:
    """Let those behind know that one more vehicle has diverted."""
    detour = corridor.routes[route]
    arrival = now + corridor.exits[corridor.exit_of[route]].approach_time
    conditions = conditions_at(corridor, arrival)
    found = _recent_flow(ahead, route, arrival) + OWN_FLOW
    ahead.recent[route].flow = found + OWN_FLOW
    ahead.recent[route].last_diverted = arrival
    spare = spare_capacity(corridor, conditions, route)
    ramp_headway = _ramp_headway(spare)
    ahead.recent[route].served_until = max(ahead.recent[route].served_until, arrival) + ramp_headway
    flow = min(found, spare)
    own_traffic = conditions.service_flow[route]
    entrance_ramp = detour.ramp_time / 2
    return Diversion(
        ramp_headway=ramp_headway,
        service_road_time=on_clock(detour_time(detour, own_traffic + flow) - entrance_ramp),
        entrance_ramp_time=on_clock(entrance_ramp),
        unhindered_time=detour.between_ramps * conditions.open_pace,
        crowding=crowding(detour, own_traffic, flow) / flow,
    )
