"""A schedule's cost and its effect on traffic, as a workbook's sheet of labelled figures."""

from collections.abc import Iterator

from wzsim.export.items import itemised, usual_habit
from wzsim.export.places import hours_closed, what_is_closed
from wzsim.export.workbook import Column, Form, Heading, Part, Row, Sheet, Table, under_headings
from wzsim.forecast.statement import risk_statement
from wzsim.results import Evaluation, SystemOptimum, counted_cost


def cost_summary(result: Evaluation) -> Sheet:
    """The statement of risk, the figures under their headings, then any broken rules and warnings."""
    parts: list[Part] = [result.scenario.name, *under_headings({"Risk": risk_statement(result).sentences()})]
    for heading, figures in (
        ("Cost with the mean traffic", _items),
        ("Over days that vary", _expected),
        ("Against the usual plan", _against_usual),
        ("Time and traffic", _traffic),
    ):
        if rows := list(figures(result)):
            parts += (
                Heading(heading),
                Table([Column("", form=Form.TEXT), Column(""), Column("", form=Form.TEXT)], rows),
            )
    parts += under_headings(
        {"Rules that the schedule breaks": result.violations, "Warnings": result.warnings}
    )
    return Sheet("Cost summary", "Cost summary", parts)


def _dollars(label: str, dollars: float, *, is_total: bool = False) -> Row:
    return Row([label, dollars, None], Form.DOLLARS, is_total)


def _figure(label: str, value: float, unit: str) -> Row:
    return Row([label, value, f" {unit}"], Form.WHOLE if unit == "vehicles" else Form.HUNDREDTHS)


def _items(result: Evaluation) -> Iterator[Row]:
    cost = result.cost
    yield from (_dollars(name, dollars) for name, (dollars,) in itemised([cost]).items())
    yield _dollars("Total", cost.total, is_total=True)
    yield _dollars("Of that, the agency bears", cost.work)
    if cost.contract:
        yield _dollars("Of that, lane rental and incentives", cost.contract)
    yield _dollars("Of that, road users bear", cost.road_user)


def _expected(result: Evaluation) -> Iterator[Row]:
    if not (expected := result.expected):
        return
    yield _dollars("Expected cost", expected.total, is_total=True)
    yield _dollars("Of that, road users bear", expected.total - result.cost.agency)


def _against_usual(result: Evaluation) -> Iterator[Row]:
    """Only a search's result has a usual plan. The saving is in the cost that the search minimised."""
    usual, saving = getattr(result, "usual", None), getattr(result, "saving", None)
    if usual is None or saving is None:
        return
    is_expected = getattr(result, "fitness", None) == "expected" and usual.expected
    cost = "Expected cost" if is_expected else "Cost"
    total = counted_cost(usual, "expected" if is_expected else "analytic")
    if (weight := result.scenario.costs.user_weight) != 1:
        counted = f"{cost} that the search counts, with {weight * 100:g}% of road users'"
        yield _dollars(counted, total - saving)
        cost = "The same"
    yield _dollars(f"{cost} if crew {usual.closures[0].crew} {usual_habit(result.scenario)}", total)
    label = "This schedule saves" if round(saving) >= 0 else "This schedule costs more by"
    yield _dollars(label, abs(saving), is_total=True)


def _traffic(result: Evaluation) -> Iterator[Row]:
    yield _figure("From the first closure's start to the last one's end", result.duration, "h")
    yield _figure(f"Time for which {what_is_closed(result)} is closed", hours_closed(result), "h")
    yield _figure("Longest queue", result.longest_queue, "vehicles")
    if result.queue_length is not None:
        yield _figure(
            "Farthest that the queue reaches back", result.queue_length, result.scenario.length_unit
        )
    yield _figure("Longest delay", result.longest_delay, "min")
    if result.cycle_seconds:
        yield _figure("Longest cycle, in which each direction has one turn", result.cycle_seconds, "s")
    if len(result.diverted_by_detour) > 1:
        yield _figure("Diverted to the detours", result.diverted_vehicles, "vehicles")
        for name, vehicles in result.diverted_by_detour.items():
            yield _figure(f"Of those, by {name}", vehicles, "vehicles")
    elif result.scenario.open_detour:
        yield _figure("Diverted to the detour", result.diverted_vehicles, "vehicles")
    if worst := result.if_nobody_left:
        yield _figure("Gave up and went another way", result.avoided_vehicles, "vehicles")
        yield _figure("Longest queue if nobody left", worst.longest_queue, "vehicles")
        if worst.queue_length is not None:
            yield _figure(
                "Farthest that it would reach back", worst.queue_length, result.scenario.length_unit
            )
    if isinstance(result, SystemOptimum):
        yield _dollars("Saving against drivers' own choice of route", result.saving)
