"""The same problem, on the same closure costs, for a mixed-integer solver and for pymoo."""

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination
from scipy import optimize, sparse

from benchmarks.measure import timed
from optimizer.genetic.strings import repair_all
from optimizer.problem.closure_prices import NOTHING, new_price_cache, price_closure
from optimizer.problem.definition import CLOSURE, Problem
from optimizer.problem.fitness import AnalyticFitness
from wzsim.road.arrays import intervals_a_day, possible_work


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
                    arcs.append(
                        (("ready", now), ("ended", end, crew, bool(price["queue_after"])), cost, work)
                    )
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


class _Schedules(PymooProblem):
    """A break, a duration and a crew for each closure, with our compiled repairs and our fitness."""

    def __init__(self, problem: Problem, closures: int) -> None:
        space, day = problem.space, intervals_a_day(problem.road)
        low = [-day // 4, int(space.shortest.min()), 0] * closures  # a negative break is none
        high = [day // 2, day, len(problem.road.crews) - 1] * closures
        low[0], high[0] = 0, day
        super().__init__(n_var=len(low), n_obj=1, xl=np.array(low), xu=np.array(high), vtype=int)
        self._problem, self._fitness = problem, AnalyticFitness(problem)

    def _evaluate(self, x: np.ndarray, out: dict, *_: object, **__: object) -> None:
        problem, (gaps, durations, crews) = (
            self._problem,
            x.astype(int).reshape(len(x), -1, 3).transpose(2, 0, 1),
        )
        ends = np.cumsum(np.maximum(gaps, 0) + durations, axis=1)
        batch = np.zeros((len(x), problem.row_length), dtype=CLOSURE)
        inside = ends - durations < problem.space.horizon
        for field, values in (
            ("start", ends - durations),
            ("end", ends.clip(max=problem.space.horizon)),
            ("crew", crews),
        ):
            batch[field][:, : ends.shape[1]] = values * inside
        repair_all(problem.road, problem.space, problem.stages, batch)
        out["F"] = np.minimum(self._fitness(batch), 1e12)


def pymoo(problem: Problem, closures: int, seconds: float, seed: int) -> float:
    """The best total that pymoo's genetic algorithm, with its operators for integers, finds in the time."""
    algorithm = GA(
        pop_size=100,
        sampling=IntegerRandomSampling(),
        crossover=SBX(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair()),
        mutation=PM(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair()),
    )
    return minimize(_Schedules(problem, closures), algorithm, TimeBasedTermination(seconds), seed=seed).F[0]
