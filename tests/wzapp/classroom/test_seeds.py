from itertools import product

import pytest

from wzapp.classroom.lessons import LESSONS, challenge, controller, detours, lessons_in, shockwaves
from wzapp.classroom.lessons.lesson import pick
from wzapp.classroom.lessons.systems import METRIC, US

SEEDS = [*map(str, range(1000, 1038)), "Zoë", "学生"]
both = pytest.mark.parametrize("system", [METRIC, US], ids=lambda system: system.name)


def test_a_seed_picks_the_same_on_every_machine_however_it_is_typed():
    digest = 0x6BE2895D  # the end of: printf 'Queues\na1234' | sha256sum
    assert {pick(range(2**32), seed, "Queues") for seed in ("A1234", " a1234 ", "\uff211234")} == {digest}


def test_no_seed_gives_the_defaults():
    assert [lesson.start(" ") for lesson in LESSONS] == [lesson.defaults for lesson in LESSONS]
    assert challenge.job_for("", METRIC) == challenge.USUAL_JOB


@pytest.mark.slow
@both
def test_a_class_gets_varied_starts_that_lie_on_the_sliders_and_make_each_lessons_point(system):
    for lesson in lessons_in(system):
        starts = {lesson.start(seed) for seed in SEEDS}
        if lesson.seeded_start:  # its numbers are another lesson's, which a test below holds it to
            continue
        assert len(starts) >= 30, lesson.topic
        assert lesson.makes_its_point(*lesson.defaults), lesson.topic
        assert (
            sum(lesson.makes_its_point(*each) for each in product(*(each.starts for each in lesson.sliders)))
            >= 100
        )
        for start in starts:
            assert lesson.makes_its_point(*start)
            for slider, value in zip(lesson.sliders, start, strict=True):
                steps = (value - slider.least) / slider.step
                assert slider.least <= value <= slider.most
                assert steps == pytest.approx(round(steps))
                assert type(value) is type(slider.step)  # or Streamlit refuses the slider


@both
def test_every_students_queue_drains_under_the_closure_and_their_ramp_is_blocked(system):
    queues, waves, *_ = lessons_in(system)
    for seed in SEEDS:
        peak, capacity, hours = queues.start(seed)
        assert 0 < 2 * (peak - capacity) < (hours - 3) * (capacity - 600)
        demand, minutes, ramp = waves.start(seed)
        assert shockwaves.Shockwaves(demand, minutes / 60, system).reach > ramp


@both
def test_every_students_challenge_has_rush_hours_to_avoid_and_nights_to_work_in(system):
    jobs = {challenge.job_for(seed, system) for seed in SEEDS}
    assert len(jobs) >= 35
    for job in jobs:
        flows = job.on("tang-a").mainline.traffic.flows()
        assert min(flows[8], flows[16]) > 1400
        assert max(flows[:6]) < 600


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "topic", "start", "key"),
    [
        ("1", "Queues", (1750, 1150, 8), [1200, "11:11", 2509]),
        ("2", "Shockwaves", (2800, 25, 1), [10.3, 8.9, 22]),
        ("3", "Random arrivals", (1070, 0.8, 0), [20.1, 37]),
        ("4", "Detours", (1650, 80, 7.5), [448, 60]),
        ("4b", "The controller", (1650, 7.5), [450, 60]),
        ("5", "The flagger", (275, 1.25, 3), [343, 26, 132]),
        ("6", "Closures and crews", (700, 700, 25), [5, "B-25B: 5.5 h and $24,983 a km"]),
        ("7", "Giving up", (2100, 60), [514, 25.7, 899]),
    ],
)
def test_an_address_that_was_given_out_keeps_its_lesson_its_numbers_and_its_key(number, topic, start, key):
    (lesson,) = (lesson for lesson in LESSONS if lesson.number == number)
    values = lesson.answer(*start).values
    assert (lesson.topic, lesson.start("A1234")) == (topic, start)
    assert [question.cell(value) for question, value in zip(lesson.questions, values, strict=True)] == key


@both
def test_the_controller_has_the_road_that_the_student_had_for_detours(system):
    for seed in ("", *SEEDS[:5]):
        demand, _, length = detours.lesson(system).start(seed)
        assert controller.lesson(system).start(seed) == (demand, length)
