"""When each closure begins and ends."""

from wzapp.view import Grid, grid_of
from wzsim.export.places import hours_closed, row_numbers
from wzsim.results import Priced
from wzsim.scenario.corridor import scenario_at, uniform_roads
from wzsim.scenario.lanes import lanes_shown_closed
from wzsim.scenario.wording import work_unit
from wzsim.support.clock import Clock

TIMETABLE = "Closures"


def end_label(clock: Clock, start: float, end: float) -> str:
    """When something ends. The weekday is enough to date an end that comes within days of its start."""
    words = clock.label(end).split()
    return f"{words[0]} {words[-1]}" if clock.date and end - start < 6 * 24 else " ".join(words)


def _lanes_closed(plan: Priced) -> list[str]:
    """The lanes that each closure takes. The list is empty if the job leaves no choice of them."""
    scenario = plan.scenario
    lanes = [
        str(lanes_shown_closed(scenario_at(scenario, closure), closure.crew, closure.pass_number))
        for closure in plan.closures
    ]
    roads = uniform_roads(scenario).values()
    widths = {str(lanes_shown_closed(road, crew)) for road in roads for crew in scenario.usable_crews}
    return lanes if len(widths.union(lanes)) > 1 else []


def timetable(plan: Priced) -> Grid:
    """A numbered row for each closure, with no prices."""
    scenario, clock, closures = plan.scenario, plan.scenario.clock, plan.closures
    columns = {
        "No.": row_numbers(plan),
        "From": [clock.label(closure.start) for closure in closures],
        "To": [end_label(clock, closure.start, closure.end) for closure in closures],
        "Crew": [closure.crew for closure in closures],
    }
    if scenario.segments:
        if len(set(columns["Crew"])) == 1:
            del columns["Crew"]
        columns["Segment"] = [closure.segment or "" for closure in closures]
    labels, work = len(columns), f"Work, {work_unit(scenario)}"
    if lanes := _lanes_closed(plan):
        columns["Lanes closed"] = lanes
    columns["Hours"] = [f"{closure.end - closure.start:.2f}" for closure in closures]
    columns[work] = [f"{closure.length:.2f}" for closure in closures]
    done = sum(closure.length for closure in closures)
    totals = {"From": "Total", "Hours": f"{hours_closed(plan):.2f}", work: f"{done:.2f}"}
    return grid_of(TIMETABLE, columns, labels, totals)
