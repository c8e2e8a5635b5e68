"""Simulate arrivals of your own: the platoons that a signal upstream sends to a closure."""

import numpy as np

import optimizer
import wzsim

CYCLE = 2 / 60  # hours


def platoons(rng, even):
    """Each two minutes' traffic comes in its second minute."""
    start = np.floor(even / CYCLE) * CYCLE
    return start + CYCLE / 2 + (even - start) / 2


road = {"mainline.traffic": {"volumes": [1000] * 24}, "work_zone.capacity": 1200, "project.max_duration": 4}
scenario = wzsim.load_scenario("tang-a", road)
schedule = [wzsim.Closure(0, 4, "M-1")]
with optimizer.Pool() as pool:
    for name, arrivals in {"Even": "even", "Poisson": "poisson", "Platoons": platoons}.items():
        result = wzsim.simulate(
            scenario, schedule, arrivals=arrivals, engine="compiled", replications=20, pool=pool
        )
        waits = result.trips().query("arrival < 3.9")["wait"]  # the closure is lifted during the last platoon
        print(f"{name}: a vehicle waits {waits.mean() * 3600:.1f} s")
