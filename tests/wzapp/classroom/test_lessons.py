import json
import re
from itertools import product

import numpy as np
import pytest

import wzsim
from wzapp.classroom.lessons import (
    LESSONS,
    challenge,
    controller,
    crews,
    detours,
    flagger,
    platoons,
    queues,
    shockwaves,
)
from wzapp.classroom.lessons.systems import METRIC, US
from wzapp.classroom.predictions import clock_time, comparison
from wzapp.replay.stream import streams
from wzapp.replay.waves import trace_waves
from wzsim import Closure

WITH_US_CONTROLS = [each.lesson(US) for each in (shockwaves, detours, controller, flagger, crews)]


def corners(lesson):
    return [lesson.defaults, *product(*((slider.least, slider.most) for slider in lesson.sliders))]


@pytest.mark.slow
@pytest.mark.parametrize("lesson", [*LESSONS, *WITH_US_CONTROLS], ids=lambda lesson: lesson.topic)
def test_a_lesson_answers_at_every_corner_of_its_controls(lesson):
    answers = [lesson.answer(*setting) for setting in corners(lesson)]
    assert len({tuple(answer.values) for answer in answers}) > 2
    for answer in answers:
        table = comparison(lesson.questions, answer.values, answer.values)
        assert {row[-1] for row in table.rows} == {"Right"}
        assert not re.search(r"\b(nan|inf)\b", str([table, answer.blocks]))


@pytest.mark.parametrize("setting", [(1600, 1200, 6), (1600, 1200, 3), (2400, 900, 8), (2050, 950, 2.5)])
def test_the_queue_has_one_end_in_the_answer_the_working_and_the_figures(setting):
    peak, capacity, duration = setting
    seconds = np.arange(3600, 12 * 3600)  # from 07:00, counted from 06:00
    growth = np.where(seconds < 3 * 3600, peak, 600) - np.where(seconds < duration * 3600, capacity, 4500)
    queue = np.cumsum(growth) / 3600
    last = int(np.argmax(queue <= 0))
    answer = queues.answer(*setting)
    assert answer.values == pytest.approx((queue.max(), 7 + last / 3600, queue[:last].sum() / 3600), rel=1e-4)
    gone, working = clock_time(answer.values[1]), answer.blocks[2]
    assert working.rows[-1][0].endswith(gone) and working.footer[-1] == f"{answer.values[2]:,.0f}"
    for figure in answer.figures:
        assert figure.data[0].x[-1] == answer.values[1]
        assert re.findall(
            r"Gone at (\d\d:\d\d)", json.dumps(figure.layout.to_plotly_json(), default=str)
        ) == [gone]


@pytest.mark.slow
@pytest.mark.parametrize(
    "setting", [(*each, system) for system in (METRIC, US) for each in corners(shockwaves.lesson(system))]
)
def test_the_worked_shockwaves_are_those_of_the_simulated_vehicles_and_the_analytic_model(setting):
    demand, minutes, ramp, system = setting
    waves, result = shockwaves.Shockwaves(demand, minutes / 60, system), shockwaves.simulated(*setting)
    assert wzsim.evaluate(result.scenario, result.schedule).queue_length == pytest.approx(waves.reach)
    (traced,) = trace_waves(streams(result, result.trips()))
    ((times, reaches),) = traced.tails
    assert reaches.max() == pytest.approx(waves.reach, abs=5 / waves.freeway.jam_density)  # five vehicles
    assert times[-1] - shockwaves.CLOSES == pytest.approx(waves.meeting, abs=10 / 3600)
    assert (waves.covers(ramp) is not None) == (reaches.max() > ramp)
    if span := waves.covers(ramp):
        (recovery,) = traced.recoveries
        freed = np.interp(ramp, [0, recovery.reach], [recovery.start, recovery.end])
        seen = np.array([times[np.argmax(reaches >= ramp)], freed]) - shockwaves.CLOSES
        assert seen == pytest.approx(span, abs=10 / 3600)


@pytest.mark.parametrize(
    "setting",
    [(400, 0.5, 4), (400, 1, 4), (200, 1.5, 20), (500, 0.5, 0), (400, 0.3, 4, US), (300, 1, 10, US)],
)
def test_the_flaggers_simulated_cycle_and_wait_are_the_fluids(setting):
    cycle, _, wait = flagger.answer(*setting).values
    result = flagger.simulated(*setting)
    starts = [start for start, _ in trace_waves(streams(result, result.trips()))[0].turns if 2 < start < 3.8]
    assert np.diff(starts).mean() * 3600 == pytest.approx(cycle, rel=0.03)
    assert flagger.settled_wait(result.trips()) == pytest.approx(wait, rel=0.03)


@pytest.mark.parametrize(
    ("demand", "length", "system"),
    [*product((1300, 2000), (6, 11), [METRIC]), (1600, 8, METRIC), *product((1300, 2000), (4, 7), [US])],
)
def test_the_detours_words_hold_over_its_controls(demand, length, system):
    best = controller.system_optimum(demand, length, system)
    mainline, detour = (detours.around(best, each) for each in ("mainline_minutes", "detour_minutes"))
    assert mainline == pytest.approx(6, abs=0.25)
    assert detour == pytest.approx(detours.PACE[system] * length + 0.5, rel=0.07)
    assert best.series.diverted[0] == pytest.approx(demand - 1200) and detour > mainline and best.saving > 0
    assert best.series.queue[best.series.end < 1.75].max() < 0.5


@pytest.mark.parametrize("setting", corners(platoons.lesson(METRIC)))
def test_the_platoons_worked_waits_are_those_of_the_simulated_vehicles(setting):
    waits, last = platoons.simulated(*setting).trips()["wait"] * 3600, platoons.last_wait(*setting)
    closed = waits[: int(setting[0] * platoons.HOURS)]
    assert closed.mean() == pytest.approx(last / 2, rel=0.01, abs=0.01)
    assert closed.max() == pytest.approx(last, abs=platoons.HEADWAY)  # a platoon is of whole vehicles


def test_the_challenge_names_broken_rules_and_knows_a_match():
    assert "undone" in str(challenge.attempt("tang-a", [Closure(0, 5, "M-1")]).blocks)
    assert "overlaps" in challenge.attempt("tang-a", [Closure(0, 5, "M-1")] * 2).blocks[1]
    assert "at least one closure" in challenge.attempt("tang-a", []).blocks[1]
    assert "does not count" in challenge.reveal("tang-a", [Closure(0, 5, "M-1")]).blocks[0].text
    assert (
        "You matched it"
        in challenge.reveal("tang-a", challenge.optimum("tang-a", challenge.USUAL_JOB).schedule)
        .blocks[0]
        .text
    )
