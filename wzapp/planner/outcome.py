"""The search, or the check of a given schedule, and everything that is shown for it."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import optimizer
from wzapp.planner.checks import check, noting_warnings
from wzapp.planner.counted import Upload
from wzapp.planner.fields import JOBS
from wzapp.planner.typical_jobs import opening_draft, start_from
from wzapp.planner.wording import capitalised, in_form_words, reworded
from wzapp.summaries import schedule, search
from wzapp.summaries.cautions import with_warnings
from wzapp.summaries.finish import held_to_on_time
from wzapp.summaries.schedule import led_by_verdict
from wzapp.view import Block, Caution, Headline, dollars
from wzsim.analytic.evaluate import evaluate
from wzsim.readers.scenarios.load import load_scenario
from wzsim.readers.schedules.feed_file import MAX_FEED_BYTES
from wzsim.readers.schedules.json_file import is_json
from wzsim.readers.schedules.load import read_schedule
from wzsim.results import Evaluation
from wzsim.scenario.checked import Scenario
from wzsim.support.errors import InfeasibleError, InputError
from wzsim.support.files import MAX_TEXT_BYTES, check_size

LONG_SEARCH = 6.0  # seconds of processor time, after which the next search waits to be asked for


@dataclass(frozen=True)
class Outcome:
    scenario: Scenario
    """What it belongs to."""
    blocks: list[Block]
    result: Evaluation | None = None
    """None where there is no schedule."""
    against_best: str = ""
    """For a user's own schedule, a sentence on what it costs beside the best."""


@dataclass
class Answers:
    """What the page has worked out: the best schedule, and the price of the user's own, if there is one."""

    best: Outcome | None = None
    own: Upload | None = None
    priced: tuple[Upload, Outcome] | None = None
    search_seconds: float = 0.0
    edition: int = 0
    """It rises when the table of closures must be drawn afresh."""
    is_edited: bool = False
    """Whether this edition of that table has been edited."""

    @property
    def shown(self) -> Outcome | None:
        return self.priced[1] if self.own and self.priced else self.best

    def take(self, own: Upload | None) -> None:
        """Show this schedule in place of the best, or with None the best again."""
        self.own, self.is_edited = own, False
        self.edition += 1

    def are_for(self, scenario: Scenario | None) -> bool:
        """Whether what is shown answers this scenario, and the user's latest schedule."""
        is_priced = not self.own or bool(self.priced and self.priced[0] == self.own)
        return is_priced and self.shown is not None and self.shown.scenario == scenario

    def waits_to_be_asked(self, scenario: Scenario) -> bool:
        return self.search_seconds > LONG_SEARCH and not self.own and not self._best_for(scenario)

    def update(self, scenario: Scenario, warnings: Sequence[str]) -> None:
        """A user's own schedule does not wait for a long search."""
        best = self._best_for(scenario)
        if not best and not (self.own and self.search_seconds > LONG_SEARCH):
            began = time.thread_time()
            best = plan(scenario, warnings)
            self.search_seconds = time.thread_time() - began
        self.best = best or self.best
        if self.own:
            outcome = check_schedule(scenario, self.own.name, self.own.content, warnings)
            self.priced = self.own, replace(outcome, against_best=_against_best(outcome, best))
        self.edition += not self.is_edited

    def _best_for(self, scenario: Scenario) -> Outcome | None:
        return self.best and carried_over(self.best, scenario)


def _against_best(own: Outcome, best: Outcome | None) -> str:
    if not (own.result and best and isinstance(best.result, optimizer.Result)):
        return ""
    if not (extra := round(best.result.cost_beside(own.result))):
        return "That is the same as the best plan."
    return f"That is {dollars(abs(extra))} {'more' if extra > 0 else 'less'} than the best plan."


def plan(scenario: Scenario, warnings: Iterable[str] = ()) -> Outcome:
    """The schedule that the scenario's own search finds, or why there is none. `warnings` are the form's."""
    notes = list(warnings)
    try:
        with noting_warnings(notes):
            result = optimizer.solve(scenario, workers=1)
    except (InfeasibleError, InputError) as error:
        is_proven = isinstance(error, InfeasibleError) and error.proven
        verdict = "No schedule can keep all of these rules." if is_proven else "No schedule was found."
        return Outcome(scenario, [Headline(verdict), capitalised(in_form_words(error)), *map(Caution, notes)])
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
    outcome = _outcome(result, led_by_verdict(result, schedule.describe(result), reading_notes), warnings)
    return replace(outcome, scenario=scenario)  # an early schedule's result has an earlier start


def _outcome(result: Evaluation, summary: Iterable[Block], warnings: Iterable[str]) -> Outcome:
    return Outcome(result.scenario, with_warnings(map(reworded, summary), warnings), result)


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
    draft = opening_draft()
    for name in JOBS:
        start_from(draft, name)
        if typical := check(draft).scenario:
            plan(typical)
    optimizer.solve(example := load_scenario("i94"), workers=1)
    optimizer.rates(example)
