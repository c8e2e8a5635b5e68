"""Both engines beside the queueing library Ciw, with Poisson arrivals at 90% of a fixed capacity.

One case is a single queue. The other is the corridor's two stations, the diverge and the bottleneck, with
room for so few vehicles between them that the first is often blocked.

Each ratio is the median of five rounds, in each of which the engine runs right beside Ciw for 48 simulated
hours. Shorter runs favour Ciw.
"""

import gc
import resource
import time
from functools import partial
from statistics import median

import wzsim
from benchmarks.measure import USAGE, warm
from benchmarks.tables import header, note, row

HOURS, DEMAND, CAPACITY = 48, 1080, 1200
OPEN_CAPACITY, PLACES = 4500, 13
ROUNDS = 5  # each gives a ratio of its own, because a shared machine's speed drifts


def _ciw(blocking: bool) -> float:
    import ciw  # here, so that workloads.py runs without it

    ciw.seed(0)
    arrivals, bottleneck = ciw.dists.Exponential(DEMAND), ciw.dists.Deterministic(1 / CAPACITY)
    stations = {"arrival_distributions": [arrivals], "service_distributions": [bottleneck]}
    if blocking:
        stations = {
            "arrival_distributions": [arrivals, None],
            "service_distributions": [ciw.dists.Deterministic(1 / OPEN_CAPACITY), bottleneck],
            "routing": [[0.0, 1.0], [0.0, 0.0]],
            "queue_capacities": [float("inf"), PLACES],
        }
    simulation = ciw.Simulation(ciw.create_network(number_of_servers=[1] * (1 + blocking), **stations))
    simulation.simulate_until_max_time(HOURS)
    return len(simulation.get_all_records()) / (1 + blocking)


def drive(engine: str, replications: int, hours: int = HOURS, blocking: bool = False) -> float:
    values = {"mainline.traffic": {"volumes": [DEMAND] * 24}, "project.max_duration": hours}
    values |= {"work_zone.capacity": CAPACITY, "mainline.capacity": OPEN_CAPACITY}
    if blocking:  # every driver weighs the detour, which is too long for any to take
        values |= {"detour.upstream": (PLACES + 0.5) * 7.62 / 2000, "detour.length": 50}
    scenario = wzsim.load_scenario("tang-b" if blocking else "tang-a", values)
    result = wzsim.simulate(
        scenario, [wzsim.Closure(0, hours, "M-1")], engine=engine, replications=replications
    )
    return result.vehicles * replications


def _race(blocking: bool) -> None:
    engines = {
        "Ciw": partial(_ciw, blocking),
        "wzsim on SimPy": partial(drive, "simpy", 1, blocking=blocking),
        "wzsim, compiled": partial(drive, "compiled", 500, blocking=blocking),
    }
    speeds: dict[str, list[float]] = {name: [] for name in engines}
    for _ in range(ROUNDS):
        for name, run in engines.items():
            gc.collect()  # so that none pays for what another has left
            began = time.process_time()
            vehicles = run()
            speeds[name].append(vehicles / (time.process_time() - began))
    case = "Two stations with blocking" if blocking else "One queue"
    header(case, "Vehicles a second of processor time", "Times as fast as Ciw", "Range of the rounds")
    for name, own in speeds.items():
        ratios = [ours / theirs for ours, theirs in zip(own, speeds["Ciw"], strict=True)]
        row(name, f"{median(own):,.0f}", f"{median(ratios):.2f}", f"{min(ratios):.2f} to {max(ratios):.2f}")


def main() -> None:
    drive("compiled", 1), drive("simpy", 1, hours=6)
    peaks = []
    for replications in (20, 200):
        drive("simpy", replications, hours=6)
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
    _race(blocking=False)
    _race(blocking=True)
    header("Command", *USAGE)
    line = "compare tang-b --replications 1000"
    row(f"`wzsim {line}`", *warm(line).cells)
    note(
        f"Peak memory is {peaks[0]:.0f} MB after 20 SimPy replications, and {peaks[1]:.0f} MB after 200 more."
    )
