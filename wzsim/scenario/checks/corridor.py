"""The checks on segments and ramps, and what a corridor's scenario may leave to them."""

from collections.abc import Iterator
from itertools import pairwise

from wzsim.scenario.corridor import (
    is_corridor,
    job_mileposts,
    job_reach,
    segment_name,
    segments_in_order,
    sites,
    stage_mileposts,
    stretches_of,
)
from wzsim.scenario.derived import Tables, closure_kind
from wzsim.scenario.keys.project import Project, StageTable
from wzsim.scenario.values import LARGEST, SMALLEST, KeyProblem
from wzsim.support.errors import InputError, suggest
from wzsim.support.messages import Message, Weight, say


def check_corridor(scenario: Tables) -> None:
    """Refuse what a corridor cannot have, and segments that do not cover the job exactly once."""
    _check_detours(scenario)
    if not is_corridor(scenario):
        return
    key = "segments" if scenario.segments else "ramps"
    if scenario.two_lane:
        raise KeyProblem(key, "are not modelled on a two-lane road. Plan each stretch by itself")
    if scenario.work_zone.fixed_length:
        advice = "Give the lanes and traffic of that one place under [mainline]"
        raise KeyProblem(
            key, "cannot stand beside `work_zone.fixed_length`, as the crew must move. {}", advice
        )
    if not all(stage_mileposts(scenario, stage) for stage in scenario.stages) or not job_mileposts(scenario):
        raise KeyProblem("project.mileposts", "are missing. Give them, so that the ramps can be placed")
    names = {
        "segments": [segment_name(segment) for segment in scenario.segments],
        "ramps": [ramp.name for ramp in scenario.ramps],
    }
    for table, listed in names.items():
        seen = set()
        for name in listed:
            if name.casefold() in seen:
                raise KeyProblem(table, "have two named '{}'. Rename one", name)
            seen.add(name.casefold())
    if scenario.segments:
        _check_cover(scenario)


def _check_detours(scenario: Tables) -> None:
    names = [segment_name(segment) for segment in scenario.segments]
    numbered = {f"detours[{number}]": detour for number, detour in enumerate(scenario.detours, start=1)}
    for key, detour in {"detour": scenario.detour, **numbered}.items():
        for name in (detour.segments or ()) if detour else ():
            if name.casefold() not in map(str.casefold, names):
                advice = suggest(name, names) if names else "Add the segments, or remove this"
                raise KeyProblem(f"{key}.segments", "names no segment '{}'. {}", name, advice)


def _check_cover(scenario: Tables) -> None:
    low, high = job_reach(scenario)
    ordered = segments_in_order(scenario)
    for (earlier, before), (key, after) in pairwise(ordered):
        if (start := min(after.mileposts)) < (end := max(before.mileposts)) - SMALLEST:
            fault = "overlap `{}.mileposts` from milepost {:g} to {:g}. Correct one of them"
            raise KeyProblem(f"{key}.mileposts", fault, earlier, start, min(end, max(after.mileposts)))
    ends = [low, *(max(segment.mileposts) for _, segment in ordered)]
    starts = [*(min(segment.mileposts) for _, segment in ordered), high]
    for end, start in zip(ends, starts, strict=True):
        if start > end + SMALLEST:
            fault = "leave a gap from milepost {:g} to {:g}. Add a segment there, or correct the mileposts"
            raise KeyProblem("segments", fault, end, start)
    for key, segment in ordered:
        for name in ("traffic", "lanes"):
            if getattr(segment, name) is None and name not in scenario.mainline.model_fields_set:
                is_needed = name == "traffic" or any(other.lanes for _, other in ordered)
                if is_needed:
                    raise KeyProblem(f"{key}.{name}", "is missing. Give it here, or as `mainline.{}`", name)


