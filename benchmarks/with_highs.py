"""The same problem, on the same closure costs, for a mixed-integer solver."""

import numpy as np
from scipy import optimize, sparse

from benchmarks.measure import timed
from optimizer.problem.closure_prices import NOTHING, handed_on, has_queue, new_price_cache, price_closure
from optimizer.problem.definition import Problem
from wzsim.road.arrays import possible_work


def _network(problem: Problem, ceiling: float) -> list[tuple]:
    """Arcs (from, to, cost, work) through time. A closure that leaves a queue must be followed by a break."""
    road, space, price_cache = problem.road, problem.space, new_price_cache(problem)
    idling, arcs = road.prices.idling * road.interval, []
    for now in range(space.horizon + 1):
        arcs += [("source", ("ready", now), 0, 0), (("idle", now), ("ready", now), 0, 0)]
        arcs.append((("idle", now), ("idle", now + 1), idling, 0))
        for crew in range(len(road.crews)):
            arcs.append((("ended", now, crew, False), ("ready", now), 0, 0))
            for queued in (False, True):
                ended = ("ended", now, crew, queued)
                arcs.append((ended, ("idle", now + space.shortest_break), idling * space.shortest_break, 0))
                arcs.append((ended, ("sink", crew), 0, 0))
            for end in range(now + space.shortest[crew], space.latest_end[crew, now] + 1):
                price, work = (
                    price_closure(road, price_cache, now, end, crew, NOTHING),
                    possible_work(road, crew, end - now),
                )
                cost = price["fixed"] + price["clearing"] + price["unit_price"] * work
                if price["fixed"] + road.crews["unit_cost"].min() * space.length <= ceiling:
                    queued = bool(has_queue(handed_on(price, end)))
                    arcs.append((("ready", now), ("ended", end, crew, queued), cost, work))
                if work >= space.length:
                    break
    return arcs


def highs(problem: Problem, ceiling: float, time_limit: float) -> tuple[float, float]:
    """The seconds that HiGHS takes, building the program apart, and the total that it finds.

    One unit flows from source to sink. The last closure's crew is refunded up to an interval's work.
    To help it, closures that would put the total over `ceiling` are left out.
    """
    arcs, crews = _network(problem, ceiling), problem.road.crews
    refunds = range(len(arcs), len(arcs) + len(crews))
    entries = [("work", column, -1.0) for column in refunds]
    for column, (tail, head, _, work) in enumerate(arcs):
        entries += [(tail, column, -1.0), (head, column, 1.0), ("work", column, work)]
    for crew, column in enumerate(refunds):
        entries.append((("sink", crew), column, -crews["unit_time"][crew] / problem.road.interval))
    rows = {name: index for index, name in enumerate(dict.fromkeys(name for name, _, _ in entries))}
    names, columns, values = zip(*entries, strict=True)
    matrix = sparse.coo_array((values, ([rows[name] for name in names], columns)))
    low = np.array([{"source": -1.0, "work": problem.space.length}.get(name, 0.0) for name in rows])
    high = np.array([np.inf if name[0] == "sink" else low[index] for name, index in rows.items()])
    seconds, result = timed(
        lambda: optimize.milp(
            [cost for _, _, cost, _ in arcs] + list(-crews["unit_cost"]),
            constraints=optimize.LinearConstraint(matrix, low, high),
            integrality=[1] * len(arcs) + [0] * len(crews),
            bounds=optimize.Bounds(0, 1),
            options={"time_limit": time_limit},
        )
    )
    return seconds, result.fun or np.inf
