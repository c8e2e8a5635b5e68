"""The frontier and the reproduction of the dissertation."""

from collections.abc import Iterator

from optimizer.studies.frontier import Frontier
from optimizer.studies.reproduce import Reproduction
from wzapp.summaries import payers
from wzapp.view import Block, Caution, Grid, Headline, Section, dollars, hours, whole
from wzsim.findings.oversights import rental_on_top
from wzsim.schedule.closures import count_closures
from wzsim.support.messages import say

MOST_ROWS = 20  # of the table in the lead
BETWEEN_ROWS = "For a deadline between two rows, take the quicker row: the extra time saves nothing."


def describe_frontier(frontier: Frontier) -> Iterator[Block]:
    quickest, cheapest, totals = frontier.points[0], frontier.points[-1], frontier.totals
    is_expected = frontier.fitness == "expected"
    costs = dollars(totals[-1])
    if is_expected:
        costs += " on average over days that vary"
    scenario = frontier.scenario
    costs += payers.counted_phrase(scenario)
    least = f"The cheapest schedule takes {hours(cheapest.duration)} h and costs {costs}."
    if quickest is cheapest:
        yield Headline(f"{least} None is quicker.")
    else:
        more = dollars(totals[0] - totals[-1])
        yield Headline(f"{least} The quickest takes {hours(quickest.duration)} h and costs {more} more.")
    if frontier.caveat:
        yield say("These are the best schedules found, but they are not proven: {}.", frontier.caveat)
    else:
        yield "Each schedule is proven optimal: the cheapest of its length for the figures given."
    paid = [
        payers.columns(scenario, payers.split(point, is_expected), searched=True) for point in frontier.points
    ]
    rows = [
        (
            frontier.scenario.clock.label(point.closures[0].start),
            ", ".join(dict.fromkeys(closure.crew for closure in point.closures)),
            str(count_closures(point.closures)),
            f"{point.duration:.2f}",
            *map(whole, columns.values()),
        )
        for point, columns in zip(frontier.points, paid, strict=True)
    ]
    header = ("Start", "Crews", "Closures", "Hours", *(f"{name} $" for name in paid[0]))
    title = "Least expected cost by duration" if is_expected else "Least cost by duration"
    every = Grid(title, header, rows, labels=2)
    if len(rows) <= MOST_ROWS:
        yield from (every, BETWEEN_ROWS)
    else:
        picked = [rows[step * (len(rows) - 1) // (MOST_ROWS - 1)] for step in range(MOST_ROWS)]
        yield Grid(f"{title}, at {MOST_ROWS} of {len(rows):,} durations", header, picked, labels=2)
    yield from payers.notes(scenario, searched=True)
    yield from map(Caution, rental_on_top(scenario))
    if len(rows) > MOST_ROWS:
        yield from (Section("Every duration"), every, BETWEEN_ROWS)


def describe_reproduction(reproduction: Reproduction) -> Iterator[Block]:
    cases = reproduction.cases
    beaten = sum(case.optimum.cost.total < case.priced.cost.total - 1 for case in cases)
    worst = max(abs(case.priced.cost.total / case.printed - 1) for case in cases)
    yield Headline(
        f"Our prices are within {worst:.3%} of the printed ones, and {beaten} of {len(cases)} are beaten."
    )
    rows = [
        (
            case.schedule,
            case.table,
            case.crews,
            *map(whole, (case.printed, case.priced.cost.total, case.optimum.cost.total)),
            whole(case.priced.cost.total - case.optimum.cost.total),
            "proven" if case.optimum.proven else "best found",
        )
        for case in cases
    ]
    header = ("Schedule", "Table", "Crews", "Printed $", "Priced $", "Optimum $", "Saves $", "Status")
    yield Grid("Published schedules", header, rows, labels=3)
    for case in cases:
        yield from (f"{case.schedule}: {violation}" for violation in case.priced.violations)
