"""The time that `wzsim policy` takes on a district's inventory, and on a state's.

Rows that are alike are worked out once, so hardly any in these inventories are. The targets on two cores
are 45 s and 1 GB for 5,000 segments, and 11 times as long for 50,000. `limits.reliability` judges every
closure on many days, and is far slower.

The projections are by the replay that `parallel` describes, for workers that have already started.
"""

import random
import tempfile
from functools import partial
from pathlib import Path

import optimizer
from benchmarks.measure import USAGE, command
from benchmarks.replay import Overhead, record, replay, total
from benchmarks.tables import header, row

RULES = """
units = "us"
mainline = { speed = 65, traffic.shape = "urban-freeway" }
work_zone = { speed = 45, fixed_length = 1 }
limits = { max_queue = 0.75, max_delay = 10 }
"""
RAY = Overhead(sending=0.001, running=0.001, returning=0.001)


def write_district(folder: Path, segments: int) -> tuple[Path, Path]:
    """Rules, and an inventory of one to four lanes each way in which hardly any two rows are alike."""
    rng = random.Random(0)
    rows = ["road,from,to,aadt,lanes,truck_share"]
    for number in range(segments):
        road, post = divmod(number, 100)
        lanes = rng.randint(1, 4)
        aadt = rng.randrange(1000, 16000) if lanes == 1 else lanes * rng.randrange(8000, 40000)
        rows.append(f"SR {road + 1},{post},{post + 1},{aadt},{lanes},{rng.randint(3, 25) / 100}")
    rules, inventory = folder / "rules.toml", folder / f"{segments}.csv"
    rules.write_text(RULES, "utf-8")
    inventory.write_text("\n".join(rows), "utf-8")
    return rules, inventory


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        command("policy {} {}".format(*write_district(folder, 20)))  # fills the cache
        outputs = f"--out {folder / 'hours.xlsx'} --report {folder / 'hours.html'}"
        header("Segments, with the workbook and the page", *USAGE)
        for segments in (5000, 50_000):
            run = command("policy {} {} {}".format(*write_district(folder, segments), outputs))
            row(f"{segments:,}", *run.cells)
        steps = record(partial(optimizer.policy, *write_district(folder, 5000)), 64)
        header("5,000 segments, with no files written", "Time, s")
        row("One process, measured", f"{total(steps):.1f}")
        for workers in (2, 8, 64):
            row(f"{workers} workers, projected", f"{replay(steps, workers, RAY):.1f}")
