"""The search, and everything that is shown or handed over for it."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import plotly.graph_objects as go

import optimizer
from optimizer.exact.sooner import ALMOST_NOTHING
from wzapp.figures.selection import in_brief
from wzapp.planner.checks import noting_warnings
from wzapp.planner.wording import in_form_words
from wzapp.report import report
from wzapp.summaries.cautions import with_warnings
from wzapp.summaries.search import describe
from wzapp.view import Block, Caution, Headline
from wzsim.scenario.load import load_scenario
from wzsim.scenario.model import Scenario
from wzsim.sheets.workbook import schedule_workbook
from wzsim.support import bundle
from wzsim.support.errors import InfeasibleError, InputError


@dataclass(frozen=True)
class Outcome:
    scenario: Scenario
    """What it belongs to."""
    blocks: list[Block]
    figures: list[go.Figure] = field(default_factory=list)
    workbook: bytes = b""
    """Empty where there is no schedule."""
    report: str = ""


def plan(scenario: Scenario, warnings: Iterable[str] = ()) -> Outcome:
    """The earliest schedule that costs about the least, or why there is none. `warnings` are the form's."""
    notes = list(warnings)
    try:
        with noting_warnings(notes):
            fitness = "expected" if scenario.days_vary else "analytic"
            result = optimizer.solve(scenario, fitness=fitness, workers=1, within=ALMOST_NOTHING)
    except (InfeasibleError, InputError) as error:
        is_proven = isinstance(error, InfeasibleError) and error.proven
        verdict = "No schedule can keep all of these rules." if is_proven else "No schedule was found."
        reason = in_form_words(str(error))
        return Outcome(scenario, [Headline(verdict), reason[:1].upper() + reason[1:], *map(Caution, notes)])
    blocks = with_warnings(map(_reworded, describe(result)), notes)
    drawn = list(in_brief(result))
    return Outcome(scenario, blocks, drawn, schedule_workbook(result), report(result, scenario.name, blocks))


def _reworded(block: Block) -> Block:
    if isinstance(block, Caution):
        return Caution(in_form_words(block))
    return in_form_words(block) if isinstance(block, str) and "variability.demand_cv" in block else block


def warm_up() -> None:
    """Compile and load what a plan needs, for days that vary and for days that do not."""
    example = load_scenario(bundle.scenarios()["i94"], {"project.length": 2, "project.max_duration": 96})
    plan(example)
    optimizer.solve(example, workers=1)
    optimizer.rates(example)
