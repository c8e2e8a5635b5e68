"""A flow shared out among the detours, and what it loses on them."""

import math
from typing import NamedTuple

from wzsim.road.arrays import Records, Road, Step
from wzsim.road.costs import Usage, usage_of, user_dollars
from wzsim.road.travel_times import BPR_FACTOR, crowding, detour_loss
from wzsim.support.jit import compiled, shared
from wzsim.traffic import roots

ByRoute = tuple[float, float, float, float]
ZEROS = (0.0, 0.0, 0.0, 0.0)
ONES = (1.0, 1.0, 1.0, 1.0)
SAME_FLOW = 1e-7  # vehicles an hour
BARRED = -math.inf  # in place of a route's `Market.allowed`

# A vehicle that joins a service road loses the Bureau of Public Roads' delay, and costs others 4 times that.
OWN_DELAY = BPR_FACTOR
EVERYONES_DELAY = 5 * BPR_FACTOR


class Diversion(NamedTuple):
    """Vehicles an hour."""

    flows: ByRoute
    trucks: float  # among them all


NOBODY = Diversion(flows=ZEROS, trucks=0.0)


class Market(NamedTuple):
    """The detours as some drivers find them. A route's *saving* is the time `allowed`, less its own."""

    routes: Records
    step: Step
    allowed: ByRoute
    takers: ByRoute  # those who must set out for a route, for each vehicle that comes onto it now
    delay_factor: float  # `OWN_DELAY` or `EVERYONES_DELAY`


@shared
def with_value(values: ByRoute, route: int, value: float) -> ByRoute:
    return (
        value if route == 0 else values[0],
        value if route == 1 else values[1],
        value if route == 2 else values[2],
        value if route == 3 else values[3],
    )


@shared
def total(values: ByRoute) -> float:
    return values[0] + values[1] + values[2] + values[3]


@shared
def added(one: ByRoute, other: ByRoute) -> ByRoute:
    return one[0] + other[0], one[1] + other[1], one[2] + other[2], one[3] + other[3]


@shared
def spare(routes: Records, step: Step, route: int) -> float:
    return max(0.0, routes[route].service_capacity - step.service_flow[route])


@shared
def open_to_trucks(routes: Records, values: ByRoute) -> float:
    """The sum over the routes that take trucks."""
    found = 0.0
    for route in range(len(routes)):
        found += values[route] if routes[route].takes_trucks else 0.0
    return found


@shared
def saving_by(market: Market, route: int, flow: float) -> float:
    detour = market.routes[route]
    load = (market.step.service_flow[route] + flow) / detour.service_capacity
    congestion = 1.0 + market.delay_factor * (load * load) * (load * load)
    return market.allowed[route] - (detour.ramp_time + detour.service_time * congestion)


@shared
def _flow_at(market: Market, route: int, saving: float) -> float:
    """The inverse of `saving_by`, whether or not the route has room for it."""
    detour = market.routes[route]
    congestion = (market.allowed[route] - saving - detour.ramp_time) / detour.service_time
    if not congestion > 1.0:
        return 0.0
    load = math.sqrt(math.sqrt((congestion - 1.0) / market.delay_factor))
    return max(0.0, load * detour.service_capacity - market.step.service_flow[route])


@shared
def _is_open(market: Market, route: int) -> bool:
    return market.allowed[route] != BARRED and spare(market.routes, market.step, route) > 0.0


@compiled
def _filled(market: Market, lead: int, flow: float) -> tuple[ByRoute, float]:
    """The flows at which every route saves what the `lead` does with this one, and their takers."""
    saving = saving_by(market, lead, flow)
    flows = ZEROS
    takers = 0.0
    for route in range(len(market.routes)):
        wanted = flow if route == lead else _flow_at(market, route, saving)
        admitted = min(wanted, spare(market.routes, market.step, route))
        flows = with_value(flows, route, admitted)
        takers += admitted * market.takers[route]
    return flows, takers


@shared
def share_out(market: Market, takers: float) -> tuple[ByRoute, float]:
    """The flows at which every route in use saves the same, unless it is full, and that saving."""
    if len(market.routes) == 1 and _is_open(market, 0):
        return _all_on(market, 0, takers)
    return _among_several(market, takers)


@shared
def _all_on(market: Market, route: int, takers: float) -> tuple[ByRoute, float]:
    flow = min(takers / market.takers[route], spare(market.routes, market.step, route))
    return with_value(ZEROS, route, flow), saving_by(market, route, flow)


