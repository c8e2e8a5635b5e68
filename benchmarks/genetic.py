"""The genetic algorithm: how often it finds the best known schedule, and how fast.

Each of the dissertation's ten problems is solved with 30 seeds. The 30 runs of the third command have 1,000
schedules in each generation.
"""

from benchmarks.measure import USAGE, command, one_core, warm
from benchmarks.tables import header, row
from optimizer import solve
from tests.cases import BEST_KNOWN, published

SEEDS = range(30)


def main() -> None:
    header("Command, on one core", *USAGE)
    with one_core():
        for line in ("--help", "optimize tang-b --method ga"):
            row(f"`wzsim {line}`", *warm(line).cells)
        line = "optimize tang-b --method ga --runs 30 --generations 100"
        row(f"`wzsim {line}`", *command(line).cells)
    header("Published problem", "Seeds within 0.05% of the best known", "The worst seed, against it")
    for name, best in BEST_KNOWN.items():
        gaps = [solve(published(name)[0], "ga", seed=seed).cost.total / best - 1 for seed in SEEDS]
        row(name, f"{sum(gap <= 5e-4 for gap in gaps)} of {len(gaps)}", f"{max(gaps):+z.3%}")
