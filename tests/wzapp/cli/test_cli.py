import re
import subprocess
import sys
from pathlib import Path

import pytest

import wzsim

QUICK = ("--method", "ga", "--population", 40, "--generations", 10)


def test_a_saved_schedule_prices_to_the_cost_that_was_reported(cli):
    found = cli("optimize", "tang-b", *QUICK, "--out", "s.csv", "--json").json
    priced = cli("evaluate", "tang-b", "s.csv", "--json").json
    for key in ("closures", "cost", "diverted_vehicles", "violations", "lower_bound"):
        assert found[key] == priced[key]
    assert {"start", "end", "crew", "length"} <= set(found["closures"][0])


def test_evaluate_prints_the_tables_and_the_broken_rule(cli):
    outcome = cli("evaluate", "tang-b", "B2", "--series", "series.csv", "--details")
    assert outcome.code == 0
    assert all(words in outcome.out for words in ("Day 2 07:15", "Detour delay", "min_break"))
    assert Path("series.csv").read_text(encoding="utf-8").startswith("start,end,demand,capacity")


@pytest.mark.parametrize("source", [(), ("--from", "tang-two-lane"), ("--units", "us")])
def test_init_writes_a_scenario_that_runs_and_never_overwrites(cli, source):
    assert cli("init", *source).code == 0
    assert cli("optimize", "scenario.toml", *QUICK, "--json").json["violations"] == []
    assert cli("init").code == 2


def test_scenarios_lists_the_bundle(cli):
    assert all(name in cli("scenarios").out for name in ("tang-a", "tang-b", "tang-two-lane", "B1-3"))


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (("optimize", "tang-c"), 2, "no such file"),
        (("optimize", "tang-a", "--set", "project.length"), 2, "needs a name"),
        (("optimize", "tang-a", "--set", "project.length=nan"), 2, "project.length"),
        (("optimize", "tang-a", "--seed", -1), 2, "seed"),
        (("optimize", "tang-a", "--out", "nowhere/s.csv"), 2, "nowhere"),
        (("optimize", "tang-a", "--set", "project.max_duration=5", "--out", "s.csv"), 3, "21.5 h"),
        (("evaluate", "tang-a", "two-lane"), 2, "row 2"),
        (("evaluate", "tang-a", "."), 2, "cannot be read"),
    ],
)
def test_a_refusal_is_one_line_and_leaves_no_output(cli, arguments, code, words):
    outcome = cli(*arguments)
    assert (outcome.code, outcome.out, list(Path().iterdir())) == (code, "", [])
    assert words in outcome.err.splitlines()[-1]


def test_names_are_not_taken_for_markup(cli):
    name = "[/b]</script><b>x :smile:"
    outcome = cli(
        "optimize", "tang-two-lane", *QUICK, "--set", f"name={name}", "--set", f"crews.1.name={name}"
    )
    assert outcome.out.startswith(name) and all(outcome.out.count(word) > 2 for word in name.split())


def test_without_streamlit_the_classroom_says_how_to_get_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "streamlit", None)
    outcome = cli("classroom")
    assert outcome.code == 2 and "pip install streamlit" in outcome.err


def test_help_loads_no_heavy_library():
    code = "import sys, wzapp.cli; print({'numpy', 'numba', 'pandas', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_default_method_is_exact_and_says_what_it_proved(cli):
    assert "proven optimal" in cli("optimize", "tang-a", "--details").text
    assert "not proven" in cli("optimize", "tang-b", "--details").text
    assert cli("optimize", "tang-b", "--json").json["lower_bound"] is None


@pytest.mark.slow
def test_reproduce_sets_our_figures_beside_the_printed_ones(cli):
    cases = {case["schedule"]: case for case in cli("reproduce", "--json").json["cases"]}
    figures = [cases["A1-3"][key] for key in ("printed", "priced", "optimum")]
    assert len(cases) == 10 and figures == pytest.approx([143_836, 143_836, 143_375], abs=1)
    assert "9 of 10 are beaten" in cli("reproduce").out


def test_frontier_prints_and_saves_its_points(cli):
    outcome = cli("frontier", "tang-a", "--set", "project.interval=1", "--out", "f.csv")
    assert "proven optimal" in outcome.out
    assert Path("f.csv").read_text(encoding="utf-8").startswith("duration,start,closures,total")


@pytest.mark.slow
def test_simulate_gives_means_and_saves_each_vehicle(cli):
    Path("s.csv").write_text(
        "start_day,start_time,end_day,end_time,crew\n1,4:00,1,9:00,M-4", encoding="utf-8"
    )
    short = ("tang-b", "s.csv", "--set", "project.max_duration=9", "--replications", 2)
    result = cli("simulate", *short, "--trips", "trips.csv", "--json").json
    assert (result["engine"], result["replications"]) == ("simpy", 2) and result["cost_sd"] > 0
    assert Path("trips.csv").read_text(encoding="utf-8").count("\n") == pytest.approx(
        result["vehicles"], rel=0.05
    )
    assert "95% interval" in cli("simulate", *short, "--engine", "compiled", "--details").out


@pytest.mark.slow
def test_compare_optimises_first_and_leads_with_how_far_off_and_when(cli):
    lead, _, rest = cli("compare", "tang-a", "--replications", 100, "--details").text.partition("== ")
    assert "proven optimal" in rest
    assert "more than the deterministic figure" in lead and "Day 2 10:" in lead


@pytest.mark.parametrize("command", ["simulate", "compare"])
def test_the_two_lane_road_is_simulated(cli, command):
    outcome = cli(
        command, "tang-two-lane", "two-lane", "--engine", "compiled", "--replications", "20", "--details"
    )
    assert outcome.code == 0 and "20 replications" in outcome.out


@pytest.mark.slow
def test_simulate_says_which_engine_it_chose_and_how_far_a_chance_can_be_trusted(cli):
    case = ("simulate", "tang-a", "A1-3", "--set", "limits.max_delay=1", "--replications")
    few, many = (" ".join(cli(*case, count, "--details").out.split()) for count in (2, 30))
    assert "compiled engine was chosen" in few and "2 replications are too few" in few
    assert "in the whole project: anywhere from 15.8% to 100%" in few
    assert "in the whole project: 100% (95% interval 88.4% to 100%" in many and "too few" not in many
    assert "For the one closure" in many


@pytest.mark.slow
def test_a_tube_count_leads_to_a_workbook_by_what_is_printed(cli):
    (tube,) = Path(__file__).parents[2].rglob("tube_48h.csv")
    advice = re.search(r"add (--init \S+), and for miles (--units us)", cli("counts", tube).text)
    next_step = cli("counts", tube, *advice[1].split(), *advice[2].split()).out.splitlines()[-1].split()
    assert next_step[0] == "wzsim" and (found := cli(*next_step[1:], "--json").json)["proven"]
    priced = cli("evaluate", "project.toml", "closures.xlsx", "--json").json
    assert priced["cost"] == found["cost"] and priced["violations"] == [] and priced["units"] == "us"


def test_a_scenario_on_a_count_keeps_the_answers_to_the_readers_questions(cli):
    counts = Path(__file__).parents[3] / "examples" / "counts.csv"
    week = cli("counts", counts, "--where", "Direction=NB", "--init", "p.toml", "--json").json
    scenario = wzsim.load_scenario("p.toml")
    assert list(scenario.mainline.traffic.volumes[:24]) == week["volumes"]["mon"]
    assert scenario.variability.demand_cv == pytest.approx(week["demand_cv"], abs=1e-3)
