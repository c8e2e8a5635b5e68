"""What a result rests on, in plain words.

A key with no sentence of its own is listed from its label, value and unit, unless it has its default.
"""

import re
from collections.abc import Iterator
from itertools import chain, groupby
from statistics import fmean

from wzsim.export.control import capacity_basis, control_in_words
from wzsim.export.corridor import by_day_and_night, estimated_open_road, spread
from wzsim.readers.scenarios.road_only import has_job
from wzsim.scenario.capacity import Capacity
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import job_mileposts, sites, uniform_roads
from wzsim.scenario.declaration import DeclaredKey, keys_of, values_in
from wzsim.scenario.derived import (
    CAR_SPACING,
    TRUCK_SPACING,
    closure_kind,
    open_detours,
    opposing_capacity,
    typical_weeks,
)
from wzsim.scenario.holidays import holidays_in_words
from wzsim.scenario.keys.traffic import Traffic
from wzsim.scenario.keys.work_zone import Crew, WorkZone
from wzsim.scenario.lanes import interior_passes, wider_closures
from wzsim.scenario.prices import USER_PRICES, source_of
from wzsim.scenario.stages import has_two_roadways
from wzsim.scenario.units import SPEED, UNITS
from wzsim.scenario.wording import work_unit
from wzsim.support.clock import DAY, WEEKDAYS, format_time

# A table's keys are listed under this topic, and any other table's under "Road".
_TOPICS = {
    "project": "Rules",
    "limits": "Rules",
    "work_zone": "Work zone",
    "crews": "Crews",
    "costs": "Prices",
    "drivers": "Traffic",
    "variability": "Variation",
    "uncertainty": "Variation",
    "weather": "Variation",
}
_CHANGE_NO_PRICE = ("name", "units", "location", "strategies")
_TOLD_APART = ("segments", "ramps")
_WITH_SENTENCES = {
    "TopLevel": "conventions",
    "Project": "length max_duration start interval use_crews road_length mileposts completed not_before",
    "StageTable": "name length direction mileposts use_crews",
    "Mainline": "layout capacity speed lanes vehicle_spacing jam_spacing",
    "Traffic": "aadt percent shape split volumes factor",
    "WorkZone": "capacity speed setup_cost setup_time control green_seconds switch_seconds fixed_length "
    "capacity_drop crash_factor closure opposing_capacity interior_lane barrier area",
    "Crew": "name unit_cost unit_time setup_cost setup_time open_lanes capacity speed closure "
    "opposing_capacity",
    "Costs": f"{' '.join(USER_PRICES)} prices user_weight truck_share idling release_after daily_overhead "
    "night_factor night_hours target_duration incentive disincentive",
    "Rental": "when rate",
    "Limits": "windows blackout_dates holidays reliability",
    "Detour": "name segments length speed capacity upstream downstream trucks direction",
    "Variability": "demand_cv capacity_cv",
    "Weather": "lost_share lost_again",
    "Drivers": "informed perception_sd news_delay patience",
}


def assumptions(scenario: Scenario) -> dict[str, list[str]]:
    """Sentences under each topic. They hold the user's names as typed, so a page must escape them."""
    topics = {
        "Road": _road,
        "Traffic": _traffic,
        "Work zone": _work_zone,
        "Crews": _crews,
        "Prices": _prices,
        "Rules": _rules,
        "Variation": lambda scenario: chain(_variation(scenario), _weather(scenario)),
    }
    return {topic: [*sentences(scenario), *_listed(scenario, topic)] for topic, sentences in topics.items()}


def road_assumptions(scenario: Scenario) -> dict[str, list[str]]:
    """The assumptions on which road users' cost rests, whatever the job."""
    topics = {
        "Road": _open_road,
        "Traffic": _traffic,
        "Work zone": _work_zone,
        "Prices": _prices,
        "Variation": _variation,
    }
    return {topic: [*sentences(scenario), *_listed(scenario, topic)] for topic, sentences in topics.items()}


