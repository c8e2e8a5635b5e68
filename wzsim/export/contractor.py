"""What a contractor is told: where and when each closure is up, and the limits to keep.

No price belongs here. Neither do a result's warnings, since some of them quote prices.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from wzsim.export.assumptions import limits_in_words
from wzsim.export.closure_sheet import date_at, yes_or_no
from wzsim.export.corridor import ramps_by_row
from wzsim.export.places import has_directions, places
from wzsim.readers.schedules.load import schedule_table
from wzsim.results import Evaluation
from wzsim.scenario.checked import Scenario
from wzsim.scenario.controls import CONTROLS
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.derived import open_detours
from wzsim.scenario.keys.work_zone import KINDS
from wzsim.scenario.lanes import closed_side, is_interior, lanes_closed
from wzsim.scenario.wording import measured
from wzsim.schedule.closures import WorkedClosure
from wzsim.support.files import csv_text
from wzsim.support.zones import find_zone, real_hours


@dataclass(frozen=True)
class ContractorRow:
    """One closure. What the scenario does not tell is empty or None."""

    closure: WorkedClosure
    hours: float
    """The hours that really pass, which differ from the clock's across a change of the clocks."""
    stage: str
    direction: str
    lanes: str
    """The lanes closed, such as "1 of 3, right"."""
    side: str
    passes: int
    """How many its stage makes along the road."""
    kind: str
    from_milepost: float | None
    to_milepost: float | None

    @property
    def clocks_change(self) -> bool:
        return abs(self.hours - (self.closure.end - self.closure.start)) > 1e-6


def contractor_rows(result: Evaluation) -> list[ContractorRow]:
    scenario = result.scenario
    names_direction = has_directions(result)
    return [
        ContractorRow(
            closure=closure,
            hours=_hours(scenario, closure),
            stage=place.stage.name or "" if scenario.stages else "",
            direction=(
                scenario.location.heading(closure.direction) or (closure.direction if names_direction else "")
            ).title(),
            lanes=_lanes(scenario, closure),
            side=_side(scenario, closure),
            passes=place.stage.passes,
            kind=_kind(scenario, closure),
            from_milepost=place.from_milepost,
            to_milepost=place.to_milepost,
        )
        for closure, place in zip(result.closures, places(result), strict=True)
    ]


def particulars(scenario: Scenario) -> dict[str, str]:
    """What heads the sheet, as far as the scenario tells."""
    location = scenario.location
    zone = scenario.project.timezone
    facts = {
        "Road": location.road,
        "Agency": location.agency,
        "Times": f"Local, on the 24-hour clock{f' ({zone})' if zone else ''}",
    }
    return {name: text for name, text in facts.items() if text}


def limits_to_keep(result: Evaluation) -> Iterator[str]:
    scenario = result.scenario
    yield from limits_in_words(scenario)
    interior = {
        closure.pass_number
        for closure in result.closures
        if is_interior(scenario_at(scenario, closure), closure.crew, closure.pass_number)
    }
    if interior and scenario.work_zone.interior_lane != "with-neighbour":
        passes = " and ".join(f"pass {number}" for number in sorted(interior))
        yield f"In {passes}, an interior lane is closed alone, with traffic on both sides of the crew."
    if taper := scenario.work_zone.taper_length:
        yield f"The closed lengths include {measured(taper)} {scenario.length_unit} of tapers and buffers."
    for direction in dict.fromkeys(
        closure.direction for closure in result.closures if closure.kind == "full"
    ):
        detours = [
            f"{'the detour' if key == 'detour' and detour.name == key else detour.name}"
            f"{'' if detour.trucks else ' (no trucks)'}"
            f"{' past ' + ' and '.join(detour.segments) if detour.segments else ''}"
            for key, detour in open_detours(scenario, direction).items()
        ]
        if detours:
            whose = scenario.location.heading(direction) or f"the {direction} direction's"
            yield f"In a full closure, {whose} traffic takes {' or '.join(detours)}."


def _hours(scenario: Scenario, closure: WorkedClosure) -> float:
    if not (scenario.project.timezone and scenario.clock.date):
        return closure.end - closure.start
    return real_hours(scenario.clock, find_zone(scenario.project.timezone), closure.start, closure.end)


def _side(scenario: Scenario, closure: WorkedClosure) -> str:
    side = closed_side(scenario_at(scenario, closure), closure.crew, closure.pass_number)
    return side if side and closure.kind == "lane" else ""


def _lanes(scenario: Scenario, closure: WorkedClosure) -> str:
    if closure.kind != "lane":
        return "All"
    closed = lanes_closed(scenario_at(scenario, closure), closure.crew, closure.pass_number)
    lanes = 2 if scenario.two_lane else scenario_at(scenario, closure).mainline.lanes
    return ", ".join(filter(None, [f"{closed} of {lanes}" if closed else "", _side(scenario, closure)]))


def _kind(scenario: Scenario, closure: WorkedClosure) -> str:
    if scenario.two_lane and closure.kind == "lane":
        return CONTROLS[scenario.work_zone.control].words.capitalize()
    return KINDS[closure.kind]


def contractor_csv(result: Evaluation) -> str:
    """The closures alone, as CSV that `load_schedule` reads back."""
    columns = contractor_columns(result)
    return csv_text(list(columns), zip(*columns.values(), strict=True))


def contractor_columns(result: Evaluation) -> dict[str, list[object]]:
    """The columns of the CSV file and the workbook, by heading, less those with nothing to show."""
    scenario = result.scenario
    rows = contractor_rows(result)
    header, times = schedule_table(result.schedule, scenario)
    columns: dict[str, list[object]] = {name: [row[at] for row in times] for at, name in enumerate(header)}
    columns |= {
        "start_date": [date_at(scenario, row.closure.start) for row in rows],
        "end_date": [date_at(scenario, row.closure.end) for row in rows],
        "real_hours": [_rounded(row.hours) for row in rows],
        "road": [scenario.location.road for _ in rows],
        "direction": [row.direction for row in rows],
        "stage": [row.stage for row in rows],
        "kind": [row.kind for row in rows],
        "lanes_closed": [
            lanes_closed(scenario_at(scenario, row.closure), row.closure.crew, row.closure.pass_number)
            for row in rows
        ],
        "closed_side": [row.side for row in rows],
        "lane": [row.closure.pass_number if row.passes > 1 else None for row in rows],
        "from_milepost": [_rounded(row.from_milepost) for row in rows],
        "to_milepost": [_rounded(row.to_milepost) for row in rows],
        "closed_length": [_rounded(row.closure.closed_length) for row in rows],
        "segment": [row.closure.segment for row in rows],
        "carries_on": [row.closure.segment and yes_or_no(row.closure.carries_on) for row in rows],
        "ramps_shut": list(ramps_by_row(result)),
    }
    return {name: cells for name, cells in columns.items() if set(cells) - {None, ""}}


def _rounded(figure: float | None) -> float | None:
    return None if figure is None else round(figure, 3)
