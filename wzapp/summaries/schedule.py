"""A priced schedule."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from wzapp.summaries import finish, payers
from wzapp.summaries.cautions import cautions, failure
from wzapp.summaries.decision import decision
from wzapp.summaries.pricings import pricings
from wzapp.summaries.stages import segments_and_ramps, stage_headings, stages
from wzapp.summaries.timetable import end_label
from wzapp.summaries.turns import signal_timing
from wzapp.view import (
    CLOSURES,
    COSTS,
    TRAFFIC,
    WEATHER,
    Block,
    Caution,
    Grid,
    Headline,
    by_item,
    grid_of,
    mileposts,
    plural,
    whole,
)
from wzsim.export.closure_sheet import closure_rows
from wzsim.export.items import contract_name, old_prices
from wzsim.export.places import hours_closed, row_numbers
from wzsim.forecast.statement import chance_text
from wzsim.results import Activity, Evaluation, Priced
from wzsim.scenario.units import UNITS
from wzsim.scenario.wording import work_unit
from wzsim.schedule.closures import count_closures
from wzsim.support.messages import Message, Weight, say

SCHEDULE = "Schedule with the mean traffic"


def _rows(result: Evaluation) -> list[Activity]:
    """The closures, and the breaks in which the crew is paid. Other costs join the closure before them."""
    rows: list[Activity] = []
    for activity in result.activities:
        if activity.crew or activity.cost.idling or not rows:
            rows.append(activity)
        else:
            rows[-1] = replace(rows[-1], cost=rows[-1].cost + activity.cost)
    return rows


def activities(result: Evaluation) -> Grid:
    """The cost by closure and paid break, as in the dissertation's Table 5.5."""
    scenario, clock, shown = result.scenario, result.scenario.clock, _rows(result)
    numbers = iter(row_numbers(result))
    columns = {
        "No.": [next(numbers) if activity.crew else "" for activity in shown],
        "From": [clock.label(activity.start) for activity in shown],
        "To": [end_label(clock, activity.start, activity.end) for activity in shown],
        "Crew": [activity.crew or f"({activity.kind})" for activity in shown],
    }
    if scenario.segments:
        worked = iter(result.closures)
        parts = [next(worked) if activity.crew else None for activity in shown]
        if len(set(columns["Crew"])) == 1:
            del columns["Crew"]
        columns["Segment"] = [(part and part.segment) or "" for part in parts]
        columns["From"] = [
            "carries on" if part and part.carries_on else start
            for part, start in zip(parts, columns["From"], strict=True)
        ]
    labels = len(columns)
    columns["Hours"] = [f"{activity.end - activity.start:.2f}" if activity.crew else "" for activity in shown]
    totals = {"From": "Total", "Hours": f"{hours_closed(result):.2f}"}
    paid = [payers.columns(scenario, payers.Split.of(activity.cost)) for activity in shown]
    for payer, total in payers.columns(scenario, payers.split(result)).items():
        columns[f"{payer} $"] = [whole(amounts[payer]) for amounts in paid]
        totals[f"{payer} $"] = whole(total)
    # 80 columns have no room for every payer beside a contract or the segments.
    if scenario.segments:
        columns = {name: cells for name, cells in columns.items() if "$" not in name or name == "Users $"}
    elif contract_name(scenario):
        del columns["Total $"]
    return grid_of(SCHEDULE, columns, labels=labels, totals=totals)


