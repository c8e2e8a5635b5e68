"""A thousand requests for permits on 400 segments, at all hours of a week.

This times the Python function, with no files read but the rules and the inventory. The target is 15 s on
two cores. With `limits.reliability`, the requests take about five times as long.
"""

import random
import tempfile
import time
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.tables import header, row
from optimizer import permits
from wzsim.readers.requests import Request

RULES = """
units = "us"
mainline = { speed = 65, traffic.shape = "urban-freeway" }
work_zone.speed = 45
limits = { max_queue = 0.75, max_delay = 15, min_spacing = 2, holidays = "US" }
"""


def _request(number: int, draw: random.Random) -> Request:
    start = datetime(2027, 6, 7) + timedelta(minutes=30 * draw.randrange(336))
    hours = timedelta(hours=draw.randint(3, 10))
    starts = [start + timedelta(days=night) for night in range(draw.choice([1, 1, 1, 4]))]
    post = draw.uniform(0, 97)
    return Request(
        str(number),
        f"I-{draw.randrange(20) + 1}",
        frozenset([draw.choice(["northbound", "southbound"])]),
        (post, post + draw.uniform(0.2, 2.5)),
        tuple((begin, begin + hours) for begin in starts),
        draw.choice([0, 1, 1, 1]),
        (),
        None,
    )


def main(count: int = 1000) -> None:
    draw = random.Random(0)
    rows = ["road,from milepost,to milepost,two-way aadt,lanes one way"]
    for road in range(1, 21):
        for post in range(0, 100, 5):
            lanes = draw.choice([2, 2, 3, 4])
            rows.append(f"I-{road},{post},{post + 5},{lanes * draw.randint(20_000, 42_000)},{lanes}")
    requests = [_request(number, draw) for number in range(count)]
    with tempfile.TemporaryDirectory() as folder:
        rules, inventory = Path(folder, "rules.toml"), Path(folder, "segments.csv")
        rules.write_text(RULES, encoding="utf-8")
        inventory.write_text("\n".join(rows), encoding="utf-8")
        permits(rules, inventory, requests[:5])  # fills the cache
        began, cpu = time.perf_counter(), time.process_time()
        result = permits(rules, inventory, requests)
    seconds, cpu_seconds = time.perf_counter() - began, time.process_time() - cpu
    verdicts = Counter(answer.verdict for answer in result.answers)
    header("Requests", "Time, s", "Processor, s", *(f"Verdict: {verdict}" for verdict in verdicts))
    row(f"{count:,}", f"{seconds:.1f}", f"{cpu_seconds:.1f}", *map(str, verdicts.values()))
