"""A schedule's two workbooks, the agency's and the contractor's. `load_schedule` reads either back."""

import datetime
from collections.abc import Iterator, Sequence

from wzsim.export.assumptions import assumptions
from wzsim.export.closure_sheet import closure_rows, yes_or_no
from wzsim.export.contractor import contractor_columns, limits_to_keep, particulars
from wzsim.export.corridor import ramp_columns, segment_columns
from wzsim.export.cost_summary import cost_summary
from wzsim.export.items import contract_name
from wzsim.export.places import has_directions, has_other_kinds, stage_labels
from wzsim.export.workbook import Alert, Column, Form, Sheet, Table, under_headings, workbook
from wzsim.forecast.statement import LIMITS
from wzsim.results import Evaluation, turns_of
from wzsim.scenario.keys.work_zone import KINDS
from wzsim.scenario.wording import work_unit
from wzsim.schedule.closures import closure_numbers
from wzsim.schedule.turns import ALL_RED, timing_columns, timing_rows
from wzsim.support.clock import DAY_HEADINGS, Clock


def schedule_workbook(result: Evaluation) -> bytes:
    """The closure sheet, a signal's timing, the cost summary and the assumptions, as an .xlsx file."""
    scenario = result.scenario
    closures = closures_sheet(result, "Closures", f"Lane closures: {scenario.name}")
    assumed = Sheet("Assumptions", "Assumptions", [scenario.name, *under_headings(assumptions(scenario))])
    ramps = _of_text("Ramps shut", ramp_columns(result), [shut.cost for shut in result.ramp_closures])
    segments = _of_text("Segments", segment_columns(scenario))
    sheets = [closures, *_signal_timing(result), *ramps, cost_summary(result), *segments, assumed]
    return workbook(sheets, scenario)


def contractor_workbook(result: Evaluation, spare_nights: Sequence[str] = ()) -> bytes:
    """The closures, a signal's timing, the limits and any lines on `spare_nights`, as .xlsx with no price."""
    scenario = result.scenario
    columns = [
        Column(name, values, Form.TEXT if isinstance(values[0], str) else Form.GENERAL)
        for name, values in contractor_columns(result).items()
    ]
    topics = {
        "The job": [f"{name}: {text}" for name, text in particulars(scenario).items()],
        "Rules that the schedule breaks": list(result.violations),
        "Limits to keep": list(limits_to_keep(result)),
        "Spare nights": list(spare_nights),
    }
    limits = Sheet("Limits", "Limits", [scenario.name, *under_headings(topics)])
    details = [*_signal_timing(result), *_of_text("Ramps shut", ramp_columns(result))]
    return workbook([Sheet("Closures", "", [Table(columns)]), *details, limits], scenario)


def _of_text(name: str, cells: dict[str, list[str]], costs: Sequence[float] = ()) -> Iterator[Sheet]:
    """A sheet of these columns, if there are any, with any road users' `costs` after them."""
    columns = [Column(heading, values, Form.TEXT) for heading, values in cells.items()]
    if costs:
        columns.append(Column("Road user cost", costs, Form.DOLLARS, is_summed=True))
    if columns:
        yield Sheet(name, name, [Table(columns)])


def closures_sheet(result: Evaluation, name: str, title: str) -> Sheet:
    """A row for each closure, in the columns that have something to show."""
    note = "Queues, delays and costs are for the mean traffic. A row includes the break that follows it."
    if result.violations:
        note = Alert(f"This schedule breaks the project's rules: see the cost summary. {note}")
    columns = [column for column in _columns(result) if set(column.values) != {None}]
    return Sheet(name, title, [note, Table(columns)])


