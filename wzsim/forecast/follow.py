"""Follow a plan through each drawn site, by the analytic model's own rules."""

import math
from typing import NamedTuple

import numpy as np

from wzsim.analytic.both_ways import State, close, is_closed, queue_reach, reopen
from wzsim.forecast.sites import Sites
from wzsim.forecast.spreads import Spreads
from wzsim.road.arrays import ALTERNATING, Road, intervals_a_day, other_way
from wzsim.road.costs import combined, user_dollars
from wzsim.road.days import vary_steps
from wzsim.scenario.checked import Scenario
from wzsim.schedule.work import Plan
from wzsim.support.clock import DAY
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Floats, Record, Records, dtype_of
from wzsim.traffic.impact import AddedQueue

FULLEST = 0.95  # of the open road's capacity, over a whole day or week. A fuller road might never clear
DAYS_TO_CLEAR = 7  # for which a queue is followed


class Outcome(Record):
    """What one closure does at one site, with the queue that it leaves."""

    wait: float  # hours that it adds in the queue
    delay: float  # hours
    reach: float  # the stopped vehicles that would fill the queue's length
    dollars: float


class _Closed(Record):
    start: int
    end: int
    until: int  # the next closure's start
    layout: int
    length: float


class _Days(NamedTuple):
    """The sites' factors on each calendar day, and room for one site's in each step."""

    demand: Floats  # [site, day]
    capacity: Floats
    dates: Records  # by step
    busier: Floats
    roomier: Floats
    is_free_flow: bool  # whether moving delay is counted against an empty road, as in the dissertation


def follow(scenario: Scenario, plan: Plan, spreads: Spreads, sites: Sites) -> Records:
    """Each `Outcome`, by [site, closure]. In a corridor, each road's queues are handed to the next."""
    outcomes = np.zeros((len(sites.demand), len(plan.closures)), dtype=dtype_of(Outcome))
    queues = np.zeros((len(outcomes), 4))
    done = 0
    for _, piece in plan.by_road() if plan.closures else ():
        road = piece.spells[0].road
        spells = [spell for spell in piece.spells if spell.closure]
        cycle = (len(road.steps) - road.repeat_from) // road.stride
        first = spells[0].start // cycle * cycle
        repeats = math.ceil((spells[-1].end - first) / cycle)
        is_last = done + len(spells) == len(plan.closures)
        last = spells[-1].end + DAYS_TO_CLEAR * intervals_a_day(road) if is_last else piece.intervals
        rows = [
            (spell.start - first, spell.end - first, until - first, spell.layout, spell.closure.closed_length)
            for spell, until in zip(spells, [*(spell.start for spell in spells[1:]), last], strict=True)
            if spell.closure
        ]
        closures = np.array(rows, dtype=dtype_of(_Closed))
        usual, varied = _ring(scenario, road, 1), _ring(scenario, road, repeats)
        days = _days(scenario, varied, sites, first)
        for number, minutes in enumerate(spreads.patience):
            least, most = minutes or (math.inf, math.inf)
            varied = varied._replace(
                links=road.links._replace(capacity_drop=spreads.capacity_drop),
                drivers=road.drivers._replace(least_patience=least / 60, most_patience=most / 60),
            )
            chosen = np.flatnonzero(sites.patience == number)
            _follow(usual, varied, days, chosen, closures, queues, outcomes, done)
        done += len(spells)
    return outcomes


def _ring(scenario: Scenario, road: Road, repeats: int) -> Road:
    """A copy of the road with so many of its days or weeks, after which it starts again."""
    roadways = []
    for roadway in road.roadways:
        layouts = np.tile(roadway.layouts[:, road.repeat_from :], repeats)
        if scenario.two_lane:  # the dissertation's settled cycle has no value once the lane is full
            layouts["kind"] = ALTERNATING
        roadways.append(roadway._replace(repeat_from=0).with_layouts(layouts))
    return road.with_roadways(roadways)


def _days(scenario: Scenario, road: Road, sites: Sites, first: int) -> _Days:
    steps = first * road.stride + np.arange(len(road.steps))
    dates = (scenario.clock.minute + steps * round(road.step * 60)) // DAY
    load = max(roadway.steps["demand"].mean() for roadway in road.roadways) / road.links.capacity
    busiest = max(1.0, FULLEST / load) if load else math.inf
    return _Days(
        demand=np.minimum(sites.demand[:, None] * sites.days[:, 0], busiest),
        capacity=sites.capacity[:, None] * sites.days[:, 1],
        dates=dates % sites.days.shape[2],
        busier=np.empty(len(dates)),
        roomier=np.empty(len(dates)),
        is_free_flow=scenario.conventions == "tang-2008",
    )


@shared
def _vary(usual: Road, road: Road, days: _Days) -> None:
    """Give one direction the traffic and the capacity of the site in hand."""
    for layout in range(len(road.layouts)):
        steps = road.layouts[layout]
        vary_steps(road.links, road.step, usual.layouts[layout], days.busier, days.roomier, steps)
        for index in range(len(steps) if days.is_free_flow else 0):
            steps[index].slowdown = usual.layouts[layout, 0].slowdown
    if len(road.layouts) > 1:
        vary_steps(road.links, road.step, usual.steps, days.busier, days.roomier, road.steps)


@shared
def _added_wait(road: Road, closure: _Closed, queue: float, delay: float) -> float:
    """The longest wait in a closure's queue, less that in the queue which the road would have anyway."""
    steps = road.layouts[closure.layout, closure.start * road.stride : closure.end * road.stride]
    if road.two_lane:
        return delay - steps[0].slowdown * closure.length
    own = capacity = 0.0
    for step in steps:
        own = max(own, step.existing_queue)
        capacity += step.capacity / len(steps)
    return (queue - own) / capacity


@compiled
def _follow(
    usual: Road,
    road: Road,
    days: _Days,
    sites: Records,
    closures: Records,
    queues: Floats,
    outcomes: Records,
    first: int,
) -> None:
    """Add the closures on one road, numbered from the `first`. Each site overwrites the `road`'s steps."""
    for site in sites:
        for index in range(len(days.dates)):
            days.busier[index] = days.demand[site, days.dates[index]]
            days.roomier[index] = days.capacity[site, days.dates[index]]
        _vary(usual, road, days)
        if len(road.opposing.steps):
            _vary(other_way(usual), other_way(road), days)
        main, main_behind, opposing, opposing_behind = queues[site]
        state = State(AddedQueue(main, main_behind), AddedQueue(opposing, opposing_behind))
        for number in range(len(closures)):
            closure = closures[number]
            effect = close(road, closure.layout, closure.start, closure.end, closure.length, state)
            rest = reopen(road, closure.end, closure.until, effect.state)
            held = road if is_closed(road, closure.layout) else other_way(road)
            outcome = outcomes[site, first + number]
            outcome.wait = _added_wait(held, closure, effect.longest_queue, effect.longest_delay)
            outcome.delay = max(effect.longest_delay, rest.longest_delay)
            outcome.reach = queue_reach(road, effect, rest)
            outcome.dollars = user_dollars(road.prices, combined(effect.usage, rest.usage))
            state = rest.state
        queues[site, 0], queues[site, 1] = state.main
        queues[site, 2], queues[site, 3] = state.opposing
