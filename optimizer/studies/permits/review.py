"""One request against the rules: what it breaks as asked, and the nearest hours at which it would pass.

Hours, dates and durations are judged to the minute. The traffic is worked out for each time step that the
closure touches. The queue and the delay are for average traffic, and of several segments the worst is given.
The chance of a wait is a forecast from 48 sites, so it may differ from that of `wzsim.evaluate` by several
points.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from optimizer.studies.district import DistrictSegment, Roadway, Rules
from optimizer.studies.permits.places import Place, mileposts_in_words
from optimizer.studies.permits.sites import Figures, Site
from optimizer.studies.permits.times import Barred, Minutes, calendar_bars, duration_faults, when
from wzsim.scenario.checked import Scenario
from wzsim.scenario.values import SMALLEST
from wzsim.support.clock import WEEK


class Case(NamedTuple):
    """A request that has been found in the inventory."""

    place: Place
    spans: Minutes
    lanes_closed: int


class Office(NamedTuple):
    """What holds for every request."""

    roads: Rules
    rules: Scenario
    reach: float  # hours


class Finding(NamedTuple):
    """Of the hours that were asked for."""

    lasting: list[str]
    """The faults that no other hours would mend."""
    faults: list[str]
    figures: Figures


class Offer(NamedTuple):
    shift: int  # minutes later
    figures: Figures


def review(office: Office, case: Case) -> Finding:
    """Raises `NotChecked` if there is no model of the closure on one of its segments."""
    rules, spans = office.rules, case.spans
    sites = _sites(office, case)
    lasting = list(duration_faults(rules, spans))
    closed, most = _length(rules, case.place) + rules.work_zone.taper_length, rules.limits.max_closure_length
    if most and closed > most + 1e-9:
        unit = rules.length_unit
        lasting.append(f"It closes {closed:g} {unit} with its tapers, and the limit is {most:g} {unit}.")
    faults = []
    monday, bars = _bars(rules, sites, spans, reach=0)
    for why, barred in bars.items():
        for start, end in spans:
            if (during := barred[start - monday : end - monday]).any():
                faults.append(f"The closure would be up on {when(start + int(during.argmax()))}, {why}.")
                break
    faults += [fault for site in sites for fault in site.faults(spans)]
    return Finding(lasting, faults, _figures(sites, spans))


def nearest_offer(office: Office, case: Case, taken: Minutes) -> Offer | None:
    """The nearest start on the time step that passes, and keeps out of the times that are `taken`.

    Of two that are as near, the later is offered.
    """
    sites = _sites(office, case)
    reach, step = math.floor(office.reach * 60), office.rules.project.interval_minutes
    monday, bars = _bars(office.rules, sites, case.spans, reach)
    barred = np.zeros(len(_weeks(case.spans, reach)) * WEEK, dtype=bool)
    for minutes in bars.values():
        barred |= minutes
    for start, end in taken:
        barred[max(0, start - monday) : max(0, end - monday)] = True
    so_far = np.append(0, barred.cumsum())
    shifts = np.arange(-reach, reach + 1)
    shifts = shifts[(case.spans[0][0] + shifts) % step == 0]
    for start, end in case.spans:
        shifts = shifts[so_far[start - monday + shifts] == so_far[end - monday + shifts]]
    for shift in shifts[np.lexsort((-shifts, abs(shifts)))].tolist():
        spans = moved(case.spans, shift)
        if all(site.may_pass(spans) for site in sites) and not any(any(site.faults(spans)) for site in sites):
            return Offer(shift, _figures(sites, spans))
    return None


def moved(spans: Minutes, shift: int) -> Minutes:
    return [(start + shift, end + shift) for start, end in spans]


def _length(rules: Scenario, place: Place) -> float:
    """A request at a single milepost is as long as the rules' own closure."""
    length = round(place.high - place.low, 9)
    return length if length >= SMALLEST else rules.road_length


def _sites(office: Office, case: Case) -> list[Site]:
    """Segments that are alike share one. Each bears the whole closure, since drivers pass all of it."""
    place = case.place
    alike: dict[Roadway, list[DistrictSegment]] = defaultdict(list)
    for segment in place.segments:
        alike[segment.roadway].append(segment)
    sites = []
    for roadway, segments in alike.items():
        first = segments[0]
        where = "at " + mileposts_in_words(
            max(place.low, first.mileposts[0]), min(place.high, first.mileposts[1])
        )
        directions = {segment.direction for segment in segments}
        if len(directions) == 1 < len({segment.direction for segment in place.segments}):
            where += f" ({first.direction})"
        sites.append(Site(office.roads, roadway, case.lanes_closed, _length(office.rules, place), where))
    return sites


def _weeks(spans: Minutes, reach: int) -> range:
    return range((spans[0][0] - reach) // WEEK, (max(end for _, end in spans) + reach) // WEEK + 1)


def _bars(rules: Scenario, sites: list[Site], spans: Minutes, reach: int) -> tuple[int, dict[str, Barred]]:
    """A Monday, and the minutes from then in which the closure may not be up, by the words that say why."""
    weeks = _weeks(spans, reach)
    bars = calendar_bars(rules, weeks)
    for site in sites:
        for why, barred in site.bars(weeks).items():
            bars[why] = barred | bars.get(why, False)
    return weeks.start * WEEK, bars


def _figures(sites: list[Site], spans: Minutes) -> Figures:
    queues, delays, chances = zip(*(site.figures(spans) for site in sites), strict=True)
    return Figures(None if None in queues else max(queues), max(delays), max(chances))
