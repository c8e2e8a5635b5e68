"""A whole job: the bundled `interstate`, with 24 lane-miles in four stages over 90 days.

The grid is one hour, each figure is one run, and the time limit is the default. The crossover takes most of
the search's time, since no window cuts its closures short.
"""

from benchmarks.measure import USAGE, command
from benchmarks.tables import header, row


def main() -> None:
    command("optimize interstate")  # fills the cache
    header("Command", *USAGE, "Proven")
    for line in ("optimize interstate", "strategies interstate", "strategies interstate --fitness expected"):
        run = command(f"{line} --json")
        proofs = [each["proven"] for each in run.json.get("strategies", [run.json])]
        row(f"`{line}`", *run.cells, f"{sum(proofs)} of {len(proofs)}")
