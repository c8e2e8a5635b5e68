"""A rate sheet's workbook: the rates, the working behind each, the lane rental and the assumptions."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from wzsim.export.items import ITEMS
from wzsim.export.rates import notes
from wzsim.export.rates.sheet import LATE_MINUTES, Rate, RateSheet
from wzsim.export.workbook import Column, Form, Heading, Part, Row, Sheet, Table, under_headings, workbook
from wzsim.road.costs import Usage, prices_of, usage_of, user_cost
from wzsim.scenario.checked import Scenario
from wzsim.scenario.derived import profiles_by_key
from wzsim.scenario.wording import key_label
from wzsim.support.clock import DAY_HEADINGS, HOUR_HEADINGS

TRUCKS = "trucks_"  # starts the name of the trucks' part of a quantity, beyond their usual share
_QUANTITIES = {
    "queuing": ("Time in the queue", "hours"),
    "moving": ("Time lost driving past the closure", "hours"),
    "detour": ("Time lost on detours", "hours"),
    "avoided": ("Time lost by those who give up", "hours"),
    "distance": ("Extra distance on detours", "{length}"),
    "exposure": ("Distance driven past the closure", "{length}"),
}
_PROFILES = {
    "mainline.traffic": "Main direction",
    "mainline.opposing_traffic": "Opposing direction",
    "detour.traffic": "Detour",
}


def rate_workbook(rates: RateSheet, warnings: Sequence[str]) -> bytes:
    """The content of an .xlsx file. The warnings go on its first sheet."""
    scenario = rates.on_own_road.scenario
    working = Working(scenario)
    hours = [f"{day} {hour}" for day in DAY_HEADINGS for hour in HOUR_HEADINGS]
    sheets = [
        Sheet("Rates", f"Road user costs: {scenario.name}", list(_rates(rates, warnings))),
        working.sheet("Daily working", zip(DAY_HEADINGS, rates.days, strict=True)),
        working.sheet("Hourly working", zip(hours, rates.hours, strict=True)),
    ]
    if rates.segments:
        sheets.insert(1, Sheet("Segments", "The rates of each segment", list(_segments(rates))))
    if rates.late:
        late = [
            (f"{window.on_time.when}, {minutes} min late", rate)
            for window in rates.late
            for minutes, rate in window.added.items()
        ]
        sheets.append(working.sheet("Late working", late))
    fees = [Row([fee["when"], fee["rate"]]) for fee in rates.lane_rental]
    rental = _table("When", ["For each hour"], fees)
    sheets += [
        Sheet("Traffic", "Mean traffic, in vehicles an hour", list(_traffic(scenario))),
        Sheet("Lane rental", "Lane rental", [notes.rental_in_words(rates), rental]),
        Sheet("Assumptions", "Assumptions", [scenario.name, *under_headings(notes.rate_assumptions(rates))]),
    ]
    return workbook(sheets, scenario)


def _table(corner: str, headings: Iterable[str], rows: Sequence[Row]) -> Table:
    """A column of labels, then columns of dollars."""
    figures = [Column(heading, form=Form.DOLLARS, least_width=12) for heading in headings]
    return Table([Column(corner, form=Form.TEXT, least_width=22), *figures], rows)


def _rows_by_hour(week: Sequence[float], form: str) -> list[Row]:
    return [Row([label, *week[hour::24]], form) for hour, label in enumerate(HOUR_HEADINGS)]


def _rates(rates: RateSheet, warnings: Sequence[str]) -> Iterator[Part]:
    yield from notes.closure_in_words(rates)
    yield from under_headings({"Warnings": warnings, "Daily road user cost": [notes.DAILY]})
    yield _table("", DAY_HEADINGS, [Row(["All day", *rates.daily.values()])])
    tables = list(_hourly_and_late(rates))
    yield from (Heading("Cost of closing for one hour"), notes.HOURLY, tables[0])
    yield from (Heading("Cost of reopening late"), notes.late_in_words(rates))
    yield from tables[1:]


def _segments(rates: RateSheet) -> Iterator[Part]:
    yield _table("All day", DAY_HEADINGS, [Row([own.label, *own.daily.values()]) for own in rates.segments])
    for own in rates.segments:
        yield Heading(own.label)
        yield from own.warnings
        yield from _hourly_and_late(own)


def _hourly_and_late(rates: RateSheet) -> Iterator[Table]:
    yield _table("Hour", DAY_HEADINGS, _rows_by_hour([rate.dollars for rate in rates.hours], Form.DOLLARS))
    if late := [
        Row([window.on_time.when, *(rate.dollars for rate in window.added.values())]) for window in rates.late
    ]:
        yield _table("Window", [f"{minutes} min" for minutes in LATE_MINUTES], late)


def _traffic(scenario: Scenario) -> Iterator[Table]:
    for key, traffic in profiles_by_key(scenario).items():
        flows = traffic.flows()
        minutes = [flows[minute // traffic.minutes % len(flows)] for minute in range(168 * 60)]
        week = [fmean(minutes[60 * hour : 60 * (hour + 1)]) for hour in range(168)]
        all_day = Row(
            ["All day", *(sum(week[24 * day : 24 * (day + 1)]) for day in range(7))],
            Form.WHOLE,
            is_total=True,
        )
        yield _table(
            _PROFILES.get(key) or key_label(key), DAY_HEADINGS, [*_rows_by_hour(week, Form.WHOLE), all_day]
        )


class Line(NamedTuple):
    """One quantity of one item times its price, for cars and for trucks. The fields are a sheet's columns."""

    item: str
    measure: str
    unit: str
    cars: float
    car_price: float
    car_dollars: float
    trucks: float
    truck_price: float
    truck_dollars: float
    dollars: float


