"""The search on the simulation: its time, and its winner beside the best known on fresh replications."""

import wzsim
from benchmarks.measure import command
from optimizer import solve
from tests.cases import BEST_ON_VARIABLE_DAYS, VARYING
from wzsim import Closure

LINE = (
    "optimize tang-a --set conventions=standard --set variability.demand_cv=0.1 --fitness simulation --json"
)


def main() -> None:
    scenario = wzsim.load_scenario("tang-a", VARYING)
    means: dict[tuple[Closure, ...], float] = {}

    def mean(schedule: tuple[Closure, ...]) -> float:
        if schedule not in means:
            means[schedule] = wzsim.simulate(
                scenario, schedule, engine="compiled", replications=5000, seed=99
            ).cost.total
        return means[schedule]

    best_known = mean(BEST_ON_VARIABLE_DAYS)
    print(f"best known {best_known:,.0f}, deterministic optimum {mean(solve(scenario).schedule):,.0f}")
    for flags in [*(f"--seed {seed}" for seed in range(5)), "--engine simpy"]:
        run = command(f"{LINE} {flags}")
        winner = tuple(Closure(each["start"], each["end"], each["crew"]) for each in run.json["closures"])
        print(f"{flags}: {run}, {mean(winner) - best_known:+,.0f} against the best known")
