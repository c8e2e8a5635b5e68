"""A rate sheet's workbook: the rates, the working behind each, the lane rental and the assumptions."""

from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment

from wzsim.export import rate_notes as notes
from wzsim.export.cells import BOLD, add_sheet, cell
from wzsim.export.rate_sheet import LATE_MINUTES, Rate, RateSheet
from wzsim.export.rate_working import Working
from wzsim.export.workbook import (
    DOLLARS,
    SHADE,
    TITLE,
    add_assumptions,
    add_heading,
    add_sentence,
    content_without_folders,
)
from wzsim.scenario.derived import profiles_by_key
from wzsim.scenario.keys.traffic import Traffic
from wzsim.support.clock import WEEKDAYS

CENTS = '"$"#,##0.00'
PRICE = '"$"#,##0.00##'
QUANTITY = "#,##0.00"
DAYS = [day.title() for day in WEEKDAYS]
HOURS = [f"{hour:02d}:00-{hour + 1:02d}:00" for hour in range(24)]
_PROFILES = {"mainline.traffic": "Main direction", "mainline.opposing_traffic": "Opposing direction"}


def rate_workbook(rates: RateSheet, warnings: Sequence[str]) -> bytes:
    """The content of an .xlsx file."""
    book = Workbook()
    book.remove(book.active)
    book.properties.title = rates.scenario.name
    _rates(book, rates, warnings)
    working = Working(rates.scenario)
    _working(book, "Daily working", working, zip(DAYS, rates.days, strict=True))
    hours = [f"{day} {hour}" for day in DAYS for hour in HOURS]
    _working(book, "Hourly working", working, zip(hours, rates.hours, strict=True))
    if rates.late:
        late = [
            (f"{each.on_time.when}, {minutes} min late", rate)
            for each in rates.late
            for minutes, rate in each.added.items()
        ]
        _working(book, "Late working", working, late)
    _traffic(book, rates)
    _lane_rental(book, rates)
    add_assumptions(book, rates.scenario.name, notes.rate_assumptions(rates))
    return content_without_folders(book, rates.scenario)


def _header(sheet: Any, names: Sequence[str], labels: int = 1) -> None:
    sides = ["left"] * labels + ["right"] * (len(names) - labels)
    sheet.append(
        [
            cell(sheet, name, font=BOLD, fill=SHADE, alignment=Alignment(horizontal=side))
            for name, side in zip(names, sides, strict=True)
        ]
    )


def _figures(sheet: Any, label: str, values: Iterable[float], form: str = DOLLARS) -> None:
    sheet.append([cell(sheet, label), *(cell(sheet, value, number_format=form) for value in values)])


def _rates(book: Workbook, rates: RateSheet, warnings: Sequence[str]) -> None:
    columns = 1 + len(LATE_MINUTES)
    sheet = add_sheet(book, "Rates", [26, *[12] * len(LATE_MINUTES)])
    sheet.append([cell(sheet, f"Road user costs: {rates.scenario.name}", font=TITLE)])
    for sentence in notes.closure_in_words(rates):
        add_sentence(sheet, sentence, columns)
    if warnings:
        add_heading(sheet, "Warnings", columns)
    for sentence in warnings:
        add_sentence(sheet, sentence, columns)
    add_heading(sheet, "Daily road user cost", columns)
    add_sentence(sheet, notes.DAILY, columns)
    _header(sheet, ["", *DAYS])
    _figures(sheet, "All day", rates.daily.values())
    add_heading(sheet, "Cost of closing for one hour", columns)
    add_sentence(sheet, notes.HOURLY, columns)
    _header(sheet, ["Hour", *DAYS])
    for label, *dollars in zip(HOURS, *rates.hourly.values(), strict=True):
        _figures(sheet, label, dollars)
    add_heading(sheet, "Cost of reopening late", columns)
    add_sentence(sheet, notes.late_in_words(rates), columns)
    if rates.late:
        _header(sheet, ["Window", *(f"{minutes} min" for minutes in LATE_MINUTES)])
    for each in rates.late:
        _figures(sheet, each.on_time.when, (rate.dollars for rate in each.added.values()))


def _working(book: Workbook, title: str, working: Working, rates: Iterable[tuple[str, Rate]]) -> None:
    rates = list(rates)
    widest = max(len(label) for label, _ in rates)
    sheet = add_sheet(book, title, [max(9, widest + 2), 22, 33, 14, *[14] * 7])
    sheet.append([cell(sheet, title, font=TITLE)])
    note = "Each cost is a quantity times its price. A quantity is what the closure adds to the open road's."
    sheet.append([cell(sheet, note)])
    sheet.append([])
    parts = [f"{who}: {what}" for who in ("Cars", "Trucks") for what in ("quantity", "price", "cost")]
    _header(sheet, ["Closure", "Item", "Charged on", "Unit", *parts, "Cost"], labels=4)
    sheet.freeze_panes = "B5"
    sheet.print_title_rows = "4:4"
    for label, rate in rates:
        lines = list(working.lines(rate.usage))
        for line in lines:
            row = [cell(sheet, each) for each in (label, line.item, line.measure, line.unit)]
            for share in (line.cars, line.trucks):
                row.append(cell(sheet, share.quantity, number_format=QUANTITY))
                row.append(cell(sheet, share.price, number_format=PRICE))
                row.append(cell(sheet, share.dollars, number_format=CENTS))
            sheet.append([*row, cell(sheet, line.dollars, number_format=CENTS)])
        cars = sum(line.cars.dollars for line in lines)
        trucks = sum(line.trucks.dollars for line in lines)
        total = [label, "Total", None, None, None, None, cars, None, None, trucks, rate.dollars]
        sheet.append(
            [None if each is None else cell(sheet, each, font=BOLD, number_format=CENTS) for each in total]
        )


def _by_hour(traffic: Traffic) -> list[float]:
    """The flow in each hour of the week."""
    flows = traffic.flows()
    minutes = [flows[minute // traffic.minutes % len(flows)] for minute in range(168 * 60)]
    return [fmean(minutes[60 * hour : 60 * (hour + 1)]) for hour in range(168)]


def _traffic(book: Workbook, rates: RateSheet) -> None:
    sheet = add_sheet(book, "Traffic", [34, *[10] * 7])
    sheet.append([cell(sheet, "Mean traffic, in vehicles an hour", font=TITLE)])
    for key, traffic in profiles_by_key(rates.scenario).items():
        flows = _by_hour(traffic)
        sheet.append([])
        _header(sheet, [_PROFILES.get(key, key), *DAYS])
        for hour, label in enumerate(HOURS):
            _figures(sheet, label, flows[hour::24], "#,##0")
        _figures(sheet, "All day", (sum(flows[24 * day : 24 * (day + 1)]) for day in range(7)), "#,##0")


def _lane_rental(book: Workbook, rates: RateSheet) -> None:
    sheet = add_sheet(book, "Lane rental", [26, 18, 60])
    sheet.append([cell(sheet, "Lane rental", font=TITLE)])
    add_sentence(sheet, notes.rental_in_words(rates), 3)
    sheet.append([])
    _header(sheet, ["When", "For each hour"])
    for fee in rates.lane_rental:
        _figures(sheet, fee["when"], [fee["rate"]])
