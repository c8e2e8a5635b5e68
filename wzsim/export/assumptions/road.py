"""The job, the open road and its detours, in plain words."""

from collections.abc import Iterator
from statistics import fmean

from wzsim.export.assumptions.figures import figure, length_text, speed_text
from wzsim.export.corridor import estimated_open_road, spread
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import job_mileposts, uniform_roads
from wzsim.scenario.derived import (
    open_detours,
)
from wzsim.scenario.stages import has_two_roadways
from wzsim.scenario.units import SPEED
from wzsim.scenario.wording import work_unit


def of_job(scenario: Scenario) -> Iterator[str]:
    project = scenario.project
    work = f"The project is {figure(project.length)} {work_unit(scenario)} of work"
    if scenario.stages:
        yield f"{work}, in these stages, which are done in order. No closure works in two."
        yield from _stages(scenario)
    else:
        posts = job_mileposts(scenario)
        road = abs(posts[1] - posts[0]) if posts and scenario.segments else scenario.road_length
        yield f"{work} on {length_text(scenario, road)} of road{_between(posts)}."
        if project.length > road + 1e-6 and not scenario.work_zone.fixed_length:
            yield "Each pass over the road is a stage, and no closure works in two."
    if project.completed:
        yield (
            f"Of that work, {figure(project.completed)} {work_unit(scenario)} is already done, "
            f"so this schedule is for the other {figure(project.work_left)}. The job is under way, so the "
            f"time from {scenario.clock.label(scenario.not_before)} to the next closure is priced as a break."
        )
    yield from of_open_road(scenario)


def of_open_road(scenario: Scenario) -> Iterator[str]:
    roads = [road.mainline for road in uniform_roads(scenario).values()]
    speeds = spread((round(road.speed, 1) for road in roads), ",.12g")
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
            f"{figure(ramp.extra_minutes)} min, and drives "
            f"{length_text(scenario, ramp.extra_length)} further."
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
    return f", from milepost {round(posts[0], 3):,.12g} to {round(posts[1], 3):,.12g}" if posts else ""


def _stages(scenario: Scenario) -> Iterator[str]:
    for number, stage in enumerate(scenario.stages, start=1):
        crews = f", by crew {' or '.join(stage.use_crews)}" if stage.use_crews else ""
        yield (
            f"Stage {number}, {stage.name}, is {figure(stage.length)} {work_unit(scenario)} in the "
            f"{stage.direction} direction{_between(stage.mileposts)}{crews}."
        )


def _detours(scenario: Scenario) -> Iterator[str]:
    for key, detour in open_detours(scenario).items():
        route = "a detour" if key == "detour" else f"{detour.name}, a detour"
        who = f"In the {detour.direction} direction, drivers" if has_two_roadways(scenario) else "Drivers"
        bypassed = " and ".join(detour.segments or ["the project"])
        trucks = "" if detour.trucks else " It bars trucks."
        yield (
            f"{who} may take {route} of {length_text(scenario, detour.length)} at "
            f"{speed_text(scenario, detour.speed)}, which can carry {detour.capacity:,.0f} vph. It leaves "
            f"{length_text(scenario, detour.upstream)} before {bypassed} and rejoins "
            f"{length_text(scenario, detour.downstream)} after it.{trucks}"
        )
