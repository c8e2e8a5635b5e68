"""The checks on stages, full closures and crossovers."""

import math
from collections.abc import Iterator

from wzsim.scenario.derived import Tables, closure_kind, open_detours
from wzsim.scenario.keys.work_zone import Crew
from wzsim.scenario.stages import all_stages, has_two_roadways
from wzsim.scenario.values import SMALLEST, KeyProblem
from wzsim.support.errors import suggest
from wzsim.support.messages import say

MOST_PASSES = 2000


def check_whole_job(scenario: Tables) -> None:
    _check_stages(scenario)
    _check_strategies(scenario)
    if not scenario.segments:
        _check_opposing_is_used(scenario)


def check_kinds(scenario: Tables) -> None:
    """Whether a uniform road has what each direction and each kind of closure needs."""
    _check_directions(scenario)
    for number, crew in enumerate(scenario.crews, start=1):
        key = f"crews[{number}].closure" if crew.closure else "work_zone.closure"
        kind = closure_kind(scenario, crew)
        if kind != "lane" and scenario.two_lane:
            raise KeyProblem(
                key, 'cannot be "{}" on a two-lane road, where no detour is modelled. Remove it', kind
            )
        if kind != "lane" and scenario.conventions == "tang-2008":
            raise KeyProblem(
                key, 'cannot be "{}" under the tang-2008 conventions. `Set conventions = "standard"`', kind
            )
        if kind == "full":
            _check_full(scenario, key, number - 1)
        if kind == "crossover":
            _check_crossover(scenario, number, crew)
        elif crew.opposing_capacity:
            raise KeyProblem(
                f"crews[{number}].opposing_capacity",
                'needs <closure = "crossover"|`work_zone.closure = "crossover"`>. Set that, or remove this',
            )


def _check_stages(scenario: Tables) -> None:
    project = scenario.project
    length = sum(stage.length for stage in scenario.stages)
    if scenario.stages and not math.isclose(length, project.length, abs_tol=SMALLEST):
        clash = f"is {project.length:g}, but the stages add up to {length:g}"
        raise KeyProblem("project.length", "{}. Remove it, or correct one of them", clash)
    _check_passes(scenario)
    names = [stage.name.casefold() for stage in scenario.stages]
    crews = [crew.name for crew in scenario.crews]
    for number, stage in enumerate(scenario.stages, start=1):
        if stage.name.casefold() in names[: number - 1]:
            raise KeyProblem("stages", "has two named '{}'. Rename one", stage.name)
        key = f"stages[{number}].use_crews"
        if stage.use_crews == ():
            raise KeyProblem(key, "is empty. Name a crew, or leave it out")
        for name in stage.use_crews or ():
            if scenario.crew_index(name) is None:
                raise KeyProblem(key, "names no crew '{}'. {}", name, suggest(name, crews))


def _check_passes(scenario: Tables) -> None:
    if scenario.work_zone.fixed_length:
        return
    project = scenario.project
    shared_road = project.road if project.road_length or project.mileposts else None
    passes = {
        f"stages[{number}].length": stage.length / (stage.road or shared_road or stage.length)
        for number, stage in enumerate(scenario.stages, start=1)
    } or {"project.length": project.length / scenario.road_length}
    if sum(passes.values()) > MOST_PASSES:
        advice = say("Check its unit. For work in one place, give `work_zone.fixed_length`")
        key = max(passes, key=passes.__getitem__)
        raise KeyProblem(key, "makes over {:,} passes over the road. {}", MOST_PASSES, advice)


def _check_strategies(scenario: Tables) -> None:
    names = [strategy.name.casefold() for strategy in scenario.strategies]
    for number, strategy in enumerate(scenario.strategies):
        if strategy.name.casefold() in names[:number]:
            raise KeyProblem("strategies", "has two named '{}'. Rename one", strategy.name)


def may_have_opposing_traffic(scenario: Tables) -> bool:
    return bool(scenario.two_lane or scenario.stages or has_two_roadways(scenario))


