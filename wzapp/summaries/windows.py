"""The lane closure chart."""

from collections.abc import Callable, Iterator

from optimizer.studies.windows import LONGEST, ClosureChart, Window
from wzapp.summaries.schedule import estimated_capacity
from wzapp.view import Block, Grid, Headline, hours, whole
from wzsim.support.clock import WEEKDAYS


def _by_hour(chart: ClosureChart, title: str, cell: Callable[[Window], str]) -> Grid:
    rows = [
        (f"{hour:02d}:00", *(cell(each) if each.usable else "-" for each in chart.windows[hour::24]))
        for hour in range(24)
    ]
    return Grid(title, ("Start", *map(str.title, WEEKDAYS)), rows)


def describe(chart: ClosureChart) -> Iterator[Block]:
    usable = [window for window in chart.windows if window.usable]
    if not usable:
        yield Headline("No hour of the week allows even the shortest closure.")
        return
    best = max(usable, key=lambda window: window.hours)
    lasts = "a week or more" if best.hours == LONGEST else f"{hours(best.hours)} h"
    yield Headline(
        f"A closure can start in {len(usable)} of the week's 168 hours. "
        f"The longest starts on {best.day.title()} at {best.hour:02d}:00 and lasts {lasts}."
    )
    if chart.assumed_no_queue:
        yield "With no windows, max_queue or max_delay set, a closure ends where a queue would form."
    if (reliability := chart.scenario.limits.reliability) and chart.scenario.days_vary:
        yield (
            f"Each closure keeps the limits on at least {100 * reliability:g}% of days. "
            "The queues and delays below are those of the mean traffic."
        )
    yield f"A dash: not even the shortest closure fits. Lengths are those of crew {chart.crew}."
    yield from estimated_capacity(chart.scenario)
    yield _by_hour(chart, "Longest closure, hours", lambda each: hours(each.hours))
    if best.queue_length is None:
        yield _by_hour(chart, "Its longest queue, vehicles", lambda each: whole(each.longest_queue))
    else:
        unit = chart.scenario.length_unit
        yield _by_hour(chart, f"Its longest queue, {unit}", lambda each: f"{each.queue_length:.2f}")
    yield _by_hour(chart, "Its longest delay, minutes", lambda each: f"{each.longest_delay:.1f}")
