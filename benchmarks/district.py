"""The policy: 5,000 segments within 45 s and 1 GB on two cores, and 50,000 within 11 times as long."""

import random
import tempfile
from functools import partial
from pathlib import Path

import optimizer
from benchmarks.measure import command
from benchmarks.replay import Overhead, record, replay, total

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
        small, large = (
            command("policy {} {} {}".format(*write_district(folder, segments), outputs))
            for segments in (5000, 50_000)
        )
        print(f"5,000 segments: {small} (at most 45 s and 1,000 MB)")
        print(f"50,000 segments: {large}, {large.seconds / small.seconds:.1f} times as long (at most 11)")
        steps = record(partial(optimizer.policy, *write_district(folder, 5000)), 64)
        print(f"5,000 segments, with no files written and Ray running: {total(steps):.1f} s in one process")
        for workers in (2, 8, 64):
            print(f"  projected to {workers} workers: {replay(steps, workers, RAY):.1f} s")
