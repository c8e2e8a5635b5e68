"""A sweep's points and thresholds."""

from collections.abc import Iterator

from optimizer.studies.sweeps.sweep import Sweep
from optimizer.studies.sweeps.thresholds import Threshold
from wzapp.view import Block, Caution, Grid, Headline, dollars, grid_of, plural, value_text, whole
from wzsim.findings.oversights import rental_on_top
from wzsim.support.messages import say


def _sentence(threshold: Threshold) -> str:
    where = "".join(f", with {key} = {value_text(value)}" for key, value in threshold.where.items())
    change = f"the best crew changes from {threshold.before} to {threshold.after}"
    if threshold.kind == "detour":
        change = "the detour starts to pay" if threshold.after == "pays" else "the detour stops paying"
    between = f"{value_text(threshold.low)} and {value_text(threshold.high)}"
    return f"Between {threshold.key} {between}{where}, {change}."


def _grid(sweep: Sweep, cost: str) -> Grid:
    points = sweep.points
    columns = {key: [value_text(point.values[key]) for point in points] for key in sweep.keys}
    columns |= {
        "Status": [point.status for point in points],
        "Best crew": [point.best_crew or "" for point in points],
        "Closures": [str(point.setups) if point.cost else "" for point in points],
        "Hours": [f"{point.duration:.2f}" if point.cost else "" for point in points],
        f"{cost.capitalize()} $": [whole(point.total) if point.cost else "" for point in points],
    }
    if sweep.is_weighted:
        columns["Whole cost $"] = [whole(point.whole_cost) if point.cost else "" for point in points]
    if any(point.detour_saving is not None for point in points):
        columns["Detour saves $"] = [_figure(point.detour_saving) for point in points]
    if any(point.avoided_vehicles for point in points):
        columns["Drivers who give up"] = [_figure(point.avoided_vehicles) for point in points]
    return grid_of("The best schedule in each case", columns, labels=len(sweep.keys) + 2)


def _figure(value: float | None) -> str:
    return "" if value is None else whole(value)


def describe(sweep: Sweep) -> Iterator[Block]:
    totals = [point.total for point in sweep.points if point.cost]
    cost = "expected cost" if any(point.expected for point in sweep.points) else "cost"
    if sweep.is_weighted:
        cost = f"counted {cost}"
    span = "none has a schedule"
    if totals:
        span = f"the least {cost} runs from {dollars(min(totals))} to {dollars(max(totals))}"
    yield Headline(f"Over the {plural(len(sweep.points), 'case')} tried, {span}.")
    yield from map(_sentence, sweep.thresholds)
    yield _grid(sweep, cost)
    if "costs.user_weight" not in sweep.keys:
        yield from map(Caution, rental_on_top(sweep.scenario))
    if sweep.is_weighted:
        yield say(
            "The counted cost is what the search makes least. It weighs road users by `costs.user_weight`."
        )
        if any(point.detour_saving is not None for point in sweep.points):
            yield "What the detour saves is in counted cost too."
    for point in sweep.points:
        if point.reason:
            yield f"At {', '.join(map(value_text, point.values.values()))}: " + point.reason
