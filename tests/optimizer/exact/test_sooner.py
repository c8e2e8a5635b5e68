"""An earlier finish for a little more."""

import numpy as np
import pytest

import wzsim
from optimizer import solve
from tests.brute_force import everything, small_scenario, with_agency_rules, with_whole_job
from tests.cases import changed

# Each night is a trifle cheaper than the one before, so the cheapest schedule waits for the last.
FALLING_RENTAL = [
    {"when": f"{day} 00:00-24:00", "rate": 7 - n} for n, day in enumerate(["Mon", "Tue", "Wed", "Thu", "Fri"])
]
PENNIES = {"project.length": 1, "project.max_duration": 120, "costs.lane_rental": FALLING_RENTAL}
PENNIES |= {"project.start": "Mon 00:00"}


@pytest.mark.slow
def test_the_earliest_finish_within_a_percentage_equals_brute_force():
    rng, sooner = np.random.default_rng(51), 0
    for number in range(100):
        scenario = with_agency_rules(small_scenario(rng), rng) if number % 2 else small_scenario(rng)
        scenario = with_whole_job(scenario, rng) if number % 3 == 0 else scenario
        batch, costs = everything(scenario)
        percent = rng.choice([0, 2, 10, 30]).item()
        if not len(costs) or not (result := solve(scenario, within=percent)).is_earliest:
            continue
        budget = costs.min() + abs(costs.min()) * percent / 100 + 0.005
        assert result.violations == () and result.cost.total <= budget + 0.01
        assert (
            result.closures[-1].end
            == batch["end"].max(axis=1)[costs <= budget].min() * scenario.project.interval
        )
        assert result.lower_bound == pytest.approx(costs.min(), abs=0.01)
        sooner += result.cheapest is not None
    assert sooner >= 10


def test_days_are_not_spent_to_save_pennies():
    scenario = changed("tang-a", PENNIES)
    cheapest, quick = solve(scenario), solve(scenario, within=0.1)
    assert cheapest.proven and cheapest.closures[-1].end > 96
    assert quick.closures[-1].end < 36 and quick.is_earliest and not quick.proven
    assert 0 < quick.cost.total - cheapest.cost.total <= 0.001 * cheapest.cost.total
    assert cheapest.sooner.closures[-1].end < 72 and cheapest.sooner.cost.total <= 1.001 * cheapest.cost.total


def test_the_decision_mentions_it(cli):
    rental = ",".join(f'{{when="{each["when"]}",rate={each["rate"]}}}' for each in FALLING_RENTAL)
    keys = PENNIES | {"costs.lane_rental": f"[{rental}]"}
    command = ["optimize", "tang-a", *(f"--set={key}={value}" for key, value in keys.items())]
    assert (
        "days sooner" in cli(*command, "--details").text
        and "add --within 0.1" in cli(*command, "--details").text
    )
    text = cli(*command, "--within", 0.1, "--details").text
    assert (
        "sooner than the cheapest" in text and "No schedule within 0.1% of the least cost ends sooner" in text
    )


@pytest.mark.parametrize(
    "arguments", [{"within": -1}, {"within": float("nan")}, {"within": 1, "method": "ga"}]
)
def test_what_cannot_be_asked_is_refused(arguments):
    with pytest.raises(wzsim.InputError, match="within"):
        solve(wzsim.load_scenario("tang-a"), **arguments)
