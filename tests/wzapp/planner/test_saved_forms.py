"""A saved form opens as it was, and gives the page's plan on the command line."""

import json
import random

import pytest

import wzsim
from tests.wzapp.planner.test_draft import counted
from tests.wzapp.planner.test_typical_jobs import started
from wzapp.cli import main
from wzapp.planner.checks import check
from wzapp.planner.draft import VARIATION, Draft
from wzapp.planner.fields import JOBS
from wzapp.planner.outcome import plan
from wzsim.export.assumptions import assumptions
from wzsim.export.scenario_file import scenario_toml
from wzsim.findings.assumed import assumed_labels
from wzsim.readers.scenarios.load import parse_scenario
from wzsim.scenario.stages import all_stages


def loaded(draft, settings=None):
    checked = check(draft)
    assert not checked.errors
    return parse_scenario(scenario_toml(checked.scenario), "job.toml", settings or {}, None)


def add_opposing_stage(draft):
    draft.add_stage()
    draft.add_stage()
    draft.put("stages[2].length", draft.values["stages[1].length"] / 2)
    draft.put("stages[2].direction", "opposing")


def random_form(seed):
    rng = random.Random(seed)
    draft = started(list(JOBS)[seed % len(JOBS)], rng.choice(["us", "metric"]))
    draft.put("mainline.traffic.aadt", round(draft.values["mainline.traffic.aadt"] * rng.uniform(0.5, 1.1)))
    draft.put("project.length", draft.values["project.length"] * rng.choice([0.35, 0.5, 1]))
    draft.put("project.max_duration", rng.choice([96.0, 120.0]))
    draft.put("limits.max_delay", rng.choice([None, 20.0, 40.0]))
    draft.put(VARIATION, rng.choice([None, None, 0.0, 0.15]))
    draft.put("search.fitness", rng.choice(["expected", "expected", "analytic", None]))
    draft.put("search.within", rng.choice([0.1, 3.0, 10.0, None]))
    if not draft.two_lane:
        draft.put("mainline.capacity", None)
        draft.put("mainline.lanes", draft.values["mainline.lanes"] + rng.choice([0, 1]))
        draft.put("limits.max_queue", rng.choice([None, 3.0]))
        if rng.random() < 0.5:
            detour = {"enabled": True, "length": 6.0, "speed": 35.0, "capacity": 900.0}
            draft.values |= {f"detour.{key}": value for key, value in detour.items()}
            draft.values |= {"detour.upstream": 1.0, "detour.downstream": 0.5}
        if rng.random() < 0.5:
            add_opposing_stage(draft)
    draft.convert(rng.choice(["us", "metric"]))
    return draft


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(18))
def test_a_saved_form_gives_the_pages_plan_on_the_command_line(seed, tmp_path, capsys):
    scenario = check(random_form(seed)).scenario
    on_page = plan(scenario).result
    (tmp_path / "job.toml").write_text(scenario_toml(scenario), encoding="utf-8")
    with pytest.raises(SystemExit) as ending:
        main(["optimize", str(tmp_path / "job.toml"), "--json"])
    printed = json.loads(capsys.readouterr().out)
    assert not ending.value.code
    assert [(row["start"], row["end"], row["crew"]) for row in printed["closures"]] == [
        (closure.start, closure.end, closure.crew) for closure in on_page.closures
    ]
    assert printed["cost"] == on_page.cost.to_dict()
    assert any("typical job" in warning for warning in printed["warnings"])


@pytest.mark.parametrize("seed", range(36))
def test_a_form_opens_with_the_same_blanks_and_the_same_assumptions(seed):
    draft = random_form(seed)
    again = Draft.of(loaded(draft))
    assert (again.typical_job, again.assumed) == (draft.typical_job, draft.assumed)
    assert again.opposing_is_the_rest == draft.opposing_is_the_rest
    differing = {key for key in draft.values.keys() ^ again.values.keys() if "opposing_traffic" not in key}
    assert differing <= {"project.length"}  # which stages give
    assert check(again).scenario == check(draft).scenario


