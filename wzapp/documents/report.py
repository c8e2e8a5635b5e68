"""A result as one HTML file that needs no network."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

import wzsim
from optimizer.studies.chart.windows import ClosureChart
from optimizer.studies.compare import Comparison
from optimizer.studies.finish import Finish
from optimizer.studies.frontier import Frontier
from optimizer.studies.permits import Permits
from optimizer.studies.rank import Ranking
from optimizer.studies.reproduce import Reproduction
from optimizer.studies.season import Season
from optimizer.studies.strategies import Strategies
from optimizer.studies.sweeps.sweep import Sweep
from wzapp import figures
from wzapp.documents import document
from wzapp.documents.closure_calendar import closure_calendar
from wzapp.documents.hourly_table import hourly_grid
from wzapp.figures import selection
from wzapp.figures.calibration import time_space
from wzapp.figures.corridor import job_picture
from wzapp.figures.strategies import strategy_figures
from wzapp.figures.studies import chance_of_finishing
from wzapp.replay.scene import replay_data
from wzapp.summaries.finish import finish_of
from wzapp.summaries.glance import apart
from wzapp.summaries.permits import in_full
from wzapp.summaries.pricings import pricings
from wzapp.summaries.rates import rate_tables
from wzapp.summaries.schedule import SCHEDULE, closure_sheet
from wzapp.summaries.timetable import TIMETABLE
from wzapp.summaries.windows import chart_tables
from wzapp.view import CLOSURES, COSTS, SEARCH, TRAFFIC, WARNINGS, WEATHER, Block, Caution, Grid, Section
from wzsim.calibration.result import Calibration
from wzsim.export.assumptions import assumptions, road_assumptions
from wzsim.export.bare_names import BareNames, count_files
from wzsim.export.rates.notes import rate_assumptions
from wzsim.export.rates.sheet import RateSheet
from wzsim.export.scenario_file import scenario_toml
from wzsim.readers.counts.profile import Counts
from wzsim.readers.scenarios.road_only import has_job
from wzsim.readers.schedules.load import schedule_csv
from wzsim.results import Priced
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import is_corridor
from wzsim.scenario.wording import for_reader
from wzsim.simulation.result import Simulation
from wzsim.support.messages import Message

MOST_ROWS_ABOVE = 18  # a calendar with more follows the cost and the risk, to leave them on the first page
TO_REPLAY = (
    "To watch this traffic vehicle by vehicle, simulate the schedule: that report has a replay. "
    "The command is under “To repeat this result”."
)
REPLAY_COMMAND = "wzsim simulate scenario.toml schedule.csv --report replay.html"
Study = (
    Calibration
    | ClosureChart
    | Counts
    | Finish
    | Frontier
    | Permits
    | Ranking
    | RateSheet
    | Reproduction
    | Season
    | Strategies
    | Sweep
)
Reported = Priced | Comparison | Study


@dataclass
class _Part:
    """What stands under one heading."""

    blocks: list[Block] = field(default_factory=list)
    figures: list[go.Figure] = field(default_factory=list)
    sheet: Grid | None = None
    replay: dict[str, Any] | None = None


def report(
    result: Reported,
    title: str,
    blocks: Iterable[Block],
    command: str | Mapping[str, str] | None = None,
    names: BareNames | None = None,
) -> str:
    """The page. `blocks` is the result's summary, whose lead makes the first page, with its picture.

    A schedule's report goes on to the closure sheet, the costs, the traffic, the hourly table and the
    assumptions. The search's charts and the inputs that repeat the result come last.

    `command` may be several spellings under their headings. `names` knows the paths that must not be shown,
    which by default are those of the scenario's counts.
    """
    lead, rest = apart(_for_readers(blocks))
    commands = {"The command": command} if isinstance(command, str) else command or {}
    inputs = {heading: text for heading, text in commands.items() if text}
    scenario: Scenario | None
    if isinstance(result, Priced | Comparison):
        plan = pricings(result).plan
        page, scenario = _of_schedule(result, lead, rest), plan.scenario
        files = {"The schedule file": schedule_csv(plan.schedule, plan.scenario)}
        if TO_REPLAY in page["parts"][TRAFFIC.text].blocks:
            files["For the replay, save those two as scenario.toml and schedule.csv, and run"] = (
                REPLAY_COMMAND
            )
    else:
        page, files = _of_study(result, lead, rest), {}
        scenario = None if isinstance(result, Counts | Permits | Reproduction | Season) else result.scenario
    if scenario:
        inputs["The scenario file, with every setting applied"] = _scenario_file(scenario)
    inputs |= files
    assumed = assumptions(scenario) if scenario else {}
    if isinstance(result, RateSheet):
        assumed = rate_assumptions(result)
        inputs["The lane rental, for a scenario"] = result.lane_rental_toml()
    elif scenario and not has_job(scenario):  # a chart, which on a two-lane road finds the length
        zone = scenario.work_zone.model_copy(update={"fixed_length": None} if scenario.two_lane else {})
        assumed = road_assumptions(scenario.model_copy(update={"work_zone": zone}))
        del assumed["Prices"]
    names = names or BareNames(count_files(scenario) if scenario else ())
    return document("report.html", names).render(
        {"seed": getattr(result, "seed", None)} | page,
        title=title,
        warnings=[block for block in lead if _is_warning(block)],
        assumptions={topic: list(_for_readers(sentences)) for topic, sentences in assumed.items()},
        inputs=inputs,
        version=wzsim.__version__,
        plotly=get_plotlyjs(),
        plain=lambda figure: names.within(json.loads(figure.to_json())),
    )


def _for_readers(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        if not isinstance(block, str):
            yield block
        elif text := for_reader(block):
            yield Caution(text) if isinstance(block, Caution) else text


def _is_warning(block: Block) -> bool:
    """Whether it is one of the lead's warnings, or the count of the others."""
    return isinstance(block, Caution) or (isinstance(block, Message) and block.kind == "more")


