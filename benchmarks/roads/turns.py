"""Runs the grid of two-lane closures, and prints a Markdown table for each control."""

from collections.abc import Iterable
from itertools import groupby
from statistics import fmean, stdev

from benchmarks.measure import one_core
from benchmarks.roads import in_sumo, in_wzsim
from benchmarks.roads.cases import BUSY_SIGNALS, TWO_LANE, Case
from benchmarks.roads.observe import Capacities, Outcome, observe
from benchmarks.roads.table import Comparison, print_versions
from benchmarks.tables import header, row

POISSON_RUNS = 8


def _compare(case: Case, seeds: range) -> tuple[Comparison, list[float]]:
    """wzsim beside the mean of SUMO's runs, and the delay in each of those."""
    runs = [observe(in_sumo.run, case, seed) for seed in seeds]
    delays = [outcome.delay for outcome, _ in runs]
    capacities = Capacities(
        discharge=fmean(each.discharge for _, each in runs),
        open_road=None,
        extra_green=fmean(each.extra_green for _, each in runs),
    )
    found = Comparison(
        simulator="SUMO",
        case=case,
        capacities=capacities,
        theirs=Outcome(delay=fmean(delays), queue=fmean(each.queue for each, _ in runs), diverted=0),
        analytic=in_wzsim.analytic(case, capacities),
        simulated=in_wzsim.simulated(case, capacities, "poisson", seeds[0]),
    )
    return found, delays


def _table(title: str, cases: Iterable[Case], seeds: range) -> None:
    ours = ("Analytic", "Simulated")
    header(title, "Saturation, vph", "Delay, veh-h", *ours, "Queue, km", *ours)
    for case in cases:
        found, delays = _compare(case, seeds)
        theirs, *our_delays = found.cells("delay", ".1f")
        if len(delays) > 1:
            theirs += f" ± {stdev(delays) / len(delays) ** 0.5:.1f}"
        row(case.name, found.flows, theirs, *our_delays, *found.cells("queue", ".2f"))
    if extra := found.capacities.extra_green:
        print(f"\nThe effective green is the green shown {extra:+.2f} s.")


def main(seed: int = 0) -> None:
    print_versions(seed)
    with one_core():
        for control, cases in groupby(TWO_LANE, key=lambda case: case.control):
            _table(control.name.replace("-", " ").capitalize(), cases, range(seed, seed + 1))
        _table("Busy signal, Poisson arrivals", BUSY_SIGNALS, range(seed, seed + POISSON_RUNS))
