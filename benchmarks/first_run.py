"""The first answers after installing: from the wheel that carries its kernels, and with none compiled."""

import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from benchmarks.measure import command
from wheel_build.build import build_wheel

JOBS = ("optimize tang-b", "optimize i94 --fitness expected")


def _first_runs(title: str, cache: Path, **environment: str) -> None:
    runs = [command(f"{job} --json", NUMBA_CACHE_DIR=str(cache), **environment) for job in JOBS]
    print(f"{title}:")
    for job, run in zip(JOBS, runs, strict=True):
        cost = run.json["cost"]["total"]
        print(f"  {job}: {run}, {run.cpu_seconds:.1f} s of CPU, ${cost:,.2f}")
    seconds = sum(run.seconds for run in runs)
    cpu_seconds = sum(run.cpu_seconds for run in runs)
    compiled = len(list(cache.rglob("*.nbc")))
    print(f"  together: {seconds:.1f} s, {cpu_seconds:.1f} s of CPU, {compiled} kernels compiled", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        _first_runs("From an empty cache (target: 40 s together)", Path(scratch, "empty"))
        wheel = build_wheel(Path("dist"))
        site = Path(scratch, "site")
        install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", str(site)]
        subprocess.run([*install, str(wheel)], check=True)
        title = f"From {wheel.name}, {wheel.stat().st_size / 1e6:.1f} MB (target: 5 s for the first)"
        with chdir(scratch):
            _first_runs(title, Path(scratch, "unused"), PYTHONPATH=str(site))
