"""The tables of a web page, which many agencies' sites hand out named as a workbook."""

import re
from html.parser import HTMLParser

from wzsim.readers.tables.headers import Rows

MOST_SPANNED = 300  # rows or columns, lest a small page fill the memory
LABEL_COLUMNS = 8  # at the left, where a site or direction may span any number of rows


class WebTables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[Rows] = []
        self.open: list[Rows] = []
        self.cell: int | None = None
        self.spanned: dict[int, tuple[int, list[str]]] = {}  # by column: the last row, and the first's cells

    def read(self, text: str) -> dict[str, Rows]:
        self.feed(text)
        return {
            f"Table {number}": [[" ".join(cell.split()) for cell in row] for row in rows]
            for number, rows in enumerate(self.tables, start=1)
        }

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append([])
            self.open.append(self.tables[-1])
            self.cell, self.spanned = None, {}
        elif tag == "tr" and self.open:
            self.open[-1].append([])
            self.cell = None
        elif tag in ("td", "th") and self.open and self.open[-1]:
            row, number = self.open[-1][-1], len(self.open[-1])
            while self.spanned.get(len(row), (0, row))[0] >= number:  # under a cell of several rows
                row.append(self.spanned[len(row)][1][len(row)])
            across = min(_span(dict(attrs).get("colspan")), MOST_SPANNED)
            down = _span(dict(attrs).get("rowspan"))
            if len(row) + across > LABEL_COLUMNS:
                down = min(down, MOST_SPANNED)
            self.cell = len(row)
            row.extend([""] * across)
            if down > 1:
                self.spanned |= dict.fromkeys(range(self.cell, len(row)), (number + down - 1, row))
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self.cell = None
        if tag == "table" and self.open:
            self.open.pop()

    def handle_data(self, data: str) -> None:
        if self.cell is not None:
            self.open[-1][-1][self.cell] += data


def _span(text: str | None) -> int:
    return int(text) if text and re.fullmatch(r"[1-9]\d{0,5}", text) else 1