def test_a_counts_variation_stays_automatic_and_keeps_its_figure():
    rows = (
        f"2026-04-{1 + day:02} {hour}:00,{900 + day // 7 * 300 + hour}\n"
        for day in range(14)
        for hour in range(24)
    )
    draft = counted("long.csv", ("Time,Volume\n" + "".join(rows)).encode())
    again = Draft.of(loaded(draft))
    assert (
        VARIATION not in again.values
        and check(again).scenario.variability == check(draft).scenario.variability
    )
    assert check(again).scenario.variability.demand_cv > 0.15


def test_setting_a_key_ends_its_being_assumed_or_automatic():
    draft = started("urban-freeway")
    scenario = loaded(draft, {"crews.paving.unit_cost": 120000, "drivers.patience": [0, 20], VARIATION: 0.1})
    again = Draft.of(scenario)
    assert draft.assumed - again.assumed == {
        "crews[1].unit_cost",
        "drivers.patience[1]",
        "drivers.patience[2]",
    }
    assert again.values[VARIATION] == 0.1
    assert len(assumed_labels(scenario)) == len(assumed_labels(loaded(draft))) - 2


def test_the_assumptions_list_the_labels_of_what_is_assumed():
    [sentence] = assumptions(loaded(started("flagger")))["Not yet checked"]
    assert JOBS["flagger"]["title"] in sentence and "Cost of work" in sentence


def test_a_list_of_assumed_keys_is_checked():
    with pytest.raises(wzsim.InputError, match=r"planner\.assumed lists 'mainline\.sped', which is no key"):
        wzsim.load_scenario("i94", {"planner.assumed": ["mainline.sped"]})


@pytest.mark.parametrize("shape", ["urban-freeway", None])
@pytest.mark.parametrize("has_crossover", [False, True])
def test_the_opposing_roadway_carries_the_rest_of_the_aadt(shape, has_crossover):
    draft = started("urban-freeway")
    draft.put("mainline.traffic.split", 0.6)
    draft.put("mainline.traffic.shape", shape)
    if has_crossover:
        draft.put("work_zone.closure", "crossover")
    else:
        add_opposing_stage(draft)
    road = loaded(draft).mainline
    assert road.opposing_traffic.flows() == pytest.approx([flow * 2 / 3 for flow in road.traffic.flows()])


def test_a_signal_does_not_keep_the_flaggers_changeover():
    draft = started("flagger")
    by_setting = loaded(draft, {"work_zone.control": "signal"})
    assert loaded(draft).work_zone.switch_seconds == 5
    draft.put("work_zone.control", "signal")
    assert loaded(draft).work_zone.switch_seconds == by_setting.work_zone.switch_seconds == 2


def test_converted_figures_are_round_and_an_edit_between_two_switches_is_kept():
    draft = started("flagger")
    typed = dict(draft.values)
    draft.convert("metric")
    keys = ("mainline.speed", "project.length", "crews[1].unit_cost", "work_zone.taper_length")
    assert [draft.values[key] for key in keys] == [89, 3.22, 49700, 0.161]
    draft.put("mainline.speed", 100.0)
    draft.convert("us")
    assert draft.values == typed | {"mainline.speed": 62}


@pytest.mark.parametrize("seed", range(30))
def test_rounding_adds_no_pass_and_no_hour_of_work(seed):
    rng = random.Random(seed)
    draft = started("urban-freeway", rng.choice(["us", "metric"]))
    post, road = rng.randrange(4000) / 10, rng.randrange(3, 60) / 10
    draft.values |= {"project.mileposts[1]": post, "project.mileposts[2]": post + road}
    draft.values |= {"project.road_length": road, "project.length": 3 * road}
    before = check(draft).scenario
    draft.convert("us" if draft.units == "metric" else "metric")
    after = check(draft).scenario
    assert len([*all_stages(after)]) == len([*all_stages(before)]) == 3
    hours = [job.project.length * job.crews[0].unit_time for job in (before, after)]
    assert 0.97 * hours[0] < hours[1] <= hours[0] + 1e-9
