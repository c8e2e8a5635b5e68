"""Independent tasks, run in this process or spread over Ray. The only module that imports Ray.

Ray's defaults listen on every interface and query cloud metadata services. A local Ray is therefore
started only by `start_local_ray`, which keeps it to loopback. docs/parallel.md has the details.
"""

import logging
import math
import os
import pickle
import re
import secrets
import shutil
import socket
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, Self, TypeVar

from wzsim.support.errors import InputError, check_count

Task = TypeVar("Task")
Answer = TypeVar("Answer")

WORTH_STARTING = 8.0  # seconds that the other cores must save: Ray's start and stop, and loading the code
MAX_WORKERS = 4096
_SETTINGS = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0"}
_LOOPBACK_ONLY = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
_ADDRESS = re.compile(r"(?:ray://)?\[?(?P<host>[\w.:-]+?)\]?:(?P<port>\d{1,5})")


class Pool:
    """Runs pure functions over tasks, with the same answers however many workers there are.

    With no arguments it works in this process, until a job proves long enough to repay starting Ray on
    every core that the process may use. `workers` forces the number, and `ray_address` joins a cluster.
    A Ray that is already running is used and left running. Use the pool in a `with` block.
    """

    def __init__(self, workers: int | None = None, ray_address: str | None = None) -> None:
        if workers is not None:
            check_count("workers", workers, 1, MAX_WORKERS)
        if ray_address is not None:
            _check_address(ray_address)
        self._forced, self._address = workers, ray_address
        self._remote: Any = None
        self._cleanup = ExitStack()
        self.workers = workers or usable_cores()
        """How many tasks can run at once, now or when Ray has started."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._remote = None
        self._cleanup.close()

    def map(
        self, function: Callable[[Task], Answer], tasks: Sequence[Task], share: float = 1.0
    ) -> Iterator[Answer]:
        """The answers in the tasks' order. `share` is the part of the whole job that these tasks are.

        Call the function once on something small beforehand, so that workers find its code compiled.
        """
        early, due = {}, 0
        for index, answer in self.as_finished(function, tasks, share):
            early[index] = answer
            while due in early:
                yield early.pop(due)
                due += 1

    def as_finished(
        self, function: Callable[[Task], Answer], tasks: Sequence[Task], share: float = 1.0
    ) -> Iterator[tuple[int, Answer]]:
        """As `map`, but each answer comes with its task's index as soon as it is there."""
        spent = 0.0
        for index, task in enumerate(tasks):
            ahead = spent / index * (len(tasks) / share - index) if spent > 0.2 or index > 2 else 0.0
            if self._remote or (self._should_start(ahead, len(tasks) - index) and self._start()):
                yield from self._spread(function, tasks, index)
                return
            began = time.perf_counter()
            answer = function(task)
            spent += time.perf_counter() - began
            yield index, answer

    def _should_start(self, seconds_ahead: float, tasks_left: int) -> bool:
        if self._address:
            return True
        if self.workers == 1 or tasks_left < 2:
            return False
        return bool(self._forced) or seconds_ahead * (1 - 1 / self.workers) > WORTH_STARTING

    def _start(self) -> bool:
        try:
            if not ("ray" in sys.modules and sys.modules["ray"].is_initialized()):
                if self._address:
                    _join(self._address, self._cleanup)
                else:
                    start_local_ray(self.workers, self._cleanup)
        except InputError:
            raise
        except Exception as error:  # whatever keeps Ray from starting, the job can still be done
            self._cleanup.close()
            self.workers = 1
            warnings.warn(f"Ray was not started, so one process does the work: {error}", RuntimeWarning, 2)
            return False
        import ray

        self._remote = ray.remote(max_retries=5)(_call)
        self.workers = self._forced or max(1, int(ray.cluster_resources().get("CPU", 1)))
        return True

    def _spread(self, function: Callable[[Task], Answer], tasks: Sequence[Task], first: int) -> Iterator[Any]:
        import ray

        # Arrays that Ray unpacks itself are read-only, and numba would compile every kernel again for them.
        code = ray.put(ray.cloudpickle.dumps(function))
        all_ours = self.workers >= ray.cluster_resources().get("CPU", 0)
        waiting = list(range(first, len(tasks)))[::-1]
        running: dict[Any, int] = {}
        while waiting or running:
            while waiting and len(running) < self.workers * (2 if all_ours else 1):
                index = waiting.pop()
                running[self._remote.remote(code, pickle.dumps(tasks[index]))] = index
            for finished in ray.wait(list(running), timeout=1.0)[0]:
                answer = pickle.loads(ray.get(finished))
                if isinstance(answer, InputError):
                    raise answer
                yield running.pop(finished), answer


