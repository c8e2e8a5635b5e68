"""How many drivers take each detour in one minute (section 3.3.3).

Every driver knows which detour is best, and overrates its time by an error of their own. So the detours in
use all save the same, and the share `informed` x Phi(saving / `perception_sd`) of drivers sets out for them.
If no driver errs, they set out until nothing is saved. Trucks do likewise among the detours open to them.

A queue that reaches past an exit *blocks* it. Drivers there can avoid only the queue beyond the exit, and
come to it only as fast as that queue moves. Say that 1,200 vph pass the closure, and that one driver in
four will take the exit: then 400 vph do, however many arrive, and the rest of them wait in the queue.
"""

import math
from typing import NamedTuple

from wzsim.road.arrays import Records, Step
from wzsim.road.travel_times import Drivers, Links, queue_within, running_time
from wzsim.support.jit import compiled, shared
from wzsim.traffic import detours, patience, roots
from wzsim.traffic.bottleneck import Stretch
from wzsim.traffic.detours import ONES, SAME_FLOW, ZEROS, ByRoute, Diversion, Market, total, with_value
from wzsim.traffic.impact import AddedQueue
from wzsim.traffic.patience import Waiting

MINUTE = 1 / 60
SAME_TIME = 1e-11  # hours between routes that count as equally long
ROUNDS = 3  # of solving for one thing with the last round's value of another

EVERYONE, CARS, TRUCKS = range(3)  # who is choosing. `CARS` then take only the routes that bar trucks


class Situation(NamedTuple):
    """What the drivers of one stretch of time face."""

    links: Links
    drivers: Drivers
    routes: Records
    step: Step
    length: float  # of the closure
    queue: AddedQueue  # at the stretch's start
    stretch: Stretch
    is_held: bool  # whether the closure `holds_up` traffic


class _Choosers(NamedTuple):
    who: int
    others: float  # the flow of the other class that sets out for the detours
    earlier: ByRoute  # the flows of the round before


@shared
def waiting(situation: Situation, diverted: float) -> Waiting:
    """What becomes of the queue past the first exit."""
    _, drivers, _, step, _, queue, stretch, is_held = situation
    growth = stretch.inflow - diverted - step.capacity if is_held else 0.0
    past_ramp = queue.vehicles - queue.behind_ramp
    return patience.advance(
        drivers, step.capacity, past_ramp, queue.behind_ramp, growth, step.demand, stretch.hours
    )


@shared
def arriving(drivers: Drivers, step: Step, queue: AddedQueue, inflow: float) -> float:
    """The flow that does not give up."""
    return max(0.0, inflow - step.demand * patience.share_leaving(drivers, step.capacity, queue.vehicles))


@shared
def at_exits(situation: Situation, queue: float, flows: ByRoute) -> tuple[ByRoute, ByRoute]:
    """For each exit, the wait beyond it in this queue, and how far it is blocked, from 0 to 1.

    Upstream of a blocked exit the queue moves faster, by the flow that leaves there. An exit comes to be
    blocked over a minute's worth of vehicles, so that the cost has no jump.
    """
    links, routes, step = situation.links, situation.routes, situation.step
    waits = blocked = ZEROS
    discharge = step.capacity
    wait = storage = 0.0
    for route in range(len(routes) - 1, -1, -1):
        if storage < routes[route].storage:
            room = queue_within(links, routes[route].storage - storage, discharge)
            wait += min(max(queue, 0.0), room) / discharge
            queue -= room
            storage = routes[route].storage
        waits = with_value(waits, route, wait)
        blocked = with_value(blocked, route, min(max(queue / (step.capacity * MINUTE), 0.0), 1.0))
        discharge += flows[route]
    return waits, blocked


@shared
def mainline_times(situation: Situation, diverted: float, flows: ByRoute) -> ByRoute:
    """Between each route's ramps (Eq. 3.22), with the wait for the queue at the stretch's end."""
    links, _, routes, step, length, _, stretch, _ = situation
    times = at_exits(situation, waiting(situation, diverted).queue, flows)[0]
    staying = max(0.0, stretch.inflow - diverted)
    for route in range(len(routes)):
        running = running_time(links, routes[route], length, step.speed, staying, step.capacity)
        times = with_value(times, route, times[route] + running)
    return times


