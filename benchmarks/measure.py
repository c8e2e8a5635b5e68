"""Stopwatches for calls and for whole processes."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

Value = TypeVar("Value")
USAGE = ("Time, s", "Processor, s", "Memory, MB")


def timed(call: Callable[[], Value], repeats: int = 1) -> tuple[float, Value]:
    """The median seconds of a call, and what it returned."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        value = call()
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds), value


@dataclass(frozen=True)
class Process:
    seconds: float
    cpu_seconds: float
    megabytes: float
    out: str

    @property
    def json(self) -> Any:
        return json.loads(self.out)

    @property
    def cells(self) -> tuple[str, str, str]:
        """For the columns that `USAGE` names."""
        return f"{self.seconds:.1f}", f"{self.cpu_seconds:.1f}", f"{self.megabytes:,.0f}"


# A child's peak memory starts from its parent's, so a small process starts the command.
_WATCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


def command(line: str, **environment: str) -> Process:
    """Run `wzsim LINE` as a whole process."""
    arguments = [sys.executable, "-c", _WATCHER, sys.executable, "-m", "wzapp", *line.split()]
    as_installed = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # an installed package has its bytecode
    done = subprocess.run(arguments, capture_output=True, text=True, env=as_installed | environment)
    if done.returncode:
        raise RuntimeError(done.stderr)
    out, _, usage = done.stdout.rstrip().rpartition("\n")
    seconds, cpu_seconds, kilobytes = map(float, usage.split())
    return Process(seconds=seconds, cpu_seconds=cpu_seconds, megabytes=kilobytes / 1024, out=out)


def proof(proven: bool, gap: float | None) -> str:
    """What is known of a search's answer, for a table's cell."""
    if proven:
        return "proven"
    if gap is None:
        return "best found"
    return f"within {gap:.3%}"


def warm(line: str) -> Process:
    """The middle of three runs of a command, after one that fills the cache."""
    command(line)
    return sorted((command(line) for _ in range(3)), key=lambda run: run.seconds)[1]


@contextmanager
def one_core() -> Iterator[None]:
    """Keep this process and its children to one core (Linux)."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)