def _columns(result: Evaluation) -> Iterator[Column]:
    scenario, unit, rows = result.scenario, result.scenario.length_unit, closure_rows(result)
    closures = result.closures
    yield Column("No.", closure_numbers(closures))
    yield from _times(scenario.clock, "Start", [closure.start for closure in closures])
    yield from _times(scenario.clock, "End", [closure.end for closure in closures])
    yield Column("Crew", [closure.crew for closure in closures], Form.TEXT)
    yield Column("Hours", [row.hours for row in rows], "0.00", is_summed=True)
    yield Column("Lanes closed", [row.lanes_closed for row in rows])
    yield Column(f"Work ({work_unit(scenario)})", [row.work_length for row in rows], "0.000", is_summed=True)
    yield Column(f"Length closed ({unit})", [row.closed_length for row in rows], "0.000")
    yield Column("From milepost", [row.from_milepost for row in rows], "0.000")
    yield Column("To milepost", [row.to_milepost for row in rows], "0.000")
    has_passes = any(row.lane or (row.to_milepost is not None and not scenario.stages) for row in rows)
    if not rows or (has_passes and not scenario.work_zone.fixed_length):
        yield Column("Pass", [row.to_pass for row in rows])
    if result.queue_length is None:
        yield Column("Longest queue (vehicles)", [row.longest_queue for row in rows], Form.WHOLE)
    else:
        yield Column(f"Longest queue ({unit})", [row.queue_length for row in rows], "0.00")
    yield Column("Longest delay (min)", [row.longest_delay for row in rows], "0.0")
    if scenario.two_lane:
        yield Column("Longest cycle (s)", [row.cycle_seconds for row in rows], Form.WHOLE)
    forecasts = result.forecast.closures
    yield Column("Chance of a queue", [forecast.chance_of_queue for forecast in forecasts], Form.CHANCE)
    for key in LIMITS:
        chances = [forecast.chance_over_limit.get(key) for forecast in forecasts]
        yield Column(f"Chance of exceeding the {key.removeprefix('max_')} limit", chances, Form.CHANCE)
    yield Column("Agency cost", [row.work_cost for row in rows], Form.DOLLARS, is_summed=True)
    if contract := contract_name(scenario):
        yield Column(f"{contract} cost", [row.contract_cost for row in rows], Form.DOLLARS, is_summed=True)
    yield Column("Road user cost", [row.road_user_cost for row in rows], Form.DOLLARS, is_summed=True)
    yield Column("Total cost", [row.total_cost for row in rows], Form.DOLLARS, is_summed=True)
    if scenario.segments:
        yield Column("Segment", [row.segment for row in rows], Form.TEXT)
        yield Column("Carries on", [yes_or_no(row.carries_on) for row in rows], Form.TEXT)
    if scenario.stages:
        yield Column("Stage", stage_labels(result), Form.TEXT)
    if has_directions(result):
        yield Column("Direction", [closure.direction.title() for closure in closures], Form.TEXT)
    if has_other_kinds(result):
        yield Column("Kind", [KINDS[closure.kind] for closure in closures], Form.TEXT)


def _times(clock: Clock, side: str, hours: list[float]) -> Iterator[Column]:
    """One column of dates with times, or the day's number and the time where the scenario has no date."""
    origin = datetime.datetime.combine(clock.date or datetime.date.min, datetime.time())
    moments = [origin + datetime.timedelta(minutes=clock.minute + round(time * 60)) for time in hours]
    if clock.date:
        yield Column(side, moments, "ddd yyyy-mm-dd hh:mm", least_width=22)
        return
    days = [(moment - origin).days for moment in moments]
    yield Column(f"{side} day", [day + 1 for day in days])
    if clock.weekday is not None:
        yield Column(f"{side} weekday", [DAY_HEADINGS[(clock.weekday + day) % 7] for day in days], Form.TEXT)
    yield Column(f"{side} time", [moment.time() for moment in moments], "hh:mm")


def _signal_timing(result: Evaluation) -> Iterator[Sheet]:
    if rows := timing_rows(result.scenario, turns_of(result)):
        words, seconds = timing_columns(rows)
        columns = [Column(heading, values, Form.TEXT) for heading, values in words.items()]
        columns += (Column(heading, values, least_width=16) for heading, values in seconds.items())
        yield Sheet("Signal timing", "Signal timing to set, in seconds", [ALL_RED, Table(columns)])
