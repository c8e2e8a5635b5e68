import pytest

import optimizer
import wzsim
from tests.cases import changed
from wzsim import Closure


def test_plans_stand_beside_the_optimum_and_the_usual_plan(cli):
    plans = cli("rank", "tang-a", "A1-1", "A1-3", "B2", "--out", "r.xlsx", "--json").json["plans"]
    assert [plan["name"] for plan in plans] == ["Optimum", "A1-3", "A1-1", "Usual plan", "B2"]
    assert [round(plan["cost"]["total"]) for plan in plans[:3]] == [143_375, 143_836, 157_366]
    assert plans[-1]["violations"] and plans[1]["finish"].startswith("Day ")
    out = " ".join(cli("rank", "tang-a", "A1-1", "A1-3", "B2").out.split())
    assert "is A1-3, at $143,836. That is $461 more than the optimum" in out and "min_break" in out


def test_a_plan_that_leaves_work_undone_does_not_win_by_it():
    ranking = optimizer.rank(wzsim.load_scenario("tang-a"), {"idle": [Closure(0, 4, "M-1")]})
    assert ranking.plans[-1].name == "idle" and ranking.plans[-1].total < ranking.plans[0].total


def test_by_the_expected_cost_the_order_changes():
    scenario = wzsim.load_scenario("i94")
    plans = {"mean day": optimizer.solve(scenario).schedule}
    first, second, _ = optimizer.rank(scenario, plans, fitness="expected").plans
    assert (first.kind, second.name) == ("optimum", "mean day")
    assert first.total == pytest.approx(first.priced.expected.total) and first.total < second.total - 5000
    assert first.priced.cost.total > second.priced.cost.total
    assert first.chances["max_queue"] < second.chances["max_queue"]


def test_plans_are_ranked_even_where_no_schedule_is_feasible():
    ranking = optimizer.rank(
        changed("tang-a", {"project.max_duration": 10}), {"long": [Closure(0, 30, "M-4")]}
    )
    assert [plan.name for plan in ranking.plans] == ["long"] and "max_duration" in ranking.no_optimum
