"""The strategies' workbook: the comparison, each one's closure sheet, and the assumptions."""

from collections.abc import Iterator

from optimizer.studies.strategies import Strategies
from wzapp.summaries.strategies import all_cautions, changes, conclusion, cost_title, notes, reasons
from wzapp.view import Headline
from wzsim.export.assumptions import assumptions
from wzsim.export.items import ITEMS
from wzsim.export.schedule_workbook import closures_sheet
from wzsim.export.workbook import Column, Form, Heading, Part, Row, Sheet, Table, under_headings, workbook
from wzsim.forecast.statement import LIMITS
from wzsim.schedule.closures import count_closures


def strategies_workbook(comparison: Strategies) -> bytes:
    """The content of an .xlsx file."""
    job = comparison.scenario.name
    found = [block.text if isinstance(block, Headline) else block for block in conclusion(comparison)]
    topics = {
        "The comparison": [*found, *reasons(comparison), *notes(comparison)],
        "Warnings": all_cautions(comparison),
        "The strategies": [f"“{strategy.name}”. " + changes(strategy) for strategy in comparison.strategies],
    }
    sheets = [
        Sheet("Strategies", f"Strategies: {job}", list(_side_by_side(comparison))),
        Sheet("Notes", "Notes", list(under_headings(topics))),
    ]
    for rank, (name, result) in enumerate(comparison.results.items(), start=1):
        sheets.append(closures_sheet(result, f"{rank} {name}", f"Closures for “{name}”: {job}"))
    if (best := comparison.strategies[0]).result:
        assumed = under_headings(assumptions(best.result.scenario))
        sheets.append(Sheet("Assumptions", f"Assumptions of “{best.name}”", [job, *assumed]))
    return workbook(sheets, comparison.scenario)


def _side_by_side(comparison: Strategies) -> Iterator[Part]:
    strategies = comparison.strategies
    results = [strategy.result for strategy in strategies]

    def figure(label: str, key: str, form: str = Form.DOLLARS, *, is_total: bool = False) -> Row:
        return Row([label, *(strategy.figures()[key] for strategy in strategies)], form, is_total)

    costs = [
        figure("Agency", "agency"),
        figure("Road users", "road_user"),
        figure("Total", "total", is_total=True),
    ]
    if comparison.is_weighted:
        costs.append(figure("Counted, with road users' cost weighted", "minimised", is_total=True))
    traffic = [
        figure("Days to finish", "days_to_finish", "0.0"),
        Row(["Closures", *(result and count_closures(result.closures) for result in results)]),
        figure("Hours closed", "hours_closed", Form.HUNDREDTHS),
        figure("Longest queue (vehicles)", "longest_queue", Form.WHOLE),
        figure(f"Longest queue ({comparison.scenario.length_unit})", "queue_length", "0.00"),
        figure("Longest delay (min)", "longest_delay", "0.0"),
    ]
    forecasts = [result and result.forecast for result in results]
    chances = {"Chance of a queue": [forecast and forecast.chance_of_queue for forecast in forecasts]}
    for key in LIMITS:
        label = f"Chance of exceeding the {key.removeprefix('max_')} limit"
        chances[label] = [forecast and forecast.chance_over_limit.get(key) for forecast in forecasts]
    chances["Chance of finishing on time"] = [strategy.on_time for strategy in strategies]
    traffic += (Row([label, *row], Form.CHANCE) for label, row in chances.items() if set(row) != {None})
    amounts = {
        name: [result and getattr(result.cost, item) for result in results] for item, name in ITEMS.items()
    }
    items = [Row([name, *dollars], Form.DOLLARS) for name, dollars in amounts.items() if any(dollars)]
    columns = [Column("Strategy, cheapest first", ["Status"], Form.TEXT)]
    columns += (Column(strategy.name, [strategy.status], least_width=18) for strategy in strategies)
    yield Table(columns)
    unheaded = [column._replace(heading="", values=()) for column in columns]
    yield from (Heading(cost_title(comparison)), Table(unheaded, costs))
    yield from (Heading("Time and traffic"), Table(unheaded, traffic))
    yield from (Heading("Cost by item, with the mean traffic"), Table(unheaded, items))
