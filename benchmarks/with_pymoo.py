"""The same problem, on the same closure costs, for pymoo's genetic algorithm."""

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

from optimizer.genetic.repair import repair_all
from optimizer.problem.definition import CLOSURE, Problem
from optimizer.problem.fitness import AnalyticFitness
from wzsim.road.arrays import intervals_a_day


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
