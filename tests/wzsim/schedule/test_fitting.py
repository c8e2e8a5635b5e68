"""A schedule that is off the time step, or early, is priced at its own times and held to every rule."""

import pytest

import optimizer
import wzsim
from wzsim import Closure, InputError, evaluate, load_scenario
from wzsim.export.hourly import hourly
from wzsim.readers.schedules.load import read_schedule

JOB = {"project.length": 2, "project.max_duration": 96, "project.start": "2027-06-07 20:00"}
JOB |= {"project.interval": 0.5, "limits.windows": ["20:00-06:00"], "costs.target_duration": 10}
JOB |= {"costs.disincentive": 100}


def job(**changes):
    return load_scenario("i94", JOB | {f"project.{key}": value for key, value in changes.items()})


def closures(*spans):
    return [Closure(start, end, job().crews[0].name) for start, end in spans]


def test_times_off_the_step_cost_what_they_do_on_a_step_that_has_them():
    schedule = closures((1, 8), (24 - 1 / 6, 32))
    result, exact = evaluate(job(), schedule), evaluate(job(interval=1 / 6), schedule)
    assert (result.cost, result.expected, result.schedule) == (exact.cost, exact.expected, exact.schedule)
    assert result.violations[0] == (
        "Closure 2 (Tue 8 Jun 19:50) starts off the 30-minute steps of project.interval. "
        "It may start at 19:30 or 20:00."
    )
    assert result.violations[1:] == exact.violations and "outside limits.windows" in exact.violations[0]
    assert result.scenario == job() and result.forecast == exact.forecast
    assert hourly(result) == hourly(exact)


def test_times_are_rounded_only_on_a_long_horizon_and_the_verdict_says_so():
    schedule = closures((1, 8 + 1 / 60))
    assert "rounded" not in evaluate(job(), schedule).violations[0]
    result = evaluate(job(max_duration=2400), schedule)
    assert result.violations[0].endswith("rounded to Mon 7 Jun 21:00 to Tue 8 Jun 04:00.")
    assert result.closures[0].end == 8


@pytest.mark.parametrize(("start", "hours"), [("2027-06-07 19:00", 1), ("2027-06-06 20:00", 24)])
def test_an_early_closure_costs_what_it_would_if_the_job_had_started_then(start, hours):
    result = evaluate(job(), closures((-hours, 8 - hours), (24, 32)))
    sooner = load_scenario(job(start=start, max_duration=96 + hours), {"costs.target_duration": 10 + hours})
    exact = evaluate(sooner, closures((0, 8), (24 + hours, 32 + hours)))
    assert result.cost == exact.cost and result.cost.incentive > 0
    assert result.violations[0].endswith("starts before project.start, which is Mon 7 Jun 20:00.")
    assert result.violations[0].startswith("Closure 1 (") and result.violations[1:] == exact.violations


def test_a_closure_before_the_crew_may_go_out_breaks_that_rule():
    for start in (-1, 1):
        broken = evaluate(job(not_before=24), closures((start, 8))).violations
        assert any(text.startswith("Closure 1") and "project.not_before" in text for text in broken)


@pytest.mark.parametrize("study", [wzsim.simulate, optimizer.compare])
def test_a_simulation_refuses_such_times(study):
    with pytest.raises(InputError, match="closure 1: its start is before the horizon starts"):
        study(job(), closures((-1, 8)))
    with pytest.raises(InputError, match="closure 1: its end is off the 30-minute grid"):
        study(job(), closures((1, 8.25)))


@pytest.mark.parametrize("start", [None, "20:00", "Fri 20:00", "2027-06-07 20:00", "2027-12-30 20:00"])
@pytest.mark.parametrize("heading", ["start,end,crew\n", ""])
@pytest.mark.parametrize("separator", [",", "\t"])
def test_times_are_read_as_results_print_them_with_or_without_headings(start, heading, separator):
    scenario = load_scenario(
        "tang-a", {"project.max_duration": 400} | ({"project.start": start} if start else {})
    )
    early = -1 if start else 0
    schedule = tuple(Closure(*span, "M-1") for span in ((early, 4), (24.25, 1990 / 60), (200, 250)))
    label = scenario.clock.label
    rows = "".join(f"{label(row.start)},{label(row.end)},{row.crew}\n" for row in schedule)
    read = read_schedule((heading + rows).replace(",", separator).encode(), "typed", scenario)
    assert read == schedule


def test_pasted_rows_may_have_years_and_keep_their_numbers():
    scenario = load_scenario("tang-a", {"project.start": "2027-06-07 20:00"})
    first = b"Sun 6 Jun 2027 20:15\tMon 7 Jun 2027 05:00\tM-1\n"
    assert read_schedule(first, "typed", scenario) == (Closure(-23.75, -15, "M-1"),)
    with pytest.raises(InputError, match="row 2: there is no crew 'M-9'"):
        read_schedule(first + b"Tue 8 Jun 2027 20:15\t23:00\tM-9\n", "typed", scenario)
