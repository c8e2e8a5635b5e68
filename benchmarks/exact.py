"""The exact search beside HiGHS, and our genetic algorithm beside pymoo's, in one process."""

from functools import partial
from statistics import median

import wzsim
from benchmarks import with_highs, with_pymoo
from benchmarks.measure import command, timed, warm
from optimizer import GeneticSettings, solve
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


def main() -> None:
    problems = {name: published(name)[0] for name in BEST_KNOWN}
    problems["tang-b, standard"] = wzsim.load_scenario("tang-b", {"conventions": "standard"})
    solve(problems["B2"])
    for name, scenario in problems.items():
        seconds, result = timed(partial(solve, scenario), repeats=3)
        print(f"{name}: {result.cost.total:,.0f} in {seconds:.3f} s, proven {result.proven}")
    print("optimize tang-b, whole process:", warm("optimize tang-b"))
    for name in ("tang-a", "tang-b"):
        run = command(f"optimize {name} --set project.length=50 --set project.max_duration=640 --json")
        print(f"{name} x 10: {run.json['cost']['total']:,.0f}, gap {run.json['gap']}, {run}")
    _three_detours()
    _large_projects()
    for name in ("tang-a", "tang-b", "tang-two-lane"):
        _against_peers(name)


def _three_detours() -> None:
    scenario = with_detours(3)
    solve(with_detours(3, {"project.length": 1, "project.max_duration": 12}))
    seconds, result = timed(partial(solve, scenario))
    used = ", ".join(f"{count:,.0f} by {name}" for name, count in result.diverted_by_detour.items())
    print(
        f"tang-b, three detours: {result.cost.total:,.0f} in {seconds:.2f} s, proven {result.proven}; {used}"
    )


def _large_projects() -> None:
    cases = {
        "closures that last for weeks": partial(solve, long_closures()),
        "week-long closures under a queue limit": partial(solve, week_long_closures()),
        "a year with no limits, in 4 s": partial(solve, a_year_without_limits(), time_limit=4),
    }
    for name, search in cases.items():
        search()
        seconds, result = timed(search)
        print(f"{name}: {result.cost.total:,.0f} in {seconds:.1f} s, gap {result.gap:.3%}")


def _against_peers(name: str) -> None:
    scenario = wzsim.load_scenario(name)
    ours, optimum = timed(partial(solve, scenario), repeats=5)
    theirs, total = with_highs.highs(build_problem(scenario), optimum.cost.total, time_limit=60)
    print(
        f"{name}: exact {optimum.cost.total:,.0f} in {ours:.3f} s, HiGHS {total:,.0f} in {theirs:.1f} s",
        end=" ",
    )
    print(f"({theirs / ours:.0f} times as long)")
    genetic = partial(solve, scenario, "ga", time_limit=SECONDS, genetic=GeneticSettings(generations=10**6))
    pymoo = partial(with_pymoo.pymoo, build_problem(scenario), len(optimum.closures) + 2, SECONDS)
    genetic(), pymoo(0)
    medians = median(genetic(seed=seed).cost.total for seed in SEEDS), median(map(pymoo, SEEDS))
    print(f"  genetic algorithms, median in {SECONDS:g} s: ours {medians[0]:,.0f}, pymoo {medians[1]:,.0f}")
