"""Several plans for each job, the best choice among them, and more plans around that choice.

Each job is first optimised alone. If those plans go together, they are the answer. Otherwise each job gets
more plans: from several starts, to several deadlines, and with and without the shared crews. One is chosen
for each job, each job is planned again around the others, and the choice is made again, until nothing gains.
Last comes `branching`.

Any number of workers gives the same result, unless one job's search takes over 4 seconds, or the branching
over a minute, and is cut short. The tests hold small seasons to within 0.5% of brute force.
"""

import math
from collections.abc import Iterator
from itertools import groupby, pairwise

from optimizer.studies.season.branching import branch
from optimizer.studies.season.choice import choose, shortfall
from optimizer.studies.season.plans import Planner, Room
from optimizer.studies.season.rules import Clash, Plan, Rules, holding
from wzsim.scenario.corridor import is_corridor
from wzsim.support.clock import DAY
from wzsim.support.errors import InfeasibleError, NoneFoundError
from wzsim.support.progress import Progress

STARTS, CORRIDOR_STARTS = 8, 2  # of each job's first plans, at most. A corridor's take far longer
CLASHES_TOLD = 4


def plan_together(planner: Planner, progress: Progress) -> list[Plan]:
    """A plan for each job, in their order, that keeps the shared rules. Or else `InfeasibleError`."""
    rules, jobs = planner.rules, range(len(planner.optima))
    if not any(rules.clashes(planner.optima)):
        return planner.optima
    progress("Planning each job from several starts", 0.1)
    _by_start_and_deadline(planner)
    progress("Planning the jobs in turn", 0.35)
    by_deadline = sorted(jobs, key=lambda job: rules.horizon(job)[::-1])
    in_turn = [_in_turn(planner, by_deadline, in_haste=True), _in_turn(planner, by_deadline, in_haste=False)]
    progress("Planning each job around the others", 0.5)
    chosen = _improved(planner, min(in_turn, key=shortfall))
    progress("Settling the clashes in other ways", 0.8)
    left_out = set(jobs) - {plan.job for plan in chosen}
    if proof := branch(planner, math.inf if left_out else sum(plan.cost for plan in chosen), left_out):
        raise InfeasibleError(f"the jobs cannot all be done. {_told(rules, proof)}")
    chosen = _improved(planner, chosen)
    if len(chosen) == len(jobs):
        return chosen
    done = {plan.job: plan for plan in chosen}
    tried = [done.get(job, planner.optima[job]) for job in jobs]
    names = ", ".join(f"'{rules.jobs[job].name}'" for job in jobs if job not in done)
    clashes = _told(rules, list(rules.clashes(tried)))
    raise NoneFoundError(f"the search found no room for {names}, though there may be some. {clashes}")


def _told(rules: Rules, clashes: list[Clash]) -> str:
    sentences = list(dict.fromkeys(f"{rules.in_words(clash)}." for clash in clashes))
    if (more := len(sentences) - CLASHES_TOLD) > 0:
        sentences[CLASHES_TOLD:] = [f"Other clashes: {more}."]
    advice = ", or add a crew" if any(clash.crew for clash in clashes) else ", or more hours to close in"
    return f"{' '.join(sentences)} Give one of them an earlier start or a later deadline{advice}."


def _crew_options(rules: Rules, job: int) -> list[frozenset[str]]:
    """The shared crews that a job might do without: none, all, any one, or all but one."""
    own = [crew for crew in rules.crews if rules.jobs[job].crew_index(crew) is not None]
    every = frozenset(own)
    options = [
        frozenset[str](),
        every,
        *(frozenset([crew]) for crew in own),
        *(every - {crew} for crew in own),
    ]
    return list(dict.fromkeys(options))


def _by_start_and_deadline(planner: Planner) -> None:
    """From each of several starts, plan each job to end as soon as it can, and in twice that time."""
    rules, rooms = planner.rules, []
    for job in range(len(rules.jobs)):
        start, end = rules.horizon(job)
        starts = CORRIDOR_STARTS if is_corridor(rules.jobs[job]) else STARTS
        step = DAY * math.ceil((end - start) / starts / DAY)
        for without in _crew_options(rules, job):
            rooms += [
                Room(job, begin, end, without=without, in_haste=True) for begin in range(start, end, step)
            ]
    planner.plan(rooms)
    planner.plan(
        room._replace(end=min(room.end, room.start + times * (quickest.end - room.start)), in_haste=False)
        for room in rooms
        if (quickest := planner.answers[room].plan)
        for times in (1, 2)
    )


def _around(planner: Planner, job: int, plans: list[Plan]) -> Iterator[Room]:
    """The room that the others' plans leave a job, for each period in which its crews are free."""
    rules = planner.rules
    start, end = rules.horizon(job)
    others = [plan for plan in plans if plan.job != job]
    blackouts = {
        (theirs.start, theirs.end)
        for plan in others
        for _, theirs in rules.in_the_way(planner.optima[job], plan)
    }
    changes = {minute for plan in others for minute in (plan.start, plan.end) if start < minute < end}
    periods = list(pairwise(sorted({start, end, *changes})))
    options = _crew_options(rules, job)
    for without in options:
        needed = frozenset[str]().union(*options) - without
        are_free = [
            all(len(holding(others, crew, minute)) < rules.crews[crew] for crew in needed)
            for minute, _ in periods
        ]
        for is_free, group in groupby(zip(are_free, periods, strict=True), lambda pair: pair[0]):
            run = [period for _, period in group]
            first, last = run[0][0], run[-1][1]
            if is_free:
                barred = frozenset(
                    (since, until) for since, until in blackouts if since < last and until > first
                )
                yield Room(job, first, last, barred, without)


def _in_turn(planner: Planner, jobs: list[int], in_haste: bool) -> list[Plan]:
    """Each job's quickest or cheapest plan around those before it. A job that has no room is left out."""
    placed: list[Plan] = []
    for job in jobs:
        rooms = [room._replace(in_haste=in_haste) for room in _around(planner, job, placed)]
        if found := [plan for plan in planner.plan(rooms) if _fits(planner.rules, plan, placed)]:
            placed.append(min(found, key=lambda plan: plan.end if in_haste else plan.cost))
    return sorted(placed, key=lambda plan: plan.job)


def _fits(rules: Rules, plan: Plan, others: list[Plan]) -> bool:
    """A plan whose closures lie elsewhere than the optimum's may meet some that were not barred to it."""
    return not any(rules.closed_together(plan, other) for other in others)


def _improved(planner: Planner, chosen: list[Plan]) -> list[Plan]:
    """Choose among all the plans, and plan each job again around the others, until nothing gains."""
    while True:
        chosen = min(chosen, choose(planner.rules, planner.plans), key=shortfall)
        known, costs = len(planner.plans), {plan.job: plan.cost for plan in chosen}
        may_gain = [best.job for best in planner.optima if costs.get(best.job, math.inf) > best.cost + 0.01]
        found = planner.plan(room for job in may_gain for room in _around(planner, job, chosen))
        gains = any(plan.cost < costs.get(plan.job, math.inf) - 0.01 for plan in found)
        if not gains or len(planner.plans) == known:
            return chosen