@compiled
def _among_several(market: Market, takers: float) -> tuple[ByRoute, float]:
    """An empty road's time hardly changes with its flow, so the saving is a poor thing to solve for.

    The unknown is instead the flow on the *lead*: the last route to come into use, whose time changes least.
    """
    lead = -1
    usable = 0
    for route in range(len(market.routes)):
        if _is_open(market, route):
            usable += 1
            if lead < 0 or saving_by(market, route, 0.0) > saving_by(market, lead, 0.0):
                lead = route
    if usable == 0:
        return ZEROS, BARRED
    if usable == 1 or takers == 0.0:
        return _all_on(market, lead, takers)

    low = 0.0
    low_takers = 0.0
    when_all_full = math.inf
    for route in range(len(market.routes)):
        if _is_open(market, route):
            when_all_full = min(
                when_all_full, saving_by(market, route, spare(market.routes, market.step, route))
            )
            if saving_by(market, route, 0.0) < saving_by(market, lead, 0.0):
                before_it = _filled(market, route, 0.0)[1]
                if before_it < takers:
                    lead = route
                    low_takers = before_it
    high = min((takers - low_takers) / market.takers[lead], spare(market.routes, market.step, lead))
    flows, high_takers = _filled(market, lead, high)
    if high_takers < takers - SAME_FLOW:  # the lead is full, and the others must take more
        low = high
        low_takers = high_takers
        high = _flow_at(market, lead, when_all_full)
        flows, high_takers = _filled(market, lead, high)
    flow = high
    if high_takers > takers + SAME_FLOW:
        bracket = roots.Bracket(
            kept=low, kept_value=takers - low_takers, last=high, last_value=takers - high_takers
        )
        for _ in range(roots.MOST_GUESSES):
            flow = roots.guess(bracket)
            flows, found = _filled(market, lead, flow)
            if abs(takers - found) < SAME_FLOW:
                break
            bracket = roots.narrowed(bracket, flow, takers - found)
    return flows, saving_by(market, lead, flow)


@shared
def only_for(routes: Records, allowed: ByRoute, trucks: bool) -> ByRoute:
    """The `allowed` times of the routes that take trucks, or of those that do not. Others are barred."""
    for route in range(len(routes)):
        if routes[route].takes_trucks != trucks:
            allowed = with_value(allowed, route, BARRED)
    return allowed


@shared
def all_full(road: Road, step: Step) -> Diversion:
    flows = ZEROS
    for route in range(len(road.routes)):
        flows = with_value(flows, route, spare(road.routes, step, route))
    return Diversion(flows=flows, trucks=total(flows) * road.links.truck_share)


@compiled
def spread(road: Road, step: Step, flow: float, inflow: float, for_all: bool) -> Diversion:
    """This much of the inflow, on the routes that cost least `for_all`, or else are quickest for each."""
    routes = road.routes
    allowed = ZEROS
    for route in range(len(routes)):
        driving = user_dollars(road.prices, usage_of(distance=routes[route].extra_length))
        as_time = driving / max(road.prices.time, 1e-3) if for_all else 0.0
        allowed = with_value(allowed, route, routes[route].compared_length * step.open_pace - as_time)
    delay_factor = EVERYONES_DELAY if for_all else OWN_DELAY
    flows = _among_several(Market(routes, step, allowed, ONES, delay_factor), flow)[0]
    cars = (1.0 - road.links.truck_share) * inflow
    if total(flows) - open_to_trucks(routes, flows) > cars:
        for_cars = Market(routes, step, only_for(routes, allowed, False), ONES, delay_factor)
        for_trucks = Market(routes, step, only_for(routes, allowed, True), ONES, delay_factor)
        flows = added(_among_several(for_cars, cars)[0], _among_several(for_trucks, flow - cars)[0])
    trucks = min(total(flows) * road.links.truck_share, open_to_trucks(routes, flows))
    return Diversion(flows=flows, trucks=trucks)


@shared
def usage_on(road: Road, step: Step, diversion: Diversion, hours: float) -> Usage:
    """What those who divert lose, and what they cost the service roads' own traffic (Eq. 3.28, 3.30)."""
    losses = lengths = ZEROS
    crowded = 0.0
    for number in range(len(road.routes)):
        flow = diversion.flows[number]
        if flow > 0.0:
            route = road.routes[number]
            own = step.service_flow[number]
            losses = with_value(losses, number, flow * detour_loss(route, own + flow, step.open_pace))
            lengths = with_value(lengths, number, flow * route.extra_length)
            crowded += crowding(route, own, flow)
    return usage_of(
        detour=(total(losses) + crowded) * hours,
        diverted=total(diversion.flows) * hours,
        distance=total(lengths) * hours,
        trucks_detour=trucks_part(road, diversion, losses) * hours,
        trucks_distance=trucks_part(road, diversion, lengths) * hours,
    )


@shared
def trucks_part(road: Road, diversion: Diversion, amounts: ByRoute) -> float:
    """Of each route's amount, less their usual share. They spread evenly over the routes open to them."""
    if not road.links.bars_trucks:
        return 0.0
    share = diversion.trucks / open_to_trucks(road.routes, diversion.flows) if diversion.trucks > 0.0 else 0.0
    return share * open_to_trucks(road.routes, amounts) - road.links.truck_share * total(amounts)


@shared
def floor(road: Road, step: Step) -> float:
    """The least that one diverted vehicle can bear. Where trucks are barred, it may be a car."""
    fewer_trucks = road.links.truck_share if road.links.bars_trucks else 0.0
    least = math.inf
    for number in range(len(road.routes)):
        route = road.routes[number]
        loss = detour_loss(route, step.service_flow[number], step.open_pace)
        usage = usage_of(
            detour=loss,
            distance=route.extra_length,
            trucks_detour=-fewer_trucks * loss,
            trucks_distance=-fewer_trucks * route.extra_length,
        )
        least = min(least, user_dollars(road.prices, usage))
    return least
