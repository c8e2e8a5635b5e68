"""One strategy on the page: its name, and the form's own field for each thing that it changes."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any
from uuid import uuid4

import streamlit as st

from wzapp.planner.checks import check
from wzapp.planner.draft import Draft
from wzapp.planner.fields import FIELDS, Field, in_each_row
from wzapp.planner.widgets import Form, tell
from wzapp.planner.wording import name_of
from wzsim.scenario.keys.strategies import setting_lines

AS_PLANNED = "As in the planner"
TYPES = {"number": (int, float), "whole": (int,), "flag": (bool,), "lines": (list,), "text": (str,)}
NOT_OFFERED = re.compile(r"^(traffic|location|segments|ramps|detours?|search)\b|\bname$|\[\d]$")


class Card:
    """It edits one of the `[[strategies]]` of `job`. A setting that fits no field is kept as it is."""

    def __init__(self, job: Draft, table: Mapping[str, Any]) -> None:
        self.job, self.name, self.kept = job, table["name"], {}
        self.form = Form(Draft({}, {}, {}), name=f"{uuid4().hex} ")
        self.spellings: dict[str, str] = {}  # by each changed field's key, the key that the strategy sets
        fields = self.fields()
        for spelling, given in table.get("set", {}).items():
            field, value = fields.get(self._form_key(spelling)), given
            if field and field.kind == "lines":
                value = list(map(str, given if isinstance(given, list | tuple) else [given]))
            if field and type(value) in TYPES[field.kind] and (not field.choices or value in field.choices):
                self.spellings[field.key] = spelling
                self.form.draft.values[field.key] = value
            else:
                self.kept[spelling] = given

    def _form_key(self, spelling: str) -> str:
        """A file may write `crews[1].speed` as `crews.1.speed`, or with the crew's name."""
        for table in ("crews", "stages"):
            for row in range(1, self.job.rows[table] + 1):
                name = re.escape(self.job.values.get(f"{table}[{row}].name", ""))
                spelling = re.sub(rf"(?i)^{table}\.({row}|{name})\.", f"{table}[{row}].", spelling)
        return spelling

    def fields(self) -> dict[str, Field]:
        """Those that a strategy may change, by key."""
        fields = {}
        for field in FIELDS.values():
            if field.kind in TYPES and not NOT_OFFERED.search(field.key):
                choices = {word: label if word else AS_PLANNED for word, label in field.choices.items()}
                for key in in_each_row(field.key, self.job.rows):
                    fields[key] = replace(field, key=key, choices=choices, blank=AS_PLANNED, required=False)
        return fields

    def _choose(self) -> None:
        """A newly chosen field starts at the job's value."""
        if key := st.session_state[self.form.key("choice")]:
            self.spellings[key] = key
            self.form.draft.put(key, self.job.values.get(key))
        st.session_state[self.form.key("choice")] = None

    def edit(self) -> dict[str, Any]:
        """Show the fields, and return the strategy's table."""
        form, job, fields = self.form, self.job, self.fields()
        form.take_typed()
        self.name = st.text_input("Strategy", self.name, key=f"{form.name}strategy")
        typed = {key: form.draft.values[key] for key in self.spellings if key in form.draft.values}
        form.draft = replace(job, values=job.values | typed, assumed=set())
        form.checked, form.places = check(form.draft), set()
        for key in self.spellings:
            form.draft.put(key, typed.get(key))
            with st.container(horizontal=True, wrap=False, gap="xsmall"):
                form.show(replace(fields[key], label=name_of(key)))
                drop = partial(self.spellings.pop, key, None)
                st.button("✕", form.key(f"drop {key}"), on_click=drop, type="tertiary")
        if self.kept:
            tell("note", f"These have no field here, and are kept: {'; '.join(setting_lines(self.kept))}.")
        others = [key for key in fields if key not in self.spellings]
        st.selectbox("Also change", others, None, name_of, form.key("choice"), on_change=self._choose)
        return {"name": self.name, "set": self.kept | {self.spellings[key]: typed[key] for key in typed}}
