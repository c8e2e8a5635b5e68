"""The search with the simulation as its fitness: its time, and its winner beside the best known.

The job is `tang-a` under `standard` with `demand_cv = 0.1`. The seeds run on the compiled engine. Each
schedule is judged on 5,000 fresh replications.
"""

import wzsim
from benchmarks.measure import USAGE, command
from benchmarks.tables import header, row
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
    print(f"The best schedule known costs ${best_known:,.0f}.")
    print(f"The optimum for the mean traffic costs ${mean(solve(scenario).schedule):,.0f}.")
    header("Search", *USAGE, "Dollars above the best known")
    for flags in [*(f"--seed {seed}" for seed in range(5)), "--engine simpy"]:
        run = command(f"{LINE} {flags}")
        winner = tuple(Closure(item["start"], item["end"], item["crew"]) for item in run.json["closures"])
        row(f"`{flags}`", *run.cells, f"{mean(winner) - best_known:z,.0f}")
