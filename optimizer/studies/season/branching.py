"""Settling each clash in every way, from the jobs' own optima. It finishes only on a small season.

One job or the other is open at the time of the clash, ends sooner, starts later or does without the crew.
Where every way fails, that proves the season infeasible. There is no such proof where two closures might
also move apart along a road.
"""

import heapq
import math
from collections.abc import Iterator
from itertools import count

from optimizer.studies.season.plans import Planner, Room
from optimizer.studies.season.rules import Clash, Plan, Rules
from wzsim.scenario.stages import stages_left
from wzsim.scenario.values import SMALLEST
from wzsim.support import stopwatch

# The effort is counted, so that it is the same on any machine. A search counts as its job's intervals and
# so many more. The seconds matter only where single searches are slow.
EFFORT, SEARCH_EFFORT, BRANCH_EFFORT = 120_000, 100, 2
MOST_SECONDS = 60.0
CLOSE_ENOUGH = 0.001  # of the total


def branch(planner: Planner, to_beat: float, left_out: set[int]) -> list[Clash]:
    """Look for plans that go together for less than `to_beat`, and leave them with the planner.

    If it proves that no plans go together at any cost, it returns the clashes that the proof rests on.
    Those of the jobs that are so far `left_out` are taken first.
    """
    rules = planner.rules
    jobs = range(len(rules.jobs))
    first = tuple(Room(job, *rules.horizon(job)) for job in jobs)
    order, seen, met = count(), {first}, []
    waiting = [(-math.inf, next(order), first)]
    moved: set[tuple[Plan, int]] = set()
    guessed: set[Plan] = set()
    is_proof = to_beat == math.inf
    bar = to_beat if is_proof else to_beat - CLOSE_ENOUGH * abs(to_beat)
    effort = EFFORT * min(1, 4 / len(jobs))  # more jobs have less hope of an end
    deadline = stopwatch.seconds() + MOST_SECONDS
    while waiting and waiting[0][0] < bar and effort > 0 and stopwatch.seconds() < deadline:
        _, _, rooms = heapq.heappop(waiting)
        plans = planner.plan(rooms)
        clash = min(rules.clashes(plans), key=lambda clash: left_out.isdisjoint(clash.jobs), default=None)
        if clash is None:
            return []
        met.append(clash)
        ways = [way for job in clash.jobs for way in _ways_out(rooms[job], clash)]
        guesses: list[Room] = []
        if not _has_no_other_way_out(rules, clash):
            is_proof = False
            for job in clash.jobs:
                if (plans[job], clash.minute) not in moved:
                    moved.add((plans[job], clash.minute))
                    guesses += _ways_along(rules, rooms[job], plans[job], clash)
        new = [way for way in (*ways, *guesses) if way not in planner.answers]
        effort -= sum(SEARCH_EFFORT + rules.jobs[way.job].project.intervals for way in new)
        effort -= BRANCH_EFFORT * len(ways)
        planner.plan(new)
        for guess in guesses:  # each is followed only if it gives a plan that no other guess has
            if (plan := planner.answers[guess].plan) and plan not in guessed:
                guessed.add(plan)
                ways.append(guess)
        total = sum(plan.cost for plan in plans)
        for way in ways:
            plan, is_hopeless = planner.answers[way]
            is_proof &= bool(plan) or is_hopeless
            if plan and (child := (*rooms[: way.job], way, *rooms[way.job + 1 :])) not in seen:
                seen.add(child)
                heapq.heappush(waiting, (total - plans[way.job].cost + plan.cost, next(order), child))
    return met if is_proof and not waiting else []


def _ways_out(room: Room, clash: Clash) -> Iterator[Room]:
    """Each way in which one job can keep out of a clash."""
    if clash.crew:
        yield room._replace(end=clash.minute)
        yield room._replace(start=clash.minute + 1)
        yield room._replace(without=room.without | {clash.crew})
    else:
        yield room._replace(barred=room.barred | {(clash.minute, clash.minute + 1)})


def _ways_along(rules: Rules, room: Room, plan: Plan, clash: Clash) -> Iterator[Room]:
    """Ways in which a job's closure might come to lie elsewhere on the road. There may be others."""
    step = rules.jobs[room.job].project.interval_minutes
    *before, spot = (spot for spot in plan.spots if spot.start <= clash.minute)
    for earlier in (*before[-1:], spot):
        for minute in (earlier.start, earlier.end - 1):
            yield room._replace(barred=room.barred | {(minute, minute + 1)})
    yield room._replace(end=plan.end - step)
    if spot.end - spot.start > step:
        yield room._replace(longest=(spot.end - spot.start - step) / 60)
    for crew in dict.fromkeys(closure.crew for closure in plan.schedule):
        yield room._replace(without=room.without | {crew})


def _has_no_other_way_out(rules: Rules, clash: Clash) -> bool:
    """Two jobs on one road might also stay closed at once, with their closures farther apart."""
    if clash.crew or clash.jobs in rules.apart:
        return True
    one, other = clash.jobs
    jobs = rules.jobs[one], rules.jobs[other]
    stages = [stages_left(job) for job in jobs]
    headings = {job.location.heading(stage.direction) for job in jobs for stage in stages_left(job)}
    if len(headings - {None}) > 1 and not any(job.two_lane for job in jobs):
        return False
    ours, theirs = ([post for stage in own for post in stage.mileposts or ()] for own in stages)
    farthest = max(max(ours) - min(theirs), max(theirs) - min(ours))
    is_in_place = all(job.work_zone.fixed_length and len(stages_left(job)) == 1 for job in jobs)
    return is_in_place or farthest <= rules.spacing[one, other] + SMALLEST
