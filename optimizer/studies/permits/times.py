"""A request's times, as minutes on the local clock from a Monday at 00:00, and the rules on them alone."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from optimizer.studies.permits.result import Spans
from wzsim.scenario.checked import Scenario
from wzsim.schedule.constraints import forbidden_times
from wzsim.support.clock import WEEK

Minutes = list[tuple[int, int]]
Barred = NDArray[np.bool_]

_MONDAY = datetime(2001, 1, 1)
_MINUTE = timedelta(minutes=1)
_BARRED_BECAUSE = {
    "limits.windows": "outside the hours in which closures are permitted",
    "limits.blackout_dates": "when no closures are permitted on that date",
    "limits.holidays": "which is a public holiday",
}


def in_minutes(spans: Spans) -> Minutes:
    """In order of time. A part of a minute counts as all of it."""
    return sorted(((start - _MONDAY) // _MINUTE, -((_MONDAY - end) // _MINUTE)) for start, end in spans)


def when(minute: int) -> str:
    return f"{_MONDAY + minute * _MINUTE:%a %Y-%m-%d %H:%M}"


def runs(spans: Iterable[tuple[int, int]]) -> Minutes:
    """Spans that are in order, with those that touch or overlap made one."""
    joined: Minutes = []
    for start, end in spans:
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined


def overlap(spans: Minutes, others: Minutes) -> bool:
    return any(start < until and since < end for start, end in spans for since, until in others)


def duration_faults(rules: Scenario, spans: Minutes) -> Iterator[str]:
    """A sentence for each rule that the spans break at whatever time they start."""
    limits, project = rules.limits, rules.project
    hours = [(end - start) / 60 for start, end in spans]
    unbroken = max(end - start for start, end in runs(spans)) / 60
    breaks = [(start - end) / 60 for (_, end), (start, _) in pairwise(runs(spans))]
    if limits.max_closure and max(hours) > limits.max_closure + 1e-9:
        yield f"The closure lasts {max(hours):g} h, and the longest permitted is {limits.max_closure:g} h."
    if limits.max_continuous and unbroken > limits.max_continuous + 1e-9:
        yield f"It is up for {unbroken:g} h on end, and must come down after {limits.max_continuous:g} h."
    if min(hours) < project.min_closure - 1e-9:
        yield f"The closure lasts {min(hours):g} h, and the shortest permitted is {project.min_closure:g} h."
    if breaks and min(breaks) < project.min_break - 1e-9:
        yield f"It comes down for only {min(breaks):g} h, and the shortest break is {project.min_break:g} h."


def calendar_bars(rules: Scenario, weeks: range) -> dict[str, Barred]:
    """The minutes of these weeks in which no closure may be up, by the words that say why."""
    by_week = [_forbidden_in(rules, week) for week in weeks]
    return {
        why: np.concatenate([bars[key] for bars in by_week])
        for key, why in _BARRED_BECAUSE.items()
        if key in by_week[0]
    }


@lru_cache(maxsize=256)
def _forbidden_in(rules: Scenario, week: int) -> dict[str, Barred]:
    monday = _MONDAY + timedelta(weeks=week)
    project = rules.project.model_copy(update={"start": f"{monday:%Y-%m-%d %H:%M}", "interval": 1 / 60})
    return forbidden_times(rules.model_copy(update={"project": project}), WEEK)
