import numpy as np
import pytest

from optimizer import solve
from optimizer.exact import long_closures, table
from optimizer.exact.search import exact_search
from optimizer.exact.searcher import ExactSearch
from optimizer.result import SearchMonitor
from tests import cases
from tests.brute_force import varied_problems


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entries", "growth", "gap"),
    [(table.MAX_ENTRIES, 1.008, 0.1), (table.MAX_ENTRIES, 1.7, 0.15), (1, 1.7, 0.25)],
    ids=["narrow bands", "wide bands", "pieces"],
)
def test_no_schedule_with_a_long_closure_costs_less_than_its_floor(monkeypatch, entries, growth, gap):
    monkeypatch.setattr(table, "MAX_ENTRIES", entries)
    monkeypatch.setattr(long_closures, "BAND_GROWTH", growth)
    shares = []
    for problem, batch, costs in varied_problems(3, 80):
        searched = table.tabulate(problem, 1)
        is_long = (batch["end"] - batch["start"]).max(axis=1, initial=0) >= searched.floors.shape[2]
        if is_long.any() and not problem.no_bound:
            least = costs[is_long].min()
            shares.append(long_closures.floor_of_untabled(problem, searched, 2 * least) / least)
    assert len(shares) >= 20 and max(shares) <= 1 + 1e-9
    assert np.median(shares) > 1 - gap


@pytest.mark.slow
def test_a_search_with_a_short_table_claims_no_more_than_is_true():
    proven = unproven = 0
    for problem, batch, costs in varied_problems(4, 90):
        if not len(costs):
            continue
        worst = problem.batch([problem.schedule(batch[costs.argmax()])])[0]
        found = exact_search(ExactSearch(problem, 60, longest=1), worst, SearchMonitor())
        assert found.schedule in map(problem.schedule, batch[abs(costs - found.cost) < 0.01])
        assert found.lower_bound is None or found.lower_bound <= costs.min() + 0.01
        proven, unproven = proven + (found.caveat is None), unproven + (found.caveat is not None)
    assert min(proven, unproven) >= 10


@pytest.mark.slow
def test_closures_that_last_for_weeks_get_a_tight_bound():
    result = solve(cases.long_closures(), time_limit=600)
    assert result.violations == () and result.gap < 0.002
    assert result.cost.total <= 7_041_324  # the optimum on a grid of two hours