def _scenario_file(scenario: Scenario) -> str:
    """It keeps the notes on its counts, less their advice about flags."""
    text = scenario_toml(scenario)
    for source in scenario.count_sources.values():
        for note in source.notes:
            quoted = [json.dumps(text, ensure_ascii=False) for text in (note, Message(note).without_flags())]
            text = text.replace(quoted[0], quoted[1])
    return text


def _by_section(rest: list[Block], parts: dict[str, _Part]) -> dict[str, _Part]:
    """Add each block to its section's part. The warnings come first, and any new section last."""
    parts = {WARNINGS.text: _Part()} | parts
    for block in rest:
        if isinstance(block, Section):
            part = parts.setdefault(block.text, _Part())
        elif not (isinstance(block, Grid) and block.title == SCHEDULE):  # the closure sheet says more
            part.blocks.append(block)
    return parts


def _of_study(result: Study, lead: list[Block], rest: list[Block]) -> dict[str, Any]:
    """Its picture goes before the first table of its lead."""
    lead = [block for block in lead if not _is_warning(block)]
    parts, later = {}, {}
    if isinstance(result, Calibration):
        parts["Each closure"] = _Part([], time_space(result))
    elif isinstance(result, Strategies):
        parts["Costs and closures"] = _Part([], strategy_figures(result))
        sheets = [replace(closure_sheet(plan), title=name) for name, plan in result.results.items()]
        later["Each strategy's closures"] = _Part(list(sheets))
    elif isinstance(result, Permits):
        lead, rest = [*lead[:1], *_for_readers(in_full(result))], _warnings_in(rest)
    elif isinstance(result, RateSheet):
        later = {f"Segment: {own.label}": _Part(rate_tables(own)) for own in result.segments}
    elif isinstance(result, ClosureChart):
        for own in result.segments:
            tables = [block for way in (own, own.opposing) if way for block in chart_tables(way)]
            later[f"Segment: {own.segment}"] = _Part(tables)
    cut = next((index for index, block in enumerate(lead) if isinstance(block, Grid)), len(lead))
    return {
        "opening": lead[:cut],
        "pictures": selection.of_study(result),
        "lead": lead[cut:],
        "parts": _by_section(rest, parts) | later,
    }


def _warnings_in(rest: list[Block]) -> list[Block]:
    return [WARNINGS, *filter(_is_warning, rest)]


def _of_schedule(result: Priced | Comparison, lead: list[Block], rest: list[Block]) -> dict[str, Any]:
    """The calendar takes the place of the lead's table of closures."""
    priced = pricings(result)
    plan, simulation = priced.plan, priced.simulation
    analytic = priced.analytic or wzsim.evaluate(plan.scenario, plan.schedule)
    finish = finish_of(plan)
    parts = {
        "Where and when": _Part([], [job_picture(plan)] if is_corridor(plan.scenario) else []),
        CLOSURES.text: _Part(sheet=closure_sheet(analytic, with_forecast=not simulation)),
        WEATHER.text: _Part([], [chance_of_finishing(finish)] if finish else []),
        COSTS.text: _Part([], list(selection.of_costs(result, analytic, simulation))),
        TRAFFIC.text: _Part([], list(selection.of_traffic(analytic, simulation))),
        SEARCH.text: _Part([], list(selection.of_search(priced.search))),
    }
    parts = _by_section(rest, parts)
    _add_replay(parts[TRAFFIC.text], plan, simulation)
    calendar = closure_calendar(plan)
    lead = [block for block in lead if not _is_warning(block)]
    cut = next(
        (index for index, block in enumerate(lead) if isinstance(block, Grid) and block.title == TIMETABLE),
        len(lead),
    )
    return {
        "opening": lead[:cut],
        "calendar": calendar,
        "is_calendar_last": len(calendar.rows) > MOST_ROWS_ABOVE,
        "lead": lead[cut + 1 :],
        "last_parts": {SEARCH.text: parts.pop(SEARCH.text)},
        "parts": parts,
        "hourly": hourly_grid(analytic),
        "seed": getattr(simulation or plan, "seed", None),
    }


def _add_replay(traffic: _Part, plan: Priced, simulation: Simulation | None) -> None:
    """The replay and the figure of paths, or else a sentence on why there are none."""
    if plan.scenario.segments:
        if simulation:
            traffic.blocks.append("A road with segments has no replay and no figure of paths.")
    elif not simulation:
        traffic.blocks.append(TO_REPLAY)
    elif simulation.vehicles and len(trips := simulation.worst_trips()) and trips["delay"].any():
        traffic.figures.append(figures.paths(simulation, trips))
        traffic.replay = replay_data(simulation, trips)
