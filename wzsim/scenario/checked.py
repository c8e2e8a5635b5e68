"""The scenario as a whole, with the checks across its tables."""

from typing import Self

from pydantic import model_validator

from wzsim.scenario.checks.combinations import check_combinations
from wzsim.scenario.checks.corridor import check_corridor, fill_corridor
from wzsim.scenario.checks.ranges import out_of_range
from wzsim.scenario.checks.stages import check_kinds, check_whole_job
from wzsim.scenario.corridor import Site, sites
from wzsim.scenario.declaration import key_named
from wzsim.scenario.derived import Tables, closure_kind, fill_open_road
from wzsim.scenario.keys.work_zone import Crew, WorkZone
from wzsim.scenario.values import KeyProblem
from wzsim.support.errors import suggest
from wzsim.support.messages import say
from wzsim.support.public_holidays import state_or_country


class Scenario(Tables):
    """Everything that decides what a schedule costs. `load_scenario` makes one.

    It cannot be changed. Each table of the file is an attribute, as in `scenario.work_zone.speed`, with the
    keys and units of docs/reference/keys.md. Lengths are km or miles by `units`, times are hours, flows are
    vehicles an hour and money is dollars.
    """

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_combinations(self)
        check_corridor(self)
        if not self.segments:
            _check_open_road(self)
        _check_crews(self)
        for site in sites(self) if self.segments else ():
            _check_site(site)
        fill_corridor(self)
        _check_ranges(self)
        if not self.segments:
            _check_closures(self)
        for check in (check_whole_job, _check_lengths, _check_holidays, _check_times, _check_weather):
            check(self)
        _check_remembered(self)
        return self


def _check_open_road(scenario: Tables) -> None:
    road = scenario.mainline
    if "traffic" not in road.model_fields_set:
        raise KeyProblem("mainline.traffic", "is missing. Add it", kind="missing")
    fill_open_road(scenario)
    if scenario.two_lane and road.opposing_traffic is None:
        raise KeyProblem(
            "mainline.opposing_traffic",
            "is missing. A two-lane road needs both directions. Give it, or <give traffic as a "
            "two-way aadt|type an AADT for both>",
        )
    if scenario.two_lane:
        return
    if road.capacity is None:
        advice = say("Give the open road's vehicles an hour, one way, or `mainline.lanes` for an estimate")
        raise KeyProblem("mainline.capacity", "is missing. {}", advice)
    road.check_load("mainline.traffic", road.traffic, road.capacity)
    road.check_load("mainline.opposing_traffic", road.opposing_traffic, road.capacity)


def _check_closures(scenario: Tables) -> None:
    """Whether each crew's closure can stand on this uniform road."""
    for check in (_check_road, _check_lanes, check_kinds, _check_widths):
        check(scenario)


def _check_site(site: Site) -> None:
    try:
        _check_open_road(site.scenario)
        _check_closures(site.scenario)
    except KeyProblem as problem:
        table, _, name = problem.key.partition(".")
        key = f"{site.key}.{name}" if table == "mainline" else problem.key
        raise KeyProblem(key, "{}. This is in the segment '{}'", problem.args[0], site.name) from None


def _closures(scenario: Tables) -> dict[str, WorkZone | Crew]:
    """The tables that describe a closure, by their keys."""
    crews = {f"crews[{number}]": crew for number, crew in enumerate(scenario.crews, start=1)}
    return {"work_zone": scenario.work_zone, **crews}


def _check_ranges(scenario: Tables) -> None:
    for finding in out_of_range(scenario):
        if not finding.is_possible:
            raise KeyProblem(finding.key, "{}", finding.text)


def _check_road(scenario: Tables) -> None:
    for table, closure in _closures(scenario).items():
        for key in ("capacity", "speed"):
            closed, open_ = getattr(closure, key), getattr(scenario.mainline, key)
            if None not in (closed, open_) and closed > open_:
                raise KeyProblem(
                    f"{table}.{key}", "is {:g}, above `mainline.{}` of {:g}. Lower it", closed, key, open_
                )
    if scenario.two_lane and scenario.detour and scenario.detour.enabled:
        raise KeyProblem("detour", "is not modelled on a two-lane road. Remove it")
    zone = scenario.work_zone
    if not scenario.two_lane and (zone.control != "flagger" or zone.switch_seconds):
        key = "switch_seconds" if zone.control == "flagger" else "control"
        advice = say('`Set mainline.layout = "two-lane"`, or remove this')
        raise KeyProblem(
            f"work_zone.{key}", "is for directions that take turns on a two-lane road. {}", advice
        )


def _check_lanes(scenario: Tables) -> None:
    lanes, zone = scenario.mainline.lanes, scenario.work_zone
    leaves_lanes = any(closure_kind(scenario, crew) != "full" for crew in scenario.crews)
    needs_lanes = zone.capacity is None and leaves_lanes and not scenario.two_lane
    if needs_lanes and lanes is None:
        raise KeyProblem(
            "work_zone.capacity", "is missing. Give it, or give `mainline.lanes` for an estimate"
        )
    if needs_lanes and lanes == 1 and not zone.open_lanes:
        raise KeyProblem("mainline.lanes", "must exceed `work_zone.open_lanes`, which is at least 1")
    if scenario.limits.max_queue is not None and scenario.queue_length(1) is None:
        raise KeyProblem("mainline.lanes", "is missing. `limits.max_queue` is a length, so it needs them")
    if scenario.limits.blackout_dates and scenario.clock.date is None:
        raise KeyProblem(
            "project.start", 'needs a date for `limits.blackout_dates`<, as in "2027-05-07 20:00"|>'
        )


