"""The work that `beside.py` times, in names that every release has.

That is wzsim's own part of three benchmarks, and its slowest commands. Peers are left out, and so are
searches that end at a time limit, which take as long however slow they are.
"""

import io
import json
import os
import sys
import time
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from functools import partial

import wzsim
from benchmarks import expected, simulation
from benchmarks.measure import command
from optimizer import solve
from tests.cases import BEST_KNOWN, published
from wzapp import cli

TEN_TIMES = "--set project.length=50 --set project.max_duration=640"
NO_HURRY = "--time-limit 600"
WAITED_FOR = (  # the slowest everyday commands, as whole processes
    "compare i94",
    f"optimize {expected.CASES['tang-b']} --fitness expected {NO_HURRY}",
    f"optimize tang-a {TEN_TIMES} {NO_HURRY}",
    "optimize i94 --fitness simulation --workers 1",
)


def _in_process(line: str) -> None:
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as said:
        try:
            cli.main([*line.split(), "--json", "--workers", "1"])
        except SystemExit as ending:
            if ending.code:
                raise RuntimeError(said.getvalue()) from None


def _published() -> None:
    for name in BEST_KNOWN:
        solve(published(name)[0])


WORKLOADS: dict[str, dict[str, Callable[[], object]]] = {
    "exact": {
        "the ten published problems": _published,
        "tang-b, standard": lambda: solve(wzsim.load_scenario("tang-b", {"conventions": "standard"})),
        "tang-a x 10": partial(_in_process, f"optimize tang-a {TEN_TIMES} {NO_HURRY}"),
        "optimize tang-b, whole process": partial(command, "optimize tang-b"),
    },
    "expected": {
        name: partial(_in_process, f"optimize {line} --fitness expected {NO_HURRY}")
        for name, line in expected.CASES.items()
    },
    "simulation": {
        "SimPy, one queue": partial(simulation.drive, "simpy", 1),
        "SimPy, two stations": partial(simulation.drive, "simpy", 1, blocking=True),
        "compiled, one queue": partial(simulation.drive, "compiled", 100),
        "compiled, two stations": partial(simulation.drive, "compiled", 100, blocking=True),
        "compare tang-b": partial(_in_process, "compare tang-b --replications 100"),
    },
    "commands": {line: partial(command, line) for line in WAITED_FOR},
}


def serve() -> None:
    """Run each workload that a line of stdin names, and answer with its seconds and its seconds of CPU."""
    for line in sys.stdin:
        benchmark, name = json.loads(line)
        began = time.perf_counter()
        used = sum(os.times()[:4])
        WORKLOADS[benchmark][name]()
        print(time.perf_counter() - began, sum(os.times()[:4]) - used, flush=True)
