"""Runs every freeway case in which no driver chooses a route, and prints the comparison in Markdown."""

from importlib.metadata import version
from typing import NamedTuple

from benchmarks.measure import one_core
from benchmarks.roads import in_sumo, in_uxsim, in_wzsim
from benchmarks.roads.cases import CLOSURES, SUMO_ONLY, Case
from benchmarks.roads.observe import Capacities, Outcome, observe
from benchmarks.tables import header, row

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

    @property
    def flows(self) -> str:
        capacities = self.capacities
        return "; ".join(f"{flow:,.0f}" for flow in (capacities.discharge, capacities.open_road) if flow)

    def cells(self, measure: str, form: str) -> list[str]:
        """Their figure, then each of ours with its difference from theirs."""
        theirs = getattr(self.theirs, measure)
        ours = [getattr(each, measure, None) for each in (self.analytic, self.simulated)]
        return [
            f"{theirs:{form}}",
            *("" if each is None else f"{each:{form}} ({each / theirs - 1:+z.0%})" for each in ours),
        ]


def compare(simulator: str, case: Case, seed: int) -> Comparison:
    run, _, arrivals = SIMULATORS[simulator]
    theirs, capacities = observe(run, case, seed)
    analytic = in_wzsim.analytic(case, capacities)
    simulated = in_wzsim.simulated(case, capacities, arrivals, seed)
    return Comparison(simulator, case, capacities, theirs, analytic, simulated)


def print_versions(seed: int) -> None:
    print(f"UXsim {version('uxsim')}, SUMO {version('eclipse-sumo')}, seed {seed}")


def _closures(simulator: str, seed: int) -> list[Comparison]:
    _, cases, _ = SIMULATORS[simulator]
    ours = ("Analytic", "Simulated")
    header(simulator, "Discharge; open road, vph", "Delay, veh-h", *ours, "Queue, km", *ours)
    found = []
    for case in cases:
        found.append(each := compare(simulator, case, seed))
        row(case.name, each.flows, *each.cells("delay", ".1f"), *each.cells("queue", ".2f"))
    return found


def main(seed: int = 0) -> None:
    print_versions(seed)
    with one_core():
        found = [each for simulator in SIMULATORS for each in _closures(simulator, seed)]
    header("At the exit", "Diverted", "Simulated", "Their mean delay, min", "Simulated")
    for each in found:
        if each.case.detours:
            theirs, _, simulated = each.cells("diverted_minutes", ".1f")
            their_count, _, our_count = each.cells("diverted", ",.0f")
            row(f"{each.simulator}: {each.case.name}", their_count, our_count, theirs, simulated)
