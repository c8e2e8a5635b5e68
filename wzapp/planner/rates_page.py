"""The rate sheet's page: a road and its traffic in, and the road user costs for a contract out."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

import optimizer
from wzapp.documents.report import report
from wzapp.figures.weekly import heat_map
from wzapp.other_roads import QUESTION
from wzapp.planner.checks import check
from wzapp.planner.detours import detours
from wzapp.planner.draft import Draft
from wzapp.planner.fields import FIELDS, Field, group
from wzapp.planner.files import units_switch
from wzapp.planner.page import set_style
from wzapp.planner.patience import other_roads
from wzapp.planner.prices import priced_fields
from wzapp.planner.traffic import traffic
from wzapp.planner.two_lane import control_fields, opposing_traffic
from wzapp.planner.widgets import Form, say, tell
from wzapp.planner.wording import in_form_words, name_of, reworded
from wzapp.summaries.cautions import count_doubts, counts_read, with_warnings
from wzapp.summaries.rates import describe
from wzapp.view import Caution, Grid
from wzsim.export.rates.sheet import RateSheet
from wzsim.export.rates.workbook import rate_workbook
from wzsim.export.scenario_file import scenario_toml
from wzsim.scenario.checked import Scenario

TITLE = "Road user costs for a contract"


class RoadType(NamedTuple):
    """Figures to start from, in US units."""

    label: str
    speed: float
    closure_speed: float
    lane_capacity: float
    area: str


ROAD_TYPES = {  # by their shapes
    "rural-freeway": RoadType("Rural freeway", speed=70, closure_speed=55, lane_capacity=2250, area="rural"),
    "urban-freeway": RoadType("Urban freeway", speed=60, closure_speed=45, lane_capacity=2250, area="urban"),
    "arterial": RoadType("Arterial", speed=45, closure_speed=35, lane_capacity=1800, area="urban"),
}


def new_draft() -> Draft:
    draft = Draft.blank()
    del draft.values["project.start"]
    draft.is_road_only = True
    draft.rows["crews"] = 0
    draft.values["mainline.lanes"] = 2
    start_from(draft, next(iter(ROAD_TYPES)))
    return draft


def start_from(draft: Draft, shape: str) -> None:
    road = ROAD_TYPES[shape]
    units = draft.units
    draft.convert("us")
    draft.values |= {
        "mainline.speed": float(road.speed),
        "mainline.traffic.shape": shape,
        "mainline.opposing_traffic.shape": shape,
        "work_zone.speed": float(road.closure_speed),
        "work_zone.area": road.area,
    }
    draft.convert(units)


def main() -> None:
    set_style("wzsim rate sheet")
    if "rate sheet" not in st.session_state:
        st.session_state["rate sheet"] = Form(new_draft(), name="rates ")
    form: Form = st.session_state["rate sheet"]
    form.take_typed()
    shape = st.session_state.setdefault("chosen road type", next(iter(ROAD_TYPES)))
    usual = {}
    if not form.draft.two_lane and (lanes := form.draft.values.get("mainline.lanes")):
        usual["mainline.capacity"] = float(lanes * ROAD_TYPES[shape].lane_capacity)
    form.checked = check(replace(form.draft, values=usual | form.draft.values))
    form.places = set()
    st.header(TITLE, anchor=False)
    st.write(
        "Give the AADT and the share of trucks, and check the rest. You get the daily road user cost, a lane "
        "rental for each hour and the cost of reopening late. Fields marked \\* are needed; grey text shows "
        "what a blank field means. Nothing leaves this computer."
    )
    with st.container():
        _road(form, shape, usual.get("mainline.capacity"))
    with st.container():
        _traffic(form)
    with st.container():
        _closure(form)
    st.subheader("4. The rates", anchor=False)
    _rates(form)


def _road(form: Form, shape: str, usual_capacity: float | None) -> None:
    def choose() -> None:
        st.session_state["chosen road type"] = st.session_state["road type"]
        start_from(form.draft, st.session_state["road type"])

    st.subheader("1. The road", anchor=False)
    title, kind, units = st.columns([1, 1, 2])
    with title:
        form.show(*group("title"))
    st.session_state["road type"] = shape
    kind.selectbox(
        "Start from",
        list(ROAD_TYPES),
        format_func=lambda road: ROAD_TYPES[road].label,
        key="road type",
        help="It fills in a typical week of traffic, the speeds and the area, which you can then change.",
        on_change=choose,
    )
    with units:
        units_switch(form)
    lanes, capacity = group("multilane")
    if usual_capacity:
        capacity = replace(capacity, required=False, blank=f"{usual_capacity:,.0f}")
    two_lane = form.draft.two_lane
    shown = [field for field in (lanes, capacity) if not two_lane or field.key in form.draft.values]
    form.grid([*group("road"), *shown, *control_fields(form.draft)])
    detours(form)
    with form.expander(QUESTION, group("patience")):
        other_roads(form)


def _traffic(form: Form) -> None:
    st.subheader("2. The traffic", anchor=False)
    traffic(form, "mainline.traffic", "Traffic in the direction of the closure")
    with st.container():
        opposing_traffic(form)
    form.grid([FIELDS["costs.truck_share"], *group("variation")])
    tell("note", form.checked.variation)


def _closure(form: Form) -> None:
    def retold(key: str, **words: Any) -> Field:
        return replace(FIELDS[key], **words)

    st.subheader("3. The closure and the prices", anchor=False)
    form.grid(
        [
            retold("work_zone.fixed_length", blank="1", help="Without the tapers."),
            FIELDS["work_zone.taper_length"],
            FIELDS["work_zone.speed"],
            FIELDS["work_zone.capacity"],
        ]
    )
    nights = "Each night from 20:00 to 06:00. Or one span a line:\nMon-Thu 21:00-05:00"
    share = "The share of each hour's cost that the lane rental charges. The other rates stay whole."
    form.grid([retold("limits.windows", blank=nights), retold("costs.user_weight", help=share)], 2)
    drop = [field for field in group("drop") if not form.draft.two_lane or form.draft.values.get(field.key)]
    form.more("Lanes left open, and the estimate of capacity", [*group("estimate"), *drop])
    elsewhere = ("costs.daily_overhead", "costs.truck_share", "costs.user_weight")
    prices = [*priced_fields(form.draft, "costs"), *priced_fields(form.draft, "users")]
    form.more("Road users' prices", [field for field in prices if field.key not in elsewhere], across=3)


def _rates(form: Form) -> None:
    """They follow the form as soon as it is whole."""
    scenario = form.checked.scenario
    with st.container(key="answer"):
        if scenario is None:
            errors = form.checked.errors
            tell(
                "note",
                f"The rates appear once these are filled in or mended: {'; '.join(map(name_of, errors))}.",
            )
            for key in sorted(errors.keys() - form.places):
                tell("error", f"{name_of(key)}: {errors[key]}")
            return
        sheet: RateSheet | None = st.session_state.get("rates")
        if sheet is None or sheet.scenario != scenario:
            with st.spinner("Pricing the week."):
                sheet = st.session_state["rates"] = optimizer.rates(scenario)
        _show(sheet, scenario, form.checked.warnings)


def _show(sheet: RateSheet, scenario: Scenario, form_warnings: list[str]) -> None:
    described = [*map(reworded, describe(sheet)), *counts_read(scenario)]
    blocks = with_warnings(described, [*form_warnings, *map(in_form_words, count_doubts(scenario))])
    cautions = [block for block in blocks if isinstance(block, Caution)]
    headline, *rest = (block for block in blocks if not isinstance(block, Caution))
    say([headline, *cautions])
    with st.container(horizontal=True):
        download = partial(st.download_button, on_click="ignore")
        download(
            "Download the workbook", partial(rate_workbook, sheet, cautions), "rates.xlsx", type="primary"
        )
        download(
            "Download the report", partial(report, sheet, scenario.name, blocks), "rates.html", "text/html"
        )
        download("Download the lane rental", sheet.lane_rental_toml(), "rental.toml", "application/toml")
        download("Save the scenario file", scenario_toml(scenario), "road.toml", "application/toml")
    hourly = [index for index, block in enumerate(rest) if isinstance(block, Grid)][1]
    say(rest[:hourly])
    figure = heat_map(sheet)
    st.plotly_chart(figure, theme=None, key="rates figure", config={"displayModeBar": False})
    say([figure.layout.meta["caption"], *rest[hourly + 1 :]])
