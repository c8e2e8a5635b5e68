"""The result of a search."""

from collections.abc import Iterator
from statistics import median

from optimizer.result import Result, Trial
from wzapp.summaries import sampling, schedule
from wzapp.view import Block, Grid, Headline, dollars, plural, whole
from wzsim.road.days import sample_size


def verdict(result: Result) -> str:
    """How good the schedule is known to be."""
    if result.interrupted:
        return "The search was interrupted. This is the best schedule that it had found."
    expected = result.expected if result.fitness == "expected" else None
    if result.proven and expected:
        samples = f"the model's {sample_size(result.scenario)} samples of days"
        return f"It is proven that no schedule has a lower mean cost over {samples}."
    if result.proven:
        return f"This schedule is proven optimal{' for the mean traffic' * result.scenario.days_vary}."
    if (lower_bound := expected.lower_bound if expected else result.lower_bound) is not None:
        bound = f"within {result.gap:.3%} of the lower bound of {dollars(lower_bound)}"
        return f"Best found, {bound}{' on the expected cost' * bool(expected)}: {result.caveat}."
    if result.caveat:
        return f"Best found. There is no lower bound: {result.caveat}."
    return f"Best found by method {result.method}{f', seed {result.seed}' if result.history else ''}."


def against_usual(result: Result) -> str:
    """What the schedule saves against the usual plan."""
    when = "each permitted window" if result.scenario.limits.windows else "each night"
    if result.usual is None or result.saving is None:
        return f"The usual plan, in which one crew works {when} in turn, would not finish by the deadline."
    closures = result.usual.closures
    plan = f"the usual plan, in which crew {closures[0].crew} works {when} in turn"
    plan += f" ({plural(len(closures), 'closure')}, ending {result.scenario.clock.label(closures[-1].end)})"
    if round(result.saving) == 0:
        return f"It costs the same as {plan}."
    if result.saving < 0:
        return f"It costs {dollars(-result.saving)} more than {plan}."
    return f"It saves {dollars(result.saving)} against {plan}."


def _trial(trial: Trial) -> Iterator[Block]:
    what = "mean cost" if trial.objective == "mean" else "95th percentile"
    if trial.winner.closures == trial.deterministic.closures:
        yield f"It is the deterministic optimum: the search found no schedule with a lower {what}."
    else:
        low, high = sorted(bound * (-1 if trial.difference <= 0 else 1) for bound in trial.ci95)
        yield (
            f"Its {what} is {dollars(abs(trial.difference))} {'below' if trial.difference <= 0 else 'above'} "
            f"the deterministic optimum's (95% interval {dollars(low)} to {dollars(high)})."
            + ("" if trial.significant else " That difference is not significant.")
        )
    rows = [
        (name, *map(whole, (each.total.mean, each.total.sd, each.total.p95, each.longest_queue.mean)))
        for name, each in (("This schedule", trial.winner), ("Deterministic optimum", trial.deterministic))
    ]
    title = f"On the same {trial.winner.replications:,} replications, which the search never saw"
    yield Grid(title, ("", "Mean $", "S.d. $", "95% $", "Longest queue, vehicles"), rows)
    yield from sampling.too_few(trial.winner)
    yield from sampling.chances(trial.winner)


def describe(result: Result) -> Iterator[Block]:
    if trial := result.trial:
        mean = dollars(trial.winner.cost.total)
        yield Headline(f"{schedule.outline(result)}, costing {mean} on average with random traffic.")
        yield from _trial(trial)
        yield f"With deterministic traffic it costs {dollars(result.cost.total)}, as follows."
    elif result.fitness == "expected" and result.expected:
        yield Headline(f"{schedule.outline(result)}, costing {dollars(result.minimised)} on average.")
        yield verdict(result)
        yield from schedule.on_days_that_vary(result)
        yield f"With the mean traffic it costs {dollars(result.cost.total)}, as follows."
    else:
        yield Headline(f"{schedule.outline(result)}, costing {dollars(result.cost.total)}.")
        yield verdict(result)
        yield from schedule.on_days_that_vary(result)
        if result.expected:
            yield "For the schedule that costs least over days that vary, use --fitness expected."
    if not result.interrupted:
        yield against_usual(result)
    if len(costs := result.run_costs) > 1:
        yield f"Over {len(costs)} runs: median {dollars(median(costs))}, worst {dollars(max(costs))}."
    yield from schedule.details(result)
