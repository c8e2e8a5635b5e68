"""The rate sheet's page: a road and its traffic in, and the road user costs for a contract out."""

from dataclasses import replace
from functools import partial

import streamlit as st

import optimizer
from wzapp.documents.report import report
from wzapp.figures.weekly import rental_map
from wzapp.planner.checks import check
from wzapp.planner.detours import detours
from wzapp.planner.draft import Draft
from wzapp.planner.fields import FIELDS, group
from wzapp.planner.files import units_switch
from wzapp.planner.page import set_style
from wzapp.planner.patience import other_roads
from wzapp.planner.prices import priced_fields
from wzapp.planner.traffic import traffic
from wzapp.planner.two_lane import control_fields, opposing_traffic
from wzapp.planner.typical_jobs import figures_of
from wzapp.planner.widgets import Form, download, say, tell
from wzapp.planner.wording import in_form_words, name_of, reworded
from wzapp.summaries.cautions import count_doubts, counts_read, with_warnings
from wzapp.summaries.glance import apart
from wzapp.summaries.rates import describe
from wzapp.view import DETAILS, Caution
from wzsim.export.rates.workbook import rate_workbook
from wzsim.export.scenario_file import scenario_toml

ROAD_TYPES = {  # by their shapes: figures to start from, in US units
    "rural-freeway": {"mainline.speed": 70, "work_zone.speed": 55, "work_zone.area": "rural"},
    "urban-freeway": {"mainline.speed": 60, "work_zone.speed": 45, "work_zone.area": "urban"},
    "arterial": {"mainline.speed": 45, "work_zone.speed": 35, "work_zone.area": "urban"},
}
LANE_CAPACITIES = {"rural-freeway": 2250, "urban-freeway": 2250, "arterial": 1800}
SHAPES = ("mainline.traffic.shape", "mainline.opposing_traffic.shape")
SHARE = "The share of each hour's cost that the lane rental charges. The other rates stay whole."
NIGHTS = "Each night from 20:00 to 06:00. Or one span a line:\nMon-Thu 21:00-05:00"


def new_draft() -> Draft:
    draft = Draft.blank()
    del draft.values["project.start"]
    draft.is_road_only = True
    draft.rows["crews"] = 0
    draft.values["mainline.lanes"] = 2
    draft.assumed = {*SHAPES, *ROAD_TYPES["rural-freeway"]}  # `start_from` fills them in
    return draft


def start_from(draft: Draft, shape: str) -> None:
    """Fill in a type of road's figures, but for those that the user has changed."""
    figures = figures_of(ROAD_TYPES[shape] | dict.fromkeys(SHAPES, shape), draft.units)
    draft.values |= {key: figures[key] for key in draft.assumed}


def main() -> None:
    set_style("wzsim rate sheet")
    form: Form = st.session_state.setdefault("rate sheet", Form(new_draft(), name="rates "))
    form.take_typed()
    shape = st.session_state.get("road type") or st.session_state.get("last road type", "rural-freeway")
    st.session_state["road type"] = st.session_state["last road type"] = shape  # it outlasts other pages
    start_from(form.draft, shape)
    usual = {}
    if not form.draft.two_lane and (lanes := form.draft.values.get("mainline.lanes")):
        usual["mainline.capacity"] = float(lanes * LANE_CAPACITIES[shape])
    form.checked, form.places = check(replace(form.draft, values=usual | form.draft.values)), set()
    question, answer = st.columns([1, 2.7], gap="medium")
    with question.container(key="question", gap="xsmall"):
        _question(form)
    _rarer_fields(form, usual.get("mainline.capacity"))
    with answer.container(key="answer", gap="xsmall"):
        _answer(form)


def _question(form: Form) -> None:
    st.subheader("Rates for a contract", anchor=False)
    if form.draft.forms["mainline.traffic"] == "aadt":
        form.show(group("aadt", profile="mainline.traffic")[0])
    form.show(FIELDS["costs.truck_share"])
    explained = "It fills in the tinted fields below: the week of traffic, the speeds and the area."
    labels = FIELDS["traffic.shape"].choices
    st.selectbox("Type of road", list(ROAD_TYPES), format_func=labels.get, key="road type", help=explained)
    if not form.draft.two_lane:
        form.show(FIELDS["mainline.lanes"])
    form.show(replace(FIELDS["work_zone.fixed_length"], blank="1", help="Without the tapers."))
    form.show(replace(FIELDS["costs.user_weight"], help=SHARE))
    units_switch(form)


def _rarer_fields(form: Form, usual_capacity: float | None) -> None:
    draft = form.draft
    road, flows, closure, prices = st.tabs(["Road", "Traffic", "Closure", "Prices"])
    capacity = FIELDS["mainline.capacity"]
    if usual_capacity:
        capacity = replace(capacity, blank=f"{usual_capacity:,.0f}")
    with road:
        form.grid([*group("title"), *group("road"), capacity, *control_fields(draft)])
        detours(form)
        other_roads(form)
    with flows:
        traffic(form, "mainline.traffic", "Traffic in the direction of the closure")
        opposing_traffic(form)
        form.grid(group("variation"))
    with closure:
        drop = [field for field in group("drop") if not draft.two_lane or draft.values.get(field.key)]
        passing = [field for field in group("closure") if "setup" not in field.key]
        form.grid([*passing, *group("estimate"), *drop, replace(FIELDS["limits.windows"], blank=NIGHTS)])
    with prices:
        priced = [*priced_fields(draft, "costs"), *priced_fields(draft, "users")]
        form.grid([field for field in priced if field.key != "costs.daily_overhead"])


def _answer(form: Form) -> None:
    """It follows the form as soon as that is whole."""
    if (scenario := form.checked.scenario) is None:
        tell("note", "You get the daily road user cost, a lane rental and the cost of reopening late.")
        for key, error in form.checked.errors.items():
            tell("note", f"{name_of(key)}: {error}")
        return
    sheet = st.session_state.get("rates")
    if sheet is None or sheet.scenario != scenario:
        with st.spinner("Pricing the week."):
            sheet = st.session_state["rates"] = optimizer.rates(scenario)
    headline, *described = map(reworded, [*describe(sheet), *counts_read(scenario)])
    warnings = [*form.checked.warnings, *map(in_form_words, count_doubts(scenario))]
    blocks = with_warnings([headline, DETAILS, *described, *counts_read(scenario)], warnings)
    (headline, *to_check), rest = apart(blocks)
    say([headline])
    st.plotly_chart(rental_map(sheet), theme=None, key="rental", config={"displayModeBar": False})
    with st.container(horizontal=True):
        workbook = partial(rate_workbook, sheet, [block for block in blocks if isinstance(block, Caution)])
        download("Workbook", workbook, "rates.xlsx", type="primary")
        download("Report", partial(report, sheet, scenario.name, blocks), "rates.html", "text/html")
        download("Lane rental", sheet.lane_rental_toml(), "rental.toml", "application/toml")
        download("Scenario file", scenario_toml(scenario), "road.toml", "application/toml")
    say(to_check)
    with st.expander("Daily and hourly costs, and the cost of reopening late"):
        say(rest)
