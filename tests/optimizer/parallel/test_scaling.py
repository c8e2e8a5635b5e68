"""How jobs are cut into tasks. A recording shows the tasks that any number of workers would get."""

import os
import time
from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np
import psutil
import pytest

import wzsim
from benchmarks.replay import Overhead, Step, record, replay
from optimizer import GeneticSettings, Pool, solve, sweep
from optimizer.parallel import pool as pools
from optimizer.parallel.pool import give_way
from optimizer.stochastic import batches as batching
from optimizer.stochastic.batches import SENDING_VEHICLES, Order, closed_hours, mean_flow, split, total_costs
from optimizer.stochastic.search import RobustSearch
from tests.cases import VARYING
from wzsim.simulation.experiment import build_experiment

VARIABLE = wzsim.load_scenario("tang-a", VARYING)


def batches(steps):
    """The number of tasks in each batch."""
    return [len(list(group)) for in_driver, group in groupby(steps, lambda x: x.in_driver) if not in_driver]


@pytest.mark.slow
def test_runs_go_side_by_side_and_find_the_same_on_any_number_of_workers():
    results, small = [], GeneticSettings(population=10, generations=3)

    def job(workers):
        found = solve(VARIABLE, fitness="simulation", genetic=small, replications=16, runs=4, workers=workers)
        results.append(found.to_dict())

    one, three, many = (batches(record(job, workers)) for workers in (1, 3, 64))
    assert results[0] == results[1] == results[2]
    assert len(many) < len(three) < len(one)
    assert len(many) < len(one) / 2


@pytest.mark.slow
def test_idle_workers_run_replications_ahead_and_change_no_result(monkeypatch):
    """The compiled engine, whose trips are the same, does SimPy's tasks."""
    results = []
    monkeypatch.setattr(batching, "total_costs", on_the_compiled_engine)
    monkeypatch.setattr(RobustSearch, "trial", lambda *_: None)

    def job(workers):
        found = solve(
            VARIABLE, fitness="simulation", engine="simpy", replications=32, runs=2, workers=workers
        )
        results.append(found.to_dict())

    two, many = (batches(record(job, workers)) for workers in (2, 64))
    job(1)
    assert results[0] == results[1] == results[2]
    assert sum(many) > sum(two) and len(many) < len(two)


def on_the_compiled_engine(experiment, task):
    return total_costs(replace(experiment, engine="compiled"), task)


def test_every_point_of_a_sweep_is_in_one_batch():
    job = partial(sweep, VARIABLE, {"project.max_duration": [40, 50, 60, 70]})
    assert batches(record(job, 4)) == [4]


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize("workers", [1, 2, 64, 4096])
def test_tasks_hold_each_replication_once_and_are_neither_too_few_nor_too_short(engine, workers):
    schedule, experiment = solve(VARIABLE).schedule, build_experiment(VARIABLE, "poisson", engine, None, 0)
    orders = [Order([schedule] * 7, range(5, 305)), Order([schedule] * 40, range(3))]
    pieces = split(orders, experiment, workers)
    times = [np.zeros((len(order.schedules), len(order.replications))) for order in orders]
    for at, rows, span in pieces:
        times[at][rows, span] += 1
    assert all((each == 1).all() for each in times)
    vehicles = [times[at][rows, span].size for at, rows, span in pieces]
    vehicles = np.array(vehicles) * closed_hours(schedule) * mean_flow(experiment)
    assert vehicles.min() > 10 * SENDING_VEHICLES[engine]
    assert len(pieces) >= min(workers, 32)


@pytest.mark.ray
def test_no_more_workers_start_than_there_are_tasks():
    with Pool(12) as pool:
        assert os.getpid() not in set(pool.map(lambda _: time.sleep(0.5) or os.getpid(), range(2)))
        family = [" ".join(child.cmdline()) for child in psutil.Process().children(recursive=True)]
    workers = [line for line in family if line.startswith("ray::") or "default_worker.py" in line.split()[1]]
    assert 1 <= len([line for line in workers if "Agent" not in line]) <= 2


@pytest.mark.ray
def test_a_long_first_task_gives_way_to_the_workers(monkeypatch):
    monkeypatch.setattr(pools, "usable_cores", lambda: 2)
    monkeypatch.setattr(pools, "WORTH_STARTING", 0.1)

    def task(_):
        for _ in range(8):
            time.sleep(0.1)
            give_way("Working", 0.0)
        return os.getpid()

    with Pool() as pool:
        assert os.getpid() not in list(pool.map(task, range(3)))
    with Pool(1) as pool:
        assert list(pool.map(task, range(2))) == [os.getpid()] * 2


def test_a_long_batchs_tasks_shorten_so_that_many_workers_end_together():
    schedule, experiment = (
        solve(VARIABLE).schedule,
        build_experiment(VARIABLE, "poisson", "compiled", None, 0),
    )
    pieces = split([Order([schedule] * 2, range(150_000))], experiment, 64)
    steps = [Step(span.stop - span.start) for _, _, span in pieces]
    assert steps[-1].seconds < steps[0].seconds / 4
    assert replay(steps, 64, Overhead()) < 1.04 * 150_000 / 64


@pytest.mark.ray
def test_a_worker_gets_a_function_once_for_all_its_batches_and_again_if_it_changes():
    class Heavy:
        """Knows which unpickled copy of it does a task."""

        def __setstate__(self, _):
            self.copy = os.getpid(), time.monotonic_ns()

        def __getstate__(self):
            return bytes(1_000_000)

        def __call__(self, _):
            return self.copy

    with Pool(2) as pool:
        copies = {copy for _ in range(3) for copy in pool.map(Heavy(), range(20))}
        assert len(copies) == len({process for process, _ in copies})
        table = [1]
        look_up = lambda _: table[0]  # noqa: E731
        assert list(pool.map(look_up, range(4))) == [1] * 4
        table[0] = 2
        assert list(pool.map(look_up, range(4))) == [2] * 4