def _listed(scenario: Scenario, topic: str) -> Iterator[str]:
    """The label, value and unit of each of a topic's keys that has no sentence."""
    for name, key, table, value in values_in(scenario):
        top = re.split(r"[.[]", name)[0]
        if top in _CHANGE_NO_PRICE + _TOLD_APART or _TOPICS.get(top, "Road") != topic or not key.about.label:
            continue
        worded = " ".join(_WITH_SENTENCES.get(kind.__name__, "") for kind in type(table).__mro__)
        if value != key.default and key.name not in worded.split():
            values = value if isinstance(value, tuple) else [value]
            whose = f" ({table.name})" if "[" in name and hasattr(table, "name") else ""
            yield f"{key.about.label}{whose}: {', '.join(_value(scenario, key, part) for part in values)}."


def _value(scenario: Scenario, key: DeclaredKey, value: object) -> str:
    measure = key.about.measure
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return str(value)
    if measure.typed_as == "%":
        return f"{_figure(value * 100)}%"
    return measure.unit(scenario.units, bool(scenario.work_zone.fixed_length)).figure.format(_figure(value))


def _figure(number: float) -> str:
    return f"{round(number, 4):,.12g}"


def _money(dollars: float) -> str:
    return f"${dollars:,.2f}".removesuffix(".00")


def _length(scenario: Scenario, length: float) -> str:
    return f"{_figure(length)} {scenario.length_unit}"


def _speed(scenario: Scenario, speed: float) -> str:
    return SPEED.unit(scenario.units).figure.format(_figure(speed))


def _road(scenario: Scenario) -> Iterator[str]:
    project = scenario.project
    work = f"The project is {_figure(project.length)} {work_unit(scenario)} of work"
    if scenario.stages:
        yield f"{work}, in these stages, which are done in order. No closure works in two."
        yield from _stages(scenario)
    else:
        posts = job_mileposts(scenario)
        road = abs(posts[1] - posts[0]) if posts and scenario.segments else scenario.road_length
        yield f"{work} on {_length(scenario, road)} of road{_between(posts)}."
        if project.length > road + 1e-6 and not scenario.work_zone.fixed_length:
            yield "Each pass over the road is a stage, and no closure works in two."
    if project.completed:
        yield (
            f"Of that work, {_figure(project.completed)} {work_unit(scenario)} is already done, "
            f"so this schedule is for the other {_figure(project.work_left)}. The job is under way, so the "
            f"time from {scenario.clock.label(scenario.not_before)} to the next closure is priced as a break."
        )
    yield from _open_road(scenario)


def _open_road(scenario: Scenario) -> Iterator[str]:
    roads = [road.mainline for road in uniform_roads(scenario).values()]
    speeds = spread((round(road.speed, 4) for road in roads), ",.12g")
    speed = SPEED.unit(scenario.units).figure.format(speeds)
    if len(roads) > 1:
        yield (
            f"The road has {len(roads):,} segments. Traffic meets a closure in the one where the crew is "
            "working, and a closure carries on into the next with no new setup."
        )
    if scenario.two_lane:
        yield f"The road has one lane each way, and traffic runs at {speed}."
    else:
        count = spread(road.lanes or 0 for road in roads)
        lanes = f" in {count} lane{'s' * (count != '1')}" if roads[0].lanes else ""
        capacity = spread(road.capacity or 0 for road in roads)
        yield f"The open road can carry {capacity} vph one way{lanes}, and traffic runs at {speed}."
    if estimates := estimated_open_road(scenario):
        which = "That capacity" if len(estimates) == len(roads) else "Where it is not given, that capacity"
        yield f"{which} is estimated by the Highway Capacity Manual, from the lanes, speed and trucks."
    for ramp in scenario.ramps:
        yield (
            f"The ramp {ramp.name} is shut while the crew is beside it{_between(ramp.mileposts)}. Each of "
            f"its {fmean(ramp.traffic.flows()) * 24:,.0f} vehicles a day that comes then loses "
            f"{_figure(ramp.extra_minutes)} min, and drives {_length(scenario, ramp.extra_length)} further."
        )
    if scenario.open_detour:
        yield from _detours(scenario)
        for direction in ("main", "opposing") if has_two_roadways(scenario) else ():
            if not open_detours(scenario, direction):
                yield f"The {direction} direction has no detour."
    elif scenario.drivers.patience:
        yield "There is no detour, so all traffic that does not give up passes the closure."
    else:
        yield "There is no detour, so all traffic passes the closure."


