"""The search for the least expected cost: its time and gap, and its schedules judged by the simulation."""

import wzsim
from benchmarks.measure import warm
from optimizer import solve
from tests.cases import BEST_ON_VARIABLE_DAYS, VARYING
from wzsim import Closure

SEASON = "i94 --set project.length=40 --set project.max_duration=2190"
DETOUR = "detour={length=12,speed=45,capacity=1800,upstream=1,downstream=0.5,ramp_length=0.3}"
CASES = {
    "i94": "i94",
    "40 lane-miles in three months": SEASON,
    "the same with a detour": f"{SEASON} --set project.road_length=10 --set {DETOUR}",
    "150 lane-miles in a year": "i94 --set project.length=150 --set project.max_duration=8760",
    "tang-b": "tang-b --set conventions=standard --set variability.demand_cv=0.1",
}


def _simulated(scenario: wzsim.Scenario, schedule: tuple[Closure, ...]) -> "wzsim.Simulation":
    return wzsim.simulate(scenario, schedule, engine="compiled", replications=2000, seed=99)


def main() -> None:
    for name, line in CASES.items():
        run = warm(f"optimize {line} --fitness expected --json")
        print(f"{name}: {run}, gap {run.json['gap']:.4%}", flush=True)
    tang, i94 = wzsim.load_scenario("tang-a", VARYING), wzsim.load_scenario("i94")
    rivals = (
        ("tang-a", tang, "best known", BEST_ON_VARIABLE_DAYS),
        ("i94", i94, "simulation search", solve(i94, fitness="simulation").schedule),
    )
    for name, scenario, rival_name, rival in rivals:
        schedules = {
            "expected optimum": solve(scenario, fitness="expected").schedule,
            "deterministic optimum": solve(scenario).schedule,
            rival_name: rival,
        }
        for label, schedule in schedules.items():
            print(f"{name}, {label}: ${_simulated(scenario, schedule).cost.total:,.0f}", flush=True)
    reliable = wzsim.load_scenario(i94, {"limits.reliability": 0.95, "limits.max_queue": 0.25})
    chances = _simulated(reliable, solve(reliable).schedule).chance_over_limit_by_closure["max_queue"]
    print(f"i94, reliability 0.95 for 0.25 mi: the riskiest closure passes it in {max(chances):.1%}")
