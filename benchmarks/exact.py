"""The exact search: its time on small and large jobs, and beside HiGHS and pymoo.

The first ten rows are the dissertation's problems. "Within" gives the most that could still be saved, by a
lower bound.

HiGHS solves a mixed-integer program on the same closure costs, with a limit of 60 s. Its time leaves out
building the program, and it is spared the closures that cannot be optimal. wzsim's time includes pricing
the closures. pymoo's genetic algorithm gets wzsim's fitness and repairs. Both genetic algorithms have 1 s,
and each figure is the median of 10 seeds.
"""

from collections.abc import Callable
from functools import partial
from statistics import median

import wzsim
from benchmarks import with_highs, with_pymoo
from benchmarks.measure import USAGE, command, proof, timed, warm
from benchmarks.tables import header, row
from optimizer import GeneticSettings, Result, solve
from optimizer.problem.definition import build_problem
from tests.cases import (
    BEST_KNOWN,
    a_year_without_limits,
    long_closures,
    published,
    week_long_closures,
    with_detours,
)

SECONDS, SEEDS = 1.0, range(10)
TEN_TIMES = "--set project.length=50 --set project.max_duration=640"


def main() -> None:
    _searches()
    _commands()
    solvers = ("Exact search", "HiGHS", "wzsim's genetic algorithm", "pymoo's")
    header("Beside other solvers", *solvers)
    for name in ("tang-a", "tang-b", "tang-two-lane"):
        _against_peers(name)


def _search(name: str, search: Callable[[], Result], repeats: int = 1) -> None:
    seconds, result = timed(search, repeats)
    row(name, f"{seconds:.2f}", f"${result.cost.total:,.0f}", proof(result.proven, result.gap))


def _searches() -> None:
    header("The search alone", "Time, s", "Total", "Answer")
    problems = {name: published(name)[0] for name in BEST_KNOWN}
    problems["`tang-b` under `standard`"] = wzsim.load_scenario("tang-b", {"conventions": "standard"})
    solve(problems["B2"])
    for name, scenario in problems.items():
        _search(name, partial(solve, scenario), repeats=3)
    solve(with_detours(3, {"project.length": 1, "project.max_duration": 12}))
    _search("The same with three detours, trucks and drivers who differ", partial(solve, with_detours(3)))
    large = {
        "`i94`, 20 lane-miles in a year, in closures that last for weeks": partial(solve, long_closures()),
        "45 lane-miles, under a queue limit that ends each closure within a week": partial(
            solve, week_long_closures()
        ),
        "150 lane-miles with no limits, given 4 s": partial(solve, a_year_without_limits(), time_limit=4),
    }
    for name, search in large.items():
        search()
        _search(name, search)


def _commands() -> None:
    runs = {"`tang-b`": warm("optimize tang-b --json")}
    for name in ("tang-a", "tang-b"):
        runs[f"`{name}` at ten times the size"] = command(f"optimize {name} {TEN_TIMES} --json")
    header("`wzsim optimize`", *USAGE, "Total", "Answer")
    for name, run in runs.items():
        result = run.json
        row(name, *run.cells, f"${result['cost']['total']:,.0f}", proof(result["proven"], result["gap"]))


def _against_peers(name: str) -> None:
    scenario = wzsim.load_scenario(name)
    ours, optimum = timed(partial(solve, scenario), repeats=5)
    theirs, total = with_highs.highs(build_problem(scenario), optimum.cost.total, time_limit=60)
    genetic = partial(solve, scenario, "ga", time_limit=SECONDS, genetic=GeneticSettings(generations=10**6))
    pymoo = partial(with_pymoo.pymoo, build_problem(scenario), len(optimum.closures) + 2, SECONDS)
    genetic(), pymoo(0)
    row(
        f"`{name}`",
        f"${optimum.cost.total:,.0f} in {ours:.3f} s",
        f"${total:,.0f} in {theirs:.1f} s",
        f"${median(genetic(seed=seed).cost.total for seed in SEEDS):,.0f}",
        f"${median(map(pymoo, SEEDS)):,.0f}",
    )
