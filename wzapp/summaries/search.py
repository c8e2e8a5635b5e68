"""The result of a search."""

from collections.abc import Iterator
from statistics import median

from optimizer import Result
from wzapp.summaries import schedule
from wzapp.view import Block, Headline, dollars


def verdict(result: Result) -> str:
    """How good the schedule is known to be."""
    if result.proven:
        return "This schedule is proven optimal."
    if result.lower_bound is not None:
        bound = f"within {result.gap:.3%} of the lower bound of {dollars(result.lower_bound)}"
        return f"Best found, {bound}: {result.caveat}."
    if result.caveat:
        return f"Best found. There is no lower bound: {result.caveat}."
    return f"Best found by method {result.method}{f', seed {result.seed}' if result.history else ''}."


def describe(result: Result) -> Iterator[Block]:
    yield Headline(f"{schedule.outline(result)}, costing {dollars(result.cost.total)}.")
    yield verdict(result)
    if len(costs := result.run_costs) > 1:
        yield f"Over {len(costs)} runs: median {dollars(median(costs))}, worst {dollars(max(costs))}."
    yield from schedule.details(result)
