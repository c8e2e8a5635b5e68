"""The page of strategies: ways of doing the job that is in the form, side by side."""

from functools import partial
from itertools import count

import streamlit as st

import optimizer
from optimizer.studies.strategies import Strategies
from wzapp.documents.report import report
from wzapp.documents.strategies_workbook import strategies_workbook
from wzapp.figures.strategies import strategy_figures
from wzapp.planner import page
from wzapp.planner.answer import marked
from wzapp.planner.checks import check
from wzapp.planner.draft import Draft
from wzapp.planner.files import open_a_scenario, save_the_scenario
from wzapp.planner.strategy_card import Card
from wzapp.planner.widgets import Form, download, say, tell
from wzapp.planner.wording import in_form_words, name_of, reworded
from wzapp.summaries import strategies as summary
from wzapp.summaries.cautions import with_warnings
from wzapp.summaries.glance import apart
from wzapp.view import DETAILS, Caution, Grid
from wzsim.findings.doubts import doubts
from wzsim.readers.scenarios.strategies import Refusal, scenario_of
from wzsim.scenario.checked import Scenario
from wzsim.scenario.keys.strategies import MAX_STRATEGIES
from wzsim.support.errors import InputError

PRESETS = {
    "Nights": {"limits.windows": "Sun-Thu 20:00-06:00"},
    "Weekends": {"limits.windows": "Fri 20:00-Mon 06:00"},
    "Crossover": {"work_zone.closure": "crossover", "limits.windows": "Mon-Sun"},
    "Full closure": {"work_zone.closure": "full", "limits.windows": "Fri 20:00-Mon 06:00"},
    "Other": {},
}


def main() -> None:
    form = page.start_page()
    st.subheader("Compare strategies", anchor=False)
    answer = st.container(key="answer")
    job = Form(_job(form))
    actions = st.container(horizontal=True)
    saved = job.draft.values.get("strategies", ())
    cards = st.session_state.setdefault(form.key("cards"), [Card(job.draft, table) for table in saved])
    _offer_presets(job.draft, cards)
    with st.container(horizontal=True, key="strategies"):
        frames = [st.container(border=True, width=296) for _ in cards]
    heads, tables = [frame.container() for frame in frames], []
    for frame, card in zip(frames, cards, strict=True):
        with frame:
            tables.append(card.edit())
    job.draft.put("strategies", tables or None)
    job.checked = check(job.draft)
    scenario = job.checked.scenario
    with actions:
        is_asked = st.button("Compare the strategies", type="primary", disabled=not (scenario and cards))
        open_a_scenario(form)
        save_the_scenario(job)
    for index, head in enumerate(heads):
        with head:
            _offer_to_plan(form, cards, index, scenario)
    with answer:
        if form.notice:
            tell(*form.notice)
        for key, error in job.checked.errors.items():
            tell("error", f"{name_of(key)}: {error}")
        if is_asked and scenario:
            _compare(scenario)
        if comparison := st.session_state.get("comparison"):
            _show(comparison, is_outdated=comparison.scenario != scenario)
        else:
            st.write("Add the ways in which the planner's job could be done, and see which costs least.")


def _job(form: Form) -> Draft:
    """What the strategies differ from. While the planner holds one of them, that job is kept aside."""
    planned, job = st.session_state.get("kept aside", (None, None))
    if form.draft is not planned:
        return form.draft

    def go_on_with(draft: Draft) -> None:
        del st.session_state["kept aside"]
        form.draft = draft
        form.edition += 1

    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("The planner now holds one strategy. These still differ from the original job.")
        st.button("Put the original back in the planner", on_click=go_on_with, args=(job,))
        st.button("Start again from the planner's job", on_click=go_on_with, args=(planned,))
    return job


def _offer_presets(job: Draft, cards: list[Card]) -> None:
    def add(preset: str) -> None:
        names = (f"{preset} {number}" if number > 1 else preset for number in count(1))
        name = next(name for name in names if name not in [card.name for card in cards])
        for card in cards:  # a browser that has not yet drawn their fields would leave them blank
            card.form.take_typed()
            card.form.edition += 1
        cards.append(Card(job, {"name": name, "set": PRESETS[preset]}))

    with st.container(horizontal=True):
        for preset in PRESETS:
            st.button(f"Add: {preset}", on_click=add, args=(preset,), disabled=len(cards) >= MAX_STRATEGIES)


def _offer_to_plan(form: Form, cards: list[Card], index: int, scenario: Scenario | None) -> None:
    card = cards[index]
    try:
        own = scenario and scenario_of(scenario, scenario.strategies[index])
    except InputError as error:
        own = Refusal(in_form_words(error))
    with st.container(horizontal=True):
        is_asked = st.button("Plan this one", card.form.key("plan"), disabled=not isinstance(own, Scenario))
        st.button("Remove", card.form.key("remove"), on_click=cards.remove, args=(card,))
    if isinstance(own, Refusal) and not card.form.checked.errors.keys() & card.spellings:
        tell("error", in_form_words(own.reason))
    if is_asked and isinstance(own, Scenario):
        form.draft = Draft.of(own.model_copy(update={"name": f"{own.name}: {card.name}"}))
        form.edition += 1
        st.session_state["kept aside"] = form.draft, card.job
        st.switch_page(st.Page(page.main, url_path="planner"))


def _compare(scenario: Scenario) -> None:
    try:
        with st.spinner("Searching. Each strategy can take half a minute.", show_time=True):
            st.session_state["comparison"] = optimizer.strategies(scenario, workers=1)
    except InputError as error:
        tell("error", f"Nothing was compared: {in_form_words(error)}")


def _show(comparison: Strategies, is_outdated: bool) -> None:
    if is_outdated:
        tell("warning", "This comparison is out of date. Press “Compare the strategies” again.")
    blocks = list(map(reworded, with_warnings(summary.describe(comparison), doubts(comparison.scenario))))
    details = [block for block in blocks if isinstance(block, Grid | Caution)]
    to_check, rest = apart([*summary.reasons(comparison), DETAILS, *details, *summary.notes(comparison)])
    with marked("comparison", not is_outdated):
        say(map(reworded, summary.conclusion(comparison)))
        picture, table = st.columns([3, 2])
        for figure in strategy_figures(comparison)[:1]:
            figure.layout.annotations = ()  # the table has the totals
            figure.update_xaxes(tickformat="~s", autorange=True)
            picture.plotly_chart(figure, theme=None, config={"displayModeBar": False})
            with table:
                say([summary.in_brief(comparison)])
        with table.container(horizontal=True):
            offer, name = partial(download, disabled=is_outdated), comparison.scenario.name
            offer("Workbook", partial(strategies_workbook, comparison), "strategies.xlsx")
            offer("Report", partial(report, comparison, name, blocks), "strategies.html")
        say(map(reworded, to_check))
        with st.expander("The details"):
            say(reworded(block) for block in rest if block != DETAILS)
