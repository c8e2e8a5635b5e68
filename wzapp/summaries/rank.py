"""Several plans side by side."""

from collections import defaultdict
from collections.abc import Iterator

from optimizer.studies.rank import RankedPlan, Ranking
from wzapp.summaries import payers
from wzapp.summaries.risk import side_by_side
from wzapp.view import DETAILS, Block, Caution, Grid, Headline, Section, dollars, hours, whole
from wzsim.export.places import hours_closed
from wzsim.findings.doubts import doubts
from wzsim.findings.oversights import rental_on_top
from wzsim.support.messages import say


def _headline(ranking: Ranking) -> str:
    lawful = [plan for plan in ranking.plans if plan.kind == "given" and not plan.priced.violations]
    if not lawful:
        return "Each of your plans breaks a rule."
    best, optimum = lawful[0], next((plan for plan in ranking.plans if plan.kind == "optimum"), None)
    lead = f"The best of your plans is {best.name}, at {dollars(best.total)}"
    if ranking.fitness == "expected":
        lead += " on average"
    lead += payers.counted_phrase(ranking.scenario)
    if optimum is None:
        return f"{lead}."
    rival = "the optimum" if optimum.name == "Optimum" else "the best schedule that the search found"
    if (more := round(best.total) - round(optimum.total)) == 0:
        return f"{lead}, the same as {rival}."
    return f"{lead}. That is {dollars(abs(more))} {'more' if more > 0 else 'less'} than {rival}."


def _costs(plan: RankedPlan) -> dict[str, float]:
    priced = plan.priced
    costs = payers.columns(priced.scenario, payers.split(priced))
    if priced.expected:
        costs["Expected"] = priced.expected.total
    if payers.is_weighted(priced.scenario):
        costs["Counted"] = plan.total
    return costs


def describe(ranking: Ranking) -> Iterator[Block]:
    plans, varies = ranking.plans, ranking.scenario.days_vary
    yield Headline(_headline(ranking))
    if ranking.no_optimum:
        yield "There is no optimum to set them against: " + ranking.no_optimum
    elif ranking.optimum and ranking.optimum.usual_timed_out:
        yield "The usual plan is left out, because the time limit was too short to work it out."
    elif ranking.optimum and not ranking.optimum.usual:
        yield "The usual plan is left out, because it would not finish by the deadline."
    if any(plan.priced.violations for plan in plans):
        yield "Plans that break a rule come last, whatever they cost."
    header = ["Plan", *(f"{name} $" for name in _costs(plans[0]))]
    yield Grid("Cost", header, [[plan.name, *map(whole, _costs(plan).values())] for plan in plans])
    yield side_by_side("Plan", [plan.name for plan in plans], [plan.priced for plan in plans])
    for plan in plans:
        if broken := plan.priced.violations:
            count = (
                f" breaks {len(broken):,} rules, of which the first is" if broken[1:] else " breaks a rule"
            )
            yield f"{plan.name}{count}: " + broken[0]
    yield from _cautions(ranking)
    yield Section("The other broken rules")
    yield from (f"{plan.name}: " + rule for plan in plans for rule in plan.priced.violations[1:])
    yield DETAILS
    rows = [
        [plan.name, plan.finish, hours(hours_closed(plan.priced)), str(len(plan.priced.violations))]
        for plan in plans
    ]
    yield Grid("Time", ["Plan", "Finish", "Hours closed", "Rules broken"], rows, labels=2)
    yield from payers.notes(ranking.scenario, searched=True)
    if varies:
        yield "The total is for the mean traffic, and the expected cost is the average over days that vary."
    if varies and ranking.fitness != "expected":
        yield say("To rank them by the expected cost, add `--fitness expected`.")


def _cautions(ranking: Ranking) -> Iterator[Caution]:
    """Each warning once, after the names of the plans that it is about unless it holds of all."""
    yield from map(Caution, rental_on_top(ranking.scenario))
    of_scenario = [*doubts(ranking.scenario), *rental_on_top(ranking.scenario)]
    names = defaultdict(list)
    for plan in ranking.plans:
        for warning in plan.priced.warnings:
            if warning not in of_scenario:
                names[warning].append(plan.name)
    for warning, plans in names.items():
        yield Caution(warning if len(plans) == len(ranking.plans) else f"{', '.join(plans)}: " + warning)
