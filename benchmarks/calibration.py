"""The time to calibrate on I-80, beside that of pricing the same closures once.

The sensors' speeds are not bundled, so about as many readings are made up from the bundled queues. To time
the real ones, name their file in the environment variable `WZSIM_SPEEDS`.
"""

import os
import tempfile
from pathlib import Path

import numpy as np
import pandas

from benchmarks.measure import USAGE, command
from benchmarks.tables import header, row
from wzsim.support import bundle


def made_up_speeds() -> pandas.DataFrame:
    """14 sensors that report every five minutes, from two hours before each bundled queue to one after."""
    queues = pandas.read_csv(bundle.observations()["i80-queues"], parse_dates=["time"], index_col="time")
    times = queues.index.union(queues.index.shift(-2, "h")).union(queues.index.shift(1, "h"))
    lengths = queues["queue_mi"].reindex(times, fill_value=0)
    rows = [
        (time, miles, 20 if 0 <= miles < length else 65)
        for time, length in lengths.items()
        for miles in np.linspace(-1.5, 5, 14)
    ]
    return pandas.DataFrame(rows, columns=["time", "miles_upstream", "speed_mph"])


def main() -> None:
    command("evaluate i80 i80-closures")  # fills the cache
    header("Command", *USAGE)
    row("`evaluate`", *command("evaluate i80 i80-closures").cells)
    with tempfile.TemporaryDirectory() as folder:
        made_up = Path(folder, "speeds.csv")
        made_up_speeds().to_csv(made_up, index=False)
        for name, observed in {"queues": "i80-queues", "speeds": os.getenv("WZSIM_SPEEDS", made_up)}.items():
            run = command(f"calibrate i80 i80-closures {observed}")
            row(f"`calibrate` on {name}", *run.cells)