def _between(posts: tuple[float, ...] | None) -> str:
    return f", from milepost {_figure(posts[0])} to {_figure(posts[1])}" if posts else ""


def _stages(scenario: Scenario) -> Iterator[str]:
    for number, stage in enumerate(scenario.stages, start=1):
        crews = f", by crew {' or '.join(stage.use_crews)}" if stage.use_crews else ""
        yield (
            f"Stage {number}, {stage.name}, is {_figure(stage.length)} {work_unit(scenario)} in the "
            f"{stage.direction} direction{_between(stage.mileposts)}{crews}."
        )


def _detours(scenario: Scenario) -> Iterator[str]:
    for key, detour in open_detours(scenario).items():
        route = "a detour" if key == "detour" else f"{detour.name}, a detour"
        who = f"In the {detour.direction} direction, drivers" if has_two_roadways(scenario) else "Drivers"
        bypassed = " and ".join(detour.segments or ["the project"])
        yield (
            f"{who} may take {route} of {_length(scenario, detour.length)} at "
            f"{_speed(scenario, detour.speed)}, which can carry {detour.capacity:,.0f} vph. It leaves "
            f"{_length(scenario, detour.upstream)} before {bypassed} and rejoins "
            f"{_length(scenario, detour.downstream)} after it.{'' if detour.trucks else ' It bars trucks.'}"
        )


def _route_choice(scenario: Scenario) -> str:
    drivers = scenario.drivers
    who = "All drivers" if drivers.informed == 1 else f"{_figure(drivers.informed * 100)}% of drivers"
    how = "judge their times exactly"
    if drivers.perception_sd:
        how = f"misjudge the time saved with a standard deviation of {_figure(drivers.perception_sd)} min"
    if scenario.conventions == "tang-2008" and (drivers.informed < 1 or drivers.perception_sd):
        who = f"The calculation takes all drivers as alike. In the simulation, {who.lower()}"
    news = ""
    if drivers.news_delay:
        news = f" In the simulation only, their news of the queue is {_figure(drivers.news_delay)} min old."
    return f"{who} compare the routes, and {how}.{news}"


def _traffic(scenario: Scenario) -> Iterator[str]:
    main = "The main direction" if has_two_roadways(scenario) else "The direction of the closure"
    roads = list(uniform_roads(scenario).values())
    yield _profile(main, *(road.mainline.traffic for road in roads))
    opposing = [road.mainline.opposing_traffic for road in roads if road.mainline.opposing_traffic]
    if opposing and (has_two_roadways(scenario) or not scenario.segments):
        yield _profile("The opposing direction", *opposing)
    for key, detour in open_detours(scenario).items():
        if any(detour.traffic.flows()):
            yield _profile(f"{'The detour' if key == 'detour' else detour.name} already", detour.traffic)
    yield from typical_weeks(scenario)
    for source in scenario.count_sources.values():
        yield from source.sentences()
    if any(shares := [round(road.costs.truck_share * 100, 4) for road in roads]):
        yield f"Trucks are {spread(shares, ',.12g')}% of the traffic."
    if scenario.queue_length(1):
        yield _spacing(scenario, roads)
    if scenario.open_detour:
        yield _route_choice(scenario)
    yield _patience(scenario)


def _patience(scenario: Scenario) -> str:
    if not scenario.drivers.patience:
        return "Nobody gives up, however long the wait."
    least, most = map(_figure, scenario.drivers.patience)
    patience = f"{most} minutes for all" if least == most else f"spread evenly from {least} to {most} minutes"
    return (
        f"Drivers give up and go another way if the wait would exceed their patience, which is {patience}. "
        "Each who leaves is charged that patience as delay."
    )


def _spacing(scenario: Scenario, roads: list[Scenario]) -> str:
    road = scenario.mainline
    units = UNITS[scenario.units]

    def short(*feet: float) -> str:
        lengths = spread((length / units.feet_in_short for length in feet), ".4g")
        return f"{lengths} {'ft' if scenario.units == 'us' else 'm'}"

    takes = f"takes up {short(*(local.lane_length(1) * units.feet_in_length for local in roads))} of lane"
    if road.vehicle_spacing:
        return f"The queue is measured as a stack, in which each vehicle {takes}."
    if road.jam_spacing or not any(local.costs.truck_share for local in roads):
        return f"A stopped vehicle {takes}."
    by_kind = f"{short(CAR_SPACING)} for a car and {short(TRUCK_SPACING)} for a truck"
    return f"A stopped vehicle {takes} on average, at {by_kind}."


