"""Sentences, tables, figures and the replay on a page. All text goes through templates that escape it."""

from collections.abc import Sequence

import plotly.graph_objects as go
import streamlit as st

from wzapp.classroom.lessons.lesson import Answer
from wzapp.documents import TEMPLATES
from wzapp.view import Block


def plain(text: str) -> str:
    """Streamlit reads what lies between two dollar signs as a formula."""
    return text.replace("$", r"\$")


def say(blocks: Sequence[Block], key: str) -> None:
    with st.container(key=key):
        st.html(TEMPLATES.get_template("blocks.html").render(blocks=list(blocks)))


def draw(figure: go.Figure, key: str) -> None:
    """The title stands outside the figure, where it can wrap and a legend of many rows cannot cover it."""
    st.markdown(f"**{plain(figure.layout.title.text)}**")
    figure.update_layout(title_text="", margin={"l": 10, "r": 10, "t": 10})
    st.plotly_chart(figure, theme=None, key=key, config={"displayModeBar": False})
    st.caption(plain(figure.layout.meta["caption"]))


def show(answer: Answer, key: str = "answer") -> None:
    """Each figure stands beside its words, or under them on a narrow screen."""
    with st.container(key=key, gap="medium"):
        for index, part in enumerate(answer.parts):
            words = picture = st.container()
            if part.blocks and part.figure is not None:
                words, picture = words.columns([2, 3], gap="medium")
            if part.blocks:
                with words:
                    say(part.blocks, f"{key} words {index}")
            if part.figure is not None:
                with picture:
                    draw(part.figure, f"{key} figure {index}")
    if answer.replay:
        st.subheader("Watch it happen", anchor=False)
        replay = TEMPLATES.get_template("replay.html").render(replay=answer.replay)
        st.iframe(f"<!DOCTYPE html><body style='margin:0'>{replay}")
