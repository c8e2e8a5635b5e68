"""A corridor as a row of *sites*, each a stretch of uniform road with a scenario of its own.

A site is one segment, or several neighbours that are alike. Where the directions that are worked have
different lanes, each has its own site. A scenario that has ramps and no segments is one site.
Whatever holds for a uniform road holds for a site's scenario, which is how segments reach every rule.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple, Protocol, TypeVar

from wzsim.scenario.derived import Tables, fill_open_road, once_per_scenario
from wzsim.scenario.keys.detours import Detour
from wzsim.scenario.keys.mainline import Mainline
from wzsim.scenario.keys.project import StageTable
from wzsim.scenario.keys.segments import Segment
from wzsim.scenario.values import SMALLEST, Direction

Whole = TypeVar("Whole", bound=Tables)


class Site(NamedTuple):
    name: str | None  # None where the scenario has no segments
    key: str  # of its first segment, for messages
    low: float  # milepost
    high: float
    scenario: Tables
    direction: str | None = None  # the only one that it is for, where the two have different lanes


class _Placed(Protocol):
    @property
    def segment(self) -> str | None: ...


def is_corridor(scenario: Tables) -> bool:
    """Whether what a closure costs depends on where the crew is."""
    return bool(scenario.segments or scenario.ramps)


def job_mileposts(scenario: Tables) -> tuple[float, float] | None:
    """Where the main direction's traffic reaches the job and leaves it, if the scenario tells."""
    if posts := scenario.project.mileposts:
        return posts[0], posts[1]
    told = [(stage.mileposts, stage.direction) for stage in scenario.stages if stage.mileposts]
    if len(told) < max(1, len(scenario.stages)):  # a stage with none of its own covers all the segments
        told += [(segment.mileposts, "main") for segment in scenario.segments]
    if not told:
        return None
    ends = [post for posts, _ in told for post in posts]
    (start, end), direction = told[0]
    if (end > start) == (direction == "main"):
        return min(ends), max(ends)
    return max(ends), min(ends)


def stage_mileposts(scenario: Tables, stage: StageTable) -> tuple[float, ...] | None:
    """A stage's mileposts in its direction of travel: its own, or else the job's."""
    posts = job_mileposts(scenario) if scenario.segments else scenario.project.mileposts
    return stage.mileposts or (posts[::-1] if posts and stage.direction == "opposing" else posts)


def job_reach(scenario: Tables) -> tuple[float, float]:
    """The lowest and the highest milepost of a corridor's work."""
    ends = [post for stage in scenario.stages for post in stage.mileposts or ()]
    ends += job_mileposts(scenario) or ()
    return min(ends), max(ends)


def segment_name(segment: Segment) -> str:
    return segment.name or f"Posts {min(segment.mileposts):g} to {max(segment.mileposts):g}"


def segments_in_order(scenario: Tables) -> list[tuple[str, Segment]]:
    """The segments on which there may be work, with their keys, from the lowest milepost."""
    low, high = job_reach(scenario)
    met = [
        (f"segments[{number}]", segment)
        for number, segment in enumerate(scenario.segments, start=1)
        if min(segment.mileposts) < high - SMALLEST and max(segment.mileposts) > low + SMALLEST
    ]
    return sorted(met, key=lambda pair: min(pair[1].mileposts))


@once_per_scenario
def sites(scenario: Tables) -> list[Site]:
    """A corridor's sites, from the lowest milepost. A uniform road has none."""
    if not is_corridor(scenario):
        return []
    low, high = job_reach(scenario)
    if not scenario.segments:
        return [Site(None, "mainline", low, high, scenario.model_copy(update={"ramps": ()}))]

    def likeness(pair: tuple[str, Segment]) -> object:
        segment = pair[1]
        bypasses = [_bypasses(detour, segment) for detour in (scenario.detour, *scenario.detours) if detour]
        return segment.model_dump(exclude={"name", "mileposts"}), bypasses

    directions = sorted({stage.direction for stage in scenario.stages})
    found = []
    for _, alike in groupby(segments_in_order(scenario), likeness):
        (key, first), *others = alike
        last = others[-1][1] if others else first
        start, end = max(low, min(first.mileposts)), min(high, max(last.mileposts))
        name = segment_name(first)
        if others:
            name = f"{name} – {segment_name(last)}" if first.name else f"Posts {start:g} to {end:g}"  # noqa: RUF001
        lanes = first.lanes or _mainline(scenario.mainline, first).lanes
        differs = "opposing" in directions and first.opposing_lanes not in (None, lanes)
        for way in directions if differs else (None,):
            own = first
            if way == "opposing" and first.opposing_lanes:
                capacity = first.capacity and first.capacity * first.opposing_lanes / (lanes or 1)
                own = first.model_copy(update={"lanes": first.opposing_lanes, "capacity": capacity})
            road = _uniform_road(scenario, own, start, end, directions)
            is_second = way == "opposing" and len(directions) > 1
            found.append(Site(f"{name} (opposing)" if is_second else name, key, start, end, road, way))
    return found


