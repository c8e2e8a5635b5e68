"""Ray on a machine that is not quiet: signals, lost workers and nodes, and no Ray at all."""

import json
import os
import secrets
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import wzsim
from optimizer import Pool

WZSIM = [sys.executable, "-m", "wzapp"]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's signals and process names")


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def busy_worker(pid):
    for child in psutil.Process(pid).children(recursive=True):
        try:
            if child.name().startswith("ray::_"):
                return child
        except psutil.NoSuchProcess:
            continue
    return None


def default_signals():
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)


@pytest.mark.ray
@linux_only
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_signals_to_the_whole_job_save_the_best_and_leave_nothing(name, tmp_path):
    """SIGTERM follows the loss of a worker, and SIGHUP that of the terminal. Both keep coming."""
    number, out = getattr(signal, name), tmp_path / "best.csv"
    line = [*WZSIM, "optimize", "tang-a", "--method", "ga", "--runs", "5000", "--workers", "2", "--json"]
    window, terminal = os.openpty()
    log = tmp_path / "stderr"
    with log.open("w") as errors:
        streams = (terminal, terminal) if name == "SIGHUP" else (subprocess.PIPE, errors)
        search = subprocess.Popen(
            [*line, "--out", out],
            stdout=streams[0],
            stderr=streams[1],
            start_new_session=True,
            preexec_fn=default_signals,
        )
    try:
        worker = wait_for(lambda: busy_worker(search.pid))
        assert worker.nice() == psutil.Process().nice()
        if name == "SIGTERM":
            worker.kill()
            wait_for(lambda: "worker died" in log.read_text(encoding="utf-8"))
        family = psutil.Process(search.pid).children(recursive=True)
        raylet = next(process for process in family if process.name() == "raylet")
        folder = Path(next(word for word in raylet.cmdline() if word.startswith("--temp_dir=")).split("=")[1])
        assert folder.is_dir()
        os.close(window)
        wait_for(lambda: out.exists() or search.poll() is not None or os.killpg(search.pid, number))
        printed = search.communicate(timeout=30)[0]
    finally:
        search.kill()
        os.close(terminal)
    assert search.returncode == 128 + number, log.read_text(encoding="utf-8")
    scenario = wzsim.load_scenario("tang-a")
    assert wzsim.evaluate(scenario, wzsim.load_schedule(out, scenario)).violations == ()
    if name == "SIGTERM":
        assert json.loads(printed)["interrupted"]
    assert [each for each in family if each.is_running() and each.status() != psutil.STATUS_ZOMBIE] == []
    assert not folder.exists()


@pytest.mark.slow
@linux_only
def test_a_terminated_sweep_keeps_its_finished_points(tmp_path):
    line = [*WZSIM, "sweep", "tang-a", "--vary", "project.max_duration=100:600:1", "--workers", "1"]
    env = os.environ | {"XDG_CACHE_HOME": str(tmp_path)}
    with subprocess.Popen(line, env=env, stderr=subprocess.PIPE, preexec_fn=default_signals) as sweep:
        checkpoint = wait_for(lambda: [each for each in tmp_path.rglob("*.jsonl") if each.stat().st_size])[0]
        sweep.terminate()
        assert b"again to resume" in sweep.communicate(timeout=30)[1]
    assert sweep.returncode == 143
    assert json.loads(checkpoint.read_text(encoding="utf-8").splitlines()[1])["point"]["status"] == "proven"


TWO_NODES = """
import subprocess, sys, time
from contextlib import ExitStack
import psutil
from optimizer.parallel.cluster import start_local_ray

assert [name for name, card in psutil.net_if_stats().items() if card.isup] == ["lo"]
with ExitStack() as cleanup:
    address = start_local_ray(1, cleanup)
    from ray._private.node import Node
    from ray._private.parameter import RayParams

    settings = RayParams(
        gcs_address=address, node_ip_address="127.0.0.1", num_cpus=1, num_gpus=0, include_dashboard=False,
        object_store_memory=100 * 2**20, include_log_monitor=False, node_manager_port=0,
        min_worker_port=0, max_worker_port=0, dashboard_agent_listen_port=None,
    )
    node = Node(settings, head=False, shutdown_at_exit=False, spawn_reaper=False)
    cleanup.callback(node.kill_all_processes, check_alive=False)
    raylet = psutil.Process(node.all_processes["raylet"][0].process.pid)
    with subprocess.Popen([*sys.argv[1:], "--ray-address", address]) as sweep:
        while not any(child.name().startswith("ray::_") for child in raylet.children()):
            assert sweep.poll() is None, "the second node got no task"
            time.sleep(0.02)
        for process in [raylet, *raylet.children(recursive=True)]:
            process.kill()
    sys.exit(sweep.returncode)
"""


def loopback_only():
    """The start of a command line that runs the rest in a network namespace of its own."""
    for flags in ("-n", "-rn") if shutil.which("unshare") else ():
        line = ["unshare", flags, "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
        if subprocess.run([*line, "true"], capture_output=True).returncode == 0:
            return line
    return pytest.skip("this machine allows no network namespace, and a second node runs only in one")


@pytest.mark.ray
def test_a_sweep_that_loses_a_node_gives_the_json_of_one_process():
    line = [*WZSIM, "sweep", "tang-a", "--vary", "project.max_duration=40:70:2", "--json"]
    env = os.environ | {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
    env |= {"RAY_health_check_initial_delay_ms": "0", "RAY_health_check_period_ms": "200"}  # notice it soon
    command = [*loopback_only(), sys.executable, "-c", TWO_NODES, *line]
    spread = subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)
    assert spread.returncode == 0, spread.stderr
    # Ray tells of the lost node or of its lost task, and the sweep may end before it has told of both.
    assert "marked dead" in spread.stderr or "the task will be retried" in spread.stderr
    assert json.loads(spread.stdout) == json.loads(subprocess.check_output([*line, "--workers", "1"]))


@pytest.mark.slow
def test_without_ray_a_command_works_in_one_process_and_says_so():
    hidden = "import sys; sys.modules['ray'] = None; from wzapp.cli import main; main()"
    line = ["sweep", "tang-a", "--vary", "project.max_duration=40,50,60", "--json", "--workers"]
    run = subprocess.run([sys.executable, "-c", hidden, *line, "2"], capture_output=True, check=True)
    assert b"Warning: One process does the work, not 2. Ray" in run.stderr
    assert run.stdout == subprocess.check_output([*WZSIM, *line, "1"])


@pytest.mark.filterwarnings("error")
def test_without_ray_the_default_is_silent_and_a_cluster_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "ray", None)
    with Pool() as pool:
        assert set(pool.map(lambda _: time.sleep(0.01) or os.getpid(), range(6), share=1e-6)) == {os.getpid()}
    with pytest.raises(wzsim.InputError, match="not installed"):
        Pool(ray_address="127.0.0.1:0")
