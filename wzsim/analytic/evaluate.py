"""Price a schedule with the analytic model."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal

from wzsim.analytic.both_ways import (
    CLEAR,
    Effect,
    clear,
    close,
    is_clear,
    passes_max_delay,
    passes_max_queue,
    queue_reach,
    reopen,
)
from wzsim.analytic.expected import sample_outcomes
from wzsim.analytic.rules import days_of, road_of
from wzsim.analytic.series import traffic_series
from wzsim.analytic.two_lane_series import signal_timings, two_lane_series
from wzsim.results import Activity, Evaluation, Expected, SystemOptimum, Worst
from wzsim.road.arrays import Floats, Road
from wzsim.road.build import roads_by_direction
from wzsim.road.costs import Cost, user_cost
from wzsim.scenario.checked import Scenario
from wzsim.schedule.closures import Closure
from wzsim.schedule.constraints import violations
from wzsim.schedule.work import Plan, Spell, plan_work
from wzsim.support.arguments import check_types
from wzsim.support.errors import InputError


def evaluate(
    scenario: Scenario, schedule: Iterable[Closure], diversion: Literal["user", "system"] = "user"
) -> Evaluation:
    """What a schedule costs with the mean traffic, and under `expected` over days that vary.

    A schedule that breaks a rule is priced all the same, and the rule is listed under `violations`.
    Closures that overlap, lie off the grid or name an unknown crew raise `InputError`.

    With `diversion="user"`, drivers choose their own routes. With "system", the flow to the detour is
    the one that costs road users least in all, for the mean traffic only. The result then also has the
    drivers' `equilibrium` and the `saving` against it.
    """
    check_types(evaluate, locals())
    _check_diversion(scenario, diversion)
    road = road_of(scenario)
    plan = plan_work(scenario, road, schedule)
    result = _priced(scenario, road, plan)
    if diversion == "system":
        return _system_optimum(result, road, plan)
    return _with_days_that_vary(result, plan) if scenario.days_vary else result


def _check_diversion(scenario: Scenario, diversion: str) -> None:
    if diversion not in ("user", "system"):
        raise InputError(f'diversion must be "user" or "system", not {diversion!r}.')
    if diversion == "user" or scenario.open_detour:
        return
    if scenario.two_lane:
        fault = "is a two-lane road, on which no detour is modelled. Leave"
    elif scenario.detours:
        fault = "has all its detours switched off. Set one's enabled to true, or leave"
    elif scenario.detour:
        fault = "has its detour switched off. Set detour.enabled to true, or leave"
    else:
        fault = "has none. Add a [detour] table, or leave"
    raise InputError(f"--diversion system needs a detour, and this scenario {fault} the option out.")


def _system_optimum(equilibrium: Evaluation, road: Road, plan: Plan) -> SystemOptimum:
    from wzsim.analytic.system_optimum import best_directed

    scenario = equilibrium.scenario
    best = equilibrium
    if plan.closures:
        roadways = [best_directed(each, plan.by_step(each)) for each in road.roadways]
        directed = _priced(scenario, road.with_roadways(roadways), plan)
        # Where drivers already choose best, flows found on a grid can cost a trifle more than theirs.
        best = min(equilibrium, directed, key=lambda each: each.cost.total)
    return SystemOptimum(**vars(best), equilibrium=equilibrium)


def _priced(scenario: Scenario, road: Road, plan: Plan) -> Evaluation:
    impacts = list(_impacts(road, plan))
    activities = tuple(_activities(scenario, road, impacts))
    if road.two_lane:
        both_ends, cycles = two_lane_series(scenario, road, plan.by_step(road))
        series = {"main": both_ends}
        activities = tuple(_with_turns(road, plan, activities, cycles))
    else:
        roads = roads_by_direction(scenario, road)
        series = {way: traffic_series(scenario, way, each, plan.by_step(each)) for way, each in roads.items()}
    return Evaluation(
        scenario=scenario,
        closures=plan.closures,
        cost=sum((activity.cost for activity in activities), Cost()),
        diverted_vehicles=sum((activity.diverted_vehicles for activity in activities), 0.0),
        avoided_vehicles=sum((activity.avoided_vehicles for activity in activities), 0.0),
        queued_hours=sum((activity.queued_hours for activity in activities), 0.0),
        violations=(*violations(scenario, road, plan), *_passed_limits(scenario, road, impacts)),
        series=series["main"],
        opposing_series=series.get("opposing"),
        diverted_by_detour={
            name: vehicles for each in series.values() for name, vehicles in each.vehicles_by_detour().items()
        },
        activities=activities,
        if_nobody_left=_if_nobody_left(scenario, road, plan) if scenario.drivers.patience else None,
    )


def _with_turns(
    road: Road, plan: Plan, activities: tuple[Activity, ...], cycles: Floats
) -> Iterator[Activity]:
    spells = (spell for spell in plan.spells if spell.closure)
    for activity in activities:
        if activity.kind == "closure":
            spell = next(spells)
            cycle = float(cycles[spell.start * road.stride : spell.end * road.stride].max()) * 3600
            activity = replace(activity, cycle_seconds=cycle, signal_timings=signal_timings(road, spell))
        yield activity


def _if_nobody_left(scenario: Scenario, road: Road, plan: Plan) -> Worst:
    road = road._replace(links=road.links._replace(least_patience=math.inf, most_patience=math.inf))
    activities = list(_activities(scenario, road, list(_impacts(road, plan))))
    lengths = (each.queue_length for each in activities if each.queue_length is not None)
    return Worst(
        longest_queue=max((each.longest_queue for each in activities), default=0.0),
        queue_length=max(lengths, default=scenario.queue_length(0)),
        longest_delay=max((each.longest_delay for each in activities), default=0.0),
    )


def _with_days_that_vary(result: Evaluation, plan: Plan) -> Evaluation:
    scenario = result.scenario
    limits = result.scenario.limits
    days = days_of(scenario)
    outcomes = sample_outcomes(days, plan)
    chances = {
        key: None if getattr(limits, key) is None else float(passed.any(axis=0).mean())
        for key, passed in outcomes.passed.items()
    }
    result = replace(result, expected=Expected(plan.cost.total + float(outcomes.road_user.mean()), chances))
    if not days.road.is_limited:
        return result
    unreliable = tuple(
        f"Closure {number} ({scenario.clock.label(closure.start)}) keeps the limits on "
        f"{1 - failures / days.samples:.1%} of days, under limits.reliability of {limits.reliability:g}."
        for number, (closure, failures) in enumerate(zip(plan.closures, outcomes.failures, strict=True), 1)
        if failures > days.failures_allowed
    )
    shares = iter((outcomes.failures / days.samples).tolist())
    activities = tuple(
        replace(each, chance_over_limit=next(shares)) if each.crew else each for each in result.activities
    )
    return replace(result, violations=result.violations + unreliable, activities=activities)


def _impacts(road: Road, plan: Plan) -> Iterator[tuple[Spell, Effect]]:
    state = CLEAR
    for spell in plan.spells:
        if spell.closure:
            impact = close(road, spell.layout, spell.start, spell.end, spell.closure.closed_length, state)
        else:
            impact = reopen(road, spell.start, spell.end, state)
        yield spell, impact
        state = impact.state


def _passed_limits(scenario: Scenario, road: Road, impacts: list[tuple[Spell, Effect]]) -> Iterator[str]:
    closures = ((spell, impact) for spell, impact in impacts if spell.closure)
    for number, (spell, impact) in enumerate(closures if road.is_limited else (), start=1):
        name = f"Closure {number} ({scenario.clock.label(spell.start * road.interval)})"
        both = (impact, clear(road, spell.end, impact.state))
        limits = scenario.limits
        unit = scenario.length_unit
        if passes_max_queue(road, *both):
            length = scenario.queue_length(queue_reach(road, *both))
            yield f"{name} queues {length:.3g} {unit}, over limits.max_queue of {limits.max_queue:g} {unit}."
        if passes_max_delay(road, *both):
            minutes = max(each.longest_delay for each in both) * 60
            yield f"{name} delays by {minutes:.3g} min, over limits.max_delay of {limits.max_delay:g} min."


def _activities(scenario: Scenario, road: Road, impacts: list[tuple[Spell, Effect]]) -> Iterator[Activity]:
    state = CLEAR
    for spell, impact in impacts:
        activity = _activity(road, "closure" if spell.closure else "break", spell, impact)
        if spell.closure:
            reach = queue_reach(road, impact, clear(road, spell.end, impact.state))
            activity = replace(activity, queue_length=scenario.queue_length(reach))
        yield activity
        state = impact.state
    if not is_clear(state):
        start = end = spell.end
        clearing = clear(road, start, state)
        while not is_clear(state):
            state = reopen(road, end, end + 1, state).state
            end = end + 1
        yield _activity(road, "clearing", Spell(start=start, end=end, closure=None, cost=Cost()), clearing)


def _activity(
    road: Road, kind: Literal["closure", "break", "clearing"], spell: Spell, impact: Effect
) -> Activity:
    minutes = round(road.interval * 60)
    return Activity(
        kind=kind,
        start=spell.start * minutes / 60,
        end=spell.end * minutes / 60,
        crew=spell.closure.crew if spell.closure else None,
        length=spell.closure.length if spell.closure else 0.0,
        cost=spell.cost + user_cost(road.prices, impact.usage),
        diverted_vehicles=impact.usage.diverted,
        avoided_vehicles=impact.usage.avoided_vehicles,
        queued_hours=impact.usage.queuing,
        longest_queue=impact.longest_queue,
        longest_delay=impact.longest_delay * 60,
    )
