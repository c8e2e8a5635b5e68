"""The timing to set at a two-lane road's signal."""

from collections.abc import Iterator

from wzapp.view import Block, Grid, grid_of, plural
from wzsim.results import Priced, turns_of
from wzsim.schedule.turns import ALL_RED, FEW_ROWS, Setting, timing_columns, timing_rows, timing_week

ROWS_SHOWN = 40


def signal_timing(result: Priced, most_rows: int | None = ROWS_SHOWN) -> Iterator[Block]:
    turns = turns_of(result)
    if not (rows := timing_rows(result.scenario, turns)):
        return
    if len(rows) > FEW_ROWS and rows[0].days and not rows[0].closures:
        yield _by_day(timing_week(result.scenario, turns))
        yield f"The all-red is always {rows[0].setting.all_red:g} s. {ALL_RED}"
        return
    words, seconds = timing_columns(rows[:most_rows])
    figures = {heading: [f"{time:g}" for time in times] for heading, times in seconds.items()}
    yield grid_of("Signal timing to set, seconds", words | figures, labels=len(words))
    if most_rows and len(rows) > most_rows:
        yield f"The schedule's workbook has {plural(len(rows) - most_rows, 'more timing')}."
    yield ALL_RED


def _by_day(week: dict[str, dict[str, Setting | None]]) -> Grid:
    def cell(setting: Setting | None) -> str:
        return f"{setting.green:g}/{setting.opposing_green:g}/{setting.cycle:g}" if setting else "-"

    rows = [(hours, *map(cell, settings.values())) for hours, settings in week.items()]
    days = next(iter(week.values()))
    return Grid("Signal timing to set, seconds: green/opposing green/cycle", ("Hours", *days), rows)
