"""The result of a search."""

from collections.abc import Iterator
from statistics import median

from optimizer.result import Result, Trial
from wzapp.summaries import sampling, schedule
from wzapp.summaries.decision import decision
from wzapp.summaries.payers import counted_phrase
from wzapp.view import SEARCH, Block, Grid, dollars, plural, whole


def _trial(trial: Trial) -> Grid:
    rows = [
        (name, *map(whole, (run.total.mean, run.total.sd, run.total.p95, run.longest_queue.mean)))
        for name, run in (
            ("This schedule", trial.winner),
            ("Best for the mean traffic", trial.deterministic),
        )
    ]
    runs = plural(trial.winner.replications, "replication")
    title = f"Both schedules on the same {runs}, which the search never saw"
    header = ("", "Mean $", "Standard deviation $", "95th percentile $", "Longest queue, vehicles")
    return Grid(title, header, rows)


def describe(result: Result) -> Iterator[Block]:
    yield from decision(result)
    yield from schedule.details(result)
    if result.trial:
        yield from sampling.chances(result.trial.winner)
    gains = [count for count in result.operators if count.improved and not result.trial]
    if result.trial or gains or len(result.run_costs) > 1:
        yield SEARCH
    if result.trial:
        yield _trial(result.trial)
    if len(costs := result.run_costs) > 1:
        yield (
            f"The search was run {len(costs)} times. The median run's schedule costs "
            f"{dollars(median(costs))}, and the worst one's {dollars(max(costs))}"
            f"{counted_phrase(result.scenario)}."
        )
    if gains:
        best = max(gains, key=lambda count: count.improved / count.tried)
        yield (
            f"The operator that was likeliest to improve a schedule was “{best.name}”, which did so in "
            f"{whole(best.improved)} of {plural(best.tried, 'attempt')}."
        )
