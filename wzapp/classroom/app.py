"""The script that Streamlit runs. Start it with `wzsim classroom`, which keeps it to this machine."""

from wzapp.classroom.pages import main

main()