@shared
def _share_taking(drivers: Drivers, saving: float) -> float:
    """Of informed drivers, where they differ."""
    return math.erfc(-saving / (drivers.perception_sd * math.sqrt(2.0))) / 2


@shared
def _beside_full_routes(drivers: Drivers, market: Market, flows: ByRoute, saving: float) -> ByRoute:
    """The takers of each full route who would not take one that saves only as much as the others do.

    A full route saves more. Its ramp's queue takes up some of that, and then luck decides who finds room.
    If every driver would take it and 1 in 10 another, 9 in 10 of its takers come on top of that tenth.
    """
    takers = ZEROS
    for route in range(len(market.routes)):
        if flows[route] > 0.0:
            ramp_wait = market.routes[route].ramp_storage / flows[route]
            own_saving = detours.saving_by(market, route, flows[route]) - ramp_wait
            share = _share_taking(drivers, own_saving) if own_saving > saving else 0.0
            if share > 0.0:
                on_top = 1.0 - _share_taking(drivers, saving) / share
                takers = with_value(takers, route, flows[route] * market.takers[route] * on_top)
    return takers


@shared
def _by_luck(market: Market, flows: ByRoute, saving: float) -> float:
    """How far luck decides who takes the routes that are open to trucks, from 0 to 1.

    While such a route's ramp has room, its queue sends cars to the other routes, and leaves it to trucks.
    Once the ramp is full, trucks find room there no more often than cars, and have nowhere else to go.
    """
    luck = 1.0
    for route in range(len(market.routes)):
        if market.routes[route].takes_trucks and detours.spare(market.routes, market.step, route) > 0.0:
            ramp_wait = market.routes[route].ramp_storage / max(flows[route], SAME_FLOW)
            ramp_fill = (detours.saving_by(market, route, flows[route]) - saving) / ramp_wait
            luck = min(luck, max(0.0, 2 * ramp_fill - 1.5))  # over a range, so that the cost has no jump
    return luck


@shared
def _regret(
    situation: Situation, choosers: _Choosers, blocked: ByRoute, arrivals: float, keen: float, takers: float
) -> tuple[float, ByRoute, float]:
    """Positive if more than these takers would rather divert; the flows that they make; and `_by_luck`."""
    links, drivers, routes, step = situation.links, situation.drivers, situation.routes, situation.step
    staying = max(0.0, arrivals - takers - choosers.others)
    per_vehicle = ONES
    for route in range(len(routes)):
        takers_each = 1.0 + blocked[route] * (staying / step.capacity - 1.0)
        per_vehicle = with_value(per_vehicle, route, max(takers_each, 1e-9))
    diverted = min((takers + choosers.others) / per_vehicle[0], step.divertible)
    allowed = mainline_times(situation, diverted, choosers.earlier)
    if choosers.who != EVERYONE:
        allowed = detours.only_for(routes, allowed, choosers.who == TRUCKS)
    market = Market(routes, step, allowed, per_vehicle, detours.OWN_DELAY)
    flows, saving = detours.share_out(market, takers)
    willing = keen
    on_top = ZEROS
    if drivers.perception_sd > 0.0:
        willing *= _share_taking(drivers, saving)
        on_top = _beside_full_routes(drivers, market, flows, saving) if len(routes) > 1 else ZEROS
    luck = 0.0
    if links.bars_trucks and choosers.who == EVERYONE and len(routes) > 1 and takers > 0.0:
        luck = _by_luck(market, flows, saving)
        with_room = takers * detours.open_to_trucks(routes, flows) / max(total(flows), SAME_FLOW)
        without_room = max(0.0, willing + detours.open_to_trucks(routes, on_top) - with_room)
        willing -= luck * links.truck_share * without_room
    willing += total(on_top)
    if drivers.perception_sd > 0.0:
        return willing - takers, flows, luck
    return min(saving, (willing - takers) * MINUTE / step.capacity) if luck else saving, flows, luck


