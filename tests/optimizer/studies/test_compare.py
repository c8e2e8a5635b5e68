import pytest

import wzsim
from optimizer import compare
from tests.cases import VARYING, published


@pytest.mark.parametrize(("name", "informed"), [("A1-3", 1), ("B1-3", 0.5)])
def test_the_three_causes_add_up_and_each_lies_in_its_interval(name, informed):
    result = compare(
        *published(name, **VARYING, **{"drivers.informed": informed}), replications=40, workers=1
    )
    causes = result.causes
    assert sum(cause.dollars for cause in causes.values()) == pytest.approx(result.difference)
    for key, cause in causes.items():
        if key == "model" and informed == 1:
            assert cause.ci95 == (cause.dollars, cause.dollars)
        else:
            assert cause.ci95[0] < cause.dollars < cause.ci95[1]
    assert result.to_dict()["causes"]["days_that_vary"]["dollars"] == causes["days_that_vary"].dollars


@pytest.mark.slow
def test_random_arrivals_are_not_blamed_for_days_that_vary():
    steady = compare(*published("A1-3", conventions="standard"), replications=100, workers=1).causes
    varying = compare(*published("A1-3", **VARYING), replications=100, workers=1).causes
    assert varying["random_arrivals"] == steady["random_arrivals"]
    assert (steady["days_that_vary"].dollars, steady["days_that_vary"].ci95) == (0, (0, 0))
    analytic = wzsim.evaluate(*published("A1-3", **VARYING))
    low, high = varying["days_that_vary"].ci95
    assert 0 < low < analytic.expected.total - analytic.cost.total < high


def test_a_single_replication_gives_no_interval():
    causes = compare(*published("A1-3", **VARYING), replications=1, workers=1).causes
    assert causes["random_arrivals"].ci95 is causes["days_that_vary"].ci95 is None
