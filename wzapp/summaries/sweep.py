"""A sweep's points and thresholds."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from optimizer.studies.sweeps.cases import LABEL
from optimizer.studies.sweeps.point import Point
from optimizer.studies.sweeps.sweep import Sweep
from optimizer.studies.sweeps.thresholds import Threshold
from wzapp.view import DETAILS, Block, Caution, Grid, Headline, dollars, grid_of, plural, value_text, whole
from wzsim.findings.oversights import rental_on_top
from wzsim.support.messages import Key, Message, joined, say

MOST_ROWS = 24  # of a table in the lead
MOST_SENTENCES = 6  # of one kind


def _change(threshold: Threshold) -> str:
    if threshold.kind == "crew":
        return f"the best crew changes from {threshold.before} to {threshold.after}"
    return "the detour starts to pay" if threshold.after == "pays" else "the detour stops paying"


def _between(threshold: Threshold) -> str:
    return f"{value_text(threshold.low)} and {value_text(threshold.high)}"


def _sentence(threshold: Threshold) -> str:
    where = joined(
        "", (say(", with `{}` = {}", key, value_text(value)) for key, value in threshold.where.items())
    )
    return say("Between `{}` {}{}, {}.", threshold.key, _between(threshold), where, _change(threshold))


def _has_many_keys(sweep: Sweep) -> bool:
    return len(sweep.keys) > 2


def _heading(sweep: Sweep, key: str) -> str:
    """Where there are many keys, a key has spaces for its dots, so that its heading can wrap."""
    return Message().with_parts([Key(key.replace(".", " ") if _has_many_keys(sweep) else key, key)])


def _cell(value: object) -> str:
    return "" if value is None else value_text(value)


def _thresholds(sweep: Sweep) -> Grid:
    found = sweep.thresholds
    others = [key for key in sweep.varied if key != sweep.axis]
    columns = {
        _heading(sweep, key): [_cell(threshold.where.get(key)) for threshold in found] for key in others
    }
    columns["Between"] = list(map(_between, found))
    columns["Change"] = [threshold.label for threshold in found]
    return grid_of(
        say("Where the best crew or the detour's worth changes along `{}`", sweep.axis), columns, len(columns)
    )


def _reasons(sweep: Sweep) -> Iterator[str]:
    """Why points have no schedule, with each reason given once."""
    cases = defaultdict(list)
    for point in sweep.points:
        if point.reason:
            cases[point.reason].append(", ".join(map(_cell, point.values.values())))
    for reason, alike in list(cases.items())[:MOST_SENTENCES]:
        more = f" and in {plural(len(alike) - 1, 'other case')}" if len(alike) > 1 else ""
        yield f"At {alike[0]}{more}: " + reason
    if len(cases) > MOST_SENTENCES:
        yield say("The table that `--out` saves has the reason for every case with no schedule.")


def _grid(title: str, sweep: Sweep, points: Sequence[Point], cost: str) -> Grid:
    keys = sorted(sweep.keys, key=lambda key: key != LABEL)
    columns = {_heading(sweep, key): [_cell(point.values[key]) for point in points] for key in keys}
    costs = {f"{cost.capitalize()} $": [whole(point.total) if point.cost else "" for point in points]}
    labels = len(keys) + 2
    if _has_many_keys(sweep):  # a terminal may have to put the last columns below the others
        columns |= costs
        labels = len(keys)
    columns |= {
        "Status": [point.status for point in points],
        "Best crew": [point.best_crew or "" for point in points],
        "Closures": [str(point.setups) if point.cost else "" for point in points],
        "Hours": [f"{point.duration:.2f}" if point.cost else "" for point in points],
    } | costs
    if any(point.simulated for point in points):
        savings = [point.simulated["saving"] if point.simulated else None for point in points]
        columns["Search saves $"] = list(map(_figure, savings))
    if sweep.is_weighted:
        columns["Whole cost $"] = [whole(point.whole_cost) if point.cost else "" for point in points]
    if any(point.detour_saving is not None for point in points):
        columns["Detour saves $"] = [_figure(point.detour_saving) for point in points]
    if any(point.avoided_vehicles for point in points):
        columns["Drivers who give up"] = [_figure(point.avoided_vehicles) for point in points]
    return grid_of(title, columns, labels)


def _figure(value: float | None) -> str:
    return "" if value is None else whole(value)


def describe(sweep: Sweep) -> Iterator[Block]:
    solved = sorted((point for point in sweep.points if point.cost), key=lambda point: point.total)
    cost = "expected cost" if any(point.expected for point in sweep.points) else "cost"
    simulated = next((point.simulated for point in sweep.points if point.simulated), None)
    if simulated:
        cost = "simulated cost"
    if sweep.is_weighted:
        cost = f"counted {cost}"
    span = "none has a schedule"
    if solved:
        span = f"the least {cost} runs from {dollars(solved[0].total)} to {dollars(solved[-1].total)}"
    yield Headline(f"Over the {plural(len(sweep.points), 'case')} tried, {span}.")
    are_few = len(sweep.thresholds) <= (0 if _has_many_keys(sweep) else MOST_SENTENCES)
    if are_few:
        yield from map(_sentence, sweep.thresholds)
    every = _grid("The best schedule in each case", sweep, sweep.points, cost)
    is_long = len(solved) > MOST_ROWS
    if is_long:
        yield _grid("The three cheapest cases and the three dearest", sweep, solved[:3] + solved[-3:], cost)
    else:
        yield every
    yield from _reasons(sweep)
    yield DETAILS
    if is_long:
        yield every
    if not are_few:
        yield _thresholds(sweep)
    if simulated:
        statistic = "mean" if simulated["objective"] == "mean" else "95th percentile"
        yield (
            f"The simulated cost is the {statistic} over random traffic that the search never saw. "
            "What the search saves is against the deterministic optimum, on that same traffic."
        )
    if "costs.user_weight" not in sweep.keys:
        yield from map(Caution, rental_on_top(sweep.scenario))
    if sweep.is_weighted:
        yield say(
            "The counted cost is what the search makes least. It weighs road users by `costs.user_weight`."
        )
        if any(point.detour_saving is not None for point in sweep.points):
            yield "What the detour saves is in counted cost too."
