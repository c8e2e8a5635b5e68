"""The contractor's sheet as one HTML page to print. It holds no price."""

from collections.abc import Iterator

import wzsim
from wzapp.documents import document
from wzapp.summaries.finish import spare_nights
from wzapp.summaries.turns import signal_timing
from wzapp.view import day_with_year, grid_of, hours, mileposts, plural
from wzsim.export.contractor import ContractorRow, contractor_rows, limits_to_keep, particulars
from wzsim.export.corridor import ramp_columns
from wzsim.export.places import row_numbers
from wzsim.results import Evaluation
from wzsim.schedule.closures import closure_numbers, count_closures
from wzsim.support.clock import Clock

UPRIGHT_COLUMNS = 8  # more are printed on landscape pages


def contractor_sheet(result: Evaluation) -> str:
    """Where and when each closure is up, a signal's timing, and the limits to keep."""
    scenario = result.scenario
    rows = contractor_rows(result)
    columns = _columns(result, rows)
    facts = particulars(scenario)
    for name in ("Stage", "Direction", "Kind", "Lanes closed", "Crew"):
        if len(set(columns.get(name, ()))) == 1:  # said once, which leaves the table room for larger type
            facts[name] = columns.pop(name)[0]
    facts["Times"] = facts.pop("Times")
    closures = plural(count_closures(result.closures), "closure")
    facts["In all"] = f"{closures}, {hours(sum(row.hours for row in rows))} hours"
    facts["Finish by"] = _when(scenario.clock, scenario.project.max_duration)
    blocks = list(signal_timing(result, most_rows=None))
    if ramps := ramp_columns(result):
        blocks.append(grid_of("Ramps shut", ramps, labels=len(ramps) - 1))
    return document("contractor.html").render(
        title=scenario.name,
        facts=facts,
        broken=result.violations,
        closures=grid_of("Closures", columns),
        figures=("Hours", f"Closed, {scenario.length_unit}"),
        is_wide=len(columns) > UPRIGHT_COLUMNS,
        notes=list(_notes(rows)),
        blocks=blocks,
        spare=spare_nights(result),
        limits=list(limits_to_keep(result)),
        version=wzsim.__version__,
    )


def _columns(result: Evaluation, rows: list[ContractorRow]) -> dict[str, list[str]]:
    """The table's columns, by heading, less any with nothing to show."""
    clock = result.scenario.clock
    columns = {
        "No.": row_numbers(result),
        "From": [_when(clock, row.closure.start) for row in rows],
        "To": [_when(clock, row.closure.end) for row in rows],
        "Hours": [f"{row.hours:.2f}{'*' if row.clocks_change else ''}" for row in rows],
        "Stage": [row.stage for row in rows],
        "Direction": [row.direction for row in rows],
        "Kind": [row.kind for row in rows],
        "Lanes closed": [row.lanes.capitalize() for row in rows],
        "Pass": [f"{row.closure.pass_number} of {row.passes}" if row.passes > 1 else "" for row in rows],
        "Segment": [row.closure.segment or "" for row in rows],
        "Mileposts": [mileposts(row.from_milepost, row.to_milepost) for row in rows],
        f"Closed, {result.scenario.length_unit}": [f"{row.closure.closed_length:.2f}" for row in rows],
        "Crew": [row.closure.crew for row in rows],
    }
    return {name: cells for name, cells in columns.items() if any(cells)}


def _when(clock: Clock, time: float) -> str:
    """A day and time that a narrow column may break only before the time of day."""
    day, time_of_day = day_with_year(clock, time)
    return day.replace(" ", "\N{NO-BREAK SPACE}") + f" {time_of_day}"


def _notes(rows: list[ContractorRow]) -> Iterator[str]:
    for number, row in zip(closure_numbers(row.closure for row in rows), rows, strict=True):
        if row.clocks_change:
            shown = row.closure.end - row.closure.start
            yield (
                f"* The clocks go {'back' if row.hours > shown else 'forward'} during closure {number}, "
                f"so it lasts {hours(row.hours)} hours and not {hours(shown)}."
            )
    if any(row.closure.carries_on for row in rows):
        yield (
            "A row marked “cont.” carries the closure on into the next segment, with no new setup. "
            "Do not close that segment before the row's time."
        )
    if any(row.to_milepost is not None for row in rows):
        yield "The mileposts are those of the work. Tapers and buffers lie outside them."
    if any(row.passes > 1 for row in rows):
        yield "A pass is one run of the work along the road, such as the paving of one lane."
