"""A real project: a million rows of counts, and the bundled i94."""

import tempfile
from pathlib import Path

import numpy as np
import pandas

from benchmarks.measure import command, warm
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


def main() -> None:
    times, rng = pandas.date_range("2010-01-01", periods=1_000_000, freq="5min"), np.random.default_rng(0)
    table = pandas.DataFrame({"Station": 7, "Timestamp": times.strftime("%m/%d/%Y %I:%M %p")})
    table = table.assign(Speed=rng.uniform(40, 70, len(times)).round(1), Volume=rng.poisson(200, len(times)))
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(file := Path(folder, "counts.csv"), index=False)
        print("counts, a million rows:", command(f"counts {file}"))
    run = warm("optimize i94 --json")
    print(f"optimize i94: {run}, gap {run.json['gap']}")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "widths.toml").write_text(i94_of_two_widths(), encoding="utf-8")
        run = warm(f"optimize {Path(folder, 'widths.toml')} --json")
        print(f"optimize i94, six crews of two widths: {run}, proven {run.json['proven']}")
    for line in ("optimize four-lane", "windows i94", "compare i94"):
        print(f"{line}: {warm(line)}")
    with tempfile.TemporaryDirectory() as folder:
        season, page = "--set project.length=40 --set project.max_duration=2190", Path(folder, "season.html")
        run = command(f"optimize i94 {season} --report {page}")
        print(f"optimize, three months of i94: {run}, a report of {page.stat().st_size / 1e6:.1f} MB")
    with tempfile.TemporaryDirectory() as folder:
        year, plan = "--set project.length=150 --set project.max_duration=8760", Path(folder, "year.csv")
        command(f"optimize i94 {year} --out {plan}")
        print("simulate, a year of i94:", command(f"simulate i94 {plan} {year} --workers 1"))
