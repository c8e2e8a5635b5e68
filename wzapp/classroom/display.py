"""Sentences, tables, figures and the replay on a page. All text goes through templates that escape it."""

from collections.abc import Sequence

import streamlit as st

from wzapp.classroom.lessons.lesson import Answer
from wzapp.documents import TEMPLATES
from wzapp.view import Block


def say(blocks: Sequence[Block], key: str) -> None:
    with st.container(key=key):
        st.html(TEMPLATES.get_template("blocks.html").render(blocks=list(blocks)))


def show(answer: Answer, key: str = "answer") -> None:
    say(answer.blocks, key)
    for index, figure in enumerate(answer.figures):
        st.plotly_chart(figure, theme=None, key=f"{key} figure {index}", config={"displayModeBar": False})
        st.caption(figure.layout.meta["caption"].replace("$", r"\$"))
    if answer.replay:
        st.subheader("Watch it happen", anchor=False)
        replay = TEMPLATES.get_template("replay.html").render(replay=answer.replay)
        st.iframe(f"<!DOCTYPE html><body style='margin:0'>{replay}")
