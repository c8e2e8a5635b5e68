"""The planner's pages, each at an address of its own."""

from functools import partial

import streamlit as st

from wzapp.planner import page, permits_page, rates_page, strategies

HOME = "planner"
PAGES = {
    HOME: ("Planner", page.main),
    "check": ("Check a schedule", partial(page.main, page.CLOSURES)),
    "strategies": ("Strategies", strategies.main),
    "rates": ("Rate sheet", rates_page.main),
    "permits": ("Permits", permits_page.main),
}


def main() -> None:
    pages = {path: st.Page(show, title=title, url_path=path) for path, (title, show) in PAGES.items()}

    def go_home() -> None:
        st.switch_page(pages[HOME])

    # Streamlit gives its default page no address, so that one only leads to the planner's.
    entrance = st.Page(go_home, title="wzsim", default=True, visibility="hidden")
    st.navigation([entrance, *pages.values()], position="top").run()
