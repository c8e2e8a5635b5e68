"""The traffic, its drivers and how days vary, in plain words."""

from collections.abc import Iterator
from statistics import fmean

from wzsim.export.assumptions.figures import figure
from wzsim.export.corridor import spread
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import uniform_roads
from wzsim.scenario.derived import (
    CAR_SPACING,
    TRUCK_SPACING,
    open_detours,
    typical_weeks,
)
from wzsim.scenario.keys.traffic import Traffic
from wzsim.scenario.stages import has_two_roadways
from wzsim.scenario.units import UNITS
from wzsim.support.clock import DAY, WEEKDAYS, format_time


def of_traffic(scenario: Scenario) -> Iterator[str]:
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
    if any(shares := [round(road.costs.truck_share * 100, 2) for road in roads]):
        yield f"Trucks are {spread(shares, ',.12g')}% of the traffic."
    if scenario.queue_length(1):
        yield _spacing(scenario, roads)
    if scenario.open_detour:
        yield _route_choice(scenario)
    yield _patience(scenario)


def _route_choice(scenario: Scenario) -> str:
    drivers = scenario.drivers
    who = "All drivers" if drivers.informed == 1 else f"{figure(drivers.informed * 100)}% of drivers"
    how = "judge their times exactly"
    if drivers.perception_sd:
        how = f"misjudge the time saved with a standard deviation of {figure(drivers.perception_sd)} min"
    if scenario.conventions == "tang-2008" and (drivers.informed < 1 or drivers.perception_sd):
        who = f"The calculation takes all drivers as alike. In the simulation, {who.lower()}"
    news = ""
    if drivers.news_delay:
        news = f" In the simulation only, their news of the queue is {figure(drivers.news_delay)} min old."
    return f"{who} compare the routes, and {how}.{news}"


def _patience(scenario: Scenario) -> str:
    if not scenario.drivers.patience:
        return "Nobody gives up, however long the wait."
    least, most = map(figure, scenario.drivers.patience)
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
        text += f" It includes a factor of {figure(traffic.factor)} for growth or season."
    return text


def of_variation(scenario: Scenario) -> Iterator[str]:
    if not scenario.days_vary:
        yield "Every day has its mean traffic and capacity. Real days vary, which tends to add to the delay."
    varies = scenario.variability
    for name, share in (("Demand", varies.demand_cv), ("The work zone's capacity", varies.capacity_cv)):
        if share:
            yield f"{name} varies from day to day, with a standard deviation of {figure(share * 100)}%."


def of_weather(scenario: Scenario) -> Iterator[str]:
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
