"""Planning a job that is under way."""

from pathlib import Path

import numpy as np
import pytest

import wzsim
from optimizer import solve
from tests.brute_force import small_scenario, with_agency_rules
from tests.cases import changed
from tests.optimizer.exact.test_search import frontier_equals_brute_force
from wzsim import Closure
from wzsim.export.closure_sheet import closure_rows

REPLAN = Path(__file__).parent / "files" / "replan.toml"
UNDER_WAY = {"project.completed": 1, "project.not_before": 10, "costs.daily_overhead": 2400}


def planned_again(scenario, done, when):
    """The whole job's cost, if it is planned again at this hour with these closures done.

    Road users bear what each plan says, since the new one closes no more road than it has work left for.
    """
    again = {"project.completed": sum(each.length for each in done), "project.not_before": when}
    rest = solve(changed(scenario, again))
    agency = wzsim.evaluate(scenario, [*done, *rest.schedule]).cost.agency
    return agency + wzsim.evaluate(scenario, done).cost.road_user + rest.cost.road_user


def clear_points(plan):
    """The closures done, and each time in the break after them from which a new plan knows all it needs."""
    series, costs = plan.series, plan.scenario.costs
    for count in range(1, len(plan.closures)):
        end, start = plan.closures[count - 1].end, plan.closures[count].start
        for when in {end, start} if costs.release_after and costs.idling else {end, (end + start) / 2, start}:
            row = np.searchsorted(series.end, when + 1e-9) - 1
            if series.queue[row] == series.existing_queue[row]:
                yield plan.closures[:count], when


@pytest.mark.slow
def test_planning_again_from_a_point_on_the_optimum_never_makes_the_job_dearer():
    rng, tried = np.random.default_rng(19), 0
    for _ in range(120):
        scenario = with_agency_rules(small_scenario(rng), rng)
        longer = {"project.max_duration": 3 * scenario.project.max_duration, "limits.blackout_dates": []}
        longer |= {"project.length": 2 * scenario.project.length}
        scenario = changed(scenario, longer | {"costs.daily_overhead": rng.uniform(0, 20_000)})
        try:
            first = solve(scenario)
        except wzsim.InfeasibleError:
            continue
        for done, when in clear_points(first) if first.proven else ():
            assert planned_again(scenario, done, when) <= first.cost.total + 0.01
            tried += 1
    assert tried >= 60


def test_the_rest_of_the_first_plan_is_kept():
    scenario = wzsim.load_scenario(REPLAN)
    done = [each for each in solve(scenario).closures if each.end < 143]
    assert sum(each.length for each in done) == pytest.approx(3.03334, abs=1e-4)
    assert planned_again(scenario, done, "2027-06-13 19:00") == pytest.approx(1_206_152, abs=1)


@pytest.mark.parametrize(("release", "idling"), [(24, 9 * 800), (6, 0)])
def test_the_wait_to_resume_is_a_break(release, idling):
    scenario = changed("tang-a", UNDER_WAY | {"costs.release_after": release, "project.min_break": 12})
    plan = [Closure(19, 40, "M-3")]
    priced = wzsim.evaluate(scenario, plan)
    assert (priced.cost.idling, priced.cost.overhead) == pytest.approx((idling, 30 * 100))
    assert priced.violations == ()
    (row,) = closure_rows(priced)
    assert row.total_cost == pytest.approx(priced.cost.total, abs=0.01)
    simulated = wzsim.simulate(scenario, plan, engine="compiled", arrivals="even")
    assert simulated.cost.agency == pytest.approx(priced.cost.agency)


def test_a_new_job_waits_for_nothing():
    scenario = changed("tang-a", UNDER_WAY | {"project.completed": 0})
    cost = wzsim.evaluate(scenario, [Closure(19, 43, "M-3")]).cost
    assert (cost.idling, cost.overhead) == pytest.approx((0, 2400))


@pytest.mark.slow
def test_the_frontier_of_a_job_under_way_equals_brute_force():
    rng = np.random.default_rng(20)
    under_way = {"project.completed": 0.3, "costs.release_after": 4, "costs.idling": 3000}
    cases = (changed(small_scenario(rng), under_way | {"costs.daily_overhead": 2000}) for _ in range(30))
    assert sum(map(frontier_equals_brute_force, cases)) >= 12
