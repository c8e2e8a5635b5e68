"""The times of a SimPy job that is too long to record, from a sample of its replications.

The compiled engine drives in SimPy's place. Its trips are the same, so the search takes the same course.
"""

import random
import time
from collections.abc import Callable
from typing import Any, NamedTuple
from unittest.mock import patch

from benchmarks.replay import Step, record
from wzsim.road.arrays import Records
from wzsim.simulation.agents import highway
from wzsim.simulation.arrivals import ReusedArrays
from wzsim.simulation.experiment import _compiled_trips


class Pace(NamedTuple):
    """SimPy's time on one stretch of traffic."""

    seconds: float
    vehicles: int


def _driven_by(drive: Callable[[highway.Inputs], Records]) -> Any:
    return patch.object(highway, "run_trips", lambda model, inputs: drive(inputs))


def _compiled(inputs: highway.Inputs) -> Records:
    return _compiled_trips(inputs.corridor, inputs.vehicles, inputs.until, ReusedArrays())


def sample_paces(job: Callable[..., object], one_in: int) -> list[Pace]:
    """SimPy drives a random one in so many of the job's stretches."""
    real, rng, paces = highway.run_trips, random.Random(0), []

    def drive(inputs: highway.Inputs) -> Records:
        if paces and rng.randrange(one_in):
            return _compiled(inputs)
        began = time.perf_counter()
        trips = real(highway.Highway, inputs)
        paces.append(Pace(time.perf_counter() - began, len(trips)))
        return trips

    with _driven_by(drive):
        job(workers=1)
    return paces


def record_at(paces: list[Pace], job: Callable[..., object], workers: int) -> list[Step]:
    """As `record`, but each stretch is charged its vehicles at a random one of these paces."""
    rng, skipped = random.Random(0), 0.0

    def drive(inputs: highway.Inputs) -> Records:
        nonlocal skipped
        began, trips = time.perf_counter(), _compiled(inputs)
        (pace,) = rng.choices(paces, [pace.vehicles for pace in paces])
        skipped += len(trips) * pace.seconds / pace.vehicles - (time.perf_counter() - began)
        return trips

    with _driven_by(drive):
        return record(job, workers, lambda: time.perf_counter() + skipped)
