"""The hourly table as the report shows it: narrow enough for a phone, under a line for each closure."""

from dataclasses import replace

from wzapp.view import Grid, grid_of, whole
from wzsim.export.hourly import Hour, hourly
from wzsim.results import Evaluation


def hourly_grid(result: Evaluation) -> Grid:
    """A row for each hour of each closure, and until its queue has cleared."""
    hours, clock = hourly(result), result.scenario.clock
    columns = {
        "From": [clock.day_and_time(hour.start)[1] for hour in hours],
        "Demand, vph": [whole(hour.demand) for hour in hours],
        "Capacity, vph": ["" if hour.capacity is None else whole(hour.capacity) for hour in hours],
        "Ratio": ["" if hour.ratio is None else f"{hour.ratio:.2f}" for hour in hours],
    }
    if result.queue_length is None:
        columns["Queue, vehicles"] = [whole(hour.longest_queue) for hour in hours]
    else:
        columns[f"Queue, {result.scenario.length_unit}"] = [f"{hour.queue_length:.2f}" for hour in hours]
    columns["Delay, min"] = [f"{hour.longest_delay:.1f}" for hour in hours]
    columns["Vehicle hours"] = [f"{hour.delay_hours:,.1f}" for hour in hours]
    totals = {"From": "Total", "Vehicle hours": f"{sum(hour.delay_hours for hour in hours):,.1f}"}
    if any(round(hour.diverted_vehicles) for hour in hours):
        columns["Vehicles diverted"] = [whole(hour.diverted_vehicles) for hour in hours]
        totals["Vehicles diverted"] = whole(sum(hour.diverted_vehicles for hour in hours))
    headings = [_heading(result, hour) for hour in hours]
    changes = {row: text for row, text in enumerate(headings) if not row or text != headings[row - 1]}
    return replace(
        grid_of("Hourly traffic, with the mean demand", columns, totals=totals), subheadings=changes
    )


def _heading(result: Evaluation, hour: Hour) -> str:
    clock = result.scenario.clock
    words = [
        f"Closure {hour.closure}" if hour.is_closed else f"After closure {hour.closure}",
        clock.day_name(clock.day_and_time(hour.start)[0]),
        hour.segment,
        "both directions" if hour.direction == "both" else "",
        f"{hour.direction} direction" if result.opposing_series else "",
    ]
    return ", ".join(filter(None, words))
