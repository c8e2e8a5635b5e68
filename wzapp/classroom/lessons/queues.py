"""How a queue builds and clears: the point queue, and delay as an area."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

import wzsim
from wzapp.classroom.lessons.lesson import START, Answer, Lesson, Part, Slider, road, rounded_parts
from wzapp.classroom.lessons.systems import System
from wzapp.classroom.predictions import Quantity, TimeOfDay, clock_time
from wzapp.figures.palette import BAND, BLUE, INK, VERMILION
from wzapp.figures.style import band, frame, line
from wzapp.view import Grid, Headline, whole
from wzsim.series import Series

OFF_PEAK = 600


class Phase(NamedTuple):
    """A part of the queue's life with one demand and one capacity. Times are hours after midnight."""

    start: float
    end: float
    demand: float
    capacity: float
    first_queue: float
    last_queue: float

    @property
    def delay(self) -> float:
        return (self.first_queue + self.last_queue) / 2 * (self.end - self.start)


def _phases(series: Series) -> list[Phase]:
    """The queue's phases. The last ends at the moment when the queue is gone, which may lie inside a row."""
    before, phases = np.append(0.0, series.queue[:-1]), []
    queued = np.flatnonzero(np.maximum(before, series.queue) > 1e-6)
    for (demand, capacity), run in groupby(queued, lambda row: (series.demand[row], series.capacity[row])):
        rows = list(run)
        start, end = START + series.start[rows[0]], START + series.end[rows[-1]]
        first, last = before[rows[0]], series.queue[rows[-1]]
        if last <= 1e-6:
            end = start + first / (capacity - demand)
        phases.append(Phase(*map(float, (start, end, demand, capacity, first, last))))
    return phases


def _working(phases: list[Phase], total_delay: float) -> Grid:
    delays = rounded_parts([phase.delay for phase in phases], total_delay)
    rows = [
        [
            f"{clock_time(phase.start)} to {clock_time(phase.end)}",
            *map(whole, (phase.demand, phase.capacity)),
            f"{phase.demand - phase.capacity:+,.0f}",
            *map(whole, (phase.last_queue, delay)),
        ]
        for phase, delay in zip(phases, delays, strict=True)
    ]
    header = ["Period", "Demand (vph)", "Capacity (vph)", "Growth (vph)", "Queue at its end"]
    total = ["In all", "", "", "", "", whole(total_delay)]
    return Grid("The working", [*header, "Delay (vehicle-hours)"], rows, total)


def _figures(phases: list[Phase]) -> list[go.Figure]:
    """Draw the queue and the cumulative counts from the phases, so that both agree with the table."""
    times = np.array([phases[0].start, *(phase.end for phase in phases)])
    queue = np.array([0.0, *(phase.last_queue for phase in phases)])
    arrived = np.append(0.0, np.cumsum(np.diff(times) * [phase.demand for phase in phases]))
    gone, peak = f"Gone at {clock_time(times[-1])}", int(queue.argmax())

    caption = "The line's slope is demand less capacity. The shaded area is the total delay."
    waiting = frame("Vehicles in the queue", caption, "Time", "Queue (vehicles)", 340)
    line(waiting, "Queue", BLUE, x=times, y=queue, fill="tozeroy", fillcolor=BAND, showlegend=False)
    waiting.add_annotation(x=times[peak], y=queue[peak], text=f"{whole(queue[peak])} vehicles", ax=0, ay=-25)
    waiting.add_annotation(x=times[-1], y=0, text=gone, ax=-35, ay=-22, xanchor="right")
    waiting.update_yaxes(range=[0, 1.2 * queue[peak]])

    caption = "Both curves count from when the queue forms."
    counts = frame("Cumulative arrivals and departures", caption, "Time", "Count (vehicles)")
    line(counts, "Passed the taper", VERMILION, "dash", x=times, y=arrived - queue)
    band(counts, "Arrived", BLUE, x=times, y=arrived)
    gap = [arrived[peak] - queue[peak], arrived[peak]]
    line(counts, "Longest queue", INK, "dot", x=[times[peak]] * 2, y=gap)
    counts.add_annotation(x=times[-1], y=arrived[-1], text=gone, ax=0, ay=90, xanchor="right")

    ticks = np.arange(START, 24, 0.5 if times[-1] - times[0] < 5 else 1.0)
    axis = {"tickvals": ticks, "ticktext": list(map(clock_time, ticks))}
    span = [times[0] - 0.25, times[-1] + 0.5]
    return [
        figure.update_xaxes(axis, range=span).update_layout(hovermode=False) for figure in (waiting, counts)
    ]


def answer(peak: float, capacity: float, duration: float) -> Answer:
    volumes = [OFF_PEAK] * 7 + [peak] * 2 + [OFF_PEAK] * 15
    scenario = road("tang-a", volumes, 10, {"work_zone.capacity": capacity})
    result = wzsim.evaluate(scenario, [wzsim.Closure(0, duration, "M-1")])
    phases = _phases(result.series)
    if not phases:
        reason = (
            f"A queue needs demand above capacity. The peak of {whole(peak)} vph fits within the "
            f"{whole(capacity)} vph that the open lane carries."
        )
        return Answer((0, None, 0), [Part([Headline("No queue forms."), reason])])
    longest = max(phases, key=lambda phase: phase.last_queue)
    cause = "the peak ends" if longest.end < START + duration - 1e-9 else "the lane reopens"
    headline = f"The queue is longest at {clock_time(longest.end)}, when {cause}, and then has to drain."
    growth = (
        "A queue grows at the rate by which demand exceeds capacity, and drains at the rate by which "
        "capacity exceeds demand. The delay in each period is the average queue times the period's length."
    )
    gaps = (
        "The same queue can be read from the counts of vehicles that have arrived and that have passed the "
        "taper. The vertical gap between them is the queue, the horizontal gap is one driver's wait, and the "
        "area between them is the total delay again."
    )
    end = (
        "The queue is gone when the last delayed vehicle passes the taper. This lesson counts vehicles as if "
        "they took up no room. The next one asks how far back they reach."
    )
    waiting, counts = _figures(phases)
    parts = [
        Part([Headline(headline), growth], waiting),
        Part([_working(phases, result.queued_hours)]),
        Part([gaps, end], counts),
    ]
    return Answer((result.longest_queue, phases[-1].end, result.queued_hours), parts)


def _queues_and_drains(peak: float, capacity: float, duration: float) -> bool:
    """A clear queue forms, and it has drained before the lane reopens."""
    excess = peak - capacity
    gone = 9 + 2 * excess / (capacity - OFF_PEAK)
    return excess >= 200 and gone < START + duration


def lesson(system: System) -> Lesson:
    """It has no lengths and no speeds, and so is the same in either system of units."""
    return Lesson(
        "Queues",
        "How long does a queue last?",
        f"One of two lanes closes at 06:00. Demand is {OFF_PEAK} vehicles an hour (vph), except for a peak "
        "from 07:00 to 09:00, and vehicles arrive evenly. With both lanes open, the road carries 4,500 vph. "
        "Count the queue as if its vehicles took up no room.",
        [
            Slider("Peak demand (vph)", 800, 2400, 1600, 50),
            Slider("Capacity of the open lane (vph)", 900, 1800, 1200, 50),
            Slider("Closure lasts (hours)", 2.0, 8.0, 6.0, 0.5),
        ],
        [
            Quantity("How long does the queue get?", "vehicles"),
            TimeOfDay("When is the queue gone?", "No queue"),
            Quantity("What is the total delay in it?", "vehicle-hours"),
        ],
        answer,
        _queues_and_drains,
        number="1",
    )
