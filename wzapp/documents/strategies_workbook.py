"""The strategies' workbook: the comparison, each one's closure sheet, and the assumptions."""

import re

from openpyxl import Workbook
from openpyxl.styles import Alignment

from optimizer.studies.strategies import Strategies
from wzapp.summaries.strategies import all_cautions, changes, conclusion, cost_title, notes, reasons
from wzapp.view import Headline
from wzsim.export.assumptions import assumptions
from wzsim.export.cells import BOLD, add_sheet, cell
from wzsim.export.items import ITEMS
from wzsim.export.workbook import (
    DOLLARS,
    RULE,
    SHADE,
    TITLE,
    add_assumptions,
    add_closures,
    add_heading,
    add_sentence,
    content_without_folders,
)

LONGEST_TITLE = 31  # of a sheet, in Excel


def strategies_workbook(comparison: Strategies) -> bytes:
    """The content of an .xlsx file."""
    book = Workbook()
    book.remove(book.active)
    book.properties.title = comparison.scenario.name
    _side_by_side(book, comparison)
    _notes(book, comparison)
    for rank, (name, result) in enumerate(comparison.results.items(), start=1):
        add_closures(book, result)
        sheet = book.worksheets[-1]
        sheet.title = re.sub(r"[\\/*?:\[\]']", " ", f"{rank} {name}")[:LONGEST_TITLE].rstrip()
        sheet["A1"] = f"Closures for “{name}”: {result.scenario.name}"
    if results := list(comparison.results.values()):
        add_assumptions(book, comparison.scenario.name, assumptions(results[0].scenario))
        book.worksheets[-1]["A1"] = f"Assumptions of “{comparison.strategies[0].name}”"
    return content_without_folders(book, comparison.scenario)


def _side_by_side(book: Workbook, comparison: Strategies) -> None:
    strategies = comparison.strategies
    sheet = add_sheet(book, "Strategies", (44, *[18] * len(strategies)))
    sheet.append([cell(sheet, f"Strategies: {comparison.scenario.name}", font=TITLE)])
    sheet.append([])
    right = Alignment(horizontal="right", wrap_text=True)

    def add(label: str, values: list[object], form: str = "General", **style: object) -> None:
        cells = (cell(sheet, each, number_format=form, alignment=right, **style) for each in values)
        sheet.append([cell(sheet, label, **style), *cells])

    def add_figure(label: str, key: str, form: str, **style: object) -> None:
        add(label, [each.figures()[key] for each in strategies], form, border=RULE, **style)

    add("Strategy, cheapest first", [each.name for each in strategies], font=BOLD, fill=SHADE)
    add("Status", [each.status for each in strategies], border=RULE)
    add_heading(sheet, cost_title(comparison), len(strategies) + 1)
    add_figure("Agency", "agency", DOLLARS)
    add_figure("Road users", "road_user", DOLLARS)
    add_figure("Total", "total", DOLLARS, font=BOLD)
    if comparison.is_weighted:
        add_figure("Counted, with road users' cost weighted", "minimised", DOLLARS, font=BOLD)
    add_heading(sheet, "Time and traffic", len(strategies) + 1)
    add_figure("Days to finish", "days_to_finish", "0.0")
    add("Closures", [each.result and len(each.result.closures) for each in strategies], border=RULE)
    add_figure("Hours closed", "hours_closed", "#,##0.00")
    add_figure("Longest queue (vehicles)", "longest_queue", "#,##0")
    add_figure(f"Longest queue ({comparison.scenario.length_unit})", "queue_length", "0.00")
    add_figure("Longest delay (min)", "longest_delay", "0.0")
    add_heading(sheet, "Cost by item, with the mean traffic", len(strategies) + 1)
    for item, label in ITEMS.items():
        amounts: list[object] = [each.result and getattr(each.result.cost, item) for each in strategies]
        if any(amounts):
            add(label, amounts, DOLLARS, border=RULE)
    sheet.freeze_panes = "B4"


def _notes(book: Workbook, comparison: Strategies) -> None:
    sheet = add_sheet(book, "Notes", (105,))
    sheet.append([cell(sheet, "Notes", font=TITLE)])
    found = [each.text if isinstance(each, Headline) else each for each in conclusion(comparison)]
    topics = {
        "The comparison": [*found, *reasons(comparison), *notes(comparison)],
        "Warnings": all_cautions(comparison),
        "The strategies": [f"“{each.name}”. {changes(each)}" for each in comparison.strategies],
    }
    for topic, sentences in topics.items():
        if sentences:
            add_heading(sheet, topic, 1)
        for sentence in sentences:
            add_sentence(sheet, sentence)
