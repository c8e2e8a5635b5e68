"""The commands whose kernels the wheel carries. A kernel that none of them reaches is named in a note."""

import io
import sys
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from importlib import import_module
from pkgutil import walk_packages

import optimizer
import wzsim
from wzapp import cli
from wzsim.support.compiler.linking import Dispatcher

FEW = "--population 20 --generations 2 --workers 1"
SMALL = "--set project.length=1 --set conventions=standard"
YEAR = "--set project.max_duration=8760"
SLOW_CREW = (
    "--set crews=[{name='slow',unit_cost=95000,unit_time=200}] --set work_zone.setup_cost=150000 "
    "--set mainline.traffic.factor=0.55 --set project.length=20"
)
BACK_TO_BACK = "--set project.min_break=0 --set project.min_closure=0.25 --set work_zone.setup_time=0"
BLOCKED_RAMP = "--set conventions=standard --set detour.upstream=0.05 --set drivers.informed=0.1"
FULL_CLOSURE = "--set conventions=standard --set work_zone.closure=full --set drivers.patience=[0,30]"
CONTROL = "--set conventions=standard --set work_zone.control"
JOBS = (
    "optimize tang-b --report plan.html",
    "optimize tang-two-lane --json",
    "optimize four-lane --time-limit 1",
    f"optimize tang-b --method ga {FEW}",
    f"optimize tang-b --method ga-string {FEW}",
    "optimize tang-b --method sequential",
    "optimize i94 --fitness expected --set limits.reliability=0.9 --time-limit 2",
    f"optimize i94 {YEAR} {SLOW_CREW} --set limits={{max_queue=2}} --time-limit 1",
    f"optimize tang-a {YEAR} {BACK_TO_BACK} --set project.length=50 --set limits.max_queue=0.5 "
    "--method sequential",
    f"optimize tang-b {SMALL} --fitness simulation --replications 4 {FEW}",
    "evaluate tang-b B1-3 --diversion system --series series.csv",
    "simulate tang-b B1-3 --engine compiled --replications 2 --workers 1 --report plan.html",
    "simulate tang-two-lane two-lane --engine compiled --replications 2 --workers 1 --series series.csv",
    f"simulate tang-two-lane two-lane {CONTROL}=signal --engine compiled --replications 2 --workers 1",
    f"simulate tang-two-lane two-lane {CONTROL}=pilot-car --engine compiled --replications 2 --workers 1",
    f"simulate tang-b B1-1 {BLOCKED_RAMP} --engine compiled --replications 2 --workers 1",
    f"simulate tang-b B1-1 {FULL_CLOSURE} --engine compiled --replications 2 --workers 1",
    "simulate tang-a A1-1 --engine simpy --replications 2 --workers 1",
    "compare i94 --replications 2 --workers 1",
    "windows i94",
    "windows tang-two-lane --set conventions=standard",
    "rates i94",
    "strategies interstate --workers 1 --time-limit 2",
    "optimize corridor --fitness expected",
    "optimize interstate --fitness expected --time-limit 2",
    f"optimize interstate --method ga {FEW}",
    f"optimize corridor --method ga {FEW}",
)


def run(job: str) -> None:
    said = io.StringIO()
    with tempfile.TemporaryDirectory() as folder, chdir(folder), redirect_stdout(said), redirect_stderr(said):
        try:
            cli.main(job.split())
        except SystemExit as ending:
            if ending.code:
                sys.exit(f"`wzsim {job}` failed:\n{said.getvalue()}")


def all_kernels() -> dict[str, Dispatcher]:
    return {
        f"{value.__module__}.{value.__name__}": value
        for package in (wzsim, optimizer)
        for module in walk_packages(package.__path__, f"{package.__name__}.")
        for value in vars(import_module(module.name)).values()
        if isinstance(value, Dispatcher)
    }


def check_cache() -> None:
    """After a second run of the jobs, which should have found everything compiled."""
    kernels = all_kernels()
    if missed := [name for name, kernel in kernels.items() if kernel.stats.cache_misses]:
        sys.exit(f"These kernels are compiled again in every run: {', '.join(missed)}.")
    if unused := [name for name, kernel in kernels.items() if not kernel.signatures]:
        print(f"Note: no job in wheel_build/jobs.py reaches {', '.join(unused)}. Add one that does.")


if __name__ == "__main__":
    for each in JOBS:
        run(each)
    if "--again" in sys.argv:
        check_cache()
