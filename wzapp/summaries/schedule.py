"""A priced schedule."""

from collections.abc import Iterator
from dataclasses import replace

from wzapp.summaries.cautions import RULES_SHOWN
from wzapp.summaries.decision import decision
from wzapp.summaries.decision import outline as outline
from wzapp.summaries.sampling import sampled_chance
from wzapp.summaries.stages import stage_headings, stages
from wzapp.summaries.turns import signal_timing
from wzapp.view import CLOSURES, COSTS, ITEMS, TRAFFIC, Block, Grid, Headline, plural, whole
from wzsim.export.closure_sheet import ClosureRow, closure_rows
from wzsim.export.items import contract_name
from wzsim.results import Activity, Evaluation, Priced
from wzsim.scenario.lanes import lanes_shown_closed
from wzsim.scenario.prices import note_on_old_prices
from wzsim.scenario.units import UNITS
from wzsim.scenario.wording import work_unit
from wzsim.support.clock import Clock

SCHEDULE = "Schedule with the mean traffic"


def _end(clock: Clock, start: float, end: float) -> str:
    """The weekday is enough to date an end that comes within days of its start."""
    words = clock.label(end).split()
    return f"{words[0]} {words[-1]}" if clock.date and end - start < 6 * 24 else " ".join(words)


def _rows(result: Evaluation) -> list[Activity]:
    """The closures, and the breaks in which the crew is paid. Other costs join the closure before them."""
    rows: list[Activity] = []
    for each in result.activities:
        if each.crew or each.cost.idling or not rows:
            rows.append(each)
        else:
            rows[-1] = replace(rows[-1], cost=rows[-1].cost + each.cost)
    return rows


def activities(result: Evaluation) -> Grid:
    """The cost by closure and paid break, as in the dissertation's Table 5.5."""
    scenario, clock, shown = result.scenario, result.scenario.clock, _rows(result)
    lanes = {
        closure.start: str(lanes_shown_closed(scenario, closure.crew, closure.pass_number))
        for closure in result.closures
    }
    widths = {*lanes.values(), *(str(lanes_shown_closed(scenario, crew)) for crew in scenario.usable_crews)}
    contract = contract_name(scenario)
    costs = [*(each.cost for each in shown), result.cost]
    columns = {
        "From": [*(clock.label(each.start) for each in shown), "Total"],
        "To": [*(_end(clock, each.start, each.end) for each in shown), ""],
        "Crew": [*(each.crew or f"({each.kind})" for each in shown), ""],
        "Lanes closed": [*(lanes[each.start] if each.crew else "" for each in shown), ""],
        "Hours": [
            *(f"{each.end - each.start:.2f}" if each.crew else "" for each in shown),
            f"{sum(each.end - each.start for each in result.closures):.2f}",
        ],
        f"Work, {'crew-h' if scenario.work_zone.fixed_length else scenario.length_unit}": [
            *(f"{each.length:.2f}" if each.crew else "" for each in shown),
            f"{sum(each.length for each in result.closures):.2f}",
        ],
        "Agency $": [whole(cost.work) for cost in costs],
        **({f"{contract} $": [whole(cost.contract) for cost in costs]} if contract else {}),
        "Users $": [whole(cost.road_user) for cost in costs],
        "Total $": [whole(cost.total) for cost in costs],
    }
    widths_differ = len(widths) > 1
    if not widths_differ:
        del columns["Lanes closed"]
    if widths_differ or contract:  # 80 columns have no room for it too
        del columns["Total $"]
    *rows, footer = zip(*columns.values(), strict=True)
    return Grid(SCHEDULE, tuple(columns), rows, footer, labels=3)


