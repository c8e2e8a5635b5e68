"""The first answers after installing: from the wheel that carries its kernels, and with none compiled.

A kernel is a function that is compiled to machine code on first use. The benchmark builds the wheel, and
runs two commands in turn from each starting point. The targets are 40 s for both from an empty cache, and 5
s for the first from the wheel.
"""

import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from benchmarks.measure import USAGE, command
from benchmarks.tables import header, row

JOBS = ("optimize tang-b", "optimize i94 --fitness expected")
BUILD = "import pathlib, sys, wheel_build.build as wheel; wheel.build_wheel(pathlib.Path(sys.argv[1]))"


def _first_runs(title: str, cache: Path, **environment: str) -> None:
    for job in JOBS:
        before = len(list(cache.rglob("*.nbc")))
        run = command(f"{job} --json", NUMBA_CACHE_DIR=str(cache), **environment)
        compiled = len(list(cache.rglob("*.nbc"))) - before
        row(title, f"`{job}`", *run.cells, str(compiled), f"${run.json['cost']['total']:,.2f}")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        header("From", "Command", *USAGE, "Kernels compiled", "Total")
        _first_runs("An empty cache", Path(scratch, "empty"))
        subprocess.run([sys.executable, "-c", BUILD, scratch], stdout=sys.stderr, check=True)
        (wheel,) = Path(scratch).glob("*.whl")
        site = Path(scratch, "site")
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", str(site)]
        subprocess.run([*install, str(wheel)], stdout=sys.stderr, check=True)
        title = f"The wheel, of {wheel.stat().st_size / 1e6:.1f} MB"
        with chdir(scratch):
            _first_runs(title, Path(scratch, "unused"), PYTHONPATH=str(site))
