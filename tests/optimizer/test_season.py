"""Several jobs planned together, against brute force and as a user meets them."""

import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

import optimizer
import wzsim
from optimizer.problem.definition import build_problem
from tests import brute_force
from tests.cases import changed
from wzsim.export.scenario_file import scenario_toml

STEP = 3  # hours
PAVER = {"name": "paver", "unit_cost": 22_000, "unit_time": 4}


def job(name, start=0, hours=24, post=0, length=1.5, **values):
    project = {"length": length, "mileposts": [post, post + length], "interval": STEP, "max_duration": hours}
    project["start"] = f"2027-05-07 {start:02d}:00"
    tables = {
        "name": name,
        "project": project,
        "location": {"road": "I-9", "direction": "NB"},
        "crews": [PAVER],
    }
    return changed("tang-a", tables | {"work_zone.setup_time": 1} | values)


def write(folder, jobs, shared):
    for number, scenario in enumerate(jobs):
        (folder / f"{number}.toml").write_text(scenario_toml(scenario), encoding="utf-8")
    path = folder / "season.toml"
    path.write_text(f"jobs = {[f'{n}.toml' for n in range(len(jobs))]}\n{shared}", encoding="utf-8")
    return path


def footprint(scenario, schedule):
    """The mileposts closed in each step, and the steps in which the paver stays."""
    post, last = scenario.project.mileposts
    closed = {}
    for closure in schedule:
        reach = min(
            last,
            post
            + (closure.end - closure.start - 1) / scenario.crews[scenario.crew_index(closure.crew)].unit_time,
        )
        start, end = (
            round((scenario.clock.minute / 60 + time) / STEP) for time in (closure.start, closure.end)
        )
        closed |= dict.fromkeys(range(start, end), (post, reach))
        post = reach
    has_paver = any(closure.crew == "paver" for closure in schedule)
    return closed, set(range(min(closed), max(closed) + 1)) if has_paver else set()


def go_together(footprints, pavers, spacing, is_apart):
    for (first, (one, _)), (second, (other, _)) in combinations(enumerate(footprints), 2):
        for step in one.keys() & other.keys():
            gap = max(one[step][0], other[step][0]) - min(one[step][1], other[step][1])
            if (is_apart and (first, second) == (0, 1)) or (spacing and gap < spacing - 1e-6):
                return False
    return not any(
        set.intersection(*stays) for stays in combinations([stay for _, stay in footprints], pavers + 1)
    )


def least_cost(jobs, *shared):
    choices = []
    for scenario in jobs:
        problem = build_problem(scenario)
        rows, costs = brute_force.everything(scenario)
        choices.append(
            [
                (cost, footprint(scenario, problem.schedule(row)))
                for row, cost in zip(rows, costs, strict=True)
            ]
        )
    best = np.inf

    def extend(total, footprints):
        nonlocal best
        if len(footprints) == len(jobs):
            best = total
            return
        rest = sum(min(cost for cost, _ in later) for later in choices[len(footprints) + 1 :])
        for cost, mark in sorted(choices[len(footprints)], key=lambda choice: choice[0]):
            if total + cost + rest < best and go_together([*footprints, mark], *shared):
                extend(total + cost, [*footprints, mark])

    extend(0.0, [])
    return best


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_brute_force_finds_no_season_that_is_half_a_per_cent_cheaper(tmp_path, seed):
    rng = np.random.default_rng(seed)
    traffic = {"mainline.traffic": {"volumes": rng.uniform(100, 1700, 24).tolist()}}
    hired = {"name": "hired", "unit_cost": 27_000, "unit_time": 5}
    jobs = [
        job(
            name,
            start=STEP * int(rng.integers(3)),
            hours=STEP * int(rng.integers(6, 9)),
            post=int(rng.integers(4)),
            length=round(rng.uniform(0.6, 1.8), 2),
            crews=[PAVER, hired][: rng.integers(1, 3)],
            **traffic,
        )
        for name in "ABC"[: rng.integers(2, 4)]
    ]
    shared = pavers, spacing, is_apart = (
        int(rng.integers(1, 3)),
        int(rng.choice([0, 1, 6])),
        rng.random() < 0.5,
    )
    text = f"crews = {{ paver = {pavers} }}\n" + f"min_spacing = {spacing}\n" * bool(spacing)
    path = write(tmp_path, jobs, text + 'apart = [["A", "B"]]' * is_apart)
    best = least_cost(jobs, *shared)
    if best == np.inf:
        with pytest.raises(wzsim.InfeasibleError):
            optimizer.season(path, workers=1)
        return
    season = optimizer.season(path, workers=1)
    schedules = list(zip(jobs, (planned.plan.schedule for planned in season.jobs), strict=True))
    priced = [wzsim.evaluate(*pair) for pair in schedules]
    assert not any(plan.violations for plan in priced)
    assert go_together([footprint(*pair) for pair in schedules], *shared)
    assert season.total == pytest.approx(sum(plan.cost.total for plan in priced))
    assert season.lower_bound - 0.01 <= best <= season.total + 0.01
    assert best >= 0.995 * season.total