def closure_sheet(result: Evaluation) -> Grid:
    """A numbered row for each closure, with the break and the queue that follow it. It needs a whole page."""
    rows, clock, unit = closure_rows(result), result.scenario.clock, result.scenario.length_unit
    columns = {
        "No.": [*map(str, range(1, len(rows) + 1)), ""],
        "From": [*(clock.label(row.closure.start) for row in rows), "Total"],
        "To": [*(_end(clock, row.closure.start, row.closure.end) for row in rows), ""],
        "Crew": [*(row.closure.crew for row in rows), ""],
        "Hours": [f"{each:.2f}" for each in _with_sum([row.hours for row in rows])],
        f"Work, {work_unit(result.scenario)}": [
            f"{each:.2f}" for each in _with_sum([row.work_length for row in rows])
        ],
    }
    if all(row.lanes_closed for row in rows):
        columns["Lanes closed"] = [*(str(row.lanes_closed) for row in rows), ""]
    if any(row.to_milepost is not None for row in rows):
        columns["Mileposts"] = [*map(_mileposts, rows), ""]
    if result.queue_length is None:
        columns["Queue, vehicles"] = [*(whole(row.longest_queue) for row in rows), ""]
    else:
        columns[f"Queue, {unit}"] = [*(f"{row.queue_length:.2f}" for row in rows), ""]
    columns["Delay, min"] = [*(f"{row.longest_delay:.1f}" for row in rows), ""]
    if result.cycle_seconds:
        columns["Cycle, s"] = [*(whole(row.cycle_seconds or 0.0) for row in rows), ""]
    if any(row.chance_over_limit is not None for row in rows):
        chances = (sampled_chance(row.chance_over_limit or 0.0).removeprefix("about ") for row in rows)
        columns["Chance over limit"] = [*chances, ""]
    columns["Agency $"] = list(map(whole, _with_sum([row.work_cost for row in rows])))
    if contract := contract_name(result.scenario):
        columns[f"{contract} $"] = list(map(whole, _with_sum([row.contract_cost for row in rows])))
    columns["Users $"] = list(map(whole, _with_sum([row.road_user_cost for row in rows])))
    *body, footer = zip(*columns.values(), strict=True)
    return Grid(
        "Closure sheet, with the mean traffic",
        tuple(columns),
        body,
        footer,
        labels=4,
        subheadings=stage_headings(result),
    )


def _mileposts(row: ClosureRow) -> str:
    return "" if row.to_milepost is None else f"{row.from_milepost:.2f} to {row.to_milepost:.2f}"


def _with_sum(values: list[float]) -> list[float]:
    return [*values, sum(values)]


def items(*results: Priced, names: tuple[str, ...] = ("Mean traffic $",)) -> Grid:
    """The cost by item, of one result or of several side by side. Items that are zero in all are left out."""
    costs = [result.cost.to_dict() for result in results]
    rows = [
        (name, *(whole(cost[item]) for cost in costs))
        for item, name in ITEMS.items()
        if any(cost[item] for cost in costs)
    ]
    return Grid("Cost by item", ("Item", *names), rows, ("Total", *(whole(cost["total"]) for cost in costs)))


def old_prices(result: Priced) -> Iterator[Block]:
    """The dissertation's conventions are for its own prices, and need no note."""
    scenario = result.scenario
    if scenario.conventions != "tang-2008" and (note := note_on_old_prices(scenario.costs)):
        yield note


def broken_rules(result: Priced) -> Iterator[Block]:
    if result.violations:
        yield Headline(f"It breaks {plural(len(result.violations), 'rule')}:")
        yield from (f"- {violation}" for violation in result.violations)


def closures(result: Priced) -> Iterator[Block]:
    """The schedule, a signal's timing, and the broken rules if the decision had no room for them all."""
    timing = list(signal_timing(result))
    if isinstance(result, Evaluation) or timing or len(result.violations) > RULES_SHOWN:
        yield CLOSURES
    if isinstance(result, Evaluation):
        yield from stages(result)
        yield activities(result)
    yield from timing
    if len(result.violations) > RULES_SHOWN:
        yield from broken_rules(result)


def side_effects(result: Priced) -> Iterator[Block]:
    scenario = result.scenario
    if len(result.diverted_by_detour) > 1:
        parts = "; ".join(f"{whole(count)} by {name}" for name, count in result.diverted_by_detour.items())
        yield f"In all, {whole(result.diverted_vehicles)} vehicles take a detour: {parts}."
    elif scenario.open_detour:
        yield f"In all, {whole(result.diverted_vehicles)} vehicles take the detour."
    if round(result.avoided_vehicles):
        yield f"In all, {whole(result.avoided_vehicles)} vehicles give up and go another way."
    if round(result.idle_fuel):
        fuel = f"{whole(result.idle_fuel)} {UNITS[scenario.units].fuel}"
        yield f"Vehicles idling in the queue burn {fuel} of fuel and give off {result.co2:.2f} t of CO2."


def details(result: Evaluation) -> Iterator[Block]:
    yield from closures(result)
    yield COSTS
    yield items(result)
    yield from old_prices(result)
    yield TRAFFIC
    if vehicles := round(result.longest_queue):
        yield f"With the mean traffic, the longest queue holds {plural(vehicles, 'vehicle')}."
    else:
        yield "With the mean traffic, no queue forms at any closure."
    yield from side_effects(result)


def describe(result: Evaluation) -> Iterator[Block]:
    yield from decision(result)
    yield from details(result)
