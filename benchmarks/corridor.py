"""The exact search along a corridor: its time, and a small corridor beside HiGHS.

The jobs are the bundled `corridor`, and 3 miles of it. HiGHS is given closures that are priced for it
beforehand, and its time leaves out building the program.

Cutting a uniform road into segments can itself make the best plan about 1% cheaper for the agency. Each part
closes only its own length and slows traffic less, so longer closures pay.

With the path of Washington State's table of AADT by segment, which is not bundled, `python -m
benchmarks.corridor INVENTORY` also plans 30 miles of I-5 in both directions: 38 segments and 201 lane-miles
in 30 weeks.
"""

import sys
from pathlib import Path

import numpy as np
from scipy import optimize, sparse

import wzsim
from benchmarks.measure import USAGE, command, proof, timed
from benchmarks.tables import header, row
from optimizer import solve
from optimizer.corridor.prices import FOREVER, NO_CREW, after, at_outset, drain, is_done, place, price
from optimizer.corridor.problem import CorridorProblem, build_corridor

SECOND_CREW = (
    "--set crews=[{name='paver',unit_cost=110000,unit_time=8},{name='two',unit_cost=113000,unit_time=5.7}]"
)
CASES = {
    "corridor": "corridor",
    "on days that vary": "corridor --fitness expected",
    "with two crews": f"corridor {SECOND_CREW}",
}
SMALL = {
    "project.mileposts": [4, 7],
    "project.max_duration": 336,
    "project.interval": 0.5,
    "costs.target_duration": 336,
}
INTERSTATE = Path(__file__).with_name("interstate-5.toml")


def _network(problem: CorridorProblem) -> list[tuple]:
    """Arcs (from, to, cost) between positions and times. Each closure is followed by a break that is free
    of idling, and is priced as if its queue had cleared by the next."""
    rules, (parts, queues) = problem.rules, problem.scratch()
    overhead = rules.road.prices.overhead * rules.road.interval
    outset = at_outset(rules)
    waiting = {outset[:2]: outset}
    arcs = [("source", (outset[:2], start), 0.0) for start in range(rules.horizon)]
    while waiting:
        here = min(waiting, key=lambda key: (key[0], -key[1]))
        position = waiting.pop(here)._replace(end=0, joins=NO_CREW)
        for start in range(rules.horizon):
            arcs.append(((here, start), (here, start + 1), overhead))
            for end in range(start + rules.shortest[0], start + rules.longest[position.stage, 0] + 1):
                if not (number := place(rules, position, start, end, 0, parts)):
                    break
                queues[:] = 0
                reached = after(rules, position, 0, parts[:number].view(np.recarray))
                cost = price(rules, problem.traffic, position, 0, parts[:number], queues)
                if cost == np.inf:
                    break
                cost += drain(problem.traffic, reached, FOREVER, queues)
                there = (reached.stage, round(reached.left, 9))
                if is_done(reached):
                    arcs.append(((here, start), "sink", cost + rules.finish[end]))
                else:
                    waiting[there] = reached
                    pause = rules.shortest_break
                    arcs.append(((here, start), (there, end + pause), cost + overhead * pause))
    return arcs


def _highs(problem: CorridorProblem) -> tuple[float, float, int]:
    """The seconds that HiGHS takes, building the program apart, its total, and the number of arcs."""
    tails, heads, costs = zip(*_network(problem), strict=True)
    rows = {node: row for row, node in enumerate(dict.fromkeys(tails + heads))}
    arcs = len(costs)
    places = [rows[node] for node in tails + heads], np.tile(np.arange(arcs), 2)
    flows = [{"source": -1, "sink": 1}.get(node, 0) for node in rows]
    balance = optimize.LinearConstraint(sparse.coo_array((np.repeat([-1, 1], arcs), places)), flows, flows)
    seconds, result = timed(lambda: optimize.milp(costs, constraints=balance, integrality=1, bounds=(0, 1)))
    return seconds, result.fun, arcs


def main(inventory: str | None = None) -> None:
    cases = {name: f"{line} --time-limit 8" for name, line in CASES.items()}
    if inventory:
        season = f"{INTERSTATE} --set mainline.inventory={Path(inventory).resolve()} --time-limit 24"
        cases |= {"30 miles of I-5, both ways": season}
    command("optimize corridor --fitness expected")  # which fills the cache
    header("Job", *USAGE, "Answer")
    for name, line in cases.items():
        run = command(f"optimize {line} --json")
        row(name, *run.cells, proof(run.json["proven"], run.json["gap"]))
    small = wzsim.load_scenario("corridor", SMALL)
    solve(small)
    seconds, best = timed(lambda: solve(small), 3)
    header("3 miles in two weeks", "Time, s", "Total")
    row(f"wzsim, {proof(best.proven, best.gap)}", f"{seconds:.2f}", f"${best.cost.total:,.2f}")
    seconds, total, arcs = _highs(build_corridor(small))
    row(f"HiGHS, on {arcs:,} closures and waits that are priced already", f"{seconds:.2f}", f"${total:,.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