def _check_directions(scenario: Tables) -> None:
    key = "mainline.opposing_traffic"
    road = scenario.mainline
    if has_two_roadways(scenario) and road.opposing_traffic is None:
        road.fill_opposing_traffic()
        road.check_load(key, road.opposing_traffic, road.capacity or math.inf)
    is_given = scenario.mainline.opposing_traffic is not None
    if has_two_roadways(scenario) and not is_given:
        raise KeyProblem(key, "is missing. A crossover, or a stage in the opposing direction, needs it")
    for detour in open_detours(scenario, "opposing"):
        if not is_given:
            raise KeyProblem(
                f"{detour}.direction",
                'is <"opposing", but `{}` is missing. Give it|opposing, but no stage or crossover '
                "lies in that direction. Add one, or change this>",
                key,
            )


def _check_opposing_is_used(scenario: Tables) -> None:
    key = "mainline.opposing_traffic"
    is_given = scenario.mainline.opposing_traffic is not None
    if is_given and not (may_have_opposing_traffic(scenario) or scenario.strategies):
        raise KeyProblem(
            key,
            'would not be used. It needs <layout = "two-lane", a stage with direction = "opposing"|a '
            "two-lane road, an opposing stage>, or a crossover. Set one of those, or remove this",
        )


def _check_full(scenario: Tables, key: str, crew: int) -> None:
    for direction in dict.fromkeys(stage.direction for stage in all_stages(scenario) if crew in stage.crews):
        detours = open_detours(scenario, direction).values()
        traffic = f"the {direction} direction's" if has_two_roadways(scenario) else "the"
        if not detours:
            advice = "Add a detour"
            if direction == "opposing":
                advice += say(' <with direction = "opposing"|for the opposing direction>')
            raise KeyProblem(key, 'is "full", but {} traffic has no detour to take. {}', traffic, advice)
        if scenario.costs.truck_share and not any(detour.trucks for detour in detours):
            raise KeyProblem(
                key, 'is "full", but every detour bars {} trucks. Add one that takes them', traffic
            )


def _check_crossover(scenario: Tables, number: int, crew: Crew) -> None:
    key = f"crews[{number}].opposing_capacity" if crew.opposing_capacity else "work_zone.opposing_capacity"
    given = crew.opposing_capacity or scenario.work_zone.opposing_capacity
    if given is None and scenario.mainline.lanes is None:
        raise KeyProblem(
            key, "is missing. Give it for the crossover, or give `mainline.lanes` for an estimate"
        )
    if given and given > (open_capacity := scenario.mainline.capacity or math.inf):
        raise KeyProblem(key, "is {:g}, above `mainline.capacity` of {:g}. Lower it", given, open_capacity)


def whole_job_doubts(scenario: Tables) -> Iterator[str]:
    """What is given but changes nothing, and mileposts that contradict a stage's direction."""
    yield from _against_the_mileposts(scenario)
    if scenario.strategies:  # one of which may use any key
        return
    kinds = [closure_kind(scenario, crew) for crew in scenario.crews]
    if scenario.work_zone.opposing_capacity and "crossover" not in kinds:
        yield say(
            "`work_zone.opposing_capacity` changes nothing without a crossover. <Set closure = "
            '"crossover"|`Set work_zone.closure = "crossover"`>.'
        )
    for number, (crew, kind) in enumerate(zip(scenario.crews, kinds, strict=True), start=1):
        for key in ("open_lanes", "capacity"):
            if kind == "full" and getattr(crew, key):
                yield say(
                    "`crews[{}].{}` changes nothing, as the crew has a full closure. Remove it.", number, key
                )
    is_given = scenario.mainline.opposing_traffic and "opposing_traffic" in scenario.mainline.model_fields_set
    if is_given and not (scenario.two_lane or has_two_roadways(scenario)):
        yield say(
            "`mainline.opposing_traffic` changes nothing, as no closure lies in that direction. <Give a "
            'stage direction = "opposing"|Add a stage for that direction> if one does.'
        )


def _against_the_mileposts(scenario: Tables) -> Iterator[str]:
    """Each pair of mileposts tells whether they rise in the main direction, and all should agree."""
    rises = {}
    if posts := scenario.project.mileposts:
        rises["project.mileposts"] = posts[1] > posts[0]
    for number, stage in enumerate(scenario.stages, start=1):
        if posts := stage.mileposts:
            rises[f"stages[{number}].mileposts"] = (posts[1] > posts[0]) == (stage.direction == "main")
    first = next(iter(rises), "")
    if odd := next((key for key in rises if rises[key] != rises[first]), None):
        yield say(
            "`{}` run against the traffic, to judge by `{}`. Give each stage's in its own direction of "
            "travel, and check the stage's direction.",
            odd,
            first,
        )
