"""The script that Streamlit runs. `wzsim plan` and `wzsim classroom` start it, and keep it to this machine.

The address says whether the planner or the classroom is wanted. At the bare address, the one argument does.
"""

import sys
from urllib.parse import urlsplit

import streamlit as st

from wzapp.planner import navigation

path = urlsplit(st.context.url or "").path.strip("/")
is_planner = path in navigation.PAGES if path else sys.argv[1:] == ["Planner"]
if st.session_state.setdefault("is planner", is_planner):  # the classroom has the bare address too
    navigation.main()
else:
    from wzapp.classroom import pages

    st.sidebar.link_button("Open the planner", f"/{navigation.HOME}")
    pages.main()
