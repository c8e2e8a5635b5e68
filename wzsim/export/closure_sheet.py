"""The closure sheet: when, where and by whom each closure is worked, and what it does to traffic and cost.

Work is laid out one lane after another, whatever a closure's width. In a job of fixed length, every closure
has the whole span, in pass 1.
"""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, fields

from wzsim.export.places import places
from wzsim.readers.schedules.load import schedule_table
from wzsim.results import Activity, Evaluation
from wzsim.road.costs import Cost
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.lanes import lanes_closed
from wzsim.schedule.closures import Closure
from wzsim.support.files import csv_text


@dataclass(frozen=True)
class ClosureRow:
    """A closure, with the break and the queue that follow it, so that the rows add up to the whole cost.

    Lengths are km or miles. What the scenario does not tell is None.
    """

    closure: Closure
    start_date: datetime.date | None
    end_date: datetime.date | None
    hours: float
    work_length: float
    closed_length: float
    lanes_closed: int | None
    from_milepost: float | None
    to_milepost: float | None
    from_pass: int
    """The pass along the road, from 1, in which it works."""
    to_pass: int
    longest_queue: float
    """Vehicles."""
    queue_length: float | None
    longest_delay: float
    """Minutes."""
    chance_over_limit: float | None
    agency_cost: float
    road_user_cost: float
    total_cost: float
    contract_cost: float = 0.0
    """The part of `agency_cost` that passes from the contractor to the agency."""
    stage: str | None = None
    direction: str = "main"
    lane: int | None = None
    """Counted in the order of the work, where the stage makes several passes."""
    kind: str = "lane"
    cycle_seconds: float | None = None
    """On a two-lane road: the longest time in which each direction has one turn."""
    segment: str | None = None
    carries_on: bool = False
    """Whether it is the row before, gone on into this segment with no new setup."""

    @property
    def work_cost(self) -> float:
        return round(self.agency_cost - self.contract_cost, 2)


def closure_rows(result: Evaluation) -> list[ClosureRow]:
    """One row for each closure. Costs are in whole cents, rounded so that their sums lose nothing."""
    scenario, rows = result.scenario, []
    before = Cost()
    groups = _with_aftermath(result.activities)
    for closure, group, place in zip(result.closures, groups, places(result), strict=True):
        shut = next(activity for activity in group if activity.kind == "closure")
        own = sum((activity.cost for activity in group), Cost())
        agency, road_user = _cents(before.agency, own.agency), _cents(before.road_user, own.road_user)
        rows.append(
            ClosureRow(
                closure=closure,
                start_date=date_at(scenario, closure.start),
                end_date=date_at(scenario, closure.end),
                hours=closure.end - closure.start,
                work_length=closure.length,
                closed_length=closure.closed_length,
                lanes_closed=lanes_closed(scenario_at(scenario, closure), closure.crew, closure.pass_number),
                from_milepost=place.from_milepost,
                to_milepost=place.to_milepost,
                from_pass=closure.pass_number,
                to_pass=closure.pass_number,
                longest_queue=max(activity.longest_queue for activity in group),
                queue_length=shut.queue_length,
                longest_delay=max(activity.longest_delay for activity in group),
                chance_over_limit=shut.chance_over_limit,
                agency_cost=agency,
                road_user_cost=road_user,
                total_cost=round(agency + road_user, 2),
                contract_cost=_cents(before.contract, own.contract),
                stage=closure.stage,
                direction=closure.direction,
                lane=closure.pass_number if place.stage.passes > 1 else None,
                kind=closure.kind,
                cycle_seconds=shut.cycle_seconds,
                segment=closure.segment,
                carries_on=closure.carries_on,
            )
        )
        before += own
    return rows


def closure_sheet_csv(result: Evaluation) -> str:
    """The schedule's own columns, then the sheet's. `load_schedule` reads it."""
    header, times = schedule_table(result.schedule, result.scenario)
    added = [field.name for field in fields(ClosureRow)[1:]]
    if not result.scenario.two_lane:
        added.remove("cycle_seconds")
    if not result.scenario.segments:
        added = [name for name in added if name not in ("segment", "carries_on")]
    rows = [
        (*cells, *(_rounded(getattr(row, name)) for name in added))
        for cells, row in zip(times, closure_rows(result), strict=True)
    ]
    return csv_text((*header, *added), rows)


def yes_or_no(holds: bool) -> str:
    return "yes" if holds else "no"


def _rounded(value: object) -> object:
    if isinstance(value, bool):
        return yes_or_no(value)
    return round(value, 4) if isinstance(value, float) else value


def _with_aftermath(activities: tuple[Activity, ...]) -> Iterator[tuple[Activity, ...]]:
    """Each closure with what follows it. The first also takes any wait to resume a job under way."""
    starts = [index for index, activity in enumerate(activities) if activity.kind == "closure"]
    starts[:1] = [0] if starts else []
    for start, stop in zip(starts, [*starts[1:], None], strict=False):
        yield activities[start:stop]


def _cents(before: float, dollars: float) -> float:
    return (round((before + dollars) * 100) - round(before * 100)) / 100


def date_at(scenario: Scenario, hours: float) -> datetime.date | None:
    clock = scenario.clock
    return clock.date and clock.date + datetime.timedelta(clock.day_and_time(hours)[0] - 1)
