"""A sweep's points and thresholds."""

from collections.abc import Iterator

from optimizer.studies.sweeps.point import Point
from optimizer.studies.sweeps.sweep import Sweep
from optimizer.studies.sweeps.thresholds import Threshold
from wzapp.view import Block, Caution, Grid, Headline, dollars, plural, value_text, whole
from wzsim.findings.oversights import rental_on_top


def _sentence(threshold: Threshold) -> str:
    where = "".join(f", with {key} = {value_text(value)}" for key, value in threshold.where.items())
    change = f"the best crew changes from {threshold.before} to {threshold.after}"
    if threshold.kind == "detour":
        change = "the detour starts to pay" if threshold.after == "pays" else "the detour stops paying"
    between = f"{value_text(threshold.low)} and {value_text(threshold.high)}"
    return f"Between {threshold.key} {between}{where}, {change}."


def _row(point: Point, with_detour: bool, with_leavers: bool, is_weighted: bool) -> list[str]:
    figures = [""] * 3
    if point.cost:
        figures = [str(len(point.closures)), f"{point.duration:.2f}", whole(point.total)]
    figures += [whole(point.whole_cost) if point.cost else ""] * is_weighted
    saving = ["" if point.detour_saving is None else whole(point.detour_saving)] * with_detour
    leavers = ["" if point.avoided_vehicles is None else whole(point.avoided_vehicles)] * with_leavers
    values = map(value_text, point.values.values())
    return [*values, point.status, point.best_crew or "", *figures, *saving, *leavers]


def describe(sweep: Sweep) -> Iterator[Block]:
    totals = [point.total for point in sweep.points if point.cost]
    cost = "expected cost" if any(point.expected for point in sweep.points) else "cost"
    cost = "counted " * sweep.is_weighted + cost
    span = (
        f"the least {cost} runs from {dollars(min(totals))} to {dollars(max(totals))}"
        if totals
        else "none has a schedule"
    )
    yield Headline(f"Over the {plural(len(sweep.points), 'case')} tried, {span}.")
    yield from map(_sentence, sweep.thresholds)
    with_detour = any(point.detour_saving is not None for point in sweep.points)
    header = [*sweep.keys, "Status", "Best crew", "Closures", "Hours", f"{cost.capitalize()} $"]
    with_leavers = any(point.avoided_vehicles for point in sweep.points)
    header += ["Whole cost $"] * sweep.is_weighted
    header += ["Detour saves $"] * with_detour + ["Drivers who give up"] * with_leavers
    yield Grid(
        "The best schedule in each case",
        header,
        [_row(point, with_detour, with_leavers, sweep.is_weighted) for point in sweep.points],
        labels=len(sweep.keys) + 2,
    )
    if "costs.user_weight" not in sweep.keys:
        yield from map(Caution, rental_on_top(sweep.scenario))
    if sweep.is_weighted:
        yield "The counted cost is what the search makes least. It weighs road users by costs.user_weight."
        if with_detour:
            yield "What the detour saves is in counted cost too."
    for point in sweep.points:
        if point.reason:
            yield f"At {', '.join(map(value_text, point.values.values()))}: {point.reason}"
