"""Permits: approvals and offers keep the limits under `evaluate`, and no offer has a nearer start."""

import random
import re
from datetime import datetime, timedelta
from functools import cache

import pytest

from optimizer import permits
from wzsim import Closure, Scenario, evaluate
from wzsim.readers.requests import Request

MONDAY = datetime(2027, 6, 28)
HOUR = timedelta(hours=1)
ROWS = [("I-1", 0, 5, 70_000, 2), ("I-1", 5, 12, 120_000, 3), ("SR-2", 0, 9, 9_000, 1)]
RULES = """
units = "us"
[project]
interval = 1
[mainline]
speed = 60
traffic.shape = "urban-freeway"
[work_zone]
speed = 40
[limits]
max_queue = 0.5
min_spacing = 2
"""
HOURS = {"windows": ["Mon-Fri 19:00-07:00", "Sat-Sun"], "holidays": "US", "blackout_dates": ["2027-07-08"]}


@pytest.fixture
def answer(tmp_path):
    rules, inventory = tmp_path / "rules.toml", tmp_path / "segments.csv"
    rules.write_text(RULES, encoding="utf-8")
    rows = [
        "road,from milepost,to milepost,two-way aadt,lanes one way",
        *(",".join(map(str, r)) for r in ROWS),
    ]
    inventory.write_text("\n".join(rows), encoding="utf-8")

    def answers(requests, overrides=None, **options):
        return permits(rules, inventory, requests, overrides, **{"workers": 1} | options)

    return answers


def asking(start, hours=4, posts=(1, 2), *, road="I-1", way="northbound", lanes=1, nights=1, name="A"):
    """`start` is in hours from the Monday."""
    starts = [MONDAY + (start + 24 * night) * HOUR for night in range(nights)]
    spans = tuple((begin, begin + hours * HOUR) for begin in starts)
    return Request(name, road, frozenset(way.split()), posts, spans, lanes, (), None)


def verdicts(result):
    return [answer.verdict for answer in result.answers]


def road(aadt, lanes, closed, length, work, limits, variability):
    """One segment as an ordinary scenario, with just the work that the request's hours allow."""
    mainline = {"speed": 60, "lanes": lanes, "traffic": {"shape": "urban-freeway", "aadt": aadt}}
    zone = {"speed": 40, "setup_cost": 0, "setup_time": 0, "fixed_length": length}
    if lanes == 1:
        mainline["layout"] = "two-lane"
    else:
        zone["open_lanes"] = lanes - closed
    tables = {
        "units": "us",
        "project": {"start": f"{MONDAY:%Y-%m-%d %H:%M}", "interval": 1, "length": work, "max_duration": 500},
        "mainline": mainline,
        "work_zone": zone,
        "costs": {"prices": "usdot-2024"},
        "limits": {"max_queue": 0.5} | limits,
        "variability": variability,
        "crews": [{"name": "crew", "unit_cost": 0, "unit_time": 1}],
    }
    return Scenario.model_validate(tables)


def clash(one, spans, other):
    gap = max(one.mileposts[0], other.mileposts[0]) - min(one.mileposts[1], other.mileposts[1])
    same_way = one.road == other.road and (one.headings & other.headings or one.road == "SR-2")
    return same_way and gap < 2 and any(a < d and c < b for a, b in spans for c, d in other.spans)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "limits", "variability"),
    [
        (1, HOURS | {"max_closure": 9}, {}),
        (2, {"max_delay": 8, "max_lane_volume": 1400}, {}),
        (3, {"reliability": 0.9}, {"demand_cv": 0.15}),
    ],
)
def test_approvals_and_offers_keep_the_limits_and_no_nearer_start_passes(answer, seed, limits, variability):
    draw = random.Random(seed)
    requests = []
    for number in range(24):
        name, low = draw.choice(["I-1", "I-1", "SR-2"]), draw.randrange(7)
        requests.append(
            asking(
                24 * draw.randrange(1, 10) + draw.choice([2, 8, 13, 17, 20, 22, 23]),
                draw.randint(2, 10),
                (low, low + draw.choice([0.5, 1.5])),
                road=name,
                way=draw.choice(["northbound", "southbound"]),
                lanes=draw.choice([1, 2]) if name == "I-1" and low >= 5 else 1,
                nights=draw.choice([1, 1, 3]),
                name=str(number),
            )
        )
    overrides = {f"limits.{key}": value for key, value in limits.items()}
    overrides |= {f"variability.{key}": value for key, value in variability.items()}
    result = answer(requests, overrides, reach=14)
    scenario = cache(lambda *figures: road(*figures, limits, variability))

    def passes(request, shift, approvals):
        spans = [(start + shift * HOUR, end + shift * HOUR) for start, end in request.spans]
        closures = [Closure((start - MONDAY) / HOUR, (end - MONDAY) / HOUR, "crew") for start, end in spans]
        work = sum(closure.end - closure.start for closure in closures)
        low, high = request.mileposts
        return not any(clash(request, spans, other) for other in approvals) and not any(
            evaluate(scenario(aadt, lanes, request.lanes_closed, high - low, work), closures).violations
            for name, start, end, aadt, lanes in ROWS
            if name == request.road and start < high and end > low
        )

    approved = []
    for found in result.answers:
        assert (found.verdict == "approve") == passes(found.request, 0, approved)
        approved += [found.request] * (found.verdict == "approve")
    nearest_first = sorted(range(-14, 15), key=lambda shift: (abs(shift), -shift))
    for found in result.answers:
        if found.verdict != "approve":
            shift = next((hours for hours in nearest_first if passes(found.request, hours, approved)), None)
            moved = shift and tuple((a + shift * HOUR, b + shift * HOUR) for a, b in found.request.spans)
            assert (found.verdict, found.offer) == ("move" if shift else "deny", moved)
        assert not re.search(r"[a-z]_[a-z]|`", " ".join(found.reasons))
    assert set(verdicts(result)) == {"approve", "move", "deny"}


