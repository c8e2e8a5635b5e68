"""Fields and messages on the page. A user's text reaches it only as escaped HTML, never as Markdown."""

import dataclasses
import datetime
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from html import escape
from importlib import resources
from typing import Any, Protocol

import streamlit as st

from wzapp.documents import TEMPLATES
from wzapp.planner.checks import Checked
from wzapp.planner.draft import Draft
from wzapp.planner.fields import Field
from wzapp.view import Block
from wzsim.support.clock import Clock

STYLE = resources.files("wzapp.planner").joinpath("style.css").read_text("utf-8")
DATES = datetime.datetime(1900, 1, 1), datetime.datetime(2200, 12, 31, 23, 59)
download = partial(st.download_button, on_click="ignore", icon=":material/download:")


def say(blocks: Iterable[Block]) -> None:
    if blocks := list(blocks):
        st.html(TEMPLATES.get_template("blocks.html").render(blocks=blocks))


def tell(kind: str, text: str) -> None:
    """`kind` is error, warning or note."""
    st.html(f'<p class="message {kind}" role="{"alert" if kind == "error" else "note"}">{escape(text)}</p>')


class Typed(Protocol):
    """A field or a table: its key in the draft, and the value for what its widget holds."""

    @property
    def key(self) -> str: ...

    def stored(self, typed: Any, /) -> Any: ...


@dataclass
class Form:
    """One session's draft, and the widgets that edit it."""

    draft: Draft = dataclasses.field(default_factory=Draft.blank)
    checked: Checked = dataclasses.field(default_factory=Checked)
    edition: int = 0
    """Part of each widget's key. A new edition has new widgets, so no old number is read in a new sense."""
    opened: set[str] = dataclasses.field(default_factory=set)
    places: set[str] = dataclasses.field(default_factory=set)
    """The keys that have a place for their error on the page so far."""
    notice: tuple[str, str] | None = None
    """The kind and text of what there is to say about the last file that was opened."""
    name: str = ""
    """It keeps one page's widgets apart from another's."""
    held: dict[str, tuple[Typed, Any]] = dataclasses.field(default_factory=dict)
    """By each widget's key: its field, and the value that it held when it last agreed with the draft."""

    def key(self, name: str) -> str:
        return f"{self.name}{name}@{self.edition}"

    def take_typed(self) -> None:
        """Bring what was typed into the draft.

        Every run starts with this, since Streamlit may drop a widget's callback when the next input comes.
        """
        for key, (field, before) in list(self.held.items()):
            is_current = key.endswith(f"@{self.edition}") and key in st.session_state
            if is_current and (value := st.session_state[key]) != before:
                self.draft.put(field.key, field.stored(value))
                self.held[key] = field, value

    def show_error(self, key: str) -> None:
        self.places.add(key)
        if error := self.checked.errors.get(key):
            tell("error", error)

    def expander(self, title: str, fields: Sequence[Field], name: str = "", *, is_open: bool = False) -> Any:
        """It opens for an error inside it, and stays open while that is mended."""
        if is_open or any(field.key in self.checked.errors.keys() - self.places for field in fields):
            self.opened.add(name + title)
        return st.expander(title, expanded=name + title in self.opened)

    def more(self, title: str, fields: Sequence[Field], name: str = "", across: int = 3) -> None:
        with self.expander(title, fields, name):
            self.grid(fields, across)

    def grid(self, fields: Sequence[Field], across: int = 3) -> None:
        """Show the fields in rows, less any that the page has already."""
        fields = [field for field in fields if field.key not in self.places]
        for first in range(0, len(fields), across):
            columns = st.columns(across, gap="xsmall")
            for column, field in zip(columns, fields[first : first + across], strict=False):
                with column:
                    self.show(field)

    def row(self, fields: Sequence[Field], remove: Callable[[], None] | None) -> None:
        """Show one entry of a list, with a button if it can be removed."""
        *columns, last = st.columns([*[3] * len(fields), 2], gap="xsmall")
        for column, field in zip(columns, fields, strict=True):
            with column:
                self.show(field)
        if remove:
            last.space("small")
            last.button("Remove", self.key(f"remove {fields[0].key}"), on_click=self.redrawn, args=(remove,))

    def redrawn(self, change: Callable[[], None]) -> None:
        """Make a change to the draft after which the widgets no longer hold its values."""
        change()
        self.edition += 1

    def show(self, field: Field) -> None:
        with st.container(key=f"field {self.name}{field.key}", gap="xsmall"):
            self._widget(field)
            if field.key in self.draft.assumed:
                st.html('<span class="assumed">Assumed</span>')
            self.show_error(field.key)

    def _widget(self, field: Field) -> None:
        if self.draft.is_left_to_segments(field.key):
            meaning = "Every lane" if field.key.endswith(".length") else "Each segment's"
            field = dataclasses.replace(field, required=False, blank=meaning)
        value = field.shown(self.draft.values.get(field.key))
        # A file may start on a weekday with no date, which a calendar cannot show.
        is_dated = field.kind == "start" and (not value or _moment(value) is not None)
        key = self.key(field.key + " dated" * is_dated)
        value = _moment(value) if is_dated else value
        if key not in st.session_state or st.session_state[key] != value:
            st.session_state[key] = value
        self.held[key] = field, value
        label = field.title(self.draft.units, self.draft.fixed_length)
        common: dict[str, Any] = {"key": key, "help": field.help or None, "on_change": self.take_typed}
        default = None if field.choices or field.default in (None, ()) else field.shown(field.default)
        blank = field.blank or (f"{default:,g}" if isinstance(default, float) else default)
        if field.kind == "several":
            st.multiselect(label, list(field.choices), placeholder=blank, **common)
        elif field.choices:
            st.selectbox(label, list(field.choices), format_func=field.choices.get, **common)
        elif field.kind == "flag":
            st.checkbox(label, **common)
        elif is_dated:
            st.datetime_input(label, None, *DATES, format="YYYY-MM-DD", **common)
        elif field.kind == "number":
            st.number_input(label, value=None, step=1.0, format="%.7g", placeholder=blank, **common)
        elif field.kind == "whole":
            st.number_input(label, value=None, step=1, placeholder=blank, **common)
        elif field.kind in ("lines", "numbers", "points"):
            st.text_area(label, placeholder=blank, height=68 if field.kind == "lines" else None, **common)
        else:
            st.text_input(label, placeholder=blank, **common)


def _moment(text: str) -> datetime.datetime | None:
    try:
        clock = Clock.starting(text)
    except ValueError:
        return None
    return datetime.datetime.fromisoformat(str(clock)) if clock.date else None