def _profile(subject: str, traffic: Traffic, *others: Traffic) -> str:
    """A road's traffic in a sentence. `others` is that of its other segments."""
    if any(other != traffic for other in others):
        profiles = [profile.flows() for profile in (traffic, *others)]
        daily, peaks = spread(fmean(flows) * 24 for flows in profiles), spread(map(max, profiles))
        return f"{subject} carries {daily} vehicles a day, by segment, with peaks of {peaks} vph."
    flows = traffic.flows()
    day, minute = divmod(flows.index(max(flows)) * traffic.minutes, DAY)
    days = "a day over the week" if traffic.weekly else "on every day"
    peak = f"at {format_time(minute)}"
    if traffic.weekly:
        peak = f"on {WEEKDAYS[day].title()} {peak}"
    text = f"{subject} carries {fmean(flows) * 24:,.0f} vehicles {days}"
    text += f", with a peak of {max(flows):,.0f} vph {peak}."
    if traffic.aadt is not None:
        text += f" That comes from an AADT of {traffic.aadt:,.0f}."
    if traffic.factor != 1:
        text += f" It includes a factor of {_figure(traffic.factor)} for growth or season."
    return text


def _flow(capacities: list[Capacity]) -> str:
    day, night = by_day_and_night(capacities)
    flow = f"{day} vph" if day == night else f"{day} vph by day and {night} vph at night"
    return f"{flow} (by segment)" if len(set(capacities)) > 1 else flow


def _estimate(scenario: Scenario) -> str:
    zone = scenario.work_zone
    if scenario.two_lane:
        return f"That capacity is estimated from {capacity_basis(scenario)}."
    return (
        f"That capacity is estimated by the Highway Capacity Manual, for {zone.barrier} "
        f"in {'an urban' if zone.area == 'urban' else 'a rural'} area."
    )


def _work_zone(scenario: Scenario) -> Iterator[str]:
    kinds = {crew: closure_kind(scenario, crew) for crew in scenario.crews}
    zone = scenario.work_zone
    roads = uniform_roads(scenario).values()
    narrowing = [crew for crew, kind in kinds.items() if kind == "lane"]
    own = [crew for crew in narrowing if crew.open_lanes or crew.capacity or crew.speed]
    if narrowing:
        unless = ", except as given for a crew below" if own or len(narrowing) < len(kinds) else ""
        pace = _speed(scenario, zone.speed)
        shared = " while either direction has the lane" if scenario.two_lane else ""
        flow = _flow([road.capacity for road in roads])
        yield f"Up to {flow} can pass a closure{shared}, at {pace}{unless}."
        if scenario.capacity.estimated:
            yield _estimate(scenario)
    for crew, kind in kinds.items():
        if kind == "crossover":
            yield _crossover(scenario, crew)
        elif kind == "full":
            yield (
                f"Crew {crew.name} closes the whole roadway, so all its traffic takes a detour or stays "
                "away. What the detours have no room for queues at the exit, where the limits apply."
            )
    if zone.capacity_drop:
        yield (
            f"That is the flow once a queue stands, and is {_figure(zone.capacity_drop * 100)}% less than "
            "can pass before one forms, within the open road's capacity."
        )
    for crew in own:
        lanes, _, speed = scenario.width(crew.name)
        capacities = [road.width(crew.name).capacity for road in roads]
        leaves = f" leaves {lanes} lane{'s' * (lanes > 1)} open and" if lanes and crew.open_lanes else ""
        passes = f"passes up to {_flow(capacities)}, at {_speed(scenario, speed)}"
        source = f" {_estimate(scenario)}" if any(flow.estimated for flow in capacities) else ""
        whose = f" by crew {crew.name}" if has_job(scenario) else ""
        yield f"A closure{whose}{leaves} {passes}.{source}"
    yield from _interior_lane(scenario)
    if zone.fixed_length:
        yield f"Every closure takes the whole {_length(scenario, zone.fixed_length)}, however long it lasts."
    if scenario.two_lane:
        yield from control_in_words(scenario)


