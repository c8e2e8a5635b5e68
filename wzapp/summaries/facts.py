"""A priced schedule's cost and queue, each as one figure and a sentence or two."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from wzapp.summaries import payers, sampling
from wzapp.summaries.pricings import Pricings, pricings
from wzapp.view import Fact, dollars, plural, queue_text
from wzsim.export.items import contract_name
from wzsim.forecast.statement import NOTABLE, chance_text
from wzsim.results import Evaluation, Priced, SystemOptimum
from wzsim.scenario.checked import Scenario
from wzsim.scenario.wording import limit_text
from wzsim.schedule.closures import closure_numbers

if TYPE_CHECKING:
    from optimizer.result import Result, Trial
    from optimizer.studies.compare import Comparison
    from wzsim.simulation.result import Simulation


def cost(result: "Priced | Comparison") -> Fact:
    """The total, with what it saves or, if there is nothing to compare it with, who bears it."""
    priced = pricings(result)
    plan, search = priced.plan, priced.search
    if not isinstance(result, Priced):
        return Fact("Cost", dollars(plan.cost.total), _how_far_off(result))
    if isinstance(plan, SystemOptimum):
        saving = dollars(plan.saving) if round(plan.saving) else "nothing"
        text = f"The best diversion saves {saving} against drivers' own choice of route."
        return Fact("Cost", dollars(plan.cost.total), text)
    if search and search.trial:
        return Fact("Cost", dollars(search.trial.winner.cost.total), _against_rival(search.trial))
    paid = payers.split(plan, priced.is_averaged)
    if search:
        return Fact("Cost", dollars(paid.total), _worth(search))
    return Fact("Cost", dollars(paid.total), _who_pays(plan, paid, priced.is_averaged))


def _who_pays(plan: Priced, paid: payers.Split, is_averaged: bool) -> str:
    text = f"The work costs the agency {dollars(paid.agency)}, and road users bear {dollars(paid.users)}"
    text += " on average over days that vary." if is_averaged else "."
    if round(paid.contract) and (name := contract_name(plan.scenario)):
        text += f" {name}: {dollars(paid.contract)}."
    return text


def _worth(search: "Result") -> str:
    """What a search saves against the usual plan, and how good its schedule is known to be."""
    standing = "is the best found, but not proven the cheapest"
    if search.proven:
        standing = "is proven the cheapest for the figures given"
    elif search.is_earliest:
        standing = f"is proven within {search.within:g}% of the cheapest for the figures given"
    standing += payers.counted_phrase(search.scenario)
    if search.interrupted or search.usual is None or search.saving is None:
        return f"It {standing}."
    against = "costs the same as"
    if round(search.saving) > 0:
        against = f"saves {dollars(search.saving)} against"
    elif round(search.saving) < 0:
        against = f"costs {dollars(-search.saving)} more than"
    return f"It {against} the usual plan, and {standing}."


def _against_rival(trial: "Trial") -> str:
    if trial.winner.closures == trial.deterministic.closures:
        return "That is the simulation's mean. This is also the best schedule for the mean traffic."
    saving = trial.deterministic.cost.total - trial.winner.cost.total
    side = "below" if saving >= 0 else "above"
    doubt = "" if trial.significant else ", which could be due to chance"
    rival = "the best schedule for the mean traffic"
    return f"Its simulated mean is {dollars(abs(saving))} {side} that of {rival}{doubt}."


def _how_far_off(comparison: "Comparison") -> str:
    """How far the deterministic figure is off, and when."""
    analytic, random, difference = comparison.analytic, comparison.random, comparison.difference
    share = f" ({abs(difference) / analytic.cost.road_user:.1%})" if analytic.cost.road_user >= 1 else ""
    sentence = (
        f"With {sampling.traffic(random)}, road users pay {dollars(abs(difference))}{share} "
        f"{'more' if difference >= 0 else 'less'} than the deterministic figure"
    )
    if random.too_few_replications:
        return f"{sentence}, but the replications are too few to rely on that."
    if (interval := random.total.ci95) and interval[0] <= analytic.cost.total <= interval[1]:
        return f"{sentence}, which is within the sampling error."
    spans = [analytic.scenario.clock.span(*hours) for hours in comparison.hours]
    if not spans:
        return f"{sentence}, and no hour of the closures stands out."
    return f"{sentence}; the queue differs most in the hours {', '.join(spans)}."


def queue(priced: Pricings) -> Fact:
    """The chance of a queue by the forecast, or the longest in a typical run of a simulation."""
    if priced.simulation:
        return _simulated_queue(priced.simulation)
    assert priced.analytic
    return _forecast_queue(priced.analytic)


def _forecast_queue(result: Evaluation) -> Fact:
    forecast, scenario = result.forecast, result.scenario
    numbers = closure_numbers(result.closures)
    chances = [closure.chance_of_queue for closure in forecast.closures]
    sentences = []
    if numbers[-1] > 1 and max(chances) >= NOTABLE and len(set(map(chance_text, chances))) > 1:
        sentences.append(f"It is likeliest at closure {numbers[chances.index(max(chances))]}.")
    if round(result.longest_queue):
        longest = queue_text(result.longest_queue, result.queue_length, scenario.length_unit)
        sentences.append(f"With mean traffic it reaches {longest}.")
    else:
        sentences.append("With mean traffic none forms.")
    over = {
        key: chance_text(chance) for key, chance in forecast.chance_over_limit.items() if chance is not None
    }
    figure = f"{chance_text(forecast.chance_of_queue).removeprefix('about ')} chance"
    return Fact("Queue", figure, " ".join([*sentences, *_over_limits(scenario, over)]))


def _simulated_queue(result: "Simulation") -> Fact:
    typical = {key: float(np.median(values)) for key, values in result.samples.items()}
    figure = queue_text(typical["longest_queue"], typical.get("queue_length"), result.scenario.length_unit)
    run = "the one run"
    if result.replications > 1:
        run = f"a typical one of {plural(result.replications, 'run')}"
    over = {key: sampling.brief_chance(result, chance) for key, chance in result.chance_over_limit.items()}
    sentences = [f"That is the longest in {run}.", *_over_limits(result.scenario, over)]
    return Fact("Queue", figure, " ".join(sentences))


def _over_limits(scenario: Scenario, chances: Mapping[str, str]) -> Iterator[str]:
    """One sentence for the chances of exceeding the limits, which are given by their keys."""
    if not chances:
        return
    limits = {key: f"{limit_text(scenario, key)} {'delay ' * (key == 'max_delay')}limit" for key in chances}
    (key, chance), *others = chances.items()
    more = "".join(f", and the {limits[key]} {chance}" for key, chance in others)
    yield f"The chance of exceeding the {limits[key]} is {chance}{more}."
