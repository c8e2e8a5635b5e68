"""The decision: what a manager needs to approve a schedule. It leads the terminal and the report."""

from collections.abc import Iterator
from operator import sub
from typing import TYPE_CHECKING

from wzapp.summaries import facts, finish, payers, sampling
from wzapp.summaries.cautions import cautions, counts_read, failure, other_broken_rules, reliability, verdict
from wzapp.summaries.payers import Split, counted_phrase, is_weighted, split
from wzapp.summaries.pricings import Pricings, pricings
from wzapp.summaries.risk import risk
from wzapp.summaries.stages import kinds_used
from wzapp.summaries.timetable import timetable
from wzapp.view import (
    CLOSURES,
    COSTS,
    TRAFFIC,
    Block,
    Grid,
    Headline,
    day_with_year,
    dollars,
    hours,
    plural,
)
from wzsim.export.items import usual_habit
from wzsim.export.places import hours_closed, stage_labels, what_is_closed
from wzsim.results import Evaluation, Priced, SystemOptimum, turns_of
from wzsim.scenario.holidays import holidays_in_words
from wzsim.scenario.wording import work_unit
from wzsim.schedule.closures import count_closures
from wzsim.schedule.turns import cycle_in_words
from wzsim.support.messages import say

if TYPE_CHECKING:
    from optimizer.result import Result
    from optimizer.studies.compare import Comparison

CREWS_NAMED = 4


def decision(result: "Priced | Comparison") -> Iterator[Block]:
    """The lead: any broken rules, when, the cost, the risks and the warnings. Their grounds follow."""
    priced = pricings(result)
    plan, search = priced.plan, priced.search
    yield from failure(plan)
    yield Headline(f"{outline(plan)}, costing {_price(priced)}.")
    yield timetable(plan)
    yield facts.cost(result)
    yield facts.queue(priced)
    yield from finish.facts(plan)
    yield from cautions(priced)
    yield from other_broken_rules(plan)
    yield CLOSURES
    yield _work(plan)
    yield from cycle_in_words(plan.scenario, turns_of(plan))
    yield from holidays_in_words(plan.scenario)
    yield COSTS
    yield from _costs(priced)
    yield from payers.notes(plan.scenario, searched=bool(search))
    if search and (search.proven or search.is_earliest):
        yield verdict(search)
    if search:
        yield from _earlier_finish(search)
    yield from finish.cost_of_safety(plan)
    yield TRAFFIC
    yield from risk(priced)
    yield from reliability(priced, held=True)
    yield from counts_read(plan.scenario)


def outline(result: Priced) -> str:
    """The schedule in a phrase."""
    closures = result.closures
    start, end = (
        " ".join(day_with_year(result.scenario.clock, time)) for time in (closures[0].start, closures[-1].end)
    )
    return f"{plural(count_closures(closures), 'closure')} from {start} to {end}"


def _work(plan: Priced) -> str:
    closed = hours_closed(plan)
    span = f"{hours(plan.duration)} hours" if plan.duration < 96 else f"{plan.duration / 24:.1f} days"
    crews = list(dict.fromkeys(closure.crew for closure in plan.closures))
    who = f"Crew {crews[0]} does"
    if len(crews) > CREWS_NAMED:
        who = f"{len(crews)} crews do"
    elif len(crews) > 1:
        who = f"Crews {', '.join(crews[:-1])} and {crews[-1]} do"
    work = sum(closure.length for closure in plan.closures)
    done = f"{float(f'{work:.4g}'):,.10g} {work_unit(plan.scenario)} of work"
    if (stages := len(set(stage_labels(plan)))) > 1:
        done += f", in {stages:,} stages"
    time = f"{what_is_closed(plan).capitalize()} is closed for {hours(closed)} hours in all"
    sentences = [f"{time}, spread over {span}.", *kinds_used(plan), f"{who} {done}."]
    if ramps := {shut.name for shut in plan.ramp_closures}:
        shut_for = hours(sum(shut.end - shut.start for shut in plan.ramp_closures))
        sentences.append(f"The work shuts {plural(len(ramps), 'ramp')}, for {shut_for} hours in all.")
    return " ".join(sentences)


def _price(priced: Pricings) -> str:
    plan, analytic, simulation, search = priced
    if isinstance(plan, SystemOptimum):
        return f"{dollars(plan.cost.total)} with the best diversion"
    if simulation:
        simulated = dollars(simulation.cost.total)
        if simulation.replications > 1:
            simulated += " on average"
        simulated += f" with {sampling.traffic(simulation)}"
        is_compared = analytic and not (search and search.trial)
        return f"{dollars(plan.cost.total)}, or {simulated}" if is_compared else simulated
    if priced.is_averaged:
        return f"{dollars(split(plan, True).total)} on average"
    return dollars(plan.cost.total)


def _cost_grid(priced: Pricings, title: str, splits: dict[str, Split], *, saving: bool = False) -> Grid:
    """With `saving`, the last row is what the first saves against the second."""

    def columns(cost: Split) -> dict[str, float]:
        return payers.columns(priced.plan.scenario, cost, users="Road users", searched=bool(priced.search))

    def row(name: str, cost: Split) -> tuple[str, ...]:
        return name, *map(dollars, columns(cost).values())

    footer: tuple[str, ...] = ()
    if saving:
        ours, other = splits.values()
        footer = row("Saving", Split(*map(sub, other, ours)))
    rows = [row(name, cost) for name, cost in splits.items()]
    return Grid(title, ("", *columns(split(priced.plan))), rows, footer)


