"""The everyday commands on a real project: a million rows of counts, and the bundled `i94`.

The year's simulation has ten replications of 29 million vehicles.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas

from benchmarks.measure import USAGE, Process, command, proof, warm
from benchmarks.tables import header, row
from wzsim import load_scenario
from wzsim.support import bundle


def i94_of_two_widths() -> str:
    """Each crew gains a twin that closes two lanes, works in 60% of the time at the same price."""
    twins = [
        f'[[crews]]\nname = "{crew.name}, two lanes"\nopen_lanes = 1\nspeed = 40\n'
        f"unit_cost = {crew.unit_cost}\nunit_time = {0.6 * crew.unit_time}\n"
        "setup_cost = 6000\nsetup_time = 2\n"
        for crew in load_scenario("i94").crews
    ]
    return "\n".join([bundle.scenarios()["i94"].read_text(encoding="utf-8"), *twins])


def _plan(name: str, run: Process) -> None:
    row(name, *run.cells, proof(run.json["proven"], run.json["gap"]))


def main() -> None:
    header("Command", *USAGE, "Result")
    times, rng = pandas.date_range("2010-01-01", periods=1_000_000, freq="5min"), np.random.default_rng(0)
    table = pandas.DataFrame({"Station": 7, "Timestamp": times.strftime("%m/%d/%Y %I:%M %p")})
    table = table.assign(Speed=rng.uniform(40, 70, len(times)).round(1), Volume=rng.poisson(200, len(times)))
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(file := Path(folder, "counts.csv"), index=False)
        row("`counts` on a million rows of CSV", *command(f"counts {file}").cells, "")
    for name in ("i94", "four-lane"):
        _plan(f"`optimize {name}`", warm(f"optimize {name} --json"))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "widths.toml").write_text(i94_of_two_widths(), encoding="utf-8")
        run = warm(f"optimize {Path(folder, 'widths.toml')} --json")
        _plan("`optimize i94` with six crews, three of which close two lanes", run)
    for line in ("windows i94", "compare i94"):
        row(f"`{line}`", *warm(line).cells, "")
    with tempfile.TemporaryDirectory() as folder:
        season, page = "--set project.length=40 --set project.max_duration=2190", Path(folder, "season.html")
        run = command(f"optimize i94 {season} --report {page}")
        size = f"a report of {page.stat().st_size / 1e6:.1f} MB"
        row("`optimize i94` with 40 lane-miles in three months", *run.cells, size)
    with tempfile.TemporaryDirectory() as folder:
        year, plan = "--set project.length=150 --set project.max_duration=8760", Path(folder, "year.csv")
        command(f"optimize i94 {year} --out {plan}")
        run = command(f"simulate i94 {plan} {year} --workers 1")
        row("`simulate i94` with 150 lane-miles in a year, on one worker", *run.cells, "")