@compiled
def _settle(situation: Situation, choosers: _Choosers, likely: float) -> tuple[float, ByRoute, float]:
    """The flow that sets out for the detours, the flow that comes onto each, and `_by_luck`.

    The search for the first of those starts from the `likely` one.
    """
    links, drivers, routes, step, _, queue, stretch, _ = situation
    blocked = at_exits(situation, queue.vehicles - queue.behind_ramp, choosers.earlier)[1]
    # Behind a blocked exit only the share of takers matters, and it does even when nobody arrives.
    arrivals = max(arriving(drivers, step, queue, stretch.inflow), blocked[len(routes) - 1])
    keen = drivers.informed * arrivals
    if choosers.who != EVERYONE:
        keen *= links.truck_share if choosers.who == TRUCKS else 1.0 - links.truck_share
    free_room = blocked_room = 0.0
    for route in range(len(routes)):
        if choosers.who == EVERYONE or routes[route].takes_trucks == (choosers.who == TRUCKS):
            free_room += detours.spare(routes, step, route) * (1.0 - blocked[route])
            blocked_room += detours.spare(routes, step, route) * blocked[route] / step.capacity
    most = min(keen, (free_room + blocked_room * (arrivals - choosers.others)) / (1.0 + blocked_room))
    if most <= 0.0:
        return 0.0, ZEROS, 0.0

    all_alike = drivers.perception_sd == 0.0
    tolerance = SAME_TIME if all_alike else SAME_FLOW
    # So many more takers would take up the regret even if the detours did not slow down, if a queue stands.
    stride = step.capacity / MINUTE if all_alike else 1.0
    takers = min(likely, most)
    bracket = roots.Bracket(kept=0.0, kept_value=0.0, last=0.0, last_value=0.0)
    for tried in range(roots.MOST_GUESSES):
        regret, flows, luck = _regret(situation, choosers, blocked, arrivals, keen, takers)
        bound = most if regret > 0.0 else 0.0
        if abs(regret) < tolerance or takers == bound:
            break
        bracket = roots.moved_to(bracket, takers, regret)
        if roots.holds_zero(bracket):
            takers = roots.guess(bracket)
        else:
            takers = bound if tried else min(max(takers + regret * stride, 0.0), most)
    return takers, flows, luck


@compiled
def _by_class(situation: Situation, earlier: ByRoute) -> Diversion:
    """If the routes that take trucks carry fewer than the trucks that would divert, the classes part."""
    links, routes = situation.links, situation.routes
    takers, flows, luck = _settle(situation, _Choosers(who=EVERYONE, others=0.0, earlier=earlier), 0.0)
    trucks = links.truck_share * (luck * detours.open_to_trucks(routes, flows) + (1.0 - luck) * total(flows))
    if not links.bars_trucks or trucks <= detours.open_to_trucks(routes, flows):
        return Diversion(flows=flows, trucks=trucks)
    truck_takers = takers * detours.open_to_trucks(routes, flows) / total(flows)
    for _ in range(ROUNDS):
        car_takers, by_cars, _ = _settle(
            situation, _Choosers(who=CARS, others=truck_takers, earlier=earlier), 0.0
        )
        assumed = truck_takers
        truck_takers, by_trucks, _ = _settle(
            situation, _Choosers(who=TRUCKS, others=car_takers, earlier=earlier), 0.0
        )
        if abs(truck_takers - assumed) < SAME_FLOW:
            break
    return Diversion(flows=detours.added(by_cars, by_trucks), trucks=total(by_trucks))


@shared
def equilibrium(situation: Situation, likely: float) -> Diversion:
    """The flows at which no driver would rather take another route. A `likely` total only saves time."""
    links, _, routes, step, _, queue, _, _ = situation
    if len(routes) == 1 and not links.bars_trucks:  # the common case, which is worth a short cut
        flows = _settle(situation, _Choosers(who=EVERYONE, others=0.0, earlier=ZEROS), likely)[1]
        return Diversion(flows=flows, trucks=links.truck_share * flows[0])
    # The wait beyond one exit depends on the flow that leaves at a blocked one further on.
    nearest = routes[len(routes) - 1].storage
    is_blocked = queue.vehicles > queue_within(links, nearest, step.capacity)
    diversion = detours.NOBODY
    for _ in range(ROUNDS if is_blocked and nearest < routes[0].storage else 1):
        diversion = _by_class(situation, diversion.flows)
    return diversion
