"""A scenario as the numbers and arrays that compiled code reads.

Closures start and end on *intervals*, counted from the horizon's start. Traffic is constant within a
*step*, which is the interval or a whole fraction of it. The steps cover one cycle of the traffic and
then repeat, so they serve any horizon and a queue that outlasts it.
"""

from typing import Annotated, NamedTuple

import numpy as np

from wzsim.road.costs import Prices, work_price
from wzsim.road.travel_times import Drivers, Links
from wzsim.scenario.keys.detours import MAX_DETOURS
from wzsim.support.jit import compiled, shared
from wzsim.support.records import Floats, Record, Records, dtype_of

WORK_TOLERANCE = 1e-9  # a length of work that counts as none

# The kinds of closure. Each has its own rule of traffic.
LANE = 0  # of a multilane road
ALTERNATING = 1  # one lane for both directions
TANG = 2  # either of those, with delay counted as in the dissertation
FULL = 3  # of the whole roadway
OPEN = 4  # none in this direction

OWN_CHOICE = np.nan  # in place of a flow that is directed onto the detour


class Step(Record):
    """The traffic in one step of time, and what a closure would make of the road."""

    kind: int  # of the closure
    demand: float
    opposing: float  # the other direction's demand on a two-lane road
    capacity: float  # past a closure, or onto the detours of a full one
    speed: float  # past a closure
    timed_for: Annotated[Floats, ("f8", 2)]  # at a signal: each direction's usual flow, over the capacity
    slowdown: float  # hours lost in a unit length of closure
    service_flow: Annotated[Floats, ("f8", MAX_DETOURS)]  # each service road's own traffic
    divertible: float  # the most that can divert: the detours' spare capacity
    open_pace: float  # hours to drive a unit length with no closure
    existing_queue: float  # with no closure, at the step's start
    existing_queuing: float  # with no closure, vehicle-hours in the step
    night: float  # the share of the step that is night
    rental: float  # dollars for closing the lane in the step


STEP = dtype_of(Step)


class Pace(Record):
    """A crew in one `Setting`. A road lists all the crews for each setting in turn."""

    unit_cost: float
    unit_time: float
    setup_cost: float
    setup_time: float
    layout: int
    longest_work: float  # that one closure covers
    open_lanes: int  # 1 where the scenario does not tell


CREW = dtype_of(Pace)


class Closed(Record):
    """A schedule in one step of time."""

    length: float  # NaN while the lane is open
    layout: int
    share: float  # of the capacity in `Road.steps`
    speed: float


CLOSED = dtype_of(Closed)


class Roadway(NamedTuple):
    """One direction of travel, as in the first fields of `Road`."""

    steps: Records
    layouts: Records
    routes: Records
    directed: Floats


class Road(NamedTuple):
    """A *layout* is what one crew's closure makes of the road: its kind, capacity and speed in each step."""

    steps: Records  # with the most capacity that any layout leaves
    layouts: Records  # [layout, step]
    routes: Records  # the detours
    directed: Floats  # [step of the horizon, part of it]: the flow sent to the detours. The last row holds on
    opposing: Roadway  # with no steps, unless a closure can hold up that direction of a multilane road
    links: Links
    drivers: Drivers
    crews: Records
    prices: Prices
    max_queue: float  # as the number of stopped vehicles that would fill its length
    max_delay: float  # hours
    max_continuous: int  # intervals for which touching closures may last together; 0 for no limit
    interval: float  # hours
    step: float  # hours
    stride: int  # steps in an interval
    decisions: int  # how often in a step drivers weigh the routes
    repeat_from: int  # the step that follows the last
    two_lane: bool
    is_relieved: bool  # see `floors.relieved`
    stacked: bool  # whether a queue's length is that of its vehicles packed together
    follows_tail: bool  # whether to work out how far back a queue reaches, which takes time

    @property
    def is_limited(self) -> bool:
        """Whether the queue or the delay has a limit."""
        return min(self.max_queue, self.max_delay) < np.inf

    @property
    def can_divert(self) -> bool:
        """Whether a detour ever has room."""
        return any(roadway.steps["divertible"].any() for roadway in self.roadways)

    @property
    def has_rough_floors(self) -> bool:
        """Whether floors may lie well under the costs, the more so the longer the closures they hold for."""
        if self.two_lane:
            return self.steps["kind"][0] != TANG and self.links.shortest_work < self.links.longest_work
        return self.can_divert

    @property
    def roadways(self) -> list["Road"]:
        """The road as each direction that can be held up meets it."""
        return [self, other_way(self)] if len(self.opposing.steps) else [self]

    @property
    def roadway(self) -> Roadway:
        return Roadway(steps=self.steps, layouts=self.layouts, routes=self.routes, directed=self.directed)

    def with_roadways(self, roadways: list["Road"]) -> "Road":
        """The inverse of `roadways`."""
        return roadways[0]._replace(opposing=roadways[1].roadway if len(roadways) > 1 else self.opposing)

    def with_layouts(self, layouts: Records) -> "Road":
        """The road with other steps, by [layout, step]."""
        steps = layouts[0]
        if len(layouts) > 1:
            steps = steps.copy()
            steps["capacity"] = layouts["capacity"].max(axis=0)
        return self._replace(steps=steps, layouts=layouts)


