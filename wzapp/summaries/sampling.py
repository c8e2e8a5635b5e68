"""A simulation's chances, and how far its replications can be trusted."""

from collections.abc import Iterator

from wzapp.view import Block, plural
from wzsim.simulation.result import Simulation
from wzsim.simulation.statistics import FEWEST_TO_TRUST


def too_few(result: Simulation) -> Iterator[Block]:
    if result.too_few_replications:
        are = "is" if result.replications == 1 else "are"
        yield (
            f"{plural(result.replications, 'replication')} {are} too few to trust a mean or its interval. "
            f"Ask for at least {FEWEST_TO_TRUST} with --replications, and for hundreds to judge a chance."
        )


def _percent(share: float) -> str:
    """Only what is certain is called 0% or 100%."""
    if 0 < share < 0.001 or 0.999 < share < 1:
        return "under 0.1%" if share < 0.5 else "over 99.9%"
    return f"{share:.{0 if share in (0, 1) else 1}%}"


def _chance(result: Simulation, chance: float) -> str:
    if not result.is_random:
        return f"{_percent(chance)}, since nothing is random"
    interval = " to ".join(map(_percent, result.chance_ci95(chance)))
    times = f"{round(chance * result.replications):,} of {plural(result.replications, 'replication')}"
    if result.too_few_replications:
        return f"anywhere from {interval} (95% interval; it happened in {times})"
    return f"{_percent(chance)} (95% interval {interval}; {times})"


def chances(result: Simulation) -> Iterator[Block]:
    """Of passing each limit, for the whole project and for its riskiest closure, and of spillback."""
    scenario, by_closure = result.scenario, result.chance_over_limit_by_closure
    for key, chance in result.chance_over_limit.items():
        limit = f"{getattr(scenario.limits, key):g} {scenario.length_unit if key == 'max_queue' else 'min'}"
        yield (
            f"Chance of exceeding limits.{key} of {limit} at least once in the whole project: "
            f"{_chance(result, chance)}."
        )
        if chance and len(result.closures) > 1 and not result.too_few_replications:
            index = by_closure[key].index(max(by_closure[key]))
            span = scenario.clock.span(result.closures[index].start, result.closures[index].end)
            yield (
                f"For the one closure that exceeded it most often, number {index + 1} "
                f"({span}): {_chance(result, by_closure[key][index])}."
            )
    if result.chance_of_spillback:
        yield (
            "Chance that the queue reaches the exit ramp at least once in the whole project: "
            f"{_chance(result, result.chance_of_spillback)}."
        )
