"""Runs the cases in which drivers choose their routes, and the experiments on what they know."""

from benchmarks.measure import one_core
from benchmarks.roads import in_sumo, in_uxsim, in_wzsim
from benchmarks.roads.cases import CHOICES, EXPERIMENTS, News
from benchmarks.roads.observe import Outcome, observe
from benchmarks.roads.table import SIMULATORS, Comparison, compare, print_versions
from benchmarks.tables import header, row

USUAL_NEWS = {"UXsim": News(seconds=in_uxsim.USUAL_NEWS), "SUMO": News(seconds=in_sumo.USUAL_NEWS)}
NEWS_DELAY = 3  # minutes, over which SUMO's drivers average a link's speed by default


def _shares(outcome: Outcome, vehicles: int) -> str:
    counts = [vehicles - outcome.diverted, *outcome.by_detour.values()]
    return "; ".join(f"{count / vehicles:.1%}" for count in counts)


def _side_by_side(found: Comparison, seed: int) -> None:
    case = found.case
    arrivals = SIMULATORS[found.simulator][2]
    outcomes = {
        f"{found.simulator}: {case.name} ({found.flows} vph)": found.theirs,
        "Analytic": found.analytic,
        "Simulated": found.simulated,
        f"With `news_delay = {NEWS_DELAY}`": in_wzsim.simulated(
            case, found.capacities, arrivals, seed, NEWS_DELAY
        ),
    }
    for name, each in outcomes.items():
        if each:
            shares = _shares(each, len(case.departures()))
            row(name, f"{each.delay:.1f}", shares, f"{each.unbroken_queue:.2f}", f"{each.queue:.2f}")


def _experiments(usual: Comparison, seed: int) -> None:
    run, _, arrivals = SIMULATORS[usual.simulator]
    for case in EXPERIMENTS:
        if case.news == USUAL_NEWS[usual.simulator]:
            theirs = usual.theirs
        else:
            theirs, _ = observe(run, case, seed)
        ours = in_wzsim.simulated(case, usual.capacities, arrivals, seed)
        lengths = (f"{km:.2f}" for km in (theirs.unbroken_queue, theirs.queue, ours.queue))
        row(f"{usual.simulator}: {case.name}", f"{theirs.delay:.1f}", f"{ours.delay:.1f}", *lengths)


def main(seed: int = 0) -> None:
    print_versions(seed)
    queues = ("Queue from the taper, km", "Furthest slow traffic, km")
    with one_core():
        found = [compare(simulator, case, seed) for case in CHOICES for simulator in SIMULATORS]
        header("Case (discharge; open road)", "Delay, veh-h", "Shares: mainline; each detour", *queues)
        for each in found:
            _side_by_side(each, seed)
        header("What their drivers know", "Delay, veh-h", "wzsim's delay", *queues, "wzsim's queue, km")
        for each in found[: len(SIMULATORS)]:
            _experiments(each, seed)
