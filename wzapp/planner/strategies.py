"""The planner's second page: ways of doing the job that is in the form, side by side."""

from dataclasses import dataclass, field
from itertools import count
from typing import Any

import plotly.graph_objects as go
import streamlit as st

import optimizer
from wzapp.documents.report import report
from wzapp.documents.strategies_workbook import strategies_workbook
from wzapp.figures.strategies import strategy_figures
from wzapp.planner.checks import check
from wzapp.planner.files import open_a_scenario
from wzapp.planner.page import start_page
from wzapp.planner.widgets import Form, say, tell
from wzapp.planner.wording import reworded
from wzapp.summaries.cautions import with_warnings
from wzapp.summaries.strategies import describe
from wzapp.view import Block, Caution, Section
from wzsim.export.scenario_file import scenario_toml
from wzsim.findings.doubts import doubts
from wzsim.readers.scenarios.load import parse_value
from wzsim.scenario.checked import Scenario
from wzsim.scenario.keys.strategies import MAX_STRATEGIES, setting_lines
from wzsim.support.errors import InputError
from wzsim.support.messages import Message

STARTERS = {
    "Nights": {"limits.windows": "Sun-Thu 20:00-06:00"},
    "Weekends": {"limits.windows": "Fri 20:00-Mon 06:00"},
    "Crossover": {"work_zone.closure": "crossover", "limits.windows": "Mon-Sun"},
    "Full closure": {"work_zone.closure": "full", "limits.windows": "Fri 20:00-Mon 06:00"},
    "Other": {},
}
HELP = (
    "One to a line, as in work_zone.setup_cost = 20000 or crews.1.unit_time = 8. "
    "The keys are those of the scenario file. With none, the strategy is the form as it stands."
)


@dataclass
class _Typed:
    """One strategy as it is typed."""

    name: str
    lines: str
    number: int = field(default_factory=count().__next__)
    """Tells its widgets from all others."""

    def table(self) -> dict[str, Any]:
        settings = {}
        for line in filter(str.strip, self.lines.splitlines()):
            key, equals, value = line.partition("=")
            key = key.replace('"', "").strip().lower()
            if not (equals and key and value.strip()):
                raise InputError(f"“{line}” needs a key, '=' and a value, as in work_zone.closure = full.")
            if key in settings:
                raise InputError(f"{key} is given twice. Remove one.")
            settings[key] = parse_value(value)
        return {"name": self.name, "set": settings}


@dataclass(frozen=True)
class _Answer:
    scenario: Scenario
    blocks: list[Block]
    figures: list[go.Figure]
    workbook: bytes
    report: str
    scenario_files: dict[str, str]


def main() -> None:
    form = start_page()
    st.header("Compare strategies", anchor=False)
    st.write(
        "Nights, weekends, a crossover or a full closure? Describe the job on the page “Planner”, or open "
        "a file or the example *interstate*. Then say here how each strategy differs from it, and get "
        "the best schedule for each."
    )
    open_a_scenario(form)
    if form.notice:
        tell(*form.notice)
    is_readable = _edit(form)
    checked = check(form.draft)
    scenario = checked.scenario if is_readable else None
    for key, error in checked.errors.items():
        if key.startswith("strategies"):
            tell("error", f"{key}: {error}")
        else:
            tell("note", "The form on the page “Planner” is not filled in yet, or has an error.")
            break
    _compare(scenario if scenario and scenario.strategies else None)


