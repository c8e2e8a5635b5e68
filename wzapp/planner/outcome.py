"""The search, or the check of a given schedule, and everything that is shown for it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import plotly.graph_objects as go

import optimizer
from wzapp.figures.corridor import job_picture
from wzapp.figures.selection import in_brief
from wzapp.figures.studies import chance_of_finishing
from wzapp.planner.checks import noting_warnings
from wzapp.planner.wording import in_form_words, reworded
from wzapp.summaries import schedule, search
from wzapp.summaries.cautions import with_warnings
from wzapp.summaries.finish import finish_of, held_to_on_time
from wzapp.summaries.schedule import led_by_verdict
from wzapp.view import Block, Caution, Headline
from wzsim.analytic.evaluate import evaluate
from wzsim.readers.scenarios.load import load_scenario
from wzsim.readers.schedules.feed_file import MAX_FEED_BYTES
from wzsim.readers.schedules.json_file import is_json
from wzsim.readers.schedules.load import read_schedule
from wzsim.results import Evaluation
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import is_corridor
from wzsim.support import bundle
from wzsim.support.errors import InfeasibleError, InputError
from wzsim.support.files import MAX_TEXT_BYTES, check_size


@dataclass(frozen=True)
class Outcome:
    scenario: Scenario
    """What it belongs to."""
    blocks: list[Block]
    result: Evaluation | None = None
    """None where there is no schedule."""
    figures: list[go.Figure] = field(default_factory=list)
    picture: go.Figure | None = None
    """A corridor's job, as mileposts against time."""


def plan(scenario: Scenario, warnings: Iterable[str] = ()) -> Outcome:
    """The earliest schedule that costs about the least, or why there is none. `warnings` are the form's."""
    notes = list(warnings)
    try:
        with noting_warnings(notes):
            result = optimizer.solve(scenario, workers=1)
    except (InfeasibleError, InputError) as error:
        is_proven = isinstance(error, InfeasibleError) and error.proven
        verdict = "No schedule can keep all of these rules." if is_proven else "No schedule was found."
        reason = in_form_words(error)
        blocks: list[Block] = [Headline(verdict), reason[:1].upper() + reason[1:], *map(Caution, notes)]
        return Outcome(scenario=scenario, blocks=blocks)
    return _outcome(result, search.describe(result), notes)


def check_schedule(scenario: Scenario, name: str, content: bytes, warnings: Iterable[str] = ()) -> Outcome:
    """Whether an uploaded schedule passes, or why it cannot be read. Its name is never used as a path."""
    reading_notes: list[str] = []
    try:
        check_size(name, len(content), MAX_FEED_BYTES if is_json(content) else MAX_TEXT_BYTES)
        with noting_warnings(reading_notes):
            closures = read_schedule(content, name, scenario)
        result = held_to_on_time(evaluate(scenario, closures))
    except InputError as error:
        refusal = in_form_words(error).splitlines()
        return Outcome(scenario=scenario, blocks=[Headline("The schedule could not be checked."), *refusal])
    return _outcome(result, led_by_verdict(result, schedule.describe(result), reading_notes), warnings)


def _outcome(result: Evaluation, summary: Iterable[Block], warnings: Iterable[str]) -> Outcome:
    figures = list(in_brief(result))
    if finish := finish_of(result):
        figures.append(chance_of_finishing(finish))
    return Outcome(
        scenario=result.scenario,
        blocks=with_warnings(map(reworded, summary), warnings),
        result=result,
        figures=figures,
        picture=job_picture(result) if is_corridor(result.scenario) else None,
    )


def carried_over(outcome: Outcome, scenario: Scenario) -> Outcome | None:
    """The outcome for this scenario, if only its name or its location has changed, which price nothing."""
    if outcome.scenario == scenario:
        return outcome
    labels = {"name": outcome.scenario.name, "location": outcome.scenario.location}
    if scenario.model_copy(update=labels).model_dump() != outcome.scenario.model_dump():
        return None
    result = outcome.result and replace(outcome.result, scenario=scenario)
    return replace(outcome, scenario=scenario, result=result)


def warm_up() -> None:
    """Compile and load what a plan needs, for days that vary and for days that do not."""
    example = load_scenario(bundle.scenarios()["i94"], {"project.length": 2, "project.max_duration": 96})
    plan(load_scenario(example, {"search": {"fitness": "expected", "within": 0.1}}))
    optimizer.solve(example, workers=1)
    optimizer.rates(example)
