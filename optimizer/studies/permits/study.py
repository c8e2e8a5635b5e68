"""Answer every request: first each by itself, then the approvals in order, and last the offers.

The two directions of one closure, which a feed lists apart, do not count against each other. No offer
clashes with an approval, but two offers may clash, and their reasons then say so.
"""

from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from optimizer.parallel.pool import Pool
from optimizer.studies.chart.longest_closure import is_unlimited
from optimizer.studies.district import Rules, load_district
from optimizer.studies.permits.places import Atlas, NotChecked
from optimizer.studies.permits.result import Answer, Permits
from optimizer.studies.permits.review import Case, Finding, Offer, Office, moved, nearest_offer, review
from optimizer.studies.permits.sites import Figures
from optimizer.studies.permits.times import Minutes, in_minutes, overlap, when
from wzsim.forecast.study import QUEUE_MINUTES
from wzsim.readers.requests import Request, read_requests
from wzsim.scenario.checked import Scenario
from wzsim.support.arguments import check_types
from wzsim.support.clock import DAY
from wzsim.support.errors import InputError
from wzsim.support.messages import say
from wzsim.support.progress import Progress, portion, silent

LONGEST_DAYS = 366  # of a request from its first start to its last end, and of the reach


def permits(
    rules: str | Path | Scenario,
    inventory: str | Path,
    requests: str | Path | Sequence[Request],
    overrides: Mapping[str, Any] | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    reach: float = 168.0,
    workers: int | None = None,
    ray_address: str | None = None,
    progress: Progress = silent,
) -> Permits:
    """Answer each request to close a lane: approve, move, deny or not checked.

        answers = permits("rules.toml", "segments.csv", "requests.csv").to_frame()

    Args:
        rules: A scenario with the agency's limits. It needs no job, and no road.
        inventory: The table of segments, with their traffic and lanes.
        requests: A table or a WZDx feed. Where two clash under `limits.min_spacing`, the first is approved.
        overrides: Values by dotted key, which replace the rules'.
        columns: The heading of any field of the requests. The inventory's go in `mainline.inventory.columns`.
        reach: The most hours by which an offer may be earlier or later than its request.
        workers: How many processes to use, as in `Pool`.
        ray_address: The HOST:PORT of a cluster to join.
        progress: Called with the task's name and the share of it that is done.

    Returns `Permits`, with an answer for each request in order. An offer has the same length and lanes, and
    the nearest start that passes on every segment and clashes with no approval.
    """
    check_types(permits, locals())
    if not 0 <= reach <= LONGEST_DAYS * 24:
        raise InputError(f"reach must be from 0 to {LONGEST_DAYS * 24} hours, not {reach:g}.")
    district = load_district(rules, inventory, overrides)
    rules = district.rules
    if isinstance(requests, str | Path):
        requests = read_requests(requests, rules.units, rules.project.timezone, columns)
    desk = _Desk(Office(Rules(district.tables), rules, reach), requests)
    desk.place(Atlas(district.segments, is_two_lane=rules.two_lane))
    with Pool(workers, ray_address) as pool:
        desk.approve(pool, portion(progress, 0, 0.5))
        desk.offer(pool, portion(progress, 0.5, 1))
    notes = [*district.notes, *(f"Row {row.row} of the inventory: {row.reason}" for row in district.left_out)]
    notes += [note for refusal in desk.unchecked.values() for note in refusal.args[1:]]
    if is_unlimited(rules):
        notes.append(say("The rules limit neither hours nor queues. Give `limits.max_queue`, or the like."))
    answers = tuple(map(desk.answer, range(len(requests))))
    return Permits(rules, answers, reach, tuple(dict.fromkeys(notes)))


