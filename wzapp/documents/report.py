"""A result as one HTML file that needs no network."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import accumulate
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
from wzapp.documents import TEMPLATES
from wzapp.documents.closure_calendar import closure_calendar
from wzapp.figures import selection
from wzapp.figures.calibration import time_space
from wzapp.figures.corridor import job_picture
from wzapp.figures.strategies import strategy_figures
from wzapp.figures.studies import chance_of_finishing
from wzapp.replay.scene import replay_data
from wzapp.summaries.finish import finish_of
from wzapp.summaries.permits import in_full
from wzapp.summaries.pricings import pricings
from wzapp.summaries.rates import rate_tables
from wzapp.summaries.schedule import SCHEDULE, closure_sheet
from wzapp.summaries.windows import chart_tables
from wzapp.view import CLOSURES, COSTS, SEARCH, TRAFFIC, WEATHER, Block, Caution, Grid, Headline, Section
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
from wzsim.support.messages import Message

WARNING_LINES, LINE = 17, 88  # the room for warnings on the first printed page, and the letters in a line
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


def report(
    result: Reported,
    title: str,
    blocks: Iterable[Block],
    command: str | Mapping[str, str] | None = None,
    names: BareNames | None = None,
) -> str:
    """The page. `blocks` is the result's summary, and every `Caution` in it goes to the first page.

    A schedule's report gives the decision, the calendar, the closure sheet, the traffic, the costs and the
    assumptions. The search's charts and the inputs that repeat the result come last.

    `command` may be several spellings under their headings. `names` knows the paths that must not be shown,
    which by default are those of the scenario's counts.
    """
    blocks = list(_for_readers(blocks))
    warnings = [block for block in blocks if isinstance(block, Caution)]
    fitting = sum(
        lines <= WARNING_LINES for lines in accumulate(-(-len(warning) // LINE) for warning in warnings)
    )
    blocks = [block for block in blocks if not isinstance(block, Caution)]
    commands = {"The command": command} if isinstance(command, str) else command or {}
    inputs = {heading: text for heading, text in commands.items() if text}
    scenario: Scenario | None
    if isinstance(result, Priced | Comparison):
        plan = pricings(result).plan
        page, scenario = _of_schedule(result, blocks), plan.scenario
        files = {"The schedule file": schedule_csv(plan.schedule, plan.scenario)}
    else:
        page, files = _of_study(result, blocks), {}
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

    def shown(value: object) -> object:
        """Every value that the page prints. Markup is made of values that have come this way already."""
        return value if hasattr(value, "__html__") else names.within(value)

    templates = TEMPLATES.overlay(finalize=shown, cache_size=0)
    return templates.get_template("report.html").render(
        {"seed": getattr(result, "seed", None)} | page,
        title=title,
        warnings=warnings[:fitting],
        further_warnings=warnings[fitting:],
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
        elif text := Message(block).without_flags():
            yield Caution(text) if isinstance(block, Caution) else text


def _scenario_file(scenario: Scenario) -> str:
    """It keeps the notes on its counts, less their advice about flags."""
    text = scenario_toml(scenario)
    for source in scenario.count_sources.values():
        for note in source.notes:
            quoted = [json.dumps(text, ensure_ascii=False) for text in (note, Message(note).without_flags())]
            text = text.replace(quoted[0], quoted[1])
    return text


def _of_study(result: Study, blocks: list[Block]) -> dict[str, Any]:
    cut = next((index + 1 for index, block in enumerate(blocks) if isinstance(block, Grid)), len(blocks))
    if isinstance(result, Calibration):
        cut = next(n for n, block in enumerate(blocks) if isinstance(block, Grid) and "Seen" in block.header)
        return {"lead": blocks[:cut], "parts": {"Each closure": _Part(blocks[cut:], time_space(result))}}
    if isinstance(result, Strategies):
        return _of_strategies(result, blocks)
    if isinstance(result, Permits):
        return {"lead": [*blocks[:1], *_for_readers(in_full(result))], "parts": {}}
    if isinstance(result, Finish):
        cut = len(blocks)
    drawn = selection.of_study(result)
    parts = {"Figure": _Part([], drawn), "Details": _Part(blocks[cut:])}
    if isinstance(result, RateSheet):
        parts |= {f"Segment: {own.label}": _Part(rate_tables(own)) for own in result.segments}
    for own in result.segments if isinstance(result, ClosureChart) else ():
        tables = [block for way in (own, own.opposing) if way for block in chart_tables(way)]
        parts[f"Segment: {own.segment}"] = _Part(tables)
    return {"lead": blocks[:cut], "parts": parts}


def _share_out(blocks: list[Block], parts: dict[str, _Part]) -> list[Block]:
    """Add each block to its section's part, and return those that come before any section."""
    part = lead = _Part()
    for block in blocks:
        if isinstance(block, Section):
            part = parts.setdefault(block.text, _Part())
        elif not (isinstance(block, Grid) and block.title == SCHEDULE):  # the closure sheet says more
            part.blocks.append(block)
    return lead.blocks


def _of_strategies(result: Strategies, blocks: list[Block]) -> dict[str, Any]:
    sheets = [
        replace(closure_sheet(strategy.result), title=strategy.name)
        for strategy in result.strategies
        if strategy.result
    ]
    parts = {"Costs and closures": _Part([], strategy_figures(result))}
    return {
        "lead": _share_out(blocks, parts),
        "parts": parts | {"Each strategy's closures": _Part(list(sheets))},
    }


def _of_schedule(result: Priced | Comparison, blocks: list[Block]) -> dict[str, Any]:
    priced = pricings(result)
    plan, simulation = priced.plan, priced.simulation
    analytic = priced.analytic or wzsim.evaluate(plan.scenario, plan.schedule)
    parts = {
        CLOSURES.text: _Part(),
        WEATHER.text: _Part(),
        TRAFFIC.text: _Part([], list(selection.of_traffic(analytic, simulation))),
        COSTS.text: _Part([], list(selection.of_costs(result, analytic, simulation))),
        SEARCH.text: _Part([], list(selection.of_search(priced.search))),
    }
    if finish := finish_of(plan):
        parts[WEATHER.text].figures.append(chance_of_finishing(finish))
    if isinstance(result, Comparison) and blocks and isinstance(conclusion := blocks[-1], Headline):
        blocks = [*blocks[:2], conclusion.text, *blocks[2:-1]]  # it belongs with the decision
    lead = _share_out(blocks, parts)
    replay = None
    trips = None
    if simulation and plan.scenario.segments:
        parts[TRAFFIC.text].blocks.append(
            "The replay and the figure of paths are left out, since this road has segments."
        )
    elif simulation and simulation.vehicles:
        trips = simulation.worst_trips()
    if simulation and trips is not None and len(trips) and trips["delay"].any():
        parts[TRAFFIC.text].figures.append(figures.paths(simulation, trips))
        replay = replay_data(simulation, trips)
    return {
        "lead": lead,
        "first_parts": {
            "Where and when": _Part([], [job_picture(plan)] if is_corridor(plan.scenario) else [])
        },
        "calendar": closure_calendar(plan),
        "sheet": closure_sheet(analytic, with_forecast=not simulation),
        "after_sheet": parts.pop(CLOSURES.text).blocks,
        "last_parts": {SEARCH.text: parts.pop(SEARCH.text)},
        "parts": parts,
        "replay": replay,
        "replay_under": TRAFFIC.text,
        "seed": getattr(simulation or plan, "seed", None),
    }