def scenario_at(scenario: Whole, place: _Placed) -> Whole:
    """The uniform road that a closure or a stage meets: its segment's, or else the scenario itself."""
    for site in sites(scenario):
        if site.name == place.segment:
            assert isinstance(site.scenario, type(scenario))
            return site.scenario
    return scenario


def uniform_roads(scenario: Whole) -> dict[str | None, Whole]:
    """Each site's scenario by its name, in the main direction's order. A uniform road is its own only one."""
    posts = job_mileposts(scenario)
    ordered = sites(scenario)[:: -1 if posts and posts[0] > posts[1] else 1]
    roads = {site.name: site.scenario for site in ordered if isinstance(site.scenario, type(scenario))}
    return roads or {None: scenario}


def stretches_of(scenario: Tables, stage: StageTable) -> Iterator[tuple[Site, float, float]]:
    """The sites that a stage passes, each with the posts at which it is entered and left."""
    start, end = stage_mileposts(scenario, stage) or (0, 0)
    for site in sites(scenario)[:: 1 if end > start else -1]:
        low, high = max(site.low, min(start, end)), min(site.high, max(start, end))
        if high - low >= SMALLEST and site.direction in (None, stage.direction):
            yield (site, low, high) if end > start else (site, high, low)


def _bypasses(detour: Detour, segment: Segment) -> bool:
    named = {name.casefold() for name in detour.segments or ()}
    return not named or segment_name(segment).casefold() in named


def _uniform_road(
    scenario: Tables, segment: Segment, low: float, high: float, directions: list[Direction]
) -> Tables:
    """The scenario of one pass in each of these directions over this stretch of a segment."""
    start, end = job_mileposts(scenario) or (low, high)
    posts = (low, high) if end > start else (high, low)
    length = round(high - low, 9)
    stages = tuple(StageTable(name=way.title(), length=length, direction=way) for way in directions)
    work = {"length": length * max(1, len(stages)), "mileposts": posts, "road_length": None, "completed": 0.0}
    costs, limits = scenario.costs, scenario.limits
    if segment.truck_share is not None:
        costs = costs.model_copy(update={"truck_share": segment.truck_share})
    if segment.windows:
        limits = limits.model_copy(update={"windows": segment.windows})
    local = scenario.model_copy(
        update={
            "project": scenario.project.model_copy(update=work),
            "mainline": _mainline(scenario.mainline, segment),
            "costs": costs,
            "limits": limits,
            "detour": scenario.detour and _detour(scenario, scenario.detour, segment, low, high),
            "detours": tuple(_detour(scenario, detour, segment, low, high) for detour in scenario.detours),
            "stages": stages if "opposing" in directions else (),
            "segments": (),
            "ramps": (),
            "strategies": (),
        }
    )
    local.mainline.fill_opposing_traffic()
    fill_open_road(local)
    return local


def _mainline(mainline: Mainline, segment: Segment) -> Mainline:
    """What the segment gives, over what the scenario itself was given."""
    given = {name: getattr(mainline, name) for name in mainline.model_fields_set}
    if segment.lanes and given.get("lanes") and given.get("capacity"):
        given["capacity"] *= segment.lanes / given["lanes"]
    if segment.traffic and segment.traffic.shape:  # which gives the other direction too
        given.pop("opposing_traffic", None)
    own = ("lanes", "capacity", "speed", "traffic", "opposing_traffic")
    given |= {name: value for name in own if (value := getattr(segment, name)) is not None}
    return Mainline.model_construct(**given)


def _detour(scenario: Tables, detour: Detour, segment: Segment, low: float, high: float) -> Detour:
    """The detour as seen from this stretch. Its ramps lie beyond the ends of all that it bypasses."""
    if not _bypasses(detour, segment):
        return detour.model_copy(update={"enabled": False, "segments": None})
    lowest, highest = job_reach(scenario)
    posts = [post for other in scenario.segments if _bypasses(detour, other) for post in other.mileposts]
    before, after = low - max(lowest, min(posts)), min(highest, max(posts)) - high
    start, end = job_mileposts(scenario) or (low, high)
    if (end > start) != (detour.direction == "main"):
        before, after = after, before
    ramps = {"upstream": detour.upstream + before, "downstream": detour.downstream + after}
    return detour.model_copy(update=ramps | {"segments": None})