def closure_sheet(result: Evaluation, *, with_forecast: bool = True) -> Grid:
    """A numbered row for each closure, with the break and the queue that follow it. It needs a whole page."""
    rows, clock, unit = closure_rows(result), result.scenario.clock, result.scenario.length_unit
    columns = {
        "No.": row_numbers(result),
        "From": [clock.label(row.closure.start) for row in rows],
        "To": [end_label(clock, row.closure.start, row.closure.end) for row in rows],
        "Crew": [row.closure.crew for row in rows],
    }
    totals = {"From": "Total"}

    def add_summed(heading: str, values: list[float], text: Callable[[float], str] = whole) -> None:
        columns[heading], totals[heading] = list(map(text, values)), text(sum(values))

    add_summed("Hours", [row.hours for row in rows], "{:.2f}".format)
    if not result.scenario.segments:  # whose mileposts tell as much, and need the room
        add_summed(f"Work, {work_unit(result.scenario)}", [row.work_length for row in rows], "{:.2f}".format)
    if all(row.lanes_closed for row in rows):
        columns["Lanes closed"] = [str(row.lanes_closed) for row in rows]
    if any(row.to_milepost is not None for row in rows):
        columns["Mileposts"] = [mileposts(row.from_milepost, row.to_milepost) for row in rows]
    if result.queue_length is None:
        columns["Queue, vehicles"] = [whole(row.longest_queue) for row in rows]
    else:
        columns[f"Queue, {unit}"] = [f"{row.queue_length:.2f}" for row in rows]
    columns["Delay, min"] = [f"{row.longest_delay:.1f}" for row in rows]
    if result.cycle_seconds:
        columns["Cycle, s"] = [whole(row.cycle_seconds or 0.0) for row in rows]
    if with_forecast:
        chances = (chance_text(closure.chance_of_queue) for closure in result.forecast.closures)
        columns["Chance of a queue"] = [chance.removeprefix("about ") for chance in chances]
    add_summed("Agency $", [row.work_cost for row in rows])
    has_room = result.cost.contract or not result.scenario.segments
    if has_room and (contract := contract_name(result.scenario)):
        add_summed(f"{contract} $", [row.contract_cost for row in rows])
    add_summed("Users $", [row.road_user_cost for row in rows])
    sheet = grid_of("Closure sheet, with the mean traffic", columns, labels=4, totals=totals)
    return replace(sheet, subheadings=stage_headings(result))


def costs(*results: Priced, names: Sequence[str] = ("Mean traffic",)) -> Iterator[Block]:
    """The part on the costs, by item, of one result or of several side by side."""
    yield COSTS
    header = ("Item", *(f"{name} $" for name in names))
    yield by_item("Cost by item", header, [result.cost for result in results], least=0)
    yield from old_prices(results[0].scenario)


def closures(result: Priced) -> Iterator[Block]:
    """The stages, the cost of each closure and a signal's timing."""
    yield CLOSURES
    if isinstance(result, Evaluation):
        yield from stages(result)
        yield activities(result)
        yield from segments_and_ramps(result)
    yield from signal_timing(result)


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
    if found := finish.finish_of(result):
        yield from (WEATHER, *finish.outlook(found))
    yield from costs(result)
    yield TRAFFIC
    if vehicles := round(result.longest_queue):
        yield f"With the mean traffic, the longest queue holds {plural(vehicles, 'vehicle')}."
    else:
        yield "With the mean traffic, no queue forms at any closure."
    yield from side_effects(result)


def describe(result: Evaluation) -> Iterator[Block]:
    yield from decision(result)
    yield from details(result)


def led_by_verdict(result: Evaluation, summary: Iterable[Block], notes: Sequence[str] = ()) -> list[Block]:
    """A given schedule's summary, which says first whether it passes.

    `notes` are the warnings raised while the schedule was read, as of rows that were left out.
    """
    blocks, verdict = list(summary), list(failure(result))
    blocks = blocks[len(verdict) :]
    if not verdict:
        passes = "passes, with warnings" if notes or any(cautions(pricings(result))) else "passes"
        verdict = [
            Headline(say("The schedule {}: it keeps every rule <of the scenario|in the form>.", passes))
        ]
    if notes:
        closures = plural(count_closures(result.closures), "closure")
        verdict.append(
            f"The check covers only what was read, which is {closures}. See the warnings on the file."
        )
    return [*verdict, *(Caution(note, max(Message(note).weight, Weight.RESULT)) for note in notes), *blocks]
