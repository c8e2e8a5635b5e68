"""Forecast a plan: draw sites, follow the plan through each, and sum up.

A long plan with detours gets fewer sites, so its percentiles are rougher. To find the chief unknown, a
quarter of the sites are followed again with the capacity, the demand, the patience or the days held at
their middle value. Each one's share is how far that moves the longest delay within its range.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from wzsim.analytic.rules import road_of
from wzsim.forecast.follow import follow
from wzsim.forecast.result import Forecast, Range, Risk
from wzsim.forecast.sites import UNKNOWNS, Sites, draw_sites
from wzsim.forecast.spreads import Spreads, spreads_of
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import scenario_at, uniform_roads
from wzsim.schedule.closures import Closure
from wzsim.schedule.fitting import fitted
from wzsim.schedule.work import Plan, plan_work
from wzsim.support.records import Floats

QUEUE_MINUTES = 3.0  # the added wait that counts as a queue
FEWEST_SITES, MOST_SITES = 48, 768
WORK = 8e6  # steps of the open road, or their like, that a sample may take
CLOSED_STEP = 4  # the work of a step under a closure, and of each choice between routes in it
CHOICE = 8


class _Figures(NamedTuple):
    """By [site, closure], in minutes, km or miles, and dollars."""

    wait: Floats
    delay: Floats
    length: Floats
    dollars: Floats


def forecast(scenario: Scenario, schedule: Iterable[Closure]) -> Forecast:
    """The risk of a schedule and of each of its closures. The same input always gives the same result."""
    fit = fitted(scenario, schedule)
    scenario = fit.scenario
    plan = plan_work(scenario, road_of(scenario), fit.schedule)
    spreads = spreads_of(scenario, plan.closures)
    days = int(max((closure.end for closure in plan.closures), default=0) // 24) + 3
    sites = draw_sites(spreads, scenario.variability, _sample_size(plan), days)
    outcomes = follow(scenario, plan, spreads, sites)
    spacing = [scenario_at(scenario, closure).queue_length(1) or np.nan for closure in plan.closures]
    at_ramps = [spell.cost.road_user for spell in plan.spells if spell.closure]
    figures = _Figures(
        wait=outcomes["wait"] * 60,
        delay=outcomes["delay"] * 60,
        length=outcomes["reach"] * np.outer(sites.spacing, spacing),
        dollars=outcomes["dollars"] + at_ramps,
    )
    return Forecast(
        **vars(_risk(scenario, figures, slice(None))),
        closures=tuple(_risk(scenario, figures, slice(row, row + 1)) for row in range(len(plan.closures))),
        spreads=spreads,
        shares=_shares(scenario, plan, spreads, sites, outcomes["delay"].max(axis=1, initial=0.0)),
        samples=len(outcomes),
    )


def chance_of_queue(scenario: Scenario, plan: Plan) -> float:
    """A forecast's `chance_of_queue` alone, from the fewest sites, for where many plans need one."""
    spreads = spreads_of(scenario, plan.closures)
    sites = draw_sites(spreads, scenario.variability, FEWEST_SITES, int(plan.closures[-1].end // 24) + 3)
    waits = follow(scenario, plan, spreads, sites)["wait"].max(axis=1) * 60
    return float(np.mean(waits >= QUEUE_MINUTES))


def _sample_size(plan: Plan) -> int:
    """Fewer sites for a plan that takes longer to follow. Each patience gets as many."""
    work = 1.0
    for spell in plan.spells:
        road = spell.road
        for_step = len(road.layouts)
        if spell.closure:
            for_step += CLOSED_STEP + CHOICE * road.decisions * len(road.routes)
        work += (spell.end - spell.start) * road.stride * for_step * (1 + bool(len(road.opposing.steps)))
    work += sum(piece.spells[0].road.layouts.size for _, piece in plan.by_road() if piece.spells)
    return int(np.clip(WORK / work, FEWEST_SITES, MOST_SITES)) // 12 * 12


def _risk(scenario: Scenario, figures: _Figures, closures: slice) -> Risk:
    """That of some of the closures together."""
    wait, delay, length = (figure[:, closures].max(axis=1, initial=0.0) for figure in figures[:3])
    limits = scenario.limits
    has_lanes = all(road.queue_length(0) is not None for road in uniform_roads(scenario).values())
    limited = {"max_queue": (length, limits.max_queue), "max_delay": (delay, limits.max_delay)}
    return Risk(
        chance_of_queue=float(np.mean(wait >= QUEUE_MINUTES)),
        longest_delay=_range(delay),
        queue_length=_range(length) if has_lanes else None,
        road_user=_range(figures.dollars[:, closures].sum(axis=1)),
        chance_over_limit={
            key: None if limit is None else float(np.mean(worst > limit + 1e-7))
            for key, (worst, limit) in limited.items()
        },
    )


def _range(values: Floats) -> Range:
    return Range(*np.percentile(values, (10, 50, 90)).tolist())


def _shares(
    scenario: Scenario, plan: Plan, spreads: Spreads, sites: Sites, delay: Floats
) -> dict[str, float]:
    """How far the longest delay moves within its range once each unknown is known, as a share of all four."""
    low, _, high = _range(delay)
    some = sites.first(len(delay) // 4)
    moves = dict.fromkeys(UNKNOWNS, 0.0)
    for unknown in UNKNOWNS:
        known = some.knowing(unknown)
        if not np.array_equal(getattr(known, unknown), getattr(some, unknown)):
            moved = follow(scenario, plan, spreads, known)["delay"].max(axis=1, initial=0.0)
            moves[unknown] = float(np.abs(moved.clip(low, high) - delay[: len(moved)].clip(low, high)).sum())
    total = sum(moves.values()) or 1.0
    return {unknown: move / total for unknown, move in moves.items()}