@shared
def other_way(road: Road) -> Road:
    """The road as the opposing direction meets it."""
    other = road.opposing
    return Road(other.steps, other.layouts, other.routes, other.directed, other, *road[5:])


@shared
def first_storage(road: Road) -> float:
    """The vehicles that fit between the first exit and the taper. Infinite if that is not known."""
    return road.routes[0].storage if len(road.routes) else np.inf


@shared
def step_index(road: Road, step: int) -> int:
    """Where in `road.steps` the horizon's n-th step is found."""
    if step < len(road.steps):
        return step
    return road.repeat_from + (step - road.repeat_from) % (len(road.steps) - road.repeat_from)


def step_indices(road: Road, steps: int) -> Records:
    """`step_index` of each of the first so many steps."""
    cycle = np.arange(road.repeat_from, len(road.steps))
    return np.append(np.arange(road.repeat_from), np.tile(cycle, steps // len(cycle) + 1))[:steps]


def cycle_places(road: Road, intervals: int) -> Records:
    """Which interval of the traffic's cycle each of the first so many is."""
    return step_indices(road, intervals * road.stride)[:: road.stride] // road.stride


def spells_of_traffic(road: Road, intervals: int) -> Records:
    """A number for each of the first so many, which goes up wherever one differs from the one before."""
    indices = step_indices(road, intervals * road.stride).reshape(intervals, -1)
    changes = np.zeros(intervals - 1, dtype=bool)
    for steps in (steps for roadway in road.roadways for steps in roadway.layouts):
        changes |= (steps[indices[1:]] != steps[indices[:-1]]).any(axis=1)
    return np.append(0, changes.cumsum())


@shared
def intervals_a_day(road: Road) -> int:
    return round(24 / road.interval)


@shared
def next_index(road: Road, index: int) -> int:
    return index + 1 if index + 1 < len(road.steps) else road.repeat_from


@shared
def possible_work(road: Road, crew: int, intervals: int) -> float:
    """The length that a crew can do in a closure (Eq. 3.4)."""
    hours = intervals * road.interval - road.crews[crew]["setup_time"]
    return max(0.0, hours / road.crews[crew]["unit_time"])


@shared
def closed_length(road: Road, crew: int, intervals: int) -> float:
    """The length of lane that is closed (Eq. 3.6), which is never more than there is to work on."""
    work = max(possible_work(road, crew, intervals), road.links.shortest_work)
    return min(work, road.crews[crew]["longest_work"]) + road.links.taper_length


@compiled
def work_price_and_rental(road: Road, start: int, end: int, crew: int) -> tuple[float, float]:
    """What a unit length of work costs in this closure, and its lane rental."""
    index = step_index(road, start * road.stride)
    steps = (end - start) * road.stride
    night = rental = 0.0
    for _ in range(steps):
        night = night + road.steps[index].night
        rental = rental + road.steps[index].rental
        index = next_index(road, index)
    return work_price(road.prices, road.crews[crew].unit_cost, night / steps), rental
