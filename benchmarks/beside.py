"""This checkout beside another, such as the last release. They take turns, so both meet the same machine.

`python -m benchmarks --beside CHECKOUT` runs wzsim's own part of `exact`, `expected` and `simulation`, and
some whole commands. Add one of those names, or `commands`, to run that part alone. It gives the best of two
to five turns as a ratio, by the clock and in processor time.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from benchmarks.workloads import WORKLOADS

HERE = Path(__file__).parents[1]
LEAST_TURNS = 2  # the first may compile
MOST_TURNS = 5
ENOUGH_SECONDS = 4.0

# The product comes from the checkout in which this runs, and the workloads from ours.
_SERVER = """
import sys, optimizer, wzapp, wzsim
sys.path.insert(0, sys.argv[1])
from benchmarks.workloads import serve
serve()
"""


class Timing(NamedTuple):
    seconds: float
    cpu_seconds: float


def _start(checkout: Path) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, "-c", _SERVER, str(HERE)],
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(checkout)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def _turn(server: subprocess.Popen[str], benchmark: str, name: str) -> Timing:
    print(json.dumps([benchmark, name]), file=server.stdin, flush=True)
    if not (answer := server.stdout.readline()):
        sys.exit(f"The workload '{name}' failed.")
    return Timing(*map(float, answer.split()))


def _best(turns: list[Timing]) -> Timing:
    return Timing(
        seconds=min(turn.seconds for turn in turns),
        cpu_seconds=min(turn.cpu_seconds for turn in turns),
    )


def _show(name: str, ours: Timing, theirs: Timing) -> None:
    clock = _ratio(ours.seconds, theirs.seconds)
    cpu = _ratio(ours.cpu_seconds, theirs.cpu_seconds)
    print(f"{name}: {clock}; CPU {cpu}", flush=True)


def _ratio(ours: float, theirs: float) -> str:
    return f"{ours:.2f} s / {theirs:.2f} s = {ours / theirs:.2f}"


def main(other: Path, benchmarks: list[str]) -> None:
    if not (other / "wzsim" / "__init__.py").is_file():
        sys.exit(f"{other} is not a checkout of wzsim. Make one with `git worktree add`.")
    if unknown := set(benchmarks) - set(WORKLOADS):
        sys.exit(f"'{min(unknown)}' cannot run beside another checkout. Choose from: {', '.join(WORKLOADS)}.")
    with _start(HERE) as our_server, _start(other.resolve()) as their_server:
        for benchmark in benchmarks or WORKLOADS:
            print(f"\n== {benchmark}: this checkout / {other} ==", flush=True)
            for name in WORKLOADS[benchmark]:
                ours: list[Timing] = []
                theirs: list[Timing] = []
                for turns in range(1, MOST_TURNS + 1):
                    ours.append(_turn(our_server, benchmark, name))
                    theirs.append(_turn(their_server, benchmark, name))
                    if turns >= LEAST_TURNS and turns * _best(ours).cpu_seconds > ENOUGH_SECONDS:
                        break
                _show(name, _best(ours), _best(theirs))