class Working:
    """Rates as quantities times prices.

    Each price is found by pricing one unit, so the lines add up to what `road/costs.py` charges.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._truck_share = scenario.costs.truck_share
        self._length_unit = scenario.length_unit
        prices = prices_of(scenario)
        unit_costs = {
            quantity: [user_cost(prices, self._one_unit(quantity, trucks)) for trucks in (0.0, 1.0)]
            for quantity in Usage._fields
            if not quantity.startswith(TRUCKS)
        }
        self._prices = {
            (name, quantity): (getattr(car, item), getattr(truck, item))
            for item, name in ITEMS.items()
            for quantity, (car, truck) in unit_costs.items()
            if getattr(car, item) or getattr(truck, item)
        }

    def lines(self, usage: Usage) -> Iterator[Line]:
        """A line for each quantity that costs anything."""
        for (item, quantity), (car_price, truck_price) in self._prices.items():
            if not (everyone := getattr(usage, quantity)):
                continue
            trucks = everyone * self._truck_share + getattr(usage, TRUCKS + quantity, 0.0)
            trucks = round(trucks, 9) + 0.0  # exactly none on a detour that bars them
            cars = everyone - trucks
            measure, unit = _QUANTITIES[quantity]
            unit = f"vehicle-{unit.format(length=self._length_unit)}"
            of_cars = cars, car_price, cars * car_price
            of_trucks = trucks, truck_price, trucks * truck_price
            yield Line(item, measure, unit, *of_cars, *of_trucks, dollars=of_cars[-1] + of_trucks[-1])

    def sheet(self, title: str, labelled_rates: Iterable[tuple[str, Rate]]) -> Sheet:
        """Each rate's lines, and their total."""
        columns = [Column(heading, form=Form.TEXT) for heading in ("Closure", "Item", "Charged on", "Unit")]
        forms = {"quantity": Form.HUNDREDTHS, "price": f"{Form.CENTS}##", "cost": Form.CENTS}
        for who in ("Cars", "Trucks"):
            columns += (Column(f"{who}: {what}", form=form) for what, form in forms.items())
        columns.append(Column("Cost", form=Form.CENTS))
        rows = []
        for label, rate in labelled_rates:
            lines = list(self.lines(rate.usage))
            cars = sum(line.car_dollars for line in lines)
            trucks = sum(line.truck_dollars for line in lines)
            total = [label, "Total", None, None, None, None, cars, None, None, trucks, rate.dollars]
            rows += [*(Row([label, *line]) for line in lines), Row(total, is_total=True)]
        note = (
            "Each cost is a quantity times its price. A quantity is what the closure adds to the open road's."
        )
        return Sheet(title, title, [note, Table(columns, rows)])

    def _one_unit(self, quantity: str, trucks: float) -> Usage:
        parts = {quantity: 1.0}
        if TRUCKS + quantity in Usage._fields:
            parts[TRUCKS + quantity] = trucks - self._truck_share
        return usage_of(**parts)
