"""The genetic algorithm: how often it finds the best known schedule, and how fast."""

from benchmarks.measure import command, one_core, warm
from optimizer import solve
from tests.cases import BEST_KNOWN, published

SEEDS = range(30)


def main() -> None:
    with one_core():
        print("--help:", warm("--help"))
        print("default run:", warm("optimize tang-b --method ga"))
        print(
            "30 runs of 100 generations:", command("optimize tang-b --method ga --runs 30 --generations 100")
        )
    for name, best in BEST_KNOWN.items():
        gaps = [solve(published(name)[0], "ga", seed=seed).cost.total / best - 1 for seed in SEEDS]
        print(
            f"{name}: {sum(gap <= 5e-4 for gap in gaps)} of {len(gaps)} within 0.05%, worst {max(gaps):+.4%}"
        )
