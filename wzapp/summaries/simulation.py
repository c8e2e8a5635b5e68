"""A simulation, and its comparison with the analytic model."""

from collections.abc import Iterator

from optimizer.studies.compare import Comparison
from wzapp.summaries import sampling, schedule
from wzapp.summaries.decision import decision
from wzapp.view import ARRIVALS, TRAFFIC, Block, Grid, plural, whole
from wzsim.simulation.measures.reliability import ARRIVALS_IN_WORDS
from wzsim.simulation.result import Simulation
from wzsim.support.messages import say

_ENGINE_CHOICE = {
    "simpy": "The SimPy engine was chosen, since there are few vehicles. `--engine compiled` is far faster.",
    "compiled": "The compiled engine was chosen, since SimPy would be slow. Both give the same trips.",
}


def _spread(result: Simulation) -> Iterator[Block]:
    rows = []
    for name, value, digits in (
        ("Total cost, $", result.total, 0),
        ("Longest queue, vehicles", result.longest_queue, 0),
        (f"Longest queue, {result.scenario.length_unit}", result.queue_length, 2),
        ("Longest delay, min", result.longest_delay, 1),
    ):
        if value is None:
            continue
        mean, sd, low, high = (
            f"{figure:,.{digits}f}" for figure in (value.mean, value.sd, value.p5, value.p95)
        )
        interval = " to ".join(f"{figure:,.{digits}f}" for figure in value.ci95 or ())
        rows.append((name, mean, sd, interval, low, high) if interval else (name, mean))
    if result.replications == 1:
        yield Grid("One replication", ("", "Value"), rows)
    else:
        header = ("", "Mean", "Std. dev.", "95% interval", "Low (5%)", "High (95%)")
        yield Grid(f"Over {result.replications:,} replications with {sampling.traffic(result)}", header, rows)


def _method(result: Simulation) -> str:
    runs = f"{plural(result.replications, 'replication')} of {whole(result.vehicles)} vehicles"
    return f"The simulation ran {runs}, on the {result.engine} engine with seed {result.seed}."


def describe(result: Simulation, engine_was_chosen: bool = False) -> Iterator[Block]:
    yield from decision(result)
    yield from schedule.closures(result)
    yield from schedule.costs(result, names=["Simulated"])
    yield TRAFFIC
    yield from _spread(result)
    yield from sampling.chances(result)
    yield from schedule.side_effects(result)
    yield _method(result)
    if engine_was_chosen:
        yield say(_ENGINE_CHOICE[result.engine])


def _added(name: str, amount: float, interval: tuple[float, float] | None) -> tuple[str, str, str]:
    if interval is None:
        return name, whole(amount), "unknown"
    low, high = interval
    return name, whole(amount), f"{whole(low)} to {whole(high)}" if low < high else "exact"


def _shifts(comparison: Comparison) -> Grid:
    rows = []
    for name, shift in comparison.shifts.items():
        run = comparison.by_arrivals[name]
        added = _added(ARRIVALS.get(name, name), shift.dollars, shift.ci95)
        rows.append((*added, f"{run.longest_delay.mean:.1f}", whole(run.vehicles)))
    header = ("Arrivals", "Adds $", "95% interval", "Longest delay, min", "Vehicles")
    return Grid("How far each kind of arrivals moves the deterministic cost, on the mean day", header, rows)


def _causes(comparison: Comparison) -> Grid:
    names = sampling.cause_names(comparison.random.arrivals)
    return Grid(
        "Why the simulated mean differs from the deterministic cost",
        ("Cause", "Adds $", "95% interval"),
        [_added(names[name], cause.dollars, cause.ci95) for name, cause in comparison.causes.items()],
        _added("Total", comparison.difference, comparison.difference_ci95),
    )


def _causes_explained(comparison: Comparison) -> str:
    scenario = comparison.analytic.scenario
    conventions = "" if scenario.conventions == "standard" else ", which follow the standard conventions"
    days = (
        "Days do not vary, since the scenario sets neither `variability.demand_cv` nor "
        "`(variability.)capacity_cv`."
    )
    if scenario.days_vary:
        days = "Last, demand and capacity vary from day to day."
    return (
        "The causes are added one at a time. The model's part is the gap between the deterministic cost and "
        f"a simulation of evenly spaced arrivals{conventions}. "
        f"Next come {ARRIVALS_IN_WORDS[comparison.random.arrivals]}, still with the mean traffic. "
    ) + say(days)


def describe_comparison(comparison: Comparison) -> Iterator[Block]:
    analytic, random = comparison.analytic, comparison.random
    kind = sampling.cause_names(random.arrivals)["random_arrivals"]
    simulated = {"Even arrivals": comparison.even, kind: comparison.mean_day}
    if analytic.scenario.days_vary:
        simulated["Days that vary"] = random
    names, results = ("Deterministic", *simulated), (analytic, *simulated.values())
    yield from decision(comparison)
    yield from schedule.closures(analytic)
    yield TRAFFIC
    queues = analytic.longest_queue, *(run.longest_queue.mean for run in simulated.values())
    delays = analytic.longest_delay, *(run.longest_delay.mean for run in simulated.values())
    rows = [
        ("Road users' cost, $", *(whole(result.cost.road_user) for result in results)),
        ("Longest queue, vehicles", *map(whole, queues)),
        ("Longest delay, min", *(f"{delay:.1f}" for delay in delays)),
    ]
    if reaches := [run.queue_length.mean for run in simulated.values() if run.queue_length]:
        lengths = analytic.queue_length, *reaches
        rows.insert(
            2, (f"Longest queue, {analytic.scenario.length_unit}", *(f"{length:.2f}" for length in lengths))
        )
    if analytic.scenario.open_detour:
        rows.append(("Diverted vehicles", *(whole(result.diverted_vehicles) for result in results)))
    if len(analytic.diverted_by_detour) > 1:
        for name in analytic.diverted_by_detour:
            rows.append((f"Of those, by {name}", *(whole(run.diverted_by_detour[name]) for run in results)))
    if any(result.avoided_vehicles for result in results):
        rows.append(("Drivers who give up", *(whole(result.avoided_vehicles) for result in results)))
    yield Grid("The calculation beside the simulations' means", ("", *names), rows)
    yield from _spread(random)
    yield from sampling.chances(random)
    yield _method(random)
    yield from schedule.costs(*results, names=names)
    yield _causes(comparison)
    yield _causes_explained(comparison)
    if len(comparison.by_arrivals) > 2:
        yield _shifts(comparison)
