"""Runs every case and prints the comparison as Markdown tables."""

from importlib.metadata import version
from typing import NamedTuple

from benchmarks.measure import one_core
from benchmarks.roads import in_sumo, in_uxsim, in_wzsim
from benchmarks.roads.cases import CLOSURES, SUMO_ONLY, Case
from benchmarks.roads.observe import Capacities, Outcome, observe

# Each simulator with its cases, and the arrivals in wzsim that are most like its own.
SIMULATORS = {
    "UXsim": (in_uxsim.run, CLOSURES, "even"),
    "SUMO": (in_sumo.run, CLOSURES + SUMO_ONLY, "poisson"),
}


class Comparison(NamedTuple):
    simulator: str
    case: Case
    capacities: Capacities
    theirs: Outcome
    analytic: Outcome | None
    simulated: Outcome

    def cells(self, measure: str, form: str) -> list[str]:
        """Their figure, then each of ours with its difference from theirs."""
        theirs = getattr(self.theirs, measure)
        ours = [getattr(each, measure, None) for each in (self.analytic, self.simulated)]
        return [
            f"{theirs:{form}}",
            *("" if each is None else f"{each:{form}} ({each / theirs - 1:+z.0%})" for each in ours),
        ]


def _row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def _header(*titles: str) -> None:
    print()
    _row(*titles)
    _row(*["---"] * len(titles))


def _compare(simulator: str, seed: int) -> list[Comparison]:
    run, cases, arrivals = SIMULATORS[simulator]
    ours = ("Analytic", "Simulated")
    _header(simulator, "Discharge; open road, vph", "Delay, veh-h", *ours, "Queue, km", *ours)
    found = []
    for case in cases:
        theirs, capacities = observe(run, case, seed)
        analytic = in_wzsim.analytic(case, capacities)
        simulated = in_wzsim.simulated(case, capacities, arrivals, seed)
        found.append(each := Comparison(simulator, case, capacities, theirs, analytic, simulated))
        flows = "; ".join(f"{flow:,.0f}" for flow in (capacities.discharge, capacities.open_road) if flow)
        _row(case.name, flows, *each.cells("delay", ".1f"), *each.cells("queue", ".2f"))
    return found


def main(seed: int = 0) -> None:
    print(f"UXsim {version('uxsim')}, SUMO {version('eclipse-sumo')}, seed {seed}")
    with one_core():
        found = [each for simulator in SIMULATORS for each in _compare(simulator, seed)]
    _header("At the exit", "Diverted", "Analytic", "Simulated", "Their mean delay, min", "Simulated")
    for each in found:
        if each.case.ramp:
            theirs, _, simulated = each.cells("diverted_minutes", ".1f")
            _row(f"{each.simulator}: {each.case.name}", *each.cells("diverted", ",.0f"), theirs, simulated)