def _costs(priced: Pricings) -> Iterator[Block]:
    plan, analytic, simulation, search = priced
    if isinstance(plan, SystemOptimum):
        both = {"Best diversion": split(plan), "Drivers' own choice": split(plan.equilibrium)}
        yield _cost_grid(priced, "Cost with the mean traffic", both, saving=True)
        yield _against_own_choice(plan)
    elif search and search.trial:
        winner, rival = search.trial.winner, search.trial.deterministic
        both = {"This schedule": split(winner), "Best for the mean traffic": split(rival)}
        yield _cost_grid(priced, "Mean cost in the simulation", both, saving=True)
        yield sampling.trial_outcome(search.trial)
        yield " ".join([_with_mean_traffic(search), *_against_usual(search, "On that basis it")])
    elif search and search.usual and not simulation:
        expected = priced.is_averaged
        title = "Average cost over days that vary" if expected else "Cost with the mean traffic"
        both = {"This schedule": split(search, expected), "Usual plan": split(search.usual, expected)}
        yield _cost_grid(priced, title, both, saving=True)
        yield from _against_usual(search, "This schedule")
        if search.expected:
            yield _with_mean_traffic(search) if expected else _with_days_that_vary(search)
    else:
        splits = {"With the mean traffic": split(analytic)} if analytic else {}
        if simulation:
            splits["Simulated mean" if simulation.replications > 1 else "Simulated"] = split(simulation)
        elif analytic and analytic.expected:
            splits["On average over days that vary"] = split(analytic, True)
        yield _cost_grid(priced, "Cost", splits)
        if search:
            yield from _against_usual(search, "With the mean traffic, it" if simulation else "It")


def _with_mean_traffic(result: Evaluation) -> str:
    return (
        f"If every day had the mean traffic, this schedule would cost {dollars(result.cost.total)}, "
        f"of which road users would bear {dollars(result.cost.road_user)}."
    )


def _with_days_that_vary(result: Evaluation) -> str:
    cost = split(result, True)
    return (
        f"Real days vary, and over them this schedule costs {dollars(cost.total)} on average, of which "
        f"road users bear {dollars(cost.users)}. "
    ) + say("To make that cost least, use `--fitness expected`.")


def _against_usual(result: "Result", subject: str) -> Iterator[str]:
    if result.interrupted:
        return
    habit = usual_habit(result.scenario)
    if result.usual_timed_out:
        yield "The time limit was too short to work out the usual plan, so no saving is given."
        return
    if result.usual is None or result.saving is None:
        yield f"The usual plan, in which one crew {habit}, would not finish by the deadline."
        return
    closures = result.usual.closures
    plan = f"the usual plan, in which crew {closures[0].crew} {habit}"
    end = result.scenario.clock.label(closures[-1].end)
    plan += f" ({plural(count_closures(closures), 'closure')}, ending {end})"
    plan += counted_phrase(result.scenario)
    if round(result.saving) == 0:
        yield f"{subject} costs the same as {plan}."
    elif result.saving < 0:
        yield f"{subject} costs {dollars(-result.saving)} more than {plan}."
    else:
        yield f"{subject} saves {dollars(result.saving)} against {plan}."


def _against_own_choice(result: SystemOptimum) -> str:
    if not round(result.saving):
        return "Directing traffic saves nothing: drivers' own choice of route already costs as little."
    users = result.equilibrium.cost.road_user
    share = f", or {result.saving / users:.0%} of road users' cost," if users > 0 else ""
    return (
        "The best diversion, or system optimum, sends the flow to the detour that costs least in all. "
        f"It saves {dollars(result.saving)}{share} against drivers' own choice of route."
    )


def _earlier_finish(result: "Result") -> Iterator[str]:
    label = result.scenario.clock.label
    if cheapest := result.cheapest:
        cost = "counted cost" if is_weighted(result.scenario) else "cost"
        allowed = f"within {result.within:g}% of the least {cost}"
        standing = (
            f"No schedule {allowed} ends sooner."
            if result.is_earliest
            else f"It is the earliest found {allowed}."
        )
        end = label(cheapest.closures[-1].end)
        yield (
            f"This schedule ends {_sooner_by(result, cheapest)} sooner than the cheapest, which would end "
            f"{end} and save {dollars(-result.cost_beside(cheapest))}. {standing}"
        )
    elif result.is_earliest:
        yield f"No schedule within {result.within:g}% of its cost ends sooner."
    elif sooner := result.sooner:
        yield (
            f"For only {dollars(result.cost_beside(sooner))} more, the job could end "
            f"{_sooner_by(sooner, result)} sooner, on {label(sooner.closures[-1].end)}. "
        ) + say("To get such a schedule, add `--within 0.1`.")


def _sooner_by(earlier: Priced, later: Priced) -> str:
    gained = later.closures[-1].end - earlier.closures[-1].end
    return f"{gained / 24:.1f} days" if gained >= 48 else f"{hours(gained)} h"
