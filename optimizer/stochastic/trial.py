"""The winner beside the deterministic optimum on fresh replications, as many as there is time for."""

import math
from contextlib import suppress

from optimizer.parallel.pool import Pool
from wzsim.schedule.closures import Schedule
from wzsim.simulation.experiment import Experiment
from wzsim.simulation.result import Simulation
from wzsim.simulation.simulate import replicate
from wzsim.support import stopwatch
from wzsim.support.progress import Progress, silent

GROWTH = 8  # of the replications, from one look at their pace to the next
GRACE = 0.4  # seconds past the deadline, after which an attempt is given up for the one before it


class _Late(Exception):
    pass


def fresh_replications(
    experiment: Experiment,
    schedules: list[Schedule],
    wanted: int,
    pool: Pool,
    deadline: float,
    progress: Progress,
) -> list[Simulation]:
    """With a deadline, smaller attempts show how many will fit. One replication is always run."""
    if math.isinf(deadline):
        return replicate(experiment, schedules, wanted, pool, progress)

    def until_late(task: str, share: float) -> None:
        if stopwatch.seconds() > deadline + GRACE:
            raise _Late
        progress(task, share)

    size = 1
    began = stopwatch.seconds()
    fresh = replicate(experiment, schedules, size, None, silent)
    with suppress(_Late):
        while size < wanted:
            now = stopwatch.seconds()
            fitting = int(size * (deadline - now) / max(now - began, 1e-6))
            if fitting <= size:
                break
            size = min(wanted, fitting)
            if wanted > fitting > GROWTH * fresh[0].replications * 2:
                size = fitting // GROWTH
            began = now
            fresh = replicate(experiment, schedules, size, pool, until_late)
    return fresh
