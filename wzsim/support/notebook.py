"""How a result shows in a notebook."""

from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas

MOST_ROWS = 30


class Shown:
    """A result that a notebook shows as a few sentences and a table."""

    def _shown(self) -> tuple[list[str], "pandas.DataFrame"]:
        """The sentences, of which the first is the headline, and the table."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        (headline, *sentences), frame = self._shown()
        table = frame.dropna(axis="columns", how="all").to_html(
            index=False, na_rep="", float_format=_figure, max_rows=MOST_ROWS, border=0
        )
        text = "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences)
        # Without these classes, a notebook takes the text between two dollar signs for a formula.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(headline)}</b></p>{text}{table}</div>'
        )


def _figure(number: float) -> str:
    return f"{number:,.0f}" if abs(number) >= 100 else f"{round(number, 2):g}"
