"""How much of a two-lane road may be closed in each hour."""

from collections.abc import Iterator

from optimizer.studies.chart.closure_lengths import LengthTable
from optimizer.studies.chart.windows import ClosureChart
from wzapp.view import DETAILS, Block, Grid, Headline, by_hour, grid_of
from wzsim.findings.two_lane import LONGEST_RED, LONGEST_ROUND_TRIP
from wzsim.road.days import judges_reliability
from wzsim.scenario.controls import CONTROLS
from wzsim.support.clock import HOUR_HEADINGS
from wzsim.support.messages import joined, say

_PRACTICE = {
    "signal": f"Drivers may take a signal for broken once its red exceeds about {LONGEST_RED:g} minutes.",
    "pilot-car": f"Kansas, for one, allows a pilot car a round trip of {LONGEST_ROUND_TRIP:g} minutes.",
}


def describe_lengths(chart: ClosureChart) -> Iterator[Block]:
    if not chart.lengths:
        return
    yield _headline(chart, chart.lengths[-1])
    first, *others = _grids(chart)
    yield first
    yield DETAILS
    yield from others
    yield joined(" ", _method(chart))


def _headline(chart: ClosureChart, table: LengthTable) -> Headline:
    unit = chart.scenario.length_unit
    control = CONTROLS[chart.scenario.work_zone.control].words
    lead = f"For {table.limits_in_words(unit)} at most, with a {control}"
    least = min(table.lengths)
    most = max(table.lengths)
    longest = f"{most:g} {unit} or more" if most == table.longest_tried else f"{most:g} {unit}"
    if not most:
        return Headline(f"{lead}, no closure fits in any hour.")
    if not least:
        barred = table.lengths.count(0)
        return Headline(f"{lead}, up to {longest} may be closed, but none in {barred} of the week's hours.")
    if least == most:
        return Headline(f"{lead}, {longest} may be closed in any hour.")
    return Headline(f"{lead}, {least:g} {unit} may be closed in any hour, and {longest} in the quietest.")


def _cells(table: LengthTable) -> list[str]:
    marks = {0: "-", table.longest_tried: f"{table.longest_tried:g}+"}
    return [marks.get(length, f"{length:.2f}") for length in table.lengths]


def _grids(chart: ClosureChart) -> Iterator[Grid]:
    unit = chart.scenario.length_unit
    title = f"Longest closed length, {unit}"
    if all(table.is_daily for table in chart.lengths):
        columns = {f"For {table.limits_in_words(unit)}": _cells(table)[:24] for table in chart.lengths}
        yield grid_of(title, {"Hour": HOUR_HEADINGS, **columns})
        return
    for table in reversed(chart.lengths):
        yield by_hour(f"{title}, for {table.limits_in_words(unit)}", _cells(table))


def _method(chart: ClosureChart) -> Iterator[str]:
    scenario = chart.scenario
    limits = scenario.limits
    is_limited = limits.max_delay is not None or limits.max_queue is not None
    days = "with the mean traffic"
    if is_limited and limits.reliability and judges_reliability(scenario):
        days = f"on {100 * limits.reliability:g}% of days"
    yield (
        f"Each length includes the tapers, and keeps the limit through that hour {days}, at a closure that "
        "has been up since the hour before. For several hours, take the least."
    )
    if any(0 in table.lengths for table in chart.lengths):
        yield "A dash means that no length does."
    if len({scenario.width(crew) for crew in scenario.usable_crews}) > 1:
        yield f"The lengths are for crew {chart.crew}."
    if practice := _PRACTICE.get(scenario.work_zone.control):
        yield practice
    if not is_limited:
        yield say("For a wait of your own, give `limits.max_delay`.")
