"""A simulation, and its comparison with the analytic model."""

from collections.abc import Iterator

from optimizer import Result
from optimizer.studies.compare import Comparison
from wzapp.summaries import schedule, search
from wzapp.view import Block, Grid, Headline, dollars, plural, whole
from wzsim.simulation.result import Simulation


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
        mean, sd, low, high = (f"{each:,.{digits}f}" for each in (value.mean, value.sd, value.p5, value.p95))
        interval = " to ".join(f"{each:,.{digits}f}" for each in value.ci95 or ())
        rows.append((name, mean, sd, interval, low, high) if interval else (name, mean))
    if result.replications == 1:
        yield Grid("One replication", ("", "Value"), rows)
    else:
        header = ("", "Mean", "S.d.", "95% interval", "5%", "95%")
        yield Grid(f"Over {result.replications:,} replications with {result.arrivals} arrivals", header, rows)


def _method(result: Simulation) -> str:
    runs = f"{plural(result.replications, 'replication')} of {whole(result.vehicles)} vehicles"
    return f"{runs}, {result.arrivals} arrivals, {result.engine} engine, seed {result.seed}."


def describe(result: Simulation) -> Iterator[Block]:
    mean = " on average" if result.replications > 1 else ""
    yield Headline(f"{schedule.outline(result)}, costing {dollars(result.cost.total)}{mean}.")
    yield _method(result)
    yield from schedule.broken_rules(result)
    yield schedule.items(result)
    yield from _spread(result)
    yield from schedule.limit_chances(result)
    yield from schedule.side_effects(result)


def conclusion(comparison: Comparison) -> str:
    """How far the deterministic figure is off, and when."""
    analytic, random, difference = comparison.analytic, comparison.random, comparison.difference
    share = f" ({abs(difference) / analytic.cost.road_user:.1%})" if analytic.cost.road_user >= 1 else ""
    sentence = (
        f"With random arrivals, road users pay {dollars(abs(difference))}{share} "
        f"{'more' if difference >= 0 else 'less'} than the deterministic figure"
    )
    if (interval := random.total.ci95) and interval[0] <= analytic.cost.total <= interval[1]:
        return f"{sentence}, which is within the sampling error."
    spans = [analytic.scenario.clock.span(*hours) for hours in comparison.hours]
    if not spans:
        return f"{sentence}, spread thinly over the closures' hours."
    return f"{sentence}; the queue differs most in the hours {', '.join(spans)}."


def describe_comparison(comparison: Comparison) -> Iterator[Block]:
    analytic, even, random = results = comparison.analytic, comparison.even, comparison.random
    yield Headline(
        f"{schedule.outline(analytic)}, costing {dollars(analytic.cost.total)}, "
        f"or {dollars(random.cost.total)} on average with random arrivals."
    )
    if isinstance(analytic, Result):
        yield search.verdict(analytic)
    yield from schedule.broken_rules(analytic)
    yield schedule.activities(analytic)
    names = ("Analytic", "Even arrivals", "Random arrivals")
    yield schedule.items(*results, names=tuple(f"{name} $" for name in names))
    queues = analytic.longest_queue, even.longest_queue.mean, random.longest_queue.mean
    delays = analytic.longest_delay, even.longest_delay.mean, random.longest_delay.mean
    rows = [
        ("Road users' cost, $", *(whole(result.cost.road_user) for result in results)),
        ("Diverted vehicles", *(whole(result.diverted_vehicles) for result in results)),
        ("Longest queue, vehicles", *map(whole, queues)),
        ("Longest delay, min", *(f"{delay:.1f}" for delay in delays)),
    ]
    if even.queue_length and random.queue_length:
        lengths = analytic.queue_length, even.queue_length.mean, random.queue_length.mean
        rows.insert(
            3, (f"Longest queue, {analytic.scenario.length_unit}", *(f"{each:.2f}" for each in lengths))
        )
    yield Grid("Traffic", ("", *names), rows)
    yield from schedule.spillback(analytic)
    yield from _spread(random)
    yield from schedule.limit_chances(random)
    yield from schedule.estimated_capacity(analytic.scenario)
    yield _method(random)
    model, chance = even.cost.total - analytic.cost.total, random.cost.total - even.cost.total
    cause = " (the simulation follows the standard conventions)" * (
        analytic.scenario.conventions != "standard"
    )
    yield f"Difference of model{cause}: {dollars(model)}. Effect of randomness: {dollars(chance)}."
    yield Headline(conclusion(comparison))
