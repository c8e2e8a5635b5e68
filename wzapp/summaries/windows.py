"""The lane closure chart."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from optimizer.studies.chart.longest_closure import is_unlimited
from optimizer.studies.chart.windows import LONGEST, ClosureChart, Window
from wzapp.summaries.cautions import estimated_capacity
from wzapp.summaries.lengths import describe_lengths
from wzapp.summaries.segments import chart_by_segment
from wzapp.view import Block, Caution, Grid, Headline, Section, by_hour, hours, plural, whole
from wzsim.readers.scenarios.road_only import has_job
from wzsim.road.days import judges_reliability
from wzsim.scenario.corridor import is_corridor
from wzsim.scenario.keys.work_zone import KINDS
from wzsim.scenario.lanes import lanes_closed
from wzsim.scenario.stages import has_two_roadways
from wzsim.scenario.wording import measured
from wzsim.support.clock import DAY_HEADINGS
from wzsim.support.messages import say

LONGEST_NAME = 24  # letters of a crew's name, so that the spans fit 80 columns


def _by_start(chart: ClosureChart, title: str, cell: Callable[[Window], str]) -> Grid:
    cells = [cell(window) if window.usable else "-" for window in chart.windows]
    return Grid(title, ("Start", *DAY_HEADINGS), [(f"{hour:02d}:00", *cells[hour::24]) for hour in range(24)])


def _cut(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 3]}..."


def _spans(chart: ClosureChart) -> Grid:
    rows = []
    for width in chart.widths:
        spans = [(span.when, hours(span.longest_closure)) for span in width.spans] or [("Never", "-")]
        closed = plural(width.lanes_closed, "lane") if width.kind == "lane" else KINDS[width.kind]
        names = closed, _cut(width.crew)
        rows += [(*(("", "") if index else names), *span) for index, span in enumerate(spans)]
    header = ("Closed", "Fastest crew", "When", "Hours")
    if has_job(chart.scenario):
        return Grid("Permitted spans", header, rows, labels=3)
    without_crews = [(closed, *span) for closed, _, *span in rows]
    return Grid("Permitted spans", (header[0], *header[2:]), without_crews, labels=2)


def _lanes(chart: ClosureChart) -> Grid:
    lanes = [str(window.lanes_closed or "-") for window in chart.windows]
    return by_hour("Lanes that may be closed through each hour", lanes)


def chart_tables(chart: ClosureChart) -> list[Block]:
    """One segment's chart in one direction, with no explanation."""
    return [_headline(chart).text, _spans(chart), _lanes(chart)]


def _headline(chart: ClosureChart) -> Headline:
    counts = {
        lanes: sum(window.lanes_closed >= lanes for window in chart.windows)
        for lanes in sorted({width.lanes_closed for width in chart.widths})
    }
    (fewest, most_hours), *wider = counts.items()
    rest = "".join(f", {lanes} lanes in {count or 'none'}" for lanes, count in wider)
    what = f"{plural(fewest, 'lane')} may be closed"
    if len(kinds := {width.kind for width in chart.widths}) == 1 and kinds != {"lane"} and not wider:
        what = f"A {KINDS[kinds.pop()].lower()} may be up"
    return Headline(f"{what} in {most_hours} of the week's 168 hours{rest}{_for_work(chart)}.")


def _for_work(chart: ClosureChart) -> str:
    return f", for work in the {chart.direction} direction" if has_two_roadways(chart.scenario) else ""


def _kinds(chart: ClosureChart) -> Iterator[str]:
    kinds = {width.kind for width in chart.widths}
    if "full" in kinds:
        yield "A full closure counts as all the lanes. Its queue and delay are those of the detours."
    if "crossover" in kinds:
        yield (
            "A crossover counts as the lanes that each direction loses. It must keep the limits in both, "
            "and its queue and delay are those of the worse."
        )


def describe(chart: ClosureChart) -> Iterator[Block]:
    """The lead is the permitted spans or, on a two-lane road, how much of it may be closed."""
    yield from describe_lengths(chart)
    if not chart.windows:
        yield from map(Caution, estimated_capacity(chart.scenario))
        return
    ways = [replace(way, segments=chart.segments) for way in (chart, chart.opposing) if way]
    yield from _of_each(ways, _when)
    yield Section("The chart, hour by hour")
    yield from _of_each(ways, _hour_by_hour)


