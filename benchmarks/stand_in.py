"""The times of a SimPy job that is too long to record, from a sample of its replications."""

import random
import time
from collections.abc import Callable
from typing import Any
from unittest.mock import patch

from benchmarks.replay import Step, record
from wzsim.road.arrays import Records
from wzsim.simulation import highway
from wzsim.simulation.experiment import _compiled_trips


def record_sampled(job: Callable[..., object], workers: int, one_in: int) -> list[Step]:
    """As `record`, but SimPy drives only one stretch of traffic in so many.

    The compiled engine drives the rest. Its trips are the same, so the search takes the same course. Each
    such stretch is charged its vehicles, at the seconds a vehicle of a random one of SimPy's stretches.
    """
    real, rng, paces, skipped = highway.Highway, random.Random(0), [], 0.0

    class StandIn:
        def __init__(self, *arguments: Any) -> None:
            self._arguments = arguments

        def drive(self, driver: Any) -> Records:
            nonlocal skipped
            began = time.perf_counter()
            if len(paces) < 3 or rng.randrange(one_in) == 0:
                trips = real(*self._arguments).drive(driver)
                paces.append((time.perf_counter() - began, len(trips)))
                return trips
            corridor, traffic, vehicles, hours = self._arguments
            trips = _compiled_trips(corridor, vehicles, hours, traffic.reused)
            ((seconds, driven),) = rng.choices(paces, [count for _, count in paces])
            skipped += len(trips) * seconds / driven - (time.perf_counter() - began)
            return trips

    with patch.object(highway, "Highway", StandIn):
        return record(job, workers, lambda: time.perf_counter() + skipped)