@pytest.mark.parametrize(
    ("shared", "words"),
    [
        ("crews = { paver = 1 }", "'A' and 'B' need the crew 'paver'"),
        ('apart = [["B", "A"]]', "'A' and 'B' are listed in apart"),
        ("min_spacing = 2", "'A' and 'B' need to be closed at once on I-9"),
    ],
)
def test_jobs_that_cannot_all_be_done_are_named_with_their_clash(tmp_path, shared, words):
    jobs = [job("A", hours=12), job("B", hours=12), job("C", start=15)]
    with pytest.raises(wzsim.InfeasibleError, match=words) as caught:
        optimizer.season(write(tmp_path, jobs, shared), workers=1)
    assert caught.value.proven
    assert "'C'" not in str(caught.value)


def test_nothing_is_proven_where_closures_might_lie_farther_apart(tmp_path):
    with pytest.raises(wzsim.InfeasibleError, match="min_spacing") as caught:
        optimizer.season(
            write(tmp_path, [job("A", hours=9), job("B", hours=9)], "min_spacing = 1"), workers=1
        )
    assert not caught.value.proven


@pytest.mark.parametrize("elsewhere", [{"location.direction": "SB"}, {"location.road": "I-8"}, {"post": 3.5}])
def test_spacing_holds_only_nearby_in_one_direction_of_one_road(tmp_path, elsewhere):
    jobs = [job("A", hours=9), job("B", hours=9, **elsewhere)]
    assert optimizer.season(write(tmp_path, jobs, "min_spacing = 2"), workers=1).gap == 0


@pytest.mark.parametrize(
    ("values", "shared", "words"),
    [
        ({}, "crews = { pavr = 1 }", "Did you mean 'paver'"),
        ({}, "crews = { paver = 0 }", "crews.paver must be at least 1"),
        ({}, "crews = 2", "how many there are of each"),
        ({}, 'apart = [["A", "Z"]]', "no job has that name"),
        ({}, 'apart = [["A", "a"]]', "two or more jobs"),
        ({}, "min_spacin = 2", "Did you mean 'min_spacing'"),
        ({"project.start": "Fri 00:00"}, "", "1.toml: project.start needs a date"),
        ({"project.mileposts": None}, "min_spacing = 2", "1.toml: shares I-9"),
    ],
)
def test_a_bad_file_gets_one_message(tmp_path, values, shared, words):
    with pytest.raises(wzsim.InputError, match=rf"season\.toml: .*{words}"):
        optimizer.season(write(tmp_path, [job("A"), job("B", **values)], shared))


@pytest.mark.slow
def test_the_command_counts_hours_from_the_earliest_start_and_writes_its_files(cli):
    write(Path(), [job("A <b>", start=9, hours=9), job("B", hours=18)], "crews = { paver = 1 }")
    outcome = cli("season", "season.toml", "--json", "--out", "all.csv", "--report", "all.html")
    first, second = json.loads(outcome.out)["jobs"]
    assert second["closures"][-1]["end"] <= first["closures"][0]["start"] == 9
    assert "A <b>,2027-05-07 09:00" in Path("all.csv").read_text(encoding="utf-8")
    page = Path("all.html").read_text(encoding="utf-8")
    assert "Jobs and crews" in page
    assert "A <b>" not in page
