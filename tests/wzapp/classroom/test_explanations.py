"""What an answer says must agree with itself, and its figures must show what its words are about."""

import re
from itertools import product

import numpy as np
import pytest

from wzapp.classroom.lessons import (
    LESSONS,
    challenge,
    controller,
    crews,
    detours,
    flagger,
    giving_up,
    platoons,
    queues,
    random_arrivals,
    shockwaves,
)
from wzapp.classroom.lessons.lesson import rounded_parts
from wzapp.classroom.lessons.systems import METRIC, US
from wzapp.view import Grid
from wzsim import Closure

SUM = r"([\d(][\d,.() ×/−]*[×/][\d,.() ×/−]+) = (\d[\d,]*(?:\.\d+)?)"  # noqa: RUF001


def numbers(text):
    return [float(found.replace(",", "")) for found in re.findall(r"\d[\d,]*(?:\.\d+)?", text)]


def words(answer):
    return " ".join(getattr(block, "text", block) for block in answer.blocks if not isinstance(block, Grid))


def table(answer):
    return next(block for block in answer.blocks if isinstance(block, Grid))


def test_rounded_parts_add_up_to_the_rounded_total():
    assert rounded_parts([1.4, 2.45, 3.3], 7.15) == [1, 3, 3]
    assert rounded_parts([1.6, 2.55, 3.0], 7.15) == [2, 2, 3]
    assert rounded_parts([0.9999999, 2.0000001], 3) == [1, 2]


@pytest.mark.parametrize("setting", [(2000, 60), (1400, 60), (2000, 30), (1500, 55)])
def test_giving_up_has_one_longest_queue(setting):
    answer = giving_up.answer(*setting)
    told = [float(found) for found in re.findall(r"(\d+) vehicles", words(answer))]
    assert {*told, *numbers(table(answer).rows[0][1])} == {round(answer.values[0])}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "system"), [(shockwaves, METRIC), (shockwaves, US), (flagger, US), (giving_up, METRIC)]
)
def test_a_sum_that_is_written_out_gives_the_result_written_after_it(module, system):
    lesson = module.lesson(system)
    for seed in map(str, range(12)):
        sums = re.findall(SUM, words(lesson.answer(*lesson.start(seed))))
        assert sums
        for left, right in sums:
            worked = eval(left.translate(str.maketrans("×−", "*-", ",")))  # noqa: RUF001
            assert f"{worked:,.{len(right.partition('.')[2])}f}" == right, left


def test_the_load_in_the_formula_for_random_arrivals_is_not_rounded():
    assert "= 1,190 / 1,200," in words(random_arrivals.answer(1190, 0))


@pytest.mark.slow
def test_each_table_adds_up():
    for peak, capacity in product((1850, 2050, 2350), (950, 1150, 1250)):
        answer = queues.answer(peak, capacity, 2.5)
        *rows, total = (numbers(row[-1])[0] for row in [*table(answer).rows, table(answer).footer])
        assert sum(rows) == total == round(answer.values[2])
    for flow in range(125, 500, 50):
        answer = flagger.answer(flow, 0.75, 7)
        assert sum(numbers(row[-1])[0] for row in table(answer).rows) == round(answer.values[0])
    for demand in (550, 850, 1150):
        for row in table(crews.answer(demand, 700, 25)).rows:
            *parts, total = numbers(" ".join(row[3:]))
            assert sum(parts) == total
    for demand in range(1400, 1900, 100):
        answer = controller.answer(demand, 7.5)
        own, best = numbers(" ".join(table(answer).rows[-1]))
        assert numbers(answer.blocks[0].text) == [own - best]
    for end in np.arange(28, 30, 0.25):
        total, agency, users, *_ = numbers(words(challenge.attempt("tang-a", [Closure(4, end, "M-4")])))
        assert agency + users == total


def test_the_ramp_is_blocked_for_as_long_in_the_words_as_in_the_answer():
    answer = shockwaves.answer(2800, 25, 1)
    assert f"gets there {answer.values[2]:.0f} minutes later" in words(answer)


@pytest.mark.slow
def test_a_wait_longer_than_the_mainlines_time_is_explained_by_the_queue_before_the_ramp():
    told = words(detours.answer(1600, 0, 8))
    mainline = float(re.search(r"mainline takes ([\d.]+)", told)[1])
    before = float(re.search(r"already queued for (\d+) minutes", told)[1])
    trips = detours.simulated(1600, 0, 8).trips()
    wait = trips["wait"][abs(trips["diverge"] - 1.5) < 0.25].mean() * 60
    assert wait > mainline and before + mainline - 6 == pytest.approx(wait, abs=1)
    assert "already queued" not in words(detours.answer(1600, 100, 8))


def flaggers_settings():
    for system in (METRIC, US):
        lesson = flagger.lesson(system)
        yield from ((*lesson.start(str(seed)), system) for seed in range(8))
        ends = product(*((slider.least, slider.most) for slider in lesson.sliders))
        yield from ((*setting, system) for setting in ends)


@pytest.mark.slow
def test_the_flaggers_figure_and_replay_show_whole_cycles_and_not_the_reopening():
    for setting in flaggers_settings():
        answer = flagger.answer(*setting)
        cycle, replay, paths = answer.values[0], answer.replay, answer.figures[1]
        span = np.array(paths.layout.xaxis.range, "datetime64[s]")
        start, end = (span - span[0].astype("datetime64[D]")).astype(float) - 6 * 3600
        reopens = flagger.HOURS * 3600
        assert 0 < start < end - 2 * cycle and end < reopens, setting
        assert cycle < replay["opening"] < reopens - 1.5 * cycle, setting


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.number)
def test_a_situation_reads_on_paper(lesson):
    assert not re.search(r"slider|control\b|you set|click|screen", lesson.situation)
    for question in lesson.questions:
        assert all(option in lesson.situation for option in getattr(question, "options", ()))


@pytest.mark.slow
@pytest.mark.parametrize("seed", ["", "7", "s001"])
def test_the_platoons_replay_opens_on_a_queue(seed):
    setting = platoons.lesson(METRIC).start(seed)
    hour = platoons.answer(*setting).replay["opening"] / 3600
    trips = platoons.simulated(*setting).trips()
    assert ((trips["arrival"] <= hour) & (hour < trips["closure_entry"])).sum() >= 2