def test_an_offer_keeps_clear_of_an_approval_that_comes_later_in_the_file(answer):
    early, late = asking(17, 2), asking(20, 6, name="B")
    alone = answer([early]).answers[0].offer
    assert clash(early, alone, late)
    first, second = answer([early, late]).answers
    assert (first.verdict, second.verdict) == ("move", "approve")
    assert not clash(early, first.offer, late)


def test_spacing_holds_in_one_direction_and_in_both_of_a_two_lane_road(answer):
    others = [asking(24, posts=(3.9, 4)), asking(24, posts=(4, 4.5)), asking(24, way="southbound")]
    result = answer([asking(24), *others])
    assert verdicts(result) == ["approve", "move", "approve", "approve"]
    assert "Request A is approved" in result.answers[1].reasons[0]
    two_lane = [asking(24, road="SR-2"), asking(24, road="SR-2", way="southbound")]
    assert verdicts(answer(two_lane)) == ["approve", "move"]


def test_a_shoulder_keeps_every_lane(answer):
    requests = [asking(34, 3, road=name, lanes=lanes) for name in ("I-1", "SR-2") for lanes in (1, 0)]
    lane, shoulder, turns, no_turns = answer(requests, {"limits.max_queue": 0.01}).answers
    assert lane.queue_length > 0.5 and turns.queue_length > 0
    assert shoulder.queue_length == no_turns.queue_length == 0
    assert shoulder.verdict == no_turns.verdict == "approve"
    assert lane.chance_of_queue > shoulder.chance_of_queue


def test_hours_off_the_time_step_are_judged_to_the_minute(answer):
    limits = {"limits.windows": "23:10-04:10", "limits.max_closure": 5}
    assert verdicts(answer([asking(23 + 1 / 6, 5)], limits)) == ["approve"]
    offer = answer([asking(23 + 1 / 12, 3.5)], limits).to_dict()["requests"][0]["offer"]
    assert (offer["start"], offer["end"]) == ("2027-06-29 00:00", "2027-06-29 03:30")


def test_what_cannot_be_checked_says_why_and_does_not_stop_the_rest(answer):
    faults = {
        "figures for I-9": asking(24, road="I-9"),
        "mileposts 12 to 14": asking(24, posts=(11, 14)),
        "no mileposts": asking(24, posts=()),
        "full closure": asking(24, lanes=None),
        "No lane would stay open": asking(24, lanes=2),
    }
    result = answer([*faults.values(), asking(24, way="northbound southbound")])
    assert verdicts(result) == ["not checked"] * 5 + ["approve"]
    for words, reasons in zip(faults, result.to_frame()["reasons"], strict=False):
        assert words in reasons


def test_the_chance_of_a_queue_is_near_the_full_forecasts(answer):
    scenario = road(70_000, 2, 1, 1, 3, {}, {})
    for start in (1, 10, 19, 20):
        forecast = evaluate(scenario, [Closure(start, start + 3, "crew")]).forecast
        chance = answer([asking(start, 3)]).answers[0].chance_of_queue
        assert chance == pytest.approx(forecast.chance_of_queue, abs=0.07)


@pytest.mark.ray
def test_two_workers_give_the_same_answers(answer):
    requests = [asking(start, name=str(start)) for start in range(0, 24, 3)] + [asking(24, lanes=2)]
    assert answer(requests, workers=2).to_dict() == answer(requests).to_dict()


def test_a_closure_of_too_much_road_is_denied_at_any_hour(answer):
    result = answer(
        [asking(24, posts=(1, 1.5)), asking(24, posts=(7, 8))], {"limits.max_closure_length": 0.5}
    )
    assert verdicts(result) == ["approve", "deny"]
    assert "limit is 0.5 mi" in result.answers[1].reasons[0]
