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
from wzsim.analytic.rules import road_of
from wzsim.analytic.series import plan_series
from wzsim.analytic.two_lane_series import signal_timings, two_lane_series
from wzsim.results import Activity, Evaluation, Expected, SystemOptimum, Worst
from wzsim.road.arrays import Floats, Road
from wzsim.road.costs import Cost, user_cost
from wzsim.road.days import failures_allowed, for_reliability
from wzsim.scenario.checked import Scenario
from wzsim.scenario.checks.corridor import refuse_corridor
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.derived import once_per_scenario
from wzsim.schedule.closures import Closure, closure_numbers
from wzsim.schedule.constraints import violations
from wzsim.schedule.fitting import Fitted, fitted
from wzsim.schedule.work import Plan, Spell, plan_work
from wzsim.support.arguments import check_types
from wzsim.support.errors import InputError
from wzsim.support.messages import Message, say

_road_of = once_per_scenario(road_of)  # since many schedules are often priced on one scenario


def evaluate(
    scenario: Scenario, schedule: Iterable[Closure], diversion: Literal["user", "system"] = "user"
) -> Evaluation:
    """What a schedule costs with the mean traffic, and under `expected` over days that vary.

    `scenario` comes from `load_scenario`, and `schedule` is closures in hours from the horizon's start. The
    result has the cost in dollars by item, each closure's queue and delay, and the traffic over time.

    A schedule that breaks a rule is priced all the same, and the rule is listed under `violations`.
    So is one that lies off the time step, or starts up to a week early. The result of an early one has a
    scenario that starts soon enough, and counts its hours from then.
    Closures that overlap or name an unknown crew raise `InputError`.

    With `diversion="user"`, drivers choose their own routes. With "system", the flow to the detour is
    the one that costs road users least in all, for the mean traffic only. The result then also has the
    drivers' `equilibrium` and the `saving` against it.
    """
    check_types(evaluate, locals())
    _check_diversion(scenario, diversion)
    fit = fitted(scenario, schedule)
    road = _road_of(fit.scenario)
    plan = plan_work(fit.scenario, road, fit.schedule)
    result = _priced(fit.scenario, road, plan)
    if diversion == "system":
        best = _system_optimum(result, road, plan)
        result = replace(best, equilibrium=_as_given(result, fit))
    elif for_reliability(scenario).days_vary:
        result = _with_days_that_vary(result, plan)
    return _as_given(result, fit)


def _as_given(result: Evaluation, fit: Fitted) -> Evaluation:
    """The result with the scenario's own time step, and with the rules broken by times that did not fit."""
    if fit.scenario is fit.given:
        return result
    return replace(
        result, scenario=fit.shown, violations=tuple(fit.violations(result.closures, result.violations))
    )


def _check_diversion(scenario: Scenario, diversion: str) -> None:
    if diversion not in ("user", "system"):
        raise InputError(f'diversion must be "user" or "system", not {diversion!r}.')
    if diversion == "system":
        refuse_corridor(scenario, say("`--diversion system`"))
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
    raise InputError(say("`--diversion system` needs a detour, and this scenario {} the option out.", fault))


def _system_optimum(equilibrium: Evaluation, road: Road, plan: Plan) -> SystemOptimum:
    from wzsim.analytic.system_optimum import best_directed

    scenario = equilibrium.scenario
    best = equilibrium
    if plan.closures:
        roadways = [best_directed(roadway, plan.by_step(roadway)) for roadway in road.roadways]
        road = road.with_roadways(roadways)
        directed = _priced(scenario, road, plan_work(scenario, road, plan.closures))
        # Where drivers already choose best, flows found on a grid can cost a trifle more than theirs.
        best = min(equilibrium, directed, key=lambda result: result.cost.total)
    return SystemOptimum(**vars(best), equilibrium=equilibrium)


def _priced(scenario: Scenario, road: Road, plan: Plan) -> Evaluation:
    effects = list(_effects(plan))
    activities = tuple(_activities(scenario, effects))
    if road.two_lane:
        both_ends, cycles = two_lane_series(scenario, road, plan.by_step(road))
        series = {"main": both_ends}
        activities = tuple(_with_turns(plan, activities, cycles))
    else:
        series = plan_series(scenario, road, plan)
    return Evaluation(
        scenario=scenario,
        closures=plan.closures,
        ramp_closures=plan.ramp_closures,
        cost=sum((activity.cost for activity in activities), Cost()),
        diverted_vehicles=sum((activity.diverted_vehicles for activity in activities), 0.0),
        avoided_vehicles=sum((activity.avoided_vehicles for activity in activities), 0.0),
        queued_hours=sum((activity.queued_hours for activity in activities), 0.0),
        violations=(*violations(scenario, plan), *_exceeded_limits(scenario, effects)),
        series=series["main"],
        opposing_series=series.get("opposing"),
        diverted_by_detour={
            name: vehicles
            for flows in series.values()
            for name, vehicles in flows.vehicles_by_detour().items()
        },
        activities=activities,
        if_nobody_left=_if_nobody_left(scenario, road, plan) if scenario.drivers.patience else None,
    )


def _with_turns(plan: Plan, activities: tuple[Activity, ...], cycles: Floats) -> Iterator[Activity]:
    spells = (spell for spell in plan.spells if spell.closure)
    for activity in activities:
        if activity.kind == "closure":
            spell = next(spells)
            stride = spell.road.stride
            cycle = float(cycles[spell.start * stride : spell.end * stride].max()) * 3600
            activity = replace(activity, cycle_seconds=cycle, signal_timings=signal_timings(spell))
        yield activity


