"""Both engines beside Ciw on one queue: Poisson arrivals at 90% of a fixed capacity."""

import resource
from functools import partial
from statistics import median

import ciw

import wzsim
from benchmarks.measure import timed, warm

HOURS, DEMAND, CAPACITY = 48, 1080, 1200


def _ciw() -> float:
    ciw.seed(0)
    arrivals, services = [ciw.dists.Exponential(DEMAND)], [ciw.dists.Deterministic(1 / CAPACITY)]
    network = ciw.create_network(
        arrival_distributions=arrivals, service_distributions=services, number_of_servers=[1]
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(HOURS)
    return len(simulation.get_all_records())


def _ours(engine: str, replications: int, hours: int = HOURS) -> float:
    values = {"mainline.traffic": {"volumes": [DEMAND] * 24}, "project.max_duration": hours}
    scenario = wzsim.load_scenario("tang-a", values | {"work_zone.capacity": CAPACITY})
    result = wzsim.simulate(
        scenario, [wzsim.Closure(0, hours, "M-1")], engine=engine, replications=replications
    )
    return result.vehicles * replications


def main() -> None:
    _ours("compiled", 1), _ours("simpy", 1, hours=6)
    peaks = []
    for replications in (20, 200):
        _ours("simpy", replications, hours=6)
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
    print(f"peak memory after 20 SimPy replications {peaks[0]:.0f} MB, after 200 more {peaks[1]:.0f} MB")
    engines = {"Ciw": _ciw, "simpy": partial(_ours, "simpy", 1), "compiled": partial(_ours, "compiled", 500)}
    rounds = [{name: timed(run) for name, run in engines.items()} for _ in range(5)]
    speeds = {name: median(each[name][1] / each[name][0] for each in rounds) for name in engines}
    for name, speed in speeds.items():
        print(f"{name}: {speed:,.0f} vehicles a second, {speed / speeds['Ciw']:.2f} times Ciw")
    print("compare tang-b --replications 1000:", warm("compare tang-b --replications 1000"))
