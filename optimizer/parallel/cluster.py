"""Starting a local Ray or joining a cluster, and leaving nothing of either behind.

Ray's defaults listen on every interface and query cloud metadata services. A local Ray is therefore
started only by `start_local_ray`, which keeps it to loopback. docs/guides/parallel.md has the details.

The API server that makes those queries is kept from starting by replacing a private function, so Ray's
version is pinned and a test guards it. If the function is gone, or the caller imported Ray earlier with its
defaults, the work is done in one process, with a warning. Local workers run at wzsim's own priority, and
Ray's messages go to stderr, so that JSON on stdout stays valid.
"""

import importlib.util
import logging
import os
import re
import secrets
import shutil
import signal
import socket
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from wzsim.support.errors import InputError
from wzsim.support.interrupts import holding_interrupts, stop_signals

NO_RAY = (
    "Ray, which spreads the work, is not installed. It is not made for Intel Macs or Windows on ARM, "
    "nor for Python 3.15 or later."
)
_SETTINGS = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_DISABLE_FAILURE_SIGNAL_HANDLER": "1",  # it would take SIGTERM for a crash
}
_LOOPBACK_ONLY = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
# A worker starts only when a task waits for one, and then stays. Ray would start one for every core at once.
_ON_DEMAND = {
    "RAY_enable_worker_prestart": "0",
    "RAY_prestart_worker_first_driver": "0",
    "RAY_num_workers_soft_limit": "0",
    "RAY_kill_idle_workers_interval_ms": "0",
}
_ADDRESS = re.compile(r"(?:ray://)?\[?(?P<host>[\w.:-]+?)\]?:(?P<port>\d{1,5})")


def has_ray() -> bool:
    return importlib.util.find_spec("ray") is not None


def start_local_ray(workers: int, cleanup: ExitStack) -> str:
    """Start Ray on loopback, with a token and without its API server. Returns its address."""
    imported = sys.modules.get("ray._private.ray_constants")
    if imported and (
        getattr(imported, "ENABLE_RAY_CLUSTER", True) or os.environ.get("RAY_AUTH_MODE") != "token"
    ):
        raise RuntimeError("ray was imported earlier, with settings that would open it to the network.")
    os.environ.update(_SETTINGS | _LOOPBACK_ONLY | _ON_DEMAND | {"RAY_AUTH_MODE": "token"})
    os.environ.setdefault("RAY_AUTH_TOKEN", secrets.token_hex(32))  # Ray reads it once in a process
    os.environ.setdefault("RAY_worker_niceness", "0")  # at Ray's 15, workers starve on a shared server
    import ray
    from ray._private import ray_constants, services

    if getattr(ray_constants, "ENABLE_RAY_CLUSTER", True) or not hasattr(services, "start_api_server"):
        raise RuntimeError(
            f"Ray {ray.__version__} cannot be kept to this machine in the way that wzsim knows."
        )
    short_enough = len(os.fsencode(tempfile.gettempdir())) <= 22 or os.name == "nt"  # for its sockets' paths
    _tame(cleanup)
    cleanup.enter_context(stop_signals())
    with (
        holding_interrupts(),
        _sheltering_children(),
        _replacing(services, "start_api_server", lambda *_, **__: (None, None)),
    ):
        folder = tempfile.mkdtemp(prefix="wz", dir=None if short_enough else "/tmp")
        cleanup.callback(_stop_local_ray, folder)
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
    return context.address_info["gcs_address"]


def check_address(address: str) -> None:
    """Ray takes some words as a wish for a new cluster, and tries a dead address for minutes."""
    match = _ADDRESS.fullmatch(address)
    if not match or int(match["port"]) > 65535:
        raise InputError(
            f"ray_address is '{address}'. Give the cluster's head as HOST:PORT or ray://HOST:PORT."
        )
    if not has_ray():
        raise InputError(f"ray_address {address} cannot be joined from this machine. {NO_RAY}")
    try:
        socket.create_connection((match["host"], int(match["port"])), timeout=5).close()
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"ray_address {address} does not answer ({error}). Is the cluster's head up?"
        ) from None


def join_cluster(address: str, cleanup: ExitStack) -> None:
    os.environ.update(_SETTINGS)
    if re.match(r"(ray://)?(127\.|localhost:|\[::1\])", address):
        os.environ.update(_LOOPBACK_ONLY)
    import ray

    _tame(cleanup)
    cleanup.callback(ray.shutdown)
    try:
        ray.init(address=address, log_to_driver=False, logging_level=logging.ERROR)
    except Exception as error:
        advice = "It needs the same versions of Python, Ray and wzsim, and its RAY_AUTH_TOKEN if it has one."
        reason = str(error).strip().partition("\n")[0]
        raise InputError(f"ray_address {address} could not be joined ({reason}). {advice}") from None


@contextmanager
def _replacing(owner: Any, name: str, stand_in: Any) -> Iterator[None]:
    original = getattr(owner, name)
    setattr(owner, name, stand_in)
    try:
        yield
    finally:
        setattr(owner, name, original)


def _tame(cleanup: ExitStack) -> None:
    """Ray prints the loss of a worker on stdout, and takes SIGTERM for good. No setting stops either."""
    from ray._private import utils, worker

    show = worker.print_to_stdstream

    def show_on_stderr(data: dict[str, Any], ignore_prefix: bool) -> None:
        show(data | {"is_err": True}, ignore_prefix)

    cleanup.enter_context(_replacing(worker, "print_to_stdstream", show_on_stderr))
    cleanup.enter_context(_replacing(utils, "set_sigterm_handler", lambda _: None))


@contextmanager
def _sheltering_children() -> Iterator[None]:
    """Processes started within this outlive a signal to the whole job, until we stop them.

    Were Ray's to end first, Ray would end this process too, before it had saved anything.
    """
    if sys.platform == "win32":
        yield
        return
    # Should we be killed, Linux ends them. Elsewhere Ray's reaper does, for which it needs SIGTERM.
    blocked = {signal.SIGHUP, signal.SIGTERM} if sys.platform == "linux" else {signal.SIGHUP}
    before = signal.pthread_sigmask(signal.SIG_BLOCK, blocked)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _stop_local_ray(folder: str) -> None:
    """Ray would ask each sheltered process in vain to end, and leave its workers to notice by themselves."""
    import psutil
    import ray

    def kill_all(**_: Any) -> None:
        family = []
        for started in [process for kind in node.all_processes.values() for process in kind]:
            with suppress(psutil.Error):
                if started.process.poll() is None:
                    parent = psutil.Process(started.process.pid)
                    parent.suspend()  # so that it starts no more
                    family += [parent, *parent.children(recursive=True)]
        for process in family:
            with suppress(psutil.Error):
                process.kill()
        type(node).kill_all_processes(node, check_alive=False, allow_graceful=False, wait=True)

    with holding_interrupts():
        try:
            if node := ray._private.worker._global_node:
                node.kill_all_processes = kill_all
            ray.shutdown()
        finally:
            shutil.rmtree(folder, ignore_errors=True)
