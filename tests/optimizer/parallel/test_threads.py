"""The pool's threads. Only the test that is marked so starts Ray."""

import _thread
import os
import signal
import threading
import time

import pytest

import wzsim
from optimizer import Pool, compare
from optimizer.parallel import pool as pools
from tests.cases import VARYING
from wzsim.support.interrupts import safe_interrupts
from wzsim.support.threads import Threaded


@pytest.fixture(autouse=True)
def three_cores(monkeypatch):
    monkeypatch.setattr(pools, "usable_cores", lambda: 3)


def where(_):
    return threading.get_ident()


def test_marked_tasks_run_side_by_side_from_the_first_and_answer_in_order():
    all_there = threading.Barrier(3, timeout=10)

    def square(number):
        all_there.wait()
        return number**2

    before = threading.active_count()
    with Pool() as pool:
        assert list(pool.map(Threaded(square), range(9))) == [number**2 for number in range(9)]
    assert threading.active_count() == before


@pytest.mark.parametrize(("workers", "function"), [(1, Threaded(where)), (None, where)])
def test_one_worker_or_an_unmarked_task_keeps_to_this_thread(workers, function):
    with Pool(workers) as pool:
        assert set(pool.map(function, range(6))) == {threading.get_ident()}


def test_a_machine_without_ray_has_threads_all_the_same(monkeypatch):
    monkeypatch.setattr(pools, "has_ray", lambda: False)
    with Pool() as pool:
        assert threading.get_ident() not in set(pool.map(Threaded(where), range(6)))


def test_bad_input_comes_back_whole():
    with pytest.raises(wzsim.InputError, match=r"^nowhere: there is no such file"), Pool() as pool:
        list(pool.map(Threaded(wzsim.load_scenario), ["tang-a", "nowhere"]))


@pytest.fixture
def heeding_ctrl_c():
    """A job that a shell starts in the background ignores it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_an_interrupt_drops_the_tasks_that_have_not_begun(heeding_ctrl_c):
    begun = []

    def work(number):
        begun.append(number)
        if number == 0:
            _thread.interrupt_main()
        time.sleep(0.02)

    with pytest.raises(KeyboardInterrupt), safe_interrupts(), Pool() as pool:
        list(pool.map(Threaded(work), range(1000)))
    assert 0 < len(begun) < 1000


@pytest.mark.slow
def test_threads_change_no_result():
    scenario = wzsim.load_scenario("tang-b", VARYING)
    assert (
        compare(scenario, replications=250).to_dict()
        == compare(scenario, replications=250, workers=1).to_dict()
    )


@pytest.mark.ray
def test_on_many_cores_a_long_job_that_threads_leave_them_idle_in_goes_over_to_ray(monkeypatch):
    monkeypatch.setattr(pools, "usable_cores", lambda: 2)
    monkeypatch.setattr(pools, "FEW_CORES", 1)
    idle = Threaded(lambda number: time.sleep(0.05) or (number, os.getpid()))
    with Pool() as pool:
        assert {pid for _, pid in pool.map(idle, range(4))} == {os.getpid()}
        numbers, pids = zip(*pool.map(idle, range(12), share=0.001), strict=True)
    assert numbers == tuple(range(12))
    assert pids[0] == os.getpid() != pids[-1]