def _interior_lane(scenario: Scenario) -> Iterator[str]:
    widths = wider_closures(scenario)
    for lanes, speed in dict.fromkeys((width.open_lanes, width.speed) for width in widths):
        capacities = [width.capacity for width in widths if (width.open_lanes, width.speed) == (lanes, speed)]
        source = f" {_estimate(scenario)}" if any(flow.estimated for flow in capacities) else ""
        yield (
            "A pass over an interior lane also closes the lanes between it and the nearer edge. With "
            f"{lanes} left open, up to {_flow(capacities)} can pass, at {_speed(scenario, speed)}.{source}"
        )
    if not widths and interior_passes(scenario):
        yield "An interior lane is closed alone, and traffic passes on both sides of it."


def _crossover(scenario: Scenario, crew: Crew) -> str:
    roads, speed = uniform_roads(scenario).values(), scenario.width(crew.name).speed
    crossing = [road.width(crew.name).capacity for road in roads]
    facing = [opposing_capacity(road, crew) for road in roads]
    is_estimated = any(flow.estimated for flow in crossing + facing)
    source = " What is not given is estimated by the Highway Capacity Manual." if is_estimated else ""
    return (
        f"Crew {crew.name} works behind a crossover, which puts both directions on one roadway at "
        f"{_speed(scenario, speed)}. It passes up to {_flow(crossing)} in the direction that crosses, and "
        f"{_flow(facing)} in the other.{source}"
    )


def _crews(scenario: Scenario) -> Iterator[str]:
    zone, usable = scenario.work_zone, scenario.usable_crews
    unit = work_unit(scenario).removesuffix("s")
    for index, crew in enumerate(scenario.crews):
        cost = zone.setup_cost if crew.setup_cost is None else crew.setup_cost
        hours = zone.setup_time if crew.setup_time is None else crew.setup_time
        yield (
            f"Crew {crew.name} takes {_figure(crew.unit_time)} h and {_money(crew.unit_cost)} for a "
            f"{unit}, and {_figure(hours)} h and {_money(cost)} to set up and remove "
            f"each closure.{'' if index in usable else ' It may not work on this project.'}"
        )


def _users_prices(scenario: Scenario) -> Iterator[str]:
    costs = scenario.costs
    length = "mile" if scenario.units == "us" else "km"

    def price(key: str) -> str:
        dollars = getattr(costs, key)
        shown = (
            f"${dollars:.3f}" if dollars < 1 and round(dollars, 2) != round(dollars, 3) else _money(dollars)
        )
        return f"{shown} ({source_of(costs, key)})"

    yield f"An hour of delay for a vehicle costs {price('value_of_time')}."
    has_trucks = any(road.costs.truck_share for road in uniform_roads(scenario).values())
    if has_trucks and costs.truck_value_of_time is not None:
        yield f"An hour of delay for a truck costs {price('truck_value_of_time')}."
    yield f"Running a vehicle in a queue for an hour costs {price('vehicle_operating')}."
    if costs.distance_cost:
        yield f"Each {length} that a detour adds for a vehicle costs {price('distance_cost')}."
    if has_trucks and costs.truck_distance_cost is not None:
        yield f"Each {length} that a detour adds for a truck costs {price('truck_distance_cost')}."
    if costs.crash_distance_cost:
        yield f"For each vehicle-{length}, crashes usually cost {price('crash_distance_cost')}."
        zone = scenario.work_zone
        declared = keys_of(WorkZone)["crash_factor"]
        source = f"after {declared.about.source}" if zone.crash_factor == declared.default else "as given"
        yield (
            f"Past a closure they cost {_figure(zone.crash_factor)} times as much ({source}). The added risk "
            "is charged on the closed length, and the usual risk on a detour's extra length."
        )
    if costs.crash_rate * costs.crash_cost:
        yield (
            f"In 100 million vehicle-hours of delay there are {_figure(costs.crash_rate)} crashes "
            f"({source_of(costs, 'crash_rate')}). Each costs {price('crash_cost')}."
        )
    if costs.user_weight != 1:
        yield (
            f"A search counts {_figure(costs.user_weight * 100)}% of road users' cost. "
            "The costs shown hold all of it."
        )