def _call(function: bytes, task: bytes) -> bytes:
    try:
        return pickle.dumps(pickle.loads(function)(pickle.loads(task)))
    except InputError as error:
        return pickle.dumps(error)


def usable_cores() -> int:
    """The cores that this process may use, by its affinity and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


def start_local_ray(workers: int, cleanup: ExitStack) -> str:
    """Start Ray on loopback, with a token and without its API server. Returns its address."""
    imported = sys.modules.get("ray._private.ray_constants")
    if imported and (
        getattr(imported, "ENABLE_RAY_CLUSTER", True) or os.environ.get("RAY_AUTH_MODE") != "token"
    ):
        raise RuntimeError("ray was imported earlier, with settings that would open it to the network.")
    os.environ.update(_SETTINGS | _LOOPBACK_ONLY | {"RAY_AUTH_MODE": "token"})
    os.environ.setdefault("RAY_AUTH_TOKEN", secrets.token_hex(32))  # Ray reads it once in a process
    import ray
    from ray._private import ray_constants, services

    if getattr(ray_constants, "ENABLE_RAY_CLUSTER", True) or not hasattr(services, "start_api_server"):
        raise RuntimeError(
            f"Ray {ray.__version__} cannot be kept to this machine in the way that wzsim knows."
        )
    short_enough = len(os.fsencode(tempfile.gettempdir())) <= 22 or os.name == "nt"  # for its sockets' paths
    folder = tempfile.mkdtemp(prefix="wz", dir=None if short_enough else "/tmp")
    cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
    cleanup.callback(ray.shutdown)
    original, services.start_api_server = services.start_api_server, lambda *_, **__: (None, None)
    try:
        context = ray.init(
            address="local",
            include_dashboard=False,
            num_cpus=workers,
            num_gpus=0,
            object_store_memory=200 * 2**20,
            log_to_driver=False,
            logging_level=logging.ERROR,
            _temp_dir=folder,
        )
    finally:
        services.start_api_server = original
    return context.address_info["gcs_address"]


def _check_address(address: str) -> None:
    """Ray takes some words as a wish for a new cluster, and tries a dead address for minutes."""
    match = _ADDRESS.fullmatch(address)
    if not match or int(match["port"]) > 65535:
        raise InputError(
            f"ray_address is '{address}'. Give the cluster's head as HOST:PORT or ray://HOST:PORT."
        )
    try:
        socket.create_connection((match["host"], int(match["port"])), timeout=5).close()
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"ray_address {address} does not answer ({error}). Is the cluster's head up?"
        ) from None


def _join(address: str, cleanup: ExitStack) -> None:
    os.environ.update(_SETTINGS)
    if re.match(r"(ray://)?(127\.|localhost:|\[::1\])", address):
        os.environ.update(_LOOPBACK_ONLY)
    import ray

    cleanup.callback(ray.shutdown)
    try:
        ray.init(address=address, log_to_driver=False, logging_level=logging.ERROR)
    except Exception as error:
        advice = "It needs the same versions of Python, Ray and wzsim, and its RAY_AUTH_TOKEN if it has one."
        reason = str(error).strip().partition("\n")[0]
        raise InputError(f"ray_address {address} could not be joined ({reason}). {advice}") from None
