"""The method by which the speed-up on many workers is projected."""

from functools import partial

import pytest

import wzsim
from benchmarks.replay import Overhead, Step, record, replay, total
from benchmarks.stand_in import record_at, sample_paces
from optimizer import GeneticSettings, Pool, solve


@pytest.mark.parametrize(("workers", "seconds"), [(1, 13), (2, 8), (64, 8)])
def test_a_batch_ends_with_its_last_task(workers, seconds):
    tasks = [Step(each, (0,)) for each in (5, 3, 2)]
    steps = [Step(1, in_driver=True), *tasks, Step(2, (1, 2, 3), in_driver=True)]
    assert replay(steps, workers, Overhead()) == seconds


def test_tasks_that_are_too_short_wait_for_the_driver_to_send_them():
    overhead = Overhead(sending=1, running=0.25, returning=0.5)
    assert replay([Step(2)] * 100, 64, overhead) == 100 + 0.25 + 2 + 0.5
    assert replay([Step(2)] * 100, 1, overhead) == 1 + 100 * 2.25 + 0.5


CLOCK = [0.0]


def spend(seconds):
    CLOCK[0] += seconds
    return seconds


def test_a_recording_keeps_each_tasks_time_and_the_order_of_the_batches():
    def job(workers):
        with Pool(workers) as pool:
            spend(1)
            first = list(pool.map(spend, [4, 2, 2]))
            spend(sum(first) / 4)
            list(pool.map(spend, [3, 3]))

    steps = record(job, 2, lambda: CLOCK[0])
    assert [step.seconds for step in steps if not step.in_driver] == [4, 2, 2, 3, 3]
    assert total(steps) == replay(steps, 1, Overhead()) == 17
    assert replay(steps, 64, Overhead()) == 1 + 4 + 2 + 3


@pytest.mark.slow
def test_a_sampled_simpy_search_takes_the_course_of_the_real_one():
    short = {"conventions": "standard", "project.length": 0.4, "project.max_duration": 8}
    scenario = wzsim.load_scenario("tang-a", short | {"variability.demand_cv": 0.1})
    search = partial(solve, scenario, fitness="simulation", engine="simpy", replications=2)
    results = []

    def job(workers):
        results.append(search(genetic=GeneticSettings(population=4, generations=1), workers=workers))

    real, sampled = record(job, 2), record_at(sample_paces(job, 10), job, 2)
    assert results[0].to_dict() == results[1].to_dict() == results[2].to_dict()
    assert [step.waits_for for step in real] == [step.waits_for for step in sampled]
