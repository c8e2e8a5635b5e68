"""Every answer in the teaching notes is computed here, and must stand in its own item of the notes."""

import re
from pathlib import Path

import pytest

import optimizer
import wzsim
from tests.cases import VARYING
from wzapp.classroom.lessons import (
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
from wzapp.classroom.lessons.systems import METRIC
from wzapp.classroom.predictions import clock_time
from wzapp.view import dollars, whole
from wzsim import Closure

NOTES = (Path(__file__).parents[3] / "docs/teaching/lessons.md").read_text(encoding="utf-8")


def stated(heading, *rows):
    """Each row lists the phrases of one exercise's answer, in the order of the notes. None is left out."""
    section = NOTES.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    answers = re.findall(r"^- \*\*.*\*\* (.*)", section, re.MULTILINE)
    for answer, phrases in zip(answers, rows, strict=True):
        for phrase in phrases:
            assert re.search(rf"(?<![\d.,]){re.escape(phrase)}(?!\d)", answer), (phrase, answer)


def test_queues():
    queue, gone, delay = queues.answer(*queues.lesson(METRIC).defaults).values
    longer, later, doubled = queues.answer(2000, 1200, 6).values
    _, sooner, lifted = queues.answer(1600, 1200, 3).values
    assert (longer, later - 9) == pytest.approx((2 * queue, 2 * (gone - 9)))
    assert doubled - longer == pytest.approx(4 * (delay - queue))  # two hours of building delay by the peak
    for peak, capacity in ((1400, 1200), (2000, 1200), (2400, 1500)):
        excess, spare = peak - capacity, capacity - 600
        formula = excess * 2**2 * (1 + excess / spare) / 2
        assert queues.answer(peak, capacity, 8).values[2] == pytest.approx(formula)
    stated(
        "1. Queues",
        [f"{whole(queue)} vehicles, gone at {clock_time(gone)}, and {whole(delay)} vehicle-hours"],
        [f"{whole(doubled)} vehicle-hours, or {doubled / delay:.1f} times"],
        ["*e T*² (1 + *e* / *s*) / 2"],
        [f"saves {whole(delay - lifted)} of those {whole(delay - queue)}", f"until {clock_time(sooner)}"],
    )


def test_shockwaves():
    answer = shockwaves.answer(*shockwaves.lesson(METRIC).defaults)
    (speed, reach, blocked), waves = answer.values, shockwaves.Shockwaves(2400, 0.5)
    assert "The 600 vehicles" in str(answer.blocks) and "only 2.4 km" in str(answer.blocks)
    longest = max(each for each in range(10, 46) if not shockwaves.Shockwaves(2400, each / 60).covers(3))
    faster, further, _ = shockwaves.answer(3000, 30, 3).values
    stated(
        "2. Shockwaves",
        [f"{speed:.1f} km/h, {reach:.1f} km and {blocked:.0f} minutes"],
        [f"{speed / 2:.2f} km long", f"for {waves.meeting * 60 - 30:.0f} minutes"],
        [f"{longest} minutes"],
        [f"{faster:.1f} km/h", f"{further:.1f} km"],
    )


@pytest.mark.slow
def test_random_arrivals():
    wait, queue = random_arrivals.answer(*random_arrivals.lesson(METRIC).defaults).values
    simulated = {each: random_arrivals.answer(each, 0).values[0] for each in (600, 1080, 1140, 1190)}
    formula = {each: random_arrivals.steady_wait(each, 0) for each in simulated}
    assert all(simulated[each] == pytest.approx(formula[each], rel=0.05) for each in (600, 1080, 1140))
    uneven = random_arrivals.answer(1080, 1).values[0]
    assert uneven == pytest.approx(2 * simulated[1080], rel=0.05)
    broken, clearing = (random_arrivals.answer(each, 0, 10).values[0] for each in (1140, 1000))
    assert broken == pytest.approx((1140 - 1080) * 6 / 2 / 1080 * 3600, rel=0.1)  # as if it stood all day
    stated(
        "3. Random arrivals",
        [f"{wait:.0f} s and {queue:.0f} vehicles"],
        [f"{formula[600]:.1f} s, {formula[1080]:.1f} s and {formula[1140]:.1f} s"],
        [f"to {uneven:.0f} s"],
        [f"{simulated[1190]:.0f} s against {formula[1190]:.1f} s"],
        [
            f"from {wait:.0f} s to {broken:.0f} s",
            f"from {random_arrivals.answer(1000, 0).values[0]:.0f} s to {clearing:.0f} s",
        ],
    )


@pytest.mark.slow
def test_platoons():
    answer = platoons.answer(*platoons.lesson(METRIC).defaults)
    size, last, wait = answer.values
    _, _, at_random, bunched = answer.figures[1].data[0].x
    assert wait == pytest.approx(19.4, abs=0.05)
    # Less the least headway, Cowan's bunches are batches that come at random, with a mean size of 2.
    service, load = 3 - 1, (3 - 1) / (3.6 - 1)
    assert bunched == pytest.approx(service * (load / 2 + 1) / (1 - load), rel=0.05)
    spread = min(percent for percent in range(30, 101, 5) if not platoons.last_wait(1000, 120, percent))
    stated(
        "3b. Platoons",
        [f"{size:.1f} vehicles, {last:.1f} s and {wait:.1f} s"],
        [f"to {platoons.last_wait(1000, 60, 50) / 2:.1f} s"],
        [f"{spread}%"],
        [f"{at_random:.0f} s at random", f"{bunched:.0f} s in random bunches"],
    )


def test_giving_up():
    queue, wait, flow = giving_up.answer(*giving_up.lesson(METRIC).defaults).values
    longer, _, same = giving_up.answer(2000, 60).values
    assert (queue, longer) == pytest.approx((1200 * 0.5 * 0.4, 1200 * 0.4), rel=0.01)
    assert same == pytest.approx(flow, rel=0.01)
    stated(
        "7. Giving up",
        [
            f"{queue:.0f} vehicles, {wait:.0f} minutes and {flow:.0f} vph",
            f"gives {whole(giving_up.priced(2000, None).longest_queue)} vehicles",
        ],
        [f"to {longer:.0f} vehicles", f"about {round(same, -1):.0f} vph"],
        [f"{giving_up.answer(3000, 30).values[0]:.0f} vehicles"],
        [f"lose {wait / 2:.0f} minutes", dollars(giving_up.priced(2000, 30).cost.avoided)],
    )


@pytest.mark.slow
def test_detours():
    around, best = detours.around, controller.system_optimum(1600, 8)
    flow, queue = detours.answer(*detours.lesson(METRIC).defaults).values
    same, longer = detours.answer(1600, 100, 9).values
    assert same == pytest.approx(flow, rel=0.01)
    quarter, more, few, nobody = (detours.simulated(1600, informed, 8) for informed in (25, 30, 10, 0))
    assert around(more, "queue", 0.5) == pytest.approx(around(more, "queue"), abs=2)
    assert few.chance_of_spillback == 1
    own, extra = best.equilibrium, around(best, "detour_minutes") - around(best, "mainline_minutes")
    assert queue / 1200 * 60 == pytest.approx(extra, abs=0.05)
    assert around(own, "detour_minutes") == pytest.approx(around(best, "detour_minutes"), abs=0.01)
    gain = around(own, "mainline_minutes") - around(best, "mainline_minutes")
    fresh, stale = (detours.swing(detours.one_day(1600, 100, 8, minutes)) for minutes in (0, 5))
    stated(
        "4. Detours",
        [f"About {round(flow, -1):.0f} vph", f"{queue:.0f} vehicles", f"extra {extra:.1f} minutes"],
        [f"by {longer - queue:.0f} vehicles, which is {(longer - queue) / 20:.1f} minutes"],
        [
            f"from {around(quarter, 'queue', 0.5):.0f} vehicles at 06:30",
            f"to {around(quarter, 'queue'):.0f} at 07:30",
            f"holds at about {around(more, 'queue'):.0f}",
        ],
        [f"About {around(few, 'diverted'):.0f} vph"],
        [f"from {stale[0]:.0f} to {stale[1]:.0f} vehicles", f"between {fresh[0]:.0f} and {fresh[1]:.0f}"],
        [
            f"{around(nobody, 'queue'):.0f} vehicles",
            f"only {around(nobody, 'mainline_minutes'):.1f} minutes",
            f"{detours.wait_before_ramp(nobody.trips()):.0f} minutes to reach",
        ],
    )
    sent, saved = controller.answer(*controller.lesson(METRIC).defaults).values
    also_sent, larger = controller.answer(1600, 11).values
    assert also_sent == pytest.approx(sent)
    stated(
        "4b. The controller",
        [f"{sent:.0f} vph", f"{saved:.0f}%"],
        [
            f"{best.diverted_vehicles - own.diverted_vehicles:.0f} more",
            f"gain {gain:.1f} min",
        ],
        [f"still {also_sent:.0f} vph", f"{larger:.0f}%"],
    )


def test_the_flagger():
    cycle, platoon, wait = flagger.answer(*flagger.lesson(METRIC).defaults).values
    waits = {length: flagger.answer(400, length, 4).values[2] for length in (0.75, 1.0)}
    assert 2 * waits[0.75] <= 300 < 2 * waits[1.0]
    stated(
        "5. The flagger",
        [f"{cycle:.0f} s, {platoon:.0f} vehicles and {wait:.0f} s"],
        [f"to {waits[1.0]:.0f} s"],
        [f"to {flagger.answer(500, 0.5, 4).values[0]:.0f} s"],
        [f"0.75 km, where STOP lasts {2 * waits[0.75]:.0f} s", f"lasts {2 * waits[1.0]:.0f} s"],
    )


@pytest.mark.slow
def test_closures_and_crews():
    count, crew = crews.answer(*crews.lesson(METRIC).defaults).values
    fewer, _ = crews.answer(900, 2000, 25).values
    assert fewer == count / 2
    below = [crews.answer(demand, 500, 25) for demand in (100, 500, 1000, 1150, 1200)]
    assert crews.crews_in(METRIC)["M-4"] not in [each.values[1] for each in below]
    assert max(below[-1].blocks[-1].rows, key=lambda row: int(re.sub(r"\D", "", row[-1])))[0] == "M-4"
    single, fastest = crews.answer(1250, 500, 25).values
    stated(
        "6. Closures and crews",
        [f"{count} closures with crew {crew.partition(':')[0]}"],
        [f"to {fewer}"],
        [f"{fastest.partition(':')[0]} wins, with {single} closure"],
    )


@pytest.mark.slow
def test_beat_the_optimiser():
    best, with_detour = (challenge.optimum(road, challenge.USUAL_JOB) for road in challenge.ROADS.values())
    total, count, crew = challenge.reveal("tang-a", []).values
    late = wzsim.evaluate(
        best.scenario, [Closure(each.start + 1, each.end + 1, each.crew) for each in best.schedule]
    )

    def extra_with(index):
        each = best.scenario.crews[index]
        only = [{"name": each.name, "unit_cost": each.unit_cost, "unit_time": each.unit_time}]
        scenario = wzsim.load_scenario("tang-a", {"conventions": "standard", "crews": only})
        return dollars(optimizer.solve(scenario).cost.total - total)

    midday = best.schedule[1]
    hours = midday.end - midday.start
    assert midday.start < 24 + 12 < midday.end
    assert any(each.start < 24 + 15 and each.end > 24 + 19 for each in with_detour.schedule)
    stated(
        "8. Beat the optimiser",
        [f"{dollars(total)}, in {count} closures with crew {crew.partition(':')[0]}"],
        [f"{dollars(late.cost.total - total)} more", f"only {extra_with(3)}", f"slower one {extra_with(1)}"],
        [f"{dollars(hours * best.scenario.costs.idling)} of idling", f"{hours - 2:g} hours of work"],
        [
            f"needs {len(with_detour.closures)}",
            f"About {whole(round(with_detour.diverted_vehicles, -2))} vehicles",
            f"passes {whole(with_detour.longest_queue)} vehicles",
        ],
    )


@pytest.mark.slow
def test_at_the_command_line(cli):
    schedule = challenge.optimum("tang-a", challenge.USUAL_JOB).schedule
    scenario = wzsim.load_scenario("tang-a", VARYING)
    series = wzsim.simulate(scenario, schedule, engine="compiled", replications=200).series
    midday = (series.start >= schedule[1].start) & (series.start < schedule[2].start)
    assert min(schedule, key=lambda each: each.end - each.start) == schedule[1]
    line = "simulate tang-b B1-1 --engine compiled --replications 50 --json --set"
    costs = [cli(*line.split(), f"drivers.informed={share}").json["cost"]["total"] for share in (0, 0.1, 1)]
    stated(
        "At the command line",
        [f"{series.queue[midday].sum() / series.queue.sum():.0%} of the queuing"],
        [
            "{}, {} and {}".format(*(dollars(round(each, -3)) for each in costs)),
            f"{(costs[0] - costs[1]) / (costs[0] - costs[2]):.0%} of the saving",
        ],
    )