def _of_each(ways: list[ClosureChart], blocks: Callable[[ClosureChart], Iterator[Block]]) -> Iterator[Block]:
    """The blocks of each direction. Where there are two, a table's title says which it is for."""
    for way in ways:
        for block in blocks(way):
            if isinstance(block, Grid) and len(ways) > 1:
                yield replace(block, title=f"{block.title} ({way.direction} direction)")
            else:
                yield block


def _when(chart: ClosureChart) -> Iterator[Block]:
    scenario = chart.scenario
    if not any(window.usable for window in chart.windows):
        yield Headline(f"No hour of the week allows even the shortest closure{_for_work(chart)}.")
        yield from chart_by_segment(chart)
        if any(width.spans for width in chart.widths):
            yield "One fits only if it starts part way through an hour."
            yield _spans(chart)
        return
    yield _headline(chart)
    yield from chart_by_segment(chart)
    yield _spans(chart)
    if chart.assumed_no_queue and not all(own.assumed_no_queue for own in chart.segments):
        yield "On a segment with no windows, a closure ends where a queue forms."
    elif chart.assumed_no_queue:
        yield "No windows or limits on traffic are set, so a closure ends where a queue forms."
    elif is_unlimited(scenario):
        yield "No windows or limits on traffic are set, so a closure ends where traffic would fill the lane."
    if (reliability := scenario.limits.reliability) and judges_reliability(scenario):
        yield f"Each closure keeps the limits on at least {100 * reliability:g}% of days."
    narrowed = (
        [width for width in chart.widths if width.kind != "full"] if has_job(scenario) else chart.widths[:1]
    )
    if any(lanes_closed(scenario, width.crew) is None for width in narrowed):
        yield "The scenario does not say how many lanes are closed, so the fewest are assumed."
    if not has_job(scenario) and is_corridor(scenario):
        yield "With no crews given, each closure is taken to be as long as its segment."
    elif not has_job(scenario):
        yield say(
            "With no crews given, each closure is taken to be {} {} long. For another length, give "
            "`work_zone.fixed_length`.",
            measured(scenario.work_zone.fixed_length or 0),
            scenario.length_unit,
        )
    estimates = [line for own in chart.segments or (chart,) for line in estimated_capacity(own.scenario)]
    if chart.segments and len(set(estimates)) > 1:
        estimates = [
            "Each segment's work zone capacity is not measured, but estimated by the Highway Capacity Manual."
        ]
    yield from map(Caution, dict.fromkeys(estimates))


def _hour_by_hour(chart: ClosureChart) -> Iterator[Block]:
    scenario, usable = chart.scenario, [window for window in chart.windows if window.usable]
    if not usable:
        return
    best = max(usable, key=lambda window: window.hours)
    lasts = "a week or more" if best.hours == LONGEST else f"{hours(best.hours)} h"
    yield (
        "A permitted span can be closed from end to end, and so can any part of it. A closure at another "
        "time may keep the limits too: see the longest closure from each hour, below."
    )
    yield from _kinds(chart)
    if scenario.limits.reliability and judges_reliability(scenario):
        yield "The queues and delays below are those of the mean traffic."
    yield _lanes(chart)
    yield f"A closure can start in {len(usable)} of the week's 168 hours."
    yield f"The longest starts on {best.day.title()} at {best.hour:02d}:00 and lasts {lasts}."
    crews = {window.crew for window in usable}
    if not has_job(scenario):
        yield "The tables below are for the narrowest closure."
    elif len(crews) == 1:
        yield f"The tables below are for crew {best.crew}."
    else:
        yield "The tables below are for whichever crew can stay longest from each start."
    yield "A dash means that not even the shortest closure fits."
    yield _by_start(chart, "Longest closure, hours", lambda window: hours(window.hours))
    if best.queue_length is None:
        yield _by_start(chart, "Its longest queue, vehicles", lambda window: whole(window.longest_queue))
    else:
        unit = chart.scenario.length_unit
        yield _by_start(chart, f"Its longest queue, {unit}", lambda window: f"{window.queue_length:.2f}")
    yield _by_start(chart, "Its longest delay, minutes", lambda window: f"{window.longest_delay:.1f}")
