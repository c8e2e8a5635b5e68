"""A table whose rows are typed in or pasted from a spreadsheet."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from wzapp.planner.fields import Field
from wzapp.planner.rows import Row
from wzapp.planner.widgets import Form


@dataclass(frozen=True)
class Table:
    key: str
    """Where the draft holds its rows."""
    columns: Sequence[Field]
    """Each has the key of its value in a row. A row's other values stay with it, unseen."""
    first_rows: Sequence[Row]
    """The rows when it was first drawn. Streamlit tells every edit since then as a change to these."""

    def frame(self) -> pd.DataFrame:
        cells = {}
        for column in self.columns:
            shown = [_shown(column, row.get(column.key)) for row in self.first_rows]
            cells[column.key] = pd.Series(shown, dtype=float if _is_number(column) else "string")
        return pd.DataFrame(cells)

    def stored(self, edits: Mapping[str, Any]) -> list[Row] | None:
        """The rows after the edits of `st.data_editor`, less any empty ones at the end."""
        rows = [
            self._edited(row, edits["edited_rows"].get(position, {}))
            for position, row in enumerate(self.first_rows)
            if position not in edits["deleted_rows"]
        ]
        rows += [self._edited({}, cells) for cells in edits["added_rows"]]
        while rows and not rows[-1]:
            rows.pop()
        return rows or None

    def _edited(self, row: Row, cells: Mapping[str, Any]) -> Row:
        edited = dict(row)
        for column in self.columns:
            if column.key in cells:
                typed = cells[column.key]
                if typed and column.kind == "lines":
                    typed = typed.replace(";", "\n")
                edited[column.key] = column.stored(typed)
        return {key: value for key, value in edited.items() if value is not None}


def editable_table(form: Form, name: str, columns: Sequence[Field]) -> None:
    """Show the list of rows that the draft holds under `name`. `Form.take_typed` brings the edits back."""
    key = form.key(name)
    table = form.held[key][0] if key in form.held and key in st.session_state else None
    if not isinstance(table, Table):  # Streamlit forgets the edits while another page is shown
        table = Table(name, columns, form.draft.values.get(name, [{}]))  # a blank row to paste into
    st.data_editor(
        table.frame(),
        key=key,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        column_config={column.key: _configured(column, form.draft.units) for column in columns},
        on_change=form.take_typed,
    )
    form.held[key] = table, deepcopy(st.session_state[key])


def _is_number(column: Field) -> bool:
    return column.kind in ("number", "whole") and not column.choices


def _shown(column: Field, value: Any) -> Any:
    if value is None:
        return None
    return "; ".join(value) if column.kind == "lines" else column.shown(value)


def _configured(column: Field, units: str) -> Any:
    title = column.title(units, fixed_length=False)
    if column.choices:
        words = list(filter(None, column.choices))
        return st.column_config.SelectboxColumn(title, help=column.help, options=words)
    if _is_number(column):
        return st.column_config.NumberColumn(title, help=column.help, format="localized")
    return st.column_config.TextColumn(title, help=column.help)