def _if_nobody_left(scenario: Scenario, road: Road, plan: Plan) -> Worst:
    patient = road.drivers._replace(least_patience=math.inf, most_patience=math.inf)
    plan = plan_work(scenario, road._replace(drivers=patient), plan.closures)
    activities = list(_activities(scenario, list(_effects(plan))))
    lengths = (activity.queue_length for activity in activities if activity.queue_length is not None)
    return Worst(
        longest_queue=max((activity.longest_queue for activity in activities), default=0.0),
        queue_length=max(lengths, default=scenario.queue_length(0)),
        longest_delay=max((activity.longest_delay for activity in activities), default=0.0),
    )


def _with_days_that_vary(result: Evaluation, plan: Plan) -> Evaluation:
    scenario = result.scenario
    limits = result.scenario.limits
    if scenario.days_vary:
        outcomes = sample_outcomes(scenario, plan)
        chances = {
            key: None if getattr(limits, key) is None else float(passed.any(axis=0).mean())
            for key, passed in outcomes.passed.items()
        }
        result = replace(
            result, expected=Expected(plan.cost.total + float(outcomes.road_user.mean()), chances)
        )
    if limits.max_queue is None and limits.max_delay is None:
        return result
    if (judged := for_reliability(scenario)) is not scenario:
        outcomes = sample_outcomes(judged, plan)
    samples = len(outcomes.road_user)
    fault = "Closure {} ({}) keeps the limits on {:.1%} of days, under `limits.reliability` of {:g@}."
    fault += " That counts `uncertainty.capacity_cv` and `(uncertainty.)demand_cv`." * (
        judged is not scenario
    )
    label = scenario.clock.label
    numbers = closure_numbers(plan.closures)
    unreliable = tuple(
        say(fault, number, label(closure.start), 1 - failures / samples, limits.reliability)
        for number, closure, failures in zip(numbers, plan.closures, outcomes.failures, strict=True)
        if failures > failures_allowed(scenario)
    )
    shares = iter((outcomes.failures / samples).tolist())
    activities = tuple(
        replace(activity, chance_over_limit=next(shares)) if activity.crew else activity
        for activity in result.activities
    )
    return replace(result, violations=result.violations + unreliable, activities=activities)


def _effects(plan: Plan) -> Iterator[tuple[Spell, Effect]]:
    """What each closure and break does to the traffic on its own road, with the queue that it inherits."""
    state = CLEAR
    for spell in plan.spells:
        if spell.closure:
            length = spell.closure.closed_length
            effect = close(spell.road, spell.layout, spell.start, spell.end, length, state)
        else:
            effect = reopen(spell.road, spell.start, spell.end, state)
        yield spell, effect
        state = effect.state


def _exceeded_limits(scenario: Scenario, effects: list[tuple[Spell, Effect]]) -> Iterator[Message]:
    limits, unit = scenario.limits, scenario.length_unit
    closures = [(spell, effect) for spell, effect in effects if spell.closure and spell.road.is_limited]
    numbers = closure_numbers(spell.closure for spell, _ in closures if spell.closure)
    for number, (spell, effect) in zip(numbers, closures, strict=True):
        assert spell.closure
        road = spell.road
        name = f"Closure {number} ({scenario.clock.label(spell.start * road.interval)})"
        name += f", in '{spell.closure.segment}'," if spell.closure.segment else ""
        clearing = clear(road, spell.end, effect.state)
        if passes_max_queue(road, effect, clearing):
            length = scenario_at(scenario, spell.closure).queue_length(queue_reach(road, effect, clearing))
            fault = "{} queues {:.3g} {unit}, over `limits.max_queue` of {:.4g} {unit}."
            yield say(fault, name, length, limits.max_queue, unit=unit)
        if passes_max_delay(road, effect, clearing):
            minutes = max(effect.longest_delay, clearing.longest_delay) * 60
            fault = "{} delays by {:.3g} min, over `limits.max_delay` of {:g} min."
            yield say(fault, name, minutes, limits.max_delay)


def _activities(scenario: Scenario, effects: list[tuple[Spell, Effect]]) -> Iterator[Activity]:
    state = CLEAR
    for spell, effect in effects:
        road, state = spell.road, effect.state
        activity = _activity("closure" if spell.closure else "break", spell, effect)
        if spell.closure:
            reach = queue_reach(road, effect, clear(road, spell.end, state))
            activity = replace(
                activity, queue_length=scenario_at(scenario, spell.closure).queue_length(reach)
            )
        yield activity
    if not is_clear(state):
        start = end = spell.end
        clearing = clear(road, start, state)
        while not is_clear(state):
            state = reopen(road, end, end + 1, state).state
            end = end + 1
        yield _activity("clearing", Spell(start, end, closure=None, cost=Cost(), road=road), clearing)


def _activity(kind: Literal["closure", "break", "clearing"], spell: Spell, effect: Effect) -> Activity:
    minutes = round(spell.road.interval * 60)
    return Activity(
        kind=kind,
        start=spell.start * minutes / 60,
        end=spell.end * minutes / 60,
        crew=spell.closure.crew if spell.closure else None,
        length=spell.closure.length if spell.closure else 0.0,
        cost=spell.cost + user_cost(spell.road.prices, effect.usage),
        diverted_vehicles=effect.usage.diverted,
        avoided_vehicles=effect.usage.avoided_vehicles,
        queued_hours=effect.usage.queuing,
        longest_queue=effect.longest_queue,
        longest_delay=effect.longest_delay * 60,
    )