class _Desk:
    """What is known so far of each request, by its position in the file."""

    def __init__(self, office: Office, requests: Sequence[Request]) -> None:
        self._office = office
        self._requests = requests
        self.unchecked: dict[int, NotChecked] = {}
        self._cases: dict[int, Case] = {}
        self._findings: dict[int, Finding] = {}
        self._approved: dict[int, Minutes] = {}
        self._offers: dict[int, Offer] = {}
        self._offered: dict[int, Minutes] = {}

    def place(self, atlas: Atlas) -> None:
        for number, request in enumerate(self._requests):
            try:
                self._cases[number] = _case(atlas, request)
            except NotChecked as refusal:
                self.unchecked[number] = refusal

    def approve(self, pool: Pool, progress: Progress) -> None:
        rules = self._office.rules
        reviewed = self._each(pool, _reviewed, self._cases, partial(progress, "Checking the requests"))
        for number, finding in reviewed.items():
            if isinstance(finding, NotChecked):
                self.unchecked[number] = finding
                continue
            spans = self._cases[number].spans
            clashes = [
                f"Request {rival} is approved for some of the same time, and closures in one direction must "
                f"be {rules.limits.min_spacing:g} {rules.length_unit} apart."
                for rival in self._rivals(number, spans, self._approved)
            ]
            self._findings[number] = finding._replace(faults=finding.faults + clashes)
            if not (finding.lasting or finding.faults or clashes):
                self._approved[number] = spans

    def offer(self, pool: Pool, progress: Progress) -> None:
        tasks = {
            number: (self._cases[number], self._taken(number))
            for number, finding in self._findings.items()
            if finding.faults and not finding.lasting
        }
        for number, offer in self._each(pool, _offered, tasks, partial(progress, "Finding hours")).items():
            if offer:
                self._offers[number] = offer
                self._offered[number] = moved(self._cases[number].spans, offer.shift)

    def answer(self, number: int) -> Answer:
        request, rules = self._requests[number], self._office.rules
        if number in self.unchecked:
            return Answer(request, "not checked", self.unchecked[number].args[:1])
        lasting, faults, figures = self._findings[number]
        if number in self._approved:
            return Answer(request, "approve", (_risk(rules, "As asked", figures),), None, *figures)
        reasons = [*lasting, *faults, _risk(rules, "As asked", figures)]
        if not (offer := self._offers.get(number)):
            if not lasting:
                reasons.append(f"No start within {self._office.reach:g} h of the one asked for would pass.")
            return Answer(request, "deny", tuple(reasons), None, *figures)
        (start, end), *others = offered = self._offered[number]
        alike = ", with the later closures moved alike" if others else ""
        reasons.append(f"The nearest hours that pass are {when(start)} to {when(end)}{alike}.")
        reasons.append(_risk(rules, "At those hours", offer.figures))
        if rivals := self._rivals(number, offered, self._offered):
            reasons.append(f"They clash with the offer for request {', '.join(rivals)}: only one can stand.")
        shift = timedelta(minutes=offer.shift)
        spans = tuple((start + shift, end + shift) for start, end in sorted(request.spans))
        return Answer(request, "move", tuple(reasons), spans, *figures)

    def _each(
        self, pool: Pool, function: Callable[..., Any], tasks: dict[int, Any], report: Callable[[float], None]
    ) -> dict[int, Any]:
        found = {}
        work, waiting = partial(function, self._office), list(tasks.values())
        # The first loads the compiled code, which would mislead the pool about how long the rest will take.
        answers = chain(map(work, waiting[:1]), pool.map(work, waiting[1:]))
        for number, answer in zip(tasks, answers, strict=True):
            found[number] = answer
            report(len(found) / len(tasks))
        return found

    def _near(self, number: int, others: Mapping[int, Minutes]) -> list[int]:
        """Those that lie too close to this request to be up with it."""
        spacing, place = self._office.rules.limits.min_spacing, self._cases[number].place
        if spacing is None:
            return []
        return [
            other
            for other in others
            if other != number
            and place.is_within(spacing, self._cases[other].place)
            and not self._requests[number].is_other_half(self._requests[other])
        ]

    def _rivals(self, number: int, spans: Minutes, others: Mapping[int, Minutes]) -> list[str]:
        """The ids of those that clash with this request at these times."""
        return [
            self._requests[other].id for other in self._near(number, others) if overlap(spans, others[other])
        ]

    def _taken(self, number: int) -> Minutes:
        return [span for other in self._near(number, self._approved) for span in self._approved[other]]


def _case(atlas: Atlas, request: Request) -> Case:
    if request.fault:
        raise NotChecked(request.fault)
    if request.lanes_closed is None:
        raise NotChecked("A full closure needs a study of its detour.")
    spans = in_minutes(request.spans)
    if not spans or any(end <= start for start, end in spans):
        raise NotChecked("The request needs a start, and an end that comes after it.")
    if max(end for _, end in spans) - spans[0][0] > LONGEST_DAYS * DAY:
        raise NotChecked("The request runs for over a year. Please ask for a year at a time.")
    return Case(atlas.place(request), spans, request.lanes_closed)


def _reviewed(office: Office, case: Case) -> Finding | NotChecked:
    try:
        return review(office, case)
    except NotChecked as refusal:
        return refusal


def _offered(office: Office, task: tuple[Case, Minutes]) -> Offer | None:
    return nearest_offer(office, *task)


def _risk(rules: Scenario, hours: str, figures: Figures) -> str:
    queue, delay, chance = figures
    usual = f"a delay of up to {delay:.0f} min"
    if queue == 0:
        usual = "no queue"
    elif queue:
        usual = f"a queue of up to {max(queue, 0.01):.2f} {rules.length_unit} and {usual}"
    odds = f"about {chance:.0%}" if 0.02 < chance < 0.98 else "very low" if chance < 0.5 else "very high"
    return (
        f"{hours}, average traffic gives {usual}, and the chance of a wait of {QUEUE_MINUTES:g} minutes or "
        f"more is {odds}."
    )