def _edit(form: Form) -> bool:
    """Show each strategy's fields and put them into the draft. Returns whether all could be read."""
    saved = form.draft.values.get("strategies", ())
    typed: list[_Typed] = st.session_state.setdefault(
        form.key("strategies"),
        [_Typed(table["name"], "\n".join(setting_lines(table.get("set", {})))) for table in saved],
    )

    def add(kind: str) -> None:
        names = (f"{kind} {number}" if number > 1 else kind for number in count(1))
        name = next(name for name in names if name not in [strategy.name for strategy in typed])
        typed.append(_Typed(name, "\n".join(setting_lines(STARTERS[kind]))))

    tables = []
    for strategy in typed:
        left, right = st.columns([1, 3])
        strategy.name = left.text_input("Name", **_kept(f"strategy {strategy.number} name", strategy.name))
        left.button(
            "Remove", key=f"strategy {strategy.number} remove", on_click=typed.remove, args=(strategy,)
        )
        lines = _kept(f"strategy {strategy.number} lines", strategy.lines)
        strategy.lines = right.text_area("What it changes", help=HELP, height="content", **lines)
        try:
            tables.append(strategy.table())
        except InputError as error:
            with right:
                tell("error", str(error))
    with st.container(horizontal=True):
        for kind in STARTERS:
            st.button(f"Add: {kind}", on_click=add, args=(kind,), disabled=len(typed) >= MAX_STRATEGIES)
    if is_readable := len(tables) == len(typed):
        form.draft.put("strategies", tables or None)
    return is_readable


def _kept(key: str, value: str) -> dict[str, Any]:
    """Streamlit forgets what a widget held while another page is shown."""
    st.session_state.setdefault(key, value)
    return {"key": key}


def _compare(scenario: Scenario | None) -> None:
    with st.container(horizontal=True):
        is_asked = st.button("Compare the strategies", type="primary", disabled=scenario is None)
        varies = st.checkbox(
            "Plan for days that vary",
            help="Finds the least average cost as traffic varies from day to day, which takes longer.",
            disabled=not (scenario and scenario.days_vary),
        )
        text = scenario_toml(scenario) if scenario else ""
        st.download_button(
            "Save the scenario file", text, "scenario.toml", on_click="ignore", disabled=not text
        )
    if not scenario:
        return
    fitness = "expected" if varies and scenario.days_vary else "analytic"
    key = f"compared {fitness}"
    if is_asked:
        try:
            with st.spinner("Searching. Each strategy can take half a minute.", show_time=True):
                st.session_state[key] = _answer(scenario, fitness)
        except InputError as error:
            tell("error", f"Nothing was compared: {Message(error).bare}")
            return
    if (answer := st.session_state.get(key)) and answer.scenario == scenario:
        with st.container(key="answer"):
            _show(answer)
    elif answer:
        tell("note", "Something has changed since the last search. Press “Compare the strategies” again.")


def _answer(scenario: Scenario, fitness: str) -> _Answer:
    comparison = optimizer.strategies(scenario, fitness=fitness, workers=1)
    told = with_warnings(describe(comparison), doubts(scenario))
    blocks = [reworded(block) if isinstance(block, Caution) else block for block in told]
    return _Answer(
        scenario=scenario,
        blocks=blocks,
        figures=strategy_figures(comparison),
        workbook=strategies_workbook(comparison),
        report=report(comparison, scenario.name, blocks),
        scenario_files={name: scenario_toml(result.scenario) for name, result in comparison.results.items()},
    )


def _show(answer: _Answer) -> None:
    cut = next(index for index, block in enumerate(answer.blocks) if isinstance(block, Section))
    say(answer.blocks[:cut])
    with st.container(horizontal=True):
        st.download_button("Download the workbook", answer.workbook, "strategies.xlsx", on_click="ignore")
        st.download_button("Download the report", answer.report, "strategies.html", on_click="ignore")
        if cheapest := next(iter(answer.scenario_files.values()), None):
            st.download_button(
                "Save the cheapest as a scenario file", cheapest, "cheapest.toml", on_click="ignore"
            )
    for index, figure in enumerate(answer.figures):
        st.plotly_chart(figure, theme=None, key=f"strategy figure {index}", config={"displayModeBar": False})
        say([figure.layout.meta["caption"]])
    say(answer.blocks[cut:])