def _prices(scenario: Scenario) -> Iterator[str]:
    costs = scenario.costs
    yield from _users_prices(scenario)
    if costs.idling:
        after = costs.release_after
        free = "" if after is None else f", but a break of over {_figure(after)} h costs nothing"
        yield f"The crew costs {_money(costs.idling)} an hour between closures{free}."
    if costs.daily_overhead:
        since = "the first closure's start"
        if scenario.project.completed:
            since = scenario.clock.label(scenario.not_before)
        yield (
            f"Overhead costs {_money(costs.daily_overhead)} a day, pro rata, "
            f"from {since} to the last closure's end."
        )
    if costs.night_factor != 1:
        yield f"Work from {' to '.join(costs.night_hours)} costs {_figure(costs.night_factor)} times as much."
    for fee in costs.lane_rental:
        yield f"Lane rental is {_money(fee.rate)} an hour ({fee.when})."
    if costs.target_duration is not None and (costs.incentive or costs.disincentive):
        yield (
            f"Finishing before {scenario.clock.label(costs.target_duration)} earns {_money(costs.incentive)} "
            f"a day, and finishing later costs {_money(costs.disincentive)} a day."
        )
    if scenario.conventions == "tang-2008":
        yield "Delay is counted by the conventions of Tang's dissertation of 2008."


def limits_in_words(scenario: Scenario) -> list[str]:
    """A sentence for each rule that a schedule must keep."""
    return [*_rules(scenario), *_listed(scenario, "Rules")]


def _rules(scenario: Scenario) -> Iterator[str]:
    project, limits, clock = scenario.project, scenario.limits, scenario.clock
    year = f" {clock.date.year}" if clock.date else ""
    yield (
        f"The work must be done within {_figure(project.max_duration)} h of {clock.day_and_time(0)[1]} on "
        f"{clock.day_name(1)}{year}. Closures start and end in steps of {project.interval_minutes} minutes."
    )
    if scenario.not_before:
        yield f"No closure may start before {clock.label(scenario.not_before)}."
    yield from _permitted_hours(scenario)
    if limits.blackout_dates:
        yield f"No lane may be closed on these dates: {'; '.join(limits.blackout_dates)}."
    yield from holidays_in_words(scenario)
    if limits.reliability:
        share = _figure(limits.reliability * 100)
        yield f"Each closure must keep the limits on queue and delay on {share}% of days."


def _permitted_hours(scenario: Scenario) -> Iterator[str]:
    """Those of the road, or of each run of segments that share theirs, and those of the ramps."""
    places = [("A", scenario.limits.windows)]
    if any(segment.windows for segment in scenario.segments):
        runs = groupby(sites(scenario), lambda site: site.scenario.limits.windows)
        alike = [(list(run), windows) for windows, run in runs]
        places = [(f"From milepost {run[0].low:g} to {run[-1].high:g}, a", windows) for run, windows in alike]
    for place, windows in places:
        if windows:
            yield f"{place} lane may be closed only in these hours: {'; '.join(windows)}."
    for ramp in scenario.ramps:
        if ramp.windows:
            yield f"The ramp {ramp.name} may be shut only in these hours: {'; '.join(ramp.windows)}."


def _variation(scenario: Scenario) -> Iterator[str]:
    if not scenario.days_vary:
        yield "Every day has its mean traffic and capacity. Real days vary, which tends to add to the delay."
    varies = scenario.variability
    for name, share in (("Demand", varies.demand_cv), ("The work zone's capacity", varies.capacity_cv)):
        if share:
            yield f"{name} varies from day to day, with a standard deviation of {_figure(share * 100)}%."


def _weather(scenario: Scenario) -> Iterator[str]:
    if not (weather := scenario.weather):
        return
    shares, again = (
        ", ".join(f"{chance * 100:.3g}%" for chance in chances[: 12 if len(set(chances)) > 1 else 1])
        for chances in zip(*weather.by_month, strict=True)
    )
    order = ", by month from January" if weather.is_seasonal else ""
    yield f"Days lost to weather{order}: {shares}. A lost day loses every closure that would start in it."
    if weather.lost_again:
        yield f"After a lost day, the chance of losing the next is {again}."
    if weather.source:
        yield f"The weather is that recorded in {weather.source.file}."
        yield from weather.source.notes
