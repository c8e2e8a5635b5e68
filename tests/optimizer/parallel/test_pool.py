"""These tests start real Ray, always through the pool."""

import ipaddress
import json
import os
import secrets
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest

import wzsim
from optimizer import GeneticSettings, Pool, compare, solve, sweep
from optimizer.parallel import pool as pools
from tests.cases import VARYING

WZSIM = [sys.executable, "-m", "wzapp"]
VARIABLE = wzsim.load_scenario("tang-b", VARYING)
SMALL = GeneticSettings(population=10, generations=3)


def children():
    return [
        child for child in psutil.Process().children(recursive=True) if child.status() != psutil.STATUS_ZOMBIE
    ]


@contextmanager
def running_ray():
    with Pool(2) as pool:
        yield pool, set(pool.map(lambda _: time.sleep(0.2) or os.getpid(), range(6)))
    assert psutil.wait_procs(children(), timeout=10)[1] == []


def everything(workers, **options):
    return [
        solve(
            VARIABLE, fitness="simulation", genetic=SMALL, replications=8, workers=workers, **options
        ).to_dict(),
        solve(VARIABLE, "ga", genetic=SMALL, runs=3, workers=workers).to_dict(),
        compare(VARIABLE, replications=120, workers=workers).to_dict(),
        sweep(VARIABLE, {"project.max_duration": [10, 40, 50, 60]}, workers=workers).to_dict(),
    ]


@pytest.mark.ray
def test_results_are_the_same_on_one_worker_on_two_and_after_one_is_killed():
    alone = everything(1)
    with running_ray() as (_, workers):
        assert everything(2) == alone
        assert os.getpid() not in workers and psutil.pid_exists(min(workers)), "our Ray was left running"

        def kill_a_worker(task, share):
            if task == "Evolving" and workers:
                os.kill(workers.pop(), signal.SIGKILL)

        assert everything(2, progress=kill_a_worker) == alone
        assert not workers


@pytest.mark.ray
def test_a_task_whose_worker_dies_under_it_runs_again_and_bad_input_comes_back_whole(tmp_path):
    def square(number):
        if number == 3 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return number**2

    with Pool(2) as pool:
        assert list(pool.map(square, range(6))) == [0, 1, 4, 9, 16, 25]
        with pytest.raises(wzsim.InputError, match=r"^nowhere: there is no such file"):
            list(pool.map(wzsim.load_scenario, ["nowhere"]))
    assert (tmp_path / "died").exists()


@pytest.mark.ray
def test_a_local_ray_keeps_to_loopback_and_has_no_api_server():
    with running_ray():
        processes = [psutil.Process(), *children()]
        lines = [" ".join(process.cmdline()) for process in processes[1:]]
        sockets = [each for process in processes for each in process.net_connections("inet")]
    assert any("gcs_server" in line for line in lines)
    assert not any("dashboard/dashboard.py" in line or "ray-dashboard" in line for line in lines)
    assert any(each.status == psutil.CONN_LISTEN for each in sockets)
    for address in {
        ipaddress.ip_address(end.ip) for each in sockets for end in (each.laddr, each.raddr) if end
    }:
        assert (getattr(address, "ipv4_mapped", None) or address).is_loopback


@pytest.mark.ray
def test_without_the_private_name_one_process_does_the_work(monkeypatch):
    with running_ray():
        monkeypatch.delattr(sys.modules["ray._private.services"], "start_api_server")
    with pytest.warns(RuntimeWarning, match="one process"), Pool(2) as pool:
        assert set(pool.map(lambda _: os.getpid(), range(4))) == {os.getpid()}


@pytest.mark.ray
def test_by_default_ray_starts_only_for_a_job_that_repays_it(monkeypatch):
    monkeypatch.setattr(pools, "usable_cores", lambda: 2)
    with Pool() as pool:
        assert set(pool.map(lambda _: os.getpid(), range(20))) == {os.getpid()}
        pids = list(pool.map(lambda _: time.sleep(0.25) or os.getpid(), range(4), share=0.001))
    assert pids[0] == os.getpid() != pids[-1]


HEAD = """
import sys
from contextlib import ExitStack
from optimizer.parallel.cluster import start_local_ray
with ExitStack() as cleanup:
    print(start_local_ray(2, cleanup), flush=True)
    sys.stdin.readline()
"""


@pytest.mark.ray
def test_ray_address_joins_a_head_and_leaves_it_running():
    env = os.environ | {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": secrets.token_hex(32)}
    line = [*WZSIM, "compare", "tang-a", "A1-3", "--replications", "900", "--json"]
    alone = subprocess.check_output([*line, "--workers", "1"])
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", HEAD], env=env, **pipes) as head:
        address = head.stdout.readline().strip()
        assert address.startswith("127.0.0.1:")
        with subprocess.Popen([*line, "--ray-address", address], env=env, stdout=subprocess.PIPE) as client:
            names = set()
            while client.poll() is None:
                names |= {each.info["name"] for each in psutil.process_iter(["name"])}
                time.sleep(0.05)
            assert json.loads(client.stdout.read()) == json.loads(alone)
        assert any(name.startswith("ray::_call") for name in names), "the head's workers ran the tasks"
        assert head.poll() is None


def test_an_address_that_is_not_a_cluster_is_refused():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for address in ("local", "", f"127.0.0.1:{closed.getsockname()[1]}"):
            with pytest.raises(wzsim.InputError, match="ray_address"):
                Pool(ray_address=address)


@pytest.mark.ray
def test_ctrl_c_prints_the_best_so_far_and_leaves_no_process():
    line = [*WZSIM, "optimize", "tang-a", "--method", "ga", "--runs", "5000", "--workers", "2", "--json"]
    restore = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
    with subprocess.Popen(line, stdout=subprocess.PIPE, start_new_session=True, preexec_fn=restore) as search:
        family = []
        while search.poll() is None and not any("ray::_call" in child.name() for child in family):
            time.sleep(0.2)
            family = psutil.Process(search.pid).children(recursive=True)
        os.killpg(search.pid, signal.SIGINT)
        result = json.loads(search.communicate(timeout=60)[0])
    assert (search.returncode, result["interrupted"], result["violations"]) == (130, True, [])
    alive = psutil.wait_procs(family, timeout=10)[1]
    assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []
