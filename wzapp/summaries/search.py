"""The result of a search."""

from collections.abc import Iterator
from statistics import median

from optimizer import Result
from wzapp.summaries import schedule
from wzapp.view import Block, Headline, dollars


def describe(result: Result) -> Iterator[Block]:
    yield Headline(f"{schedule.outline(result)}, costing {dollars(result.cost.total)}.")
    yield f"Best found by method {result.method} with seed {result.seed}."
    if len(costs := result.run_costs) > 1:
        yield f"Over {len(costs)} runs: median {dollars(median(costs))}, worst {dollars(max(costs))}."
    yield from schedule.details(result)
