"""Price a schedule with the analytic model."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Literal

from wzsim.analytic.expected import sample_outcomes
from wzsim.analytic.flow import (
    FOREVER,
    NONE,
    Impact,
    Queue,
    close_lane,
    passes_max_delay,
    passes_max_queue,
    queue_reach,
    reopen,
)
from wzsim.analytic.series import traffic_series
from wzsim.results import Activity, Evaluation, Expected, Series, SystemOptimum
from wzsim.road.arrays import Road, at_width
from wzsim.road.build import build_road
from wzsim.road.costs import Cost, delay_cost
from wzsim.road.days import sample_days
from wzsim.scenario.model import Scenario
from wzsim.schedule.closures import Closure
from wzsim.schedule.constraints import violations
from wzsim.schedule.work import Plan, Stage, plan_work
from wzsim.support.errors import InputError

CloseLane = Callable[[Road, int, int, float, Queue], Impact]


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
    _check_diversion(scenario, diversion)
    road = build_road(scenario)
    plan = plan_work(scenario, road, schedule)
    series = traffic_series(road, plan.by_step(road), scenario.queue_length(1))
    result = _priced(scenario, road, plan, close_lane, series)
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
    elif scenario.detour:
        fault = "has its detour switched off. Set detour.enabled to true, or leave"
    else:
        fault = "has none. Add a [detour] table, or leave"
    raise InputError(f"--diversion system needs a detour, and this scenario {fault} the option out.")


def _system_optimum(equilibrium: Evaluation, road: Road, plan: Plan) -> SystemOptimum:
    from wzsim.analytic.system_optimum import best_directions

    scenario, best = equilibrium.scenario, equilibrium
    if plan.closures:
        directions = best_directions(road, plan.by_step(road), scenario.queue_length(1))
        directed = _priced(scenario, road, plan, directions.close_lane, directions.series)
        # Where drivers already choose best, flows found on a grid can cost a trifle more than theirs.
        best = min(equilibrium, directed, key=lambda each: each.cost.total)
    return SystemOptimum(**vars(best), equilibrium=equilibrium)


def _priced(scenario: Scenario, road: Road, plan: Plan, close: CloseLane, series: Series) -> Evaluation:
    impacts = list(_impacts(road, plan, close))
    activities = tuple(_activities(scenario, road, impacts))
    return Evaluation(
        scenario=scenario,
        closures=plan.closures,
        cost=sum((activity.cost for activity in activities), Cost()),
        diverted_vehicles=sum((activity.diverted_vehicles for activity in activities), 0.0),
        queued_hours=sum((activity.queued_hours for activity in activities), 0.0),
        violations=(*violations(scenario, road, plan), *_passed_limits(scenario, road, impacts)),
        series=series,
        activities=activities,
    )


def _with_days_that_vary(result: Evaluation, plan: Plan) -> Evaluation:
    scenario, limits = result.scenario, result.scenario.limits
    days = sample_days(scenario)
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


def _impacts(road: Road, plan: Plan, close: CloseLane) -> Iterator[tuple[Stage, Impact]]:
    queue = NONE
    for stage in plan.stages:
        if stage.closure:
            impact = close(
                at_width(road, stage.width), stage.start, stage.end, stage.closure.closed_length, queue
            )
        else:
            impact = reopen(road, stage.start, stage.end, queue)
        yield stage, impact
        queue = impact.queue


def _passed_limits(scenario: Scenario, road: Road, impacts: list[tuple[Stage, Impact]]) -> Iterator[str]:
    closures = ((stage, impact) for stage, impact in impacts if stage.closure)
    for number, (stage, impact) in enumerate(closures if road.is_limited else (), start=1):
        name = f"Closure {number} ({scenario.clock.label(stage.start * road.interval)})"
        both, limits, unit = (
            (impact, reopen(road, stage.end, FOREVER, impact.queue)),
            scenario.limits,
            scenario.length_unit,
        )
        if passes_max_queue(road, *both):
            length = scenario.queue_length(queue_reach(road, *both))
            yield f"{name} queues {length:.3g} {unit}, over limits.max_queue of {limits.max_queue:g} {unit}."
        if passes_max_delay(road, *both):
            minutes = max(each.longest_delay for each in both) * 60
            yield f"{name} delays by {minutes:.3g} min, over limits.max_delay of {limits.max_delay:g} min."


def _activities(scenario: Scenario, road: Road, impacts: list[tuple[Stage, Impact]]) -> Iterator[Activity]:
    queue = NONE
    for stage, impact in impacts:
        activity = _activity(road, "closure" if stage.closure else "break", stage, impact)
        if stage.closure:
            reach = queue_reach(road, impact, reopen(road, stage.end, FOREVER, impact.queue))
            activity = replace(activity, queue_length=scenario.queue_length(reach))
        yield activity
        queue = impact.queue
    if queue.extra:
        start = end = stage.end
        clearing = reopen(road, start, FOREVER, queue)
        while queue.extra:
            queue, end = reopen(road, end, end + 1, queue).queue, end + 1
        yield _activity(road, "clearing", Stage(start, end, None, Cost()), clearing)


def _activity(
    road: Road, kind: Literal["closure", "break", "clearing"], stage: Stage, impact: Impact
) -> Activity:
    minutes = round(road.interval * 60)
    return Activity(
        kind=kind,
        start=stage.start * minutes / 60,
        end=stage.end * minutes / 60,
        crew=stage.closure.crew if stage.closure else None,
        length=stage.closure.length if stage.closure else 0.0,
        cost=stage.cost + delay_cost(road.prices, impact.queuing, impact.moving, impact.detour),
        diverted_vehicles=impact.diverted,
        queued_hours=impact.queuing,
        longest_queue=impact.longest_queue,
        longest_delay=impact.longest_delay * 60,
    )
