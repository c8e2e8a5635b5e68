"""A simulation's chances, and how far its replications can be trusted."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from wzapp.view import CAUSES, dollars, plural
from wzsim.forecast.statement import chance_text
from wzsim.scenario.checked import Scenario
from wzsim.scenario.wording import limit_text
from wzsim.schedule.closures import closure_numbers
from wzsim.simulation.measures.reliability import ARRIVALS_IN_WORDS, percent, traffic_in_words
from wzsim.support.messages import say

if TYPE_CHECKING:
    from optimizer.result import Trial
    from wzsim.simulation.result import Simulation


def cause_names(arrivals: str) -> dict[str, str]:
    """`CAUSES`, for a comparison with this kind of arrivals."""
    return CAUSES | {"random_arrivals": ARRIVALS_IN_WORDS[arrivals].capitalize()}


def traffic(result: "Simulation") -> str:
    return traffic_in_words(result.scenario, result.arrivals)


def limit_in_words(scenario: Scenario, key: str) -> str:
    return f"{key.removeprefix('max_')} limit of {limit_text(scenario, key)}"


def brief_chance(result: "Simulation", chance: float) -> str:
    """A simulated chance for a table. One that is poorly known is given as its 95% interval."""
    low, high = result.chance_ci95(chance)
    if result.too_few_replications or (result.is_random and chance in (0, 1)):
        return f"{percent(low)} to {percent(high)}"
    return chance_text(chance) if result.is_random else percent(chance)


def trial_outcome(trial: "Trial") -> str:
    """What a search on the simulation gained over the schedule that is best for the mean traffic."""
    what = "mean cost" if trial.objective == "mean" else "95th percentile of cost"
    if trial.winner.scenario.costs.user_weight != 1:
        what = what.replace("cost", "counted cost")
    if trial.winner.closures == trial.deterministic.closures:
        return (
            f"This is also the best schedule for the mean traffic. The search found none with a lower {what}."
        )
    if trial.winner.replications == 1:
        return "There was time for only one replication, which cannot tell which of the two is cheaper."
    low, high = sorted(bound * (-1 if trial.difference <= 0 else 1) for bound in trial.ci95)
    return (
        f"Its {what} is {dollars(abs(trial.difference))} {'below' if trial.difference <= 0 else 'above'} "
        f"that of the best schedule for the mean traffic (95% interval {dollars(low)} to {dollars(high)})."
        + ("" if trial.significant else " That difference is not significant: it could be due to chance.")
    )


def too_few(result: "Simulation") -> Iterator[str]:
    if result.too_few_replications:
        from wzsim.simulation.measures.statistics import FEWEST_TO_TRUST

        are = "is" if result.replications == 1 else "are"
        yield (
            f"{plural(result.replications, 'replication')} {are} too few to trust a mean or its interval. "
        ) + say(
            "Ask for at least {} with `--replications`, and for hundreds to judge a chance.", FEWEST_TO_TRUST
        )


def _chance(result: "Simulation", chance: float) -> str:
    if not result.is_random:
        return f"{percent(chance)}, since nothing is random"
    interval = " to ".join(map(percent, result.chance_ci95(chance)))
    times = f"{round(chance * result.replications):,} of {plural(result.replications, 'replication')}"
    if result.too_few_replications:
        return f"anywhere from {interval} (95% interval; it happened in {times})"
    return f"{percent(chance)} (95% interval {interval}; {times})"


def chances(result: "Simulation") -> Iterator[str]:
    """The chance of exceeding each limit, for the whole project and for its riskiest closure."""
    scenario, by_closure = result.scenario, result.chance_over_limit_by_closure
    for key, chance in result.chance_over_limit.items():
        yield (
            f"Chance of exceeding the {limit_in_words(scenario, key)} at least once in the whole project: "
            f"{_chance(result, chance)}."
        )
        if chance and len(result.closures) > 1 and not result.too_few_replications:
            index = by_closure[key].index(max(by_closure[key]))
            number = closure_numbers(result.closures)[index]
            span = scenario.clock.span(result.closures[index].start, result.closures[index].end)
            yield (
                f"For the one closure that exceeded it most often, number {number} "
                f"({span}): {_chance(result, by_closure[key][index])}."
            )


def chance_of_spillback(result: "Simulation") -> Iterator[str]:
    if result.chance_of_spillback:
        exit_ramp = "an exit ramp" if len(result.diverted_by_detour) > 1 else "the exit ramp"
        yield (
            f"Chance that the queue reaches {exit_ramp} at least once in the whole project: "
            f"{_chance(result, result.chance_of_spillback)}."
        )
