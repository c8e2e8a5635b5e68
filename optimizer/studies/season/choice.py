"""The cheapest plans that go together, one for each job, by a mixed-integer program."""

from collections.abc import Iterator

import numpy as np

from optimizer.studies.season.rules import Plan, Rules, holding

MOST_NODES = 300  # not a time limit, so that the choice is the same on any machine


def shortfall(plans: list[Plan]) -> tuple[int, float]:
    """Lower is better: first more jobs done, and then fewer dollars."""
    return -len(plans), round(sum(plan.cost for plan in plans), 2)


def choose(rules: Rules, plans: list[Plan]) -> list[Plan]:
    """Plans for as many jobs as can be done, at the least cost, in the jobs' order."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import lil_array

    by_job = [[plan for plan in plans if plan.job == job] for job in range(len(rules.jobs))]
    columns = {id(plan): column for column, plan in enumerate(plans)}
    limits = list(_limits(rules, plans, by_job))
    # A last column for each job says that it is left out, which costs more than any choice of plans.
    matrix = lil_array((len(by_job) + len(limits), len(plans) + len(by_job)))
    for row, group in enumerate([*by_job, *(group for group, _ in limits)]):
        matrix[row, [columns[id(plan)] for plan in group]] = 1
    for job in range(len(by_job)):
        matrix[job, len(plans) + job] = 1
    least = [min(plan.cost for plan in group) for group in by_job]
    extra = np.array([plan.cost - least[plan.job] for plan in plans])
    left_out = 1 + len(by_job) * extra.max()
    ones = [1] * len(by_job)
    found = milp(
        np.append(extra, [left_out] * len(by_job)),
        integrality=1,
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(
            matrix.tocsr(), ones + [0] * len(limits), ones + [most for _, most in limits]
        ),
        options={"node_limit": MOST_NODES, "mip_rel_gap": 1e-3},
    )
    chosen = [] if found.x is None else np.flatnonzero(found.x[: len(plans)] > 0.5).tolist()
    return sorted((plans[column] for column in chosen), key=lambda plan: plan.job)


def _limits(rules: Rules, plans: list[Plan], by_job: list[list[Plan]]) -> Iterator[tuple[list[Plan], int]]:
    """Groups of plans, each with the most of them that may be chosen."""
    for crew, count in rules.crews.items():
        starts = sorted({plan.start for plan in plans if crew in plan.crews})
        for start, following in zip(starts, [*starts[1:], np.inf], strict=False):
            holders = holding(plans, crew, start)
            if min(plan.end for plan in holders) <= following:  # or the next group holds them all
                yield holders, count
    for one, other in rules.pairs:
        for plan in by_job[one]:
            if rivals := [rival for rival in by_job[other] if rules.closed_together(plan, rival)]:
                yield [plan, *rivals], 1
