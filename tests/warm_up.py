"""Compile the kernels once, on two cores, so that the tests' workers and subprocesses find them ready."""

from concurrent.futures import ProcessPoolExecutor

import optimizer
import wzsim

SMALL = {"conventions": "standard", "project.length": 1, "project.max_duration": 12, "project.interval": 1}
VARYING = {"variability.demand_cv": 0.1, "limits.max_delay": 30, "limits.reliability": 0.9}


def search():
    scenario = wzsim.load_scenario("tang-b", SMALL)
    optimizer.solve(scenario)
    optimizer.solve(wzsim.load_scenario(scenario, VARYING), fitness="expected").to_dict()


def breed_and_simulate():
    for name in ("tang-b", "tang-two-lane"):
        scenario = wzsim.load_scenario(name, SMALL)
        closure = wzsim.Closure(0, 5, scenario.crews[0].name)
        wzsim.simulate(scenario, [closure], engine="compiled", replications=2).trips()
    for method in ("ga", "ga-string"):
        optimizer.solve(scenario, method, genetic=optimizer.GeneticSettings(8, 2), workers=1)
    optimizer.solve(wzsim.load_scenario("corridor", {"project.completed": 25}))


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        for job in [pool.submit(search), pool.submit(breed_and_simulate)]:
            job.result()
