"""Which closures exceed a limit in each replication, from only the vehicles that they affect."""

from collections.abc import Sequence

import numpy as np

from wzsim.road.arrays import Floats, Records
from wzsim.schedule.work import Plan
from wzsim.series import SERIES
from wzsim.simulation.arrivals import ReusedArrays
from wzsim.simulation.experiment import Experiment, Run, first_steps
from wzsim.simulation.measures.reliability import over_limit
from wzsim.simulation.measures.tally import PEAKS, TOTALS
from wzsim.simulation.rules.corridor import MAINLINE


def costs_and_passing(
    roadway: Experiment, plans: Sequence[Plan], replications: Sequence[int]
) -> tuple[Floats, Records]:
    """One roadway's `road_user_costs`, and whether a limit is exceeded, by [plan, replication, closure].

    A closure answers for the traffic until the next one starts, as it does in a whole simulation.
    """
    road = roadway.road
    closed = [plan.by_step(road) for plan in plans]
    held = [first_steps(plan, roadway.direction) for plan in plans]
    most = max(len(plan.closures) for plan in plans)
    worst = np.zeros((len(plans), len(replications), most), dtype=PEAKS)
    reused = ReusedArrays()
    totals = np.zeros(1, dtype=TOTALS)[0]
    no_series = np.zeros(0, dtype=SERIES)
    no_takers = np.zeros((0, MAINLINE + 1))

    def watch(row: int, column: int, run: Run) -> None:
        peaks = np.zeros(len(closed[row]), dtype=PEAKS)
        roadway.measure(run, totals, no_series, peaks, no_takers, reused)
        numbers = list(held[row])
        edges = [0, *list(held[row].values())[1:]]
        for name in PEAKS.names or ():
            so_far = worst[name][row, column]
            so_far[numbers] = np.maximum(so_far[numbers], np.maximum.reduceat(peaks[name], edges))

    costs = roadway.road_user_costs(closed, replications, watch)
    spacing = roadway.scenario.queue_length(1) or 0.0
    samples = {"longest_delay": worst["longest_delay"], "queue_length": worst["reach"] * spacing}
    return costs, np.any(list(over_limit(roadway.scenario, samples).values()), axis=0)
