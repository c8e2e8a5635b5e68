"""The timing to set at a two-lane road's signal."""

from collections.abc import Iterator

from wzapp.view import Block, Grid, plural
from wzsim.results import Priced, turns_of
from wzsim.schedule.turns import ALL_RED, timing_columns, timing_rows

ROWS_SHOWN = 40


def signal_timing(result: Priced) -> Iterator[Block]:
    if not (rows := timing_rows(result.scenario, turns_of(result))):
        return
    words, seconds = timing_columns(rows[:ROWS_SHOWN])
    columns = words | {heading: [f"{each:g}" for each in column] for heading, column in seconds.items()}
    cells = list(zip(*columns.values(), strict=True))
    yield Grid("Signal timing to set, seconds", tuple(columns), cells, labels=len(words))
    if len(rows) > ROWS_SHOWN:
        yield f"The schedule's workbook has {plural(len(rows) - ROWS_SHOWN, 'more timing')}."
    yield ALL_RED
