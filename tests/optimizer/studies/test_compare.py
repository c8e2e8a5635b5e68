import json

import numpy as np
import pytest

import wzsim
from optimizer import compare
from tests.cases import VARYING, published
from wzapp.figures.costs import shifts

BUNCHED = {"variability.bunched_share": 0.7, "variability.min_headway": 0.5}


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


def test_each_kind_of_arrivals_moves_the_cost_as_its_own_simulation_of_the_mean_day_does():
    kinds = {"bunched": "bunched", "poisson": "poisson", "<lambda>": lambda rng, even: even[::2]}
    varying = published("A1-3", **VARYING, **BUNCHED)
    result = compare(*varying, arrivals=["even", *kinds.values()], replications=20, workers=1)
    assert (list(result.shifts), result.random.arrivals) == (["even", *kinds], "bunched")
    mean_day = published("A1-3", conventions="standard", **BUNCHED)
    for name, kind in kinds.items():
        alone = wzsim.simulate(*mean_day, arrivals=kind, engine="compiled", replications=20)
        assert result.shifts[name].dollars == pytest.approx(alone.cost.total - result.analytic.cost.total)
    assert result.shifts["bunched"].ci95[0] > result.shifts["poisson"].ci95[1]
    assert list(shifts(result).data[0].x) == [shift.dollars for shift in result.shifts.values()]


@pytest.mark.parametrize("arrivals", [[], "even", ["poisson", 3], ["bunchd"]])
def test_kinds_of_arrivals_that_cannot_be_compared_are_refused(arrivals):
    with pytest.raises(wzsim.InputError, match="arrivals"):
        compare(*published("A1-3"), arrivals=arrivals, workers=1)


def test_the_command_compares_a_file_whose_column_the_user_names(tmp_path, cli):
    file = tmp_path / "loop.csv"
    file.write_text("seen\n" + "\n".join(map(str, np.arange(0.1, 64, 0.1))))
    flags = ["--arrivals", str(file), "--arrivals", "poisson", "--column-for", "arrival=seen", "--json"]
    printed = cli("compare", "tang-a", "A1-3", "--replications", 2, "--workers", 1, *flags).out
    kinds = json.loads(printed)["arrivals"]
    assert [kind["name"] for kind in kinds] == ["even", "loop.csv", "poisson"]
    assert kinds[1]["dollars"] < 0 < kinds[2]["dollars"]
