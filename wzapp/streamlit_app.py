"""The script that Streamlit runs. `wzsim plan` and `wzsim classroom` start it, and keep it to this machine.

Its one argument is the part to open with.
"""

import sys

import streamlit as st

from wzapp.classroom import pages
from wzapp.planner import page, rates_page, strategies

PARTS = {
    "Planner": page.main,
    "Strategies": strategies.main,
    "Rate sheet": rates_page.main,
    "Classroom": pages.main,
}

first = "Planner" if sys.argv[1:] == ["Planner"] else "Classroom"
part = st.sidebar.radio("Go to", list(PARTS), list(PARTS).index(first), key="part")
if part != "Classroom":  # the browser keeps the classroom's list of lessons once it has had it
    st.html("<style>[data-testid=stSidebarNav] { display: none; }</style>")
PARTS[part]()