def fill_corridor(scenario: Tables) -> None:
    """Work out the lengths that were left out, and let the first site stand in for a bare mainline.

    None of these counts as given, so each follows a change to the segments.
    """
    if not scenario.segments:
        return
    for name in ("traffic", "opposing_traffic", "lanes", "capacity"):
        if name not in scenario.mainline.model_fields_set:
            object.__setattr__(scenario.mainline, name, getattr(sites(scenario)[0].scenario.mainline, name))
    whole = StageTable.model_construct()
    for number, stage in enumerate(scenario.stages, start=1):
        _fill_length(stage, _every_lane(scenario, stage, f"stages[{number}].length", stage.length))
    staged = sum(stage.length for stage in scenario.stages)
    project = scenario.project
    _fill_length(project, staged or _every_lane(scenario, whole, "project.length", project.length))
    project.check_completed("project.completed")


def _fill_length(table: Project | StageTable, length: float) -> None:
    if table.length == LARGEST:
        object.__setattr__(table, "length", length)
        table.model_fields_set.discard("length")


def _every_lane(scenario: Tables, stage: StageTable, key: str, given: float) -> float:
    """The lane-miles or lane-km of all of a stage's road."""
    if given != LARGEST:
        return given
    total = 0.0
    for site, start, end in stretches_of(scenario, stage):
        if not (lanes := site.scenario.mainline.lanes):
            raise KeyProblem(key, "is missing. Give it, or give the lanes so that all are worked")
        total += lanes * abs(end - start)
    return round(total, 9)


def refuse_corridor(scenario: Tables, what: str) -> None:
    """Raise `InputError` if something that needs a uniform road, named by `what`, is asked of a corridor."""
    if is_corridor(scenario):
        key = "segments" if scenario.segments else "ramps"
        raise InputError(say("{} is for a uniform road, and cannot be used with `{}`.", what, key))


def corridor_doubts(scenario: Tables) -> Iterator[Message]:
    """What a corridor's scenario gives that probably does not do what was meant."""
    if not is_corridor(scenario):
        return
    widths = {site.scenario.mainline.lanes for site in sites(scenario)}
    if len(widths) > 1 and scenario.work_zone.capacity and not scenario.work_zone.open_lanes:
        yield say(
            "`work_zone.capacity` is used on every segment, although their lanes differ. Leave it out to "
            "have each segment's estimated.",
            weight=Weight.RESULT,
        )
    yield from _overruled(scenario)
    crosses = any(closure_kind(scenario, crew) == "crossover" for crew in scenario.crews)
    uneven = [segment for segment in scenario.segments if segment.opposing_lanes not in (None, segment.lanes)]
    if crosses and uneven:
        yield say(
            "A crossover is priced as if both roadways had the lanes of the one being worked, although they "
            "differ in the segment '{}'. Give `work_zone.opposing_capacity` for what the other keeps.",
            segment_name(uneven[0]),
            weight=Weight.RESULT,
        )
    low, high = job_reach(scenario)
    directions = {stage.direction for stage in scenario.stages} or {"main"}
    for number, ramp in enumerate(scenario.ramps, start=1):
        if min(ramp.mileposts) >= high or max(ramp.mileposts) <= low or ramp.direction not in directions:
            yield say("The ramp '{}' changes nothing, as no work lies beside it.", ramp.name)
        elif ramp.traffic.aadt and "split" not in ramp.traffic.model_fields_set:
            yield say(
                "`ramps[{}].traffic.aadt` is taken for both directions, so only half of it uses the ramp. "
                "For the ramp's own count, set its split to 1.",
                number,
                weight=Weight.RESULT,
            )


def _overruled(scenario: Tables) -> Iterator[Message]:
    """Keys for the whole road that no segment falls back on."""
    given = scenario.mainline.model_fields_set
    keys = {"mainline.traffic": "traffic" in given, "limits.windows": scenario.limits.windows}
    keys["mainline.lanes"] = "lanes" in given and "capacity" not in given  # which is scaled by the lanes
    for key, is_given in keys.items():
        own = [getattr(segment, key.partition(".")[2]) for segment in scenario.segments]
        if is_given and own and all(own):
            yield say("`{}` changes nothing, as every segment has its own.", key, weight=Weight.RESULT)
