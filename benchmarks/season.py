"""A season of 20 jobs with 4 crews, on three roads over ten weeks.

The bound is the sum of the jobs' own optima, as if they shared nothing. The target is 60 s on two cores.
Long corridors take far longer.
"""

import datetime
import tempfile
from pathlib import Path

import numpy as np

import wzsim
from benchmarks.measure import USAGE, command
from benchmarks.tables import header, row
from wzsim.export.scenario_file import scenario_toml

JOBS = 20


def write_season(folder: Path) -> Path:
    rng = np.random.default_rng(0)
    for number in range(JOBS):
        length, post = round(rng.uniform(3, 8), 1), 9 * (number // 3)
        monday = datetime.date(2027, 6, 7) + datetime.timedelta(weeks=int(rng.integers(4)))
        values = {
            "name": f"Job {number + 1}",
            "project.length": length,
            "project.mileposts": [post, post + length],
            "project.start": f"{monday} 20:00",
            "project.max_duration": 168 * int(rng.integers(5, 8)),
            "location": {"road": f"I-{90 + 2 * (number % 3)}", "direction": "westbound"},
            "crews": [{"name": "paver", "unit_cost": 95_000, "unit_time": 8}],
        }
        (folder / f"{number}.toml").write_text(scenario_toml(wzsim.load_scenario("i94", values)), "utf-8")
    jobs = [f"{number}.toml" for number in range(JOBS)]
    shared = 'crews = { paver = 4 }\nmin_spacing = 2\napart = [["Job 1", "Job 2"], ["Job 5", "Job 9"]]'
    (folder / "season.toml").write_text(f"jobs = {jobs}\n{shared}\n", "utf-8")
    return folder / "season.toml"


def main() -> None:
    command("optimize i94")  # fills the cache
    with tempfile.TemporaryDirectory() as folder:
        run = command(f"season {write_season(Path(folder))} --json")
    header("Jobs", *USAGE, "Cost above the bound")
    row(str(JOBS), *run.cells, f"{run.json['gap']:.2%}")
