"""Which column holds the counts. In doubt, the user is asked.

A column is taken unasked only if no other could be the count, or if the others are plainly its classes of
vehicle or its lanes. Two lanes may be two directions, so their total is taken only from a freeway station's
file, known by its `% Observed`. A running total is known by its name, or because its values add up other
columns' rows or only climb.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np
import pandas
from numpy.typing import NDArray

from wzsim.readers.counts.layouts import LongTable, Series
from wzsim.readers.counts.questions import UNKNOWN_LAYOUT, Question
from wzsim.readers.counts.sheet import Floats, Sheet, each_distinct
from wzsim.readers.counts.vocabulary import (
    BOTH_WAYS,
    COUNT,
    DIRECTION,
    LANE,
    NOT_COUNT,
    NOT_MOTOR,
    OBSERVED_SHARE,
    OTHER_MEASURE,
    PLACE,
    RUNNING,
    SAMPLE_SIZE,
    SPEED,
    VEHICLE_CLASS,
    says,
)
from wzsim.readers.counts.when import split_serial, start_minute
from wzsim.readers.tables.headers import named, words
from wzsim.readers.tables.numbers import is_gap, is_number, numbers
from wzsim.readers.tables.refusals import some
from wzsim.support.errors import InputError
from wzsim.support.messages import say


def choose_series(sheet: Sheet, table: LongTable, wanted: Sequence[str]) -> tuple[list[str], list[str]]:
    """The series to add up, and notes on the choice."""
    if table.layout == "vehicles":
        return [], []
    running = _running_totals(sheet, table) if table.layout == "long" else {}
    candidates = _candidates(sheet, table, [name for name in table.series if name not in running])
    is_named = any(named(name, list(table.series)) for name in wanted)
    if not is_named and _holds_only_speeds(sheet, table, candidates):
        raise InputError("holds speeds or travel times, and no counts. Speeds are for wzsim calibrate.")
    chosen = list(dict.fromkeys(_named_series(table, name, candidates) for name in wanted))
    for name in chosen or ([] if candidates else running):
        if name in running:
            of = f"the running total of {some(running[name])}" if running[name] else "a running total"
            reason = f"has {of} in '{name}', which would count each vehicle many times."
            raise Question(reason, "column", running[name] or candidates)
    if chosen:
        return chosen, []
    if len(candidates) > 1 and table.layout == "long" and (total := _total(sheet, candidates)):
        lanes = [name for name in candidates if says(LANE, name)]
        if not lanes or _one_way(sheet):
            return [total], []
        advice = say("If they do not all run one way, name those that do, each with `--column`.")
        return [total], [f"'{total}' is the total of {len(lanes)} lanes. " + advice]
    if len(candidates) > 1:
        raise _which_column(sheet, table, candidates)
    if not candidates:
        raise InputError(UNKNOWN_LAYOUT)
    (only,) = candidates
    if table.layout == "long" and not (says(COUNT, only) or says(DIRECTION, only) or _swings(sheet, only)):
        raise Question(
            f"has only '{only}' that could be the count, and it hardly varies.", "column", candidates
        )
    note = f"By its name, '{only}' holds both directions, but a closure meets the traffic of one."
    return candidates, [note] if says(BOTH_WAYS, only) else []


def _holds_only_speeds(sheet: Sheet, table: LongTable, candidates: list[str]) -> bool:
    """Whether a column holds speeds, and no other is named as a count or swings through the day as one."""
    speeds = [name for name in table.series if says(SPEED, name) and not says(VEHICLE_CLASS, name)]
    others = [name for name in candidates if name not in speeds and not says(SAMPLE_SIZE, name)]
    if not speeds or any(says(pattern, name) for name in others for pattern in (COUNT, DIRECTION, LANE)):
        return False
    if table.layout == "wide":
        return not others
    values = _values(sheet, others)
    return not any((values[name].dropna() % 1 == 0).all() for name in _daily(sheet, table, values))


def _which_column(sheet: Sheet, table: LongTable, candidates: list[str]) -> Question:
    """Motor traffic is offered first: each direction, then what may be their total, then minor flows."""
    reason = "has more than one column that could be the count."
    values = pandas.DataFrame({name: _sampled_series(sheet, table.series[name]) for name in candidates})
    sums = values.sum() * [not says(NOT_MOTOR, name) for name in candidates]
    total = str(sums.idxmax())
    if pair := _two_that_add_up(values, total):
        reason += f" '{total}' is the sum of '{pair[0]}' and '{pair[1]}', which may be two directions."
    two_way = bool(pair) or (not _direction(total) and sum(map(bool, map(_direction, candidates))) > 1)

    def rank(name: str) -> tuple[bool, ...]:
        return says(NOT_MOTOR, name), sums[name] < 0.05 * sums[total], two_way and name == total

    return Question(reason, "column", sorted(candidates, key=rank))


def _sampled_series(sheet: Sheet, series: Series) -> pandas.Series:
    cells = [cell for column in series.columns[:24] for cell in sheet.sample[column]]
    return pandas.Series(each_distinct(cells, numbers))


def _named_series(table: LongTable, wanted: str, candidates: list[str]) -> str:
    if name := named(wanted, list(table.series)):
        return name
    if table.layout == "wide" and len(table.series) == 1:
        raise InputError(
            say("has a column for each day or time of day, and all are read. Leave out `--column`.")
        )
    raise Question(f"has no column '{wanted}' of counts.", "column", candidates)


def _running_totals(sheet: Sheet, table: LongTable) -> dict[str, list[str]]:
    """The columns that add up several rows, each with the column that it adds up, if the file has that."""
    clocks = sheet.sample[table.when.columns[-1]]
    places = next((row for row, clock in enumerate(clocks) if clock != clocks[0]), 1)  # rows to each time
    values = _values(sheet, list(table.series)[:60]).iloc[:300:places].reset_index(drop=True)
    values = values.loc[:, values.nunique() > 2]
    if values.empty:
        return {}
    steps = values.diff()
    uneven = steps.apply(lambda column: column.value_counts(normalize=True).max() < 0.3)
    climbs = ((steps < 0).mean() < 0.05) & ((steps > 0).sum() > 20) & uneven
    found: dict[str, list[str]] = {name: [] for name in values if says(RUNNING, name) or climbs[name]}
    counts = values.to_numpy(dtype=float)
    comparisons = [(counts, 0 * counts, steps.to_numpy(dtype=float))]
    for rows in (2, 3, 4, 6, 12):  # the hour up to a row, the hour from it, and the clock's hour around it
        hour = values.rolling(rows).sum()
        around = values.groupby(values.index // rows).transform("sum")
        comparisons += [
            (sums.to_numpy(), rows * counts, counts) for sums in (hour, hour.shift(1 - rows), around)
        ]
    for sums, steady, sought in comparisons:
        of_the_rest = _agree(_others(sums), _others(steady), sought)
        found = {name: [] for name in values.columns[of_the_rest]} | found
        of_one = np.argwhere(_agree(sums[:, :, None], steady[:, :, None], sought[:, None]))
        found |= {values.columns[total]: [values.columns[part]] for part, total in of_one}
    return found


def _others(values: Floats) -> Floats:
    return np.nansum(values, axis=1, keepdims=True) - values


def _agree(sums: Floats, steady: Floats, sought: Floats) -> NDArray[np.bool_]:
    """Whether sums of rows are mostly those sought. Rows of steady traffic tell nothing."""
    telling = (sums != steady) & (sought > 0)
    return np.asarray(((sums == sought) & telling).sum(axis=0) > 4 + 0.7 * telling.sum(axis=0))


def _values(sheet: Sheet, names: Iterable[str]) -> pandas.DataFrame:
    return pandas.DataFrame({name: each_distinct(sheet.sample[name], numbers) for name in names})


def _swings(sheet: Sheet, name: str) -> bool:
    """Whether a column rises and falls as widely as traffic does."""
    values = _values(sheet, [name])[name]
    return bool(values.nunique() > 4 and values.max() >= 2 * values.min())


def _candidates(sheet: Sheet, table: LongTable, names: Sequence[str]) -> list[str]:
    """The series that could be the count: those named so, and any other that cannot be ruled out."""
    possible = [name for name in names if not says(OTHER_MEASURE, name)]
    if table.layout == "wide":
        return possible
    values = _values(sheet, (name for name in possible if _holds_numbers(sheet, name)))
    daily = _daily(sheet, table, values)
    possible = [name for name in values if name in daily or not (says(NOT_COUNT, name) or says(PLACE, name))]
    varying = [name for name in possible if values[name].nunique() != 1]
    counts = [name for name in possible if says(COUNT, name) and not says(VEHICLE_CLASS, name)]
    others = [name for name in possible if says(DIRECTION, name) or says(LANE, name)]
    if swinging := [name for name in counts if _swings(sheet, name)]:
        counts = [name for name in counts if name in varying]
        others += [name for name in varying if name in daily or _follows(values, name, swinging)]
        others += _two_that_add_up(values[possible], swinging[0])
    else:
        others += [name for name in possible if name in varying or says(COUNT, name)]
    if len(ways := {_direction(name) for name in counts} - {""}) > 1:  # leave out each direction's classes
        others = [name for name in others if _direction(name) not in ways or says(COUNT, name)]
    return list(dict.fromkeys([*counts, *(name for name in possible if name in others)])) or possible


def _direction(name: str) -> str:
    return match[0].strip() if (match := DIRECTION.search(words(name))) else ""


def _daily(sheet: Sheet, table: LongTable, values: pandas.DataFrame) -> list[str]:
    """The columns that swing with the time of day, other than those that only spell the time."""
    if values.empty:
        return []
    clocks = sheet.sample[(table.when.time or table.when.date)[0]]
    minutes = each_distinct(clocks, lambda cells: [start_minute(split_serial(c)[1] or c) for c in cells])
    hours = np.nan_to_num(minutes // 60, nan=-1)
    about_hour = (values - values.groupby(hours).transform("mean")).var()
    return [
        name
        for name in values
        if about_hour[name] < 0.5 * values[name].var()
        and _swings(sheet, name)
        and (values[name] - hours)[hours >= 0].nunique() > 1
    ]


def _holds_numbers(sheet: Sheet, name: str) -> bool:
    if says(COUNT, name) and all(map(is_gap, sheet.sample[name])):  # its counts may start anywhere
        return any(map(is_number, sheet.read([name])[name].unique()))
    return sheet.mostly(name, is_number)


def _follows(values: pandas.DataFrame, name: str, counts: Sequence[str]) -> bool:
    """Whether a column rises and falls with a count, as another direction's or a part's would."""
    with np.errstate(all="ignore"):
        return any(values[[name, count]].corr().iloc[0, 1] > 0.5 for count in counts)


def _adds_up(values: pandas.DataFrame, parts: Sequence[str], total: str) -> bool:
    counted = values[values[total] > 0].dropna(subset=list(parts))
    error = abs(counted[list(parts)].sum(axis=1) - counted[total])
    return bool((error <= 0.02 * counted[total] + 1).mean() > 0.9)


def _two_that_add_up(values: pandas.DataFrame, total: str) -> list[str]:
    means = values.mean()
    smaller = [name for name in values if 0.05 * means[total] < means[name] < 0.95 * means[total]]
    pairs = map(list, combinations(smaller[:40], 2))
    near = (pair for pair in pairs if abs((means[pair[0]] + means[pair[1]]) / means[total] - 1) < 0.1)
    return next((pair for pair in near if _adds_up(values, pair, total)), [])


def _one_way(sheet: Sheet) -> bool:
    """A share observed is the mark of a freeway's detector station, which counts one direction."""
    return any(says(OBSERVED_SHARE, name) for name in sheet.names)


def _total(sheet: Sheet, candidates: Sequence[str]) -> str | None:
    """The candidate of which the others are plainly the lanes or the classes of vehicle, if there is one."""
    lanes = [name for name in candidates if says(LANE, name)]
    whole = [name for name in candidates if name not in lanes and not says(VEHICLE_CLASS, name)]
    if len(whole) != 1 or not says(COUNT, whole[0]) or any(says(DIRECTION, name) for name in candidates):
        return None
    values = _values(sheet, candidates)
    if lanes and not (_adds_up(values, lanes, whole[0]) and (len(lanes) > 2 or _one_way(sheet))):
        return None  # two lanes are as likely to be two directions
    return whole[0] if (values.max(axis=1) > values[whole[0]]).mean() < 0.05 else None
