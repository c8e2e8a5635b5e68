"""Each lesson's answers against a hand formula of the numbers that the student is told, in both systems."""

import re

import pytest

from wzapp.classroom.lessons import (
    challenge,
    crews,
    detours,
    flagger,
    giving_up,
    lessons_in,
    platoons,
    random_arrivals,
    shockwaves,
)
from wzapp.classroom.lessons.systems import METRIC, US, system_named
from wzsim import InputError

both = pytest.mark.parametrize("system", [METRIC, US], ids=lambda system: system.name)
seeds = pytest.mark.parametrize("seed", ["", "A1234"])
FOREIGN = {METRIC: r"\b(mi|miles?|mph|feet|ft)\b", US: r"\b(km|kilometres?|metres?)\b"}


def worked(lesson, seed, system):
    """The start and its answers, once nothing that is shown is found to be in the other system."""
    start = lesson.start(seed)
    answer = lesson.answer(*start)
    figures = [(each.layout.to_plotly_json(), [trace.name for trace in each.data]) for each in answer.figures]
    shown = [lesson.situation, lesson.sliders, lesson.questions, answer.values, answer.blocks, figures]
    assert not re.findall(FOREIGN[system], str([shown, (answer.replay or {}).get("unit")]))
    return start, answer.values


@both
@seeds
def test_queues(system, seed):
    (peak, capacity, _), values = worked(lessons_in(system)[0], seed, system)
    queue = 2 * (peak - capacity)
    draining = queue / (capacity - 600)
    assert values == pytest.approx((queue, 9 + draining, queue * (2 + draining) / 2))


@both
@seeds
def test_shockwaves(system, seed):
    lesson = shockwaves.lesson(system)
    speed, jam = map(float, re.search(r"at (\d+) \S+ and hold (\d+)", lesson.situation).groups())
    (demand, minutes, ramp), values = worked(lesson, seed, system)
    recovery = 4000 / (jam - 4000 / speed)
    tail = (demand - 1200) / (jam - 1200 / recovery - demand / speed)
    reach = minutes / 60 / (1 / tail - 1 / recovery)
    assert values == pytest.approx((tail, reach, minutes + 60 * ramp * (1 / recovery - 1 / tail)))


@pytest.mark.slow
@both
@seeds
def test_random_arrivals(system, seed):
    (demand, variation, _), (wait, _) = worked(random_arrivals.lesson(system), seed, system)
    assert wait == pytest.approx(3 * demand * (1 + variation**2) / (2 * (1200 - demand)), rel=0.1)


@pytest.mark.slow
@both
@seeds
def test_platoons(system, seed):
    (demand, cycle, percent), values = worked(platoons.lesson(system), seed, system)
    size = demand * cycle / 3600
    last = (size - 1) * (3 - cycle * percent / 100 / size)
    assert values == pytest.approx((size, last, last / 2))


@pytest.mark.slow
@both
@seeds
def test_detours(system, seed):
    lesson = detours.lesson(system)
    pace = float(re.search(r"about ([\d.]+) minutes a ", lesson.situation)[1])
    (demand, _, length), (flow, queue) = worked(lesson, seed, system)
    assert flow == pytest.approx(demand - 1200, rel=lesson.questions[0].close)
    assert queue == pytest.approx((pace * length + 0.5 - 6) / 60 * 1200, rel=lesson.questions[1].close)


@both
@seeds
def test_the_flagger(system, seed):
    lesson = flagger.lesson(system)
    speed = float(re.search(rf"(\d+) {system.speed}", lesson.situation)[1])
    (flow, length, switch), values = worked(lesson, seed, system)
    cycle = 2 * (length / speed * 3600 + switch) / (1 - flow / 600)
    assert values == pytest.approx((cycle, flow * cycle / 3600, cycle * (1 - flow / 1200) / 2))


@pytest.mark.slow
@both
@seeds
def test_closures_and_crews(system, seed):
    lesson = crews.lesson(system)
    told = re.search(r"resurface (\d+) .* plus ([\d.]+) .* from (\d+) to (\d+)", lesson.situation)
    length, taper, fast, slow = map(float, told.groups())
    (demand, setup, value_of_time), values = worked(lesson, seed, system)

    def cost(count, crew):
        pace, price = map(float, re.search(r": ([\d.]+) h and \$(\d+)", crew.replace(",", "")).groups())
        delay = demand * (2 * count + length * pace) * (length / count + taper) * (1 / slow - 1 / fast)
        return length * price + count * setup + delay * value_of_time

    plans = [(count, crew) for count in range(1, 13) for crew in lesson.questions[1].options]
    assert values == min(plans, key=lambda plan: cost(*plan))


@both
@seeds
def test_giving_up(system, seed):
    (demand, patience), values = worked(giving_up.lesson(system), seed, system)
    wait = patience * (1 - 1200 / demand)
    assert values == pytest.approx((20 * wait, wait, demand - 1200), rel=0.01)


@pytest.mark.slow
@both
@pytest.mark.parametrize("road", challenge.ROADS.values())
def test_the_challenge_is_solved_for_the_numbers_that_the_student_is_told(system, road):
    job = challenge.job_for("A1234", system)
    told = challenge.situation(job)
    length, aadt, setup, idling = map(
        float, re.search(r"face (\d+) .* with (\d+) .* \$(\d+).* \$(\d+)", told.replace(",", "")).groups()
    )
    best = challenge.optimum(road, job)
    prices = {crew.name: crew.unit_cost for crew in best.scenario.crews}
    works = [each for each in best.activities if each.crew]
    breaks = (
        best.closures[-1].end - best.closures[0].start - sum(each.end - each.start for each in best.closures)
    )
    agency = sum(each.length * prices[each.crew] + setup for each in works) + idling * breaks
    assert best.scenario.mainline.traffic.aadt == aadt
    assert sum(each.length for each in works) == pytest.approx(length)
    assert best.cost.total - best.cost.road_user == pytest.approx(agency)
    answer = challenge.reveal(road, best.schedule, job)
    assert "You matched it" in answer.blocks[0].text
    assert not re.findall(
        FOREIGN[system], str([told, answer.values, answer.blocks, challenge.questions(system)])
    )


def test_unknown_units_are_refused_by_name():
    assert system_named(" US") == US
    with pytest.raises(InputError, match="metric or us, not 'imperial'"):
        system_named("imperial")
