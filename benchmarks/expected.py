"""The search for the least expected cost: its time, and its schedules judged by the simulation.

The first table times `optimize --fitness expected`. The longer jobs are on the road of `i94`, and the one
with a detour makes four passes over it. `tang-a` and `tang-b` are under `standard` with `demand_cv = 0.1`,
and the closures of `tang-b` divert traffic all day. The schedules are then judged on 2,000 fresh
replications with random arrivals.
"""

import wzsim
from benchmarks.measure import USAGE, proof, warm
from benchmarks.tables import header, note, row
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
    header("Job", *USAGE, "Answer")
    for name, line in CASES.items():
        run = warm(f"optimize {line} --fitness expected --json")
        row(name, *run.cells, proof(run.json["proven"], run.json["gap"]))
    header("Job", "Schedule", "Mean simulated total")
    tang, i94 = wzsim.load_scenario("tang-a", VARYING), wzsim.load_scenario("i94")
    rivals = (
        ("tang-a", tang, "best known", BEST_ON_VARIABLE_DAYS),
        ("i94", i94, "simulation search", solve(i94, fitness="simulation").schedule),
    )
    for name, scenario, rival_name, rival in rivals:
        schedules = {
            "expected optimum": solve(scenario, fitness="expected").schedule,
            "optimum for the mean traffic": solve(scenario).schedule,
            rival_name: rival,
        }
        for label, schedule in schedules.items():
            row(name, label, f"${_simulated(scenario, schedule).cost.total:,.0f}")
    reliable = wzsim.load_scenario(i94, {"limits.reliability": 0.95, "limits.max_queue": 0.25})
    chances = _simulated(reliable, solve(reliable).schedule).chance_over_limit_by_closure["max_queue"]
    note("On i94 with a reliability of 0.95 and a queue limit of 0.25 mi,")
    print(f"the riskiest closure exceeds the limit in {max(chances):.1%} of the replications.")