def _check_crews(scenario: Tables) -> None:
    names = [crew.name for crew in scenario.crews]
    for index, name in enumerate(names):
        if scenario.crew_index(name) != index:
            raise KeyProblem("crews", "has two named '{}'. Rename one", name)
    if scenario.project.use_crews == ():
        raise KeyProblem("project.use_crews", "is empty. Name a crew, or leave it out to use all")
    for name in scenario.project.use_crews or ():
        if scenario.crew_index(name) is None:
            raise KeyProblem("project.use_crews", "names no crew '{}'. {}", name, suggest(name, names))


def _check_widths(scenario: Tables) -> None:
    lanes = scenario.mainline.lanes
    for table, closure in _closures(scenario).items():
        key, open_lanes = f"{table}.open_lanes", closure.open_lanes
        if scenario.two_lane and (open_lanes or 1) > 1:
            raise KeyProblem(key, "is {}, but a two-lane road keeps one lane open. Remove it", open_lanes)
        if open_lanes and not scenario.two_lane:
            if lanes is None and closure.capacity is None:
                raise KeyProblem(
                    key, "needs `mainline.lanes` to estimate a capacity. Give those, or its capacity"
                )
            if lanes and open_lanes >= lanes:
                raise KeyProblem(
                    key, "is {}, which closes none of `mainline.lanes` of {}. Lower it", open_lanes, lanes
                )
    needs_lanes = scenario.limits.max_lane_volume and not scenario.two_lane
    if needs_lanes and any(scenario.width(crew).open_lanes is None for crew in scenario.usable_crews):
        advice = say("Give `mainline.lanes` or `work_zone.open_lanes`")
        raise KeyProblem("limits.max_lane_volume", "needs the number of lanes that stay open. {}", advice)


def _check_lengths(scenario: Tables) -> None:
    if (fixed := scenario.work_zone.fixed_length) is None:
        return
    if fixed > scenario.road_length + 1e-9:
        road = f"project.{'mileposts' if scenario.project.mileposts else 'road_length'}"
        clash = say("is {:g}, more than the {:g} of road in `{}`", fixed, scenario.road_length, road)
        raise KeyProblem("work_zone.fixed_length", "{}. Correct one of them", clash)
    closed, most = fixed + scenario.work_zone.taper_length, scenario.limits.max_closure_length
    if most and closed > most + 1e-9:
        clash = say("closes {:g} with the tapers, over `limits.max_closure_length` of {:g}", closed, most)
        raise KeyProblem("work_zone.fixed_length", "{}. Correct one of them", clash)


def _check_holidays(scenario: Tables) -> None:
    if not (region := scenario.limits.holidays):
        return
    if scenario.units == "us" and (question := state_or_country(region)):
        raise KeyProblem("limits.holidays", "{}", question)
    if scenario.clock.date is None:
        raise KeyProblem("project.start", 'needs a date for `limits.holidays`<, as in "2027-05-07 20:00"|>')


def _check_weather(scenario: Tables) -> None:
    weather = scenario.weather
    if weather is None:
        if scenario.limits.on_time:
            advice = say("Give `weather.lost_share`< or `weather.record`|>, or remove this")
            raise KeyProblem("limits.on_time", "needs the days that are lost to weather. {}", advice)
    elif weather.record is not None:
        raise KeyProblem("weather.record", "has not been read. Load the scenario with load_scenario")
    elif weather.is_seasonal and scenario.clock.date is None:
        raise KeyProblem(
            "project.start", 'needs a date, since the weather differs by month<, as in "2027-05-07 20:00"|>'
        )


def _check_remembered(scenario: Tables) -> None:
    for name in ("assumed", "automatic"):
        for key in getattr(scenario.planner, name):
            if not (declared := key_named(Tables, key)) or not declared.about.label:
                raise KeyProblem(f"planner.{name}", "lists '{}', which is no key. Correct or remove it", key)


def _check_times(scenario: Tables) -> None:
    project, limits = scenario.project, scenario.limits
    if limits.max_continuous and limits.max_continuous < project.min_closure:
        clash = say(
            "is {:g} h, under `project.min_closure` of {:g} h", limits.max_continuous, project.min_closure
        )
        raise KeyProblem("limits.max_continuous", "{}. Correct one of them", clash)
    try:
        is_late = scenario.not_before >= project.max_duration
    except ValueError as error:
        raise KeyProblem("project.not_before", "{}", str(error)) from None
    if is_late:
        raise KeyProblem(
            "project.not_before",
            "is not before the end of `project.max_duration`, at {}. Make it earlier, or lengthen that",
            scenario.clock.label(project.max_duration),
        )
