"""A corridor's segments and the ramps that it shuts, as tables of text for any sheet or summary."""

from collections.abc import Collection, Iterable
from statistics import fmean

from wzsim.results import Priced
from wzsim.scenario.capacity import Capacity
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import sites, uniform_roads
from wzsim.scenario.derived import closure_kind
from wzsim.scenario.stages import has_two_roadways
from wzsim.scenario.units import SPEED
from wzsim.scenario.wording import measured
from wzsim.schedule.closures import closure_numbers


def spread(values: Iterable[float], form: str = ",.0f") -> str:
    """The least and the greatest of a figure along the road, as "2 to 3", or the one value that it has."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(format(value, form) for value in (ordered[0], ordered[-1])))


def by_day_and_night(capacities: Collection[Capacity]) -> tuple[str, str]:
    """The `spread` of these capacities by day, and at night."""
    return spread(flow.day for flow in capacities), spread(flow.night for flow in capacities)


def estimated_open_road(scenario: Scenario) -> list[float]:
    """The open road's capacity, in vph, wherever it is not given."""
    roads = (road.mainline for road in uniform_roads(scenario).values())
    return [road.capacity for road in roads if road.capacity and "capacity" not in road.model_fields_set]


def segment_columns(scenario: Scenario) -> dict[str, list[str]]:
    """A row for each segment, by heading. Speed, trucks and hours are there only if they differ."""
    if not scenario.segments:
        return {}
    posts = {site.name: f"{site.low:g} to {site.high:g}" for site in sites(scenario)}
    roads = uniform_roads(scenario)
    crews = [crew for crew in scenario.usable_crews if closure_kind(scenario, scenario.crews[crew]) != "full"]
    speed = f"Speed, {SPEED.unit(scenario.units).name}"
    columns: dict[str, list[str]] = {}
    for name, road in roads.items():
        mainline = road.mainline
        profiles = {"Vehicles a day": mainline.traffic}
        if has_two_roadways(scenario):
            profiles["Opposing, a day"] = mainline.opposing_traffic or mainline.traffic
        passing = [flow for crew in crews for flow in road.width(crew).capacity[:2]]
        row = {
            "Segment": name or "",
            "Mileposts": posts[name],
            "Lanes": str(mainline.lanes or ""),
            **{heading: f"{fmean(traffic.flows()) * 24:,.0f}" for heading, traffic in profiles.items()},
            "Open road, vph": f"{mainline.capacity:,.0f}",
            "Closure, vph": spread(passing) if passing else "",
            speed: measured(mainline.speed),
            "Trucks": f"{road.costs.truck_share:.0%}",
            "Permitted hours": "; ".join(road.limits.windows or ["Any time"]),
        }
        for heading, cell in row.items():
            columns.setdefault(heading, []).append(cell)
    alike = [heading for heading in (speed, "Trucks", "Permitted hours") if len(set(columns[heading])) == 1]
    return {heading: cells for heading, cells in columns.items() if any(cells) and heading not in alike}


def ramp_columns(result: Priced) -> dict[str, list[str]]:
    """A row for each time that a ramp is shut, by heading, with no price. It is empty if none is."""
    scenario, shuts = result.scenario, result.ramp_closures
    by_name = {ramp.name: ramp for ramp in scenario.ramps}
    ramps = [by_name[shut.name] for shut in shuts]
    numbers = closure_numbers(result.closures)
    ways = [(scenario.location.heading(ramp.direction) or ramp.direction).title() for ramp in ramps]
    columns = {
        "Ramp": [shut.name for shut in shuts],
        "Direction": ways if has_two_roadways(scenario) else [],
        "Shut from": [scenario.clock.label(shut.start) for shut in shuts],
        "Until": [scenario.clock.label(shut.end) for shut in shuts],
        "May be shut": ["; ".join(ramp.windows or ["Any time"]) for ramp in ramps],
        "Mileposts": [spread(ramp.mileposts, "g") for ramp in ramps],
        "Closure": [str(numbers[shut.closure]) for shut in shuts],
    }
    return {heading: cells for heading, cells in columns.items() if cells}


def ramps_by_row(result: Priced) -> list[str]:
    """For each of a result's `closures`, the ramps that it is the first to shut, with their times."""
    named: list[list[str]] = [[] for _ in result.closures]
    for shut in result.ramp_closures:
        named[shut.closure].append(f"{shut.name}, {result.scenario.clock.span(shut.start, shut.end)}")
    return ["; ".join(ramps) for ramps in named]
