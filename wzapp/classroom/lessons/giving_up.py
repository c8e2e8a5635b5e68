"""Why real queues level off: drivers give up."""

# ruff: noqa: RUF001 (the formulas are written as a textbook prints them)

import math
from functools import partial

import numpy as np
import plotly.graph_objects as go

import wzsim
from wzapp.classroom.lessons.lesson import Answer, Lesson, Part, Slider, road
from wzapp.classroom.lessons.systems import METRIC, US, System
from wzapp.classroom.predictions import Quantity
from wzapp.figures.palette import BAND, BLUE, GREY, INK, VERMILION
from wzapp.figures.style import band, frame, line
from wzapp.view import Block, Grid, Headline, whole

CAPACITY, HOURS = 1200, 4
SINCE = "Hours since the lane closed"


def priced(demand: float, patience: float | None) -> wzsim.Evaluation:
    """`patience` is the most minutes that any driver waits. With None, nobody gives up."""
    drivers = {"drivers.patience": [0, patience]} if patience else {}
    values = {"work_zone.capacity": CAPACITY, "project.interval": 1 / 60} | drivers
    return wzsim.evaluate(road("tang-a", [demand] * 24, HOURS, values), [wzsim.Closure(0, HOURS, "M-1")])


def _queues(result: wzsim.Evaluation, staying: wzsim.Evaluation) -> go.Figure:
    caption = "Both queues start at the same slope. One bends over, as its wait turns more drivers away."
    figure = frame("The queue, with and without giving up", caption, SINCE, "Queue (vehicles)")
    for series, name, colour, dash in (
        (staying.series, "If nobody left", GREY, "dash"),
        (result.series, "Drivers give up", BLUE, "solid"),
    ):
        line(figure, name, colour, dash, x=np.append(0, series.end), y=np.append(0, series.queue))
    return figure


def _flows(result: wzsim.Evaluation) -> go.Figure:
    caption = "The shaded gap is the flow that gives up. The queue stops growing once the rest fit the lane."
    figure = frame("Who joins the queue", caption, SINCE, "Flow (vph)", 340)
    series = result.series
    closed = series.start < HOURS - 1e-9
    times = (series.start + series.end)[closed] / 2
    joining = (series.demand - series.avoided)[closed]
    line(figure, "Demand", INK, x=times, y=series.demand[closed])
    band(figure, "Give up", BAND, width=0, x=times, y=joining)
    line(figure, "Join the queue", BLUE, x=times, y=joining)
    line(figure, "Capacity", VERMILION, "dash", x=[0, HOURS], y=[CAPACITY] * 2)
    return figure


def _side_by_side(*both: wzsim.Evaluation) -> Grid:
    rows = [
        ("Longest queue (vehicles)", *(whole(result.longest_queue) for result in both)),
        ("Queuing (vehicle-hours)", *(whole(result.queued_hours) for result in both)),
        ("Drivers who give up", *(whole(result.avoided_vehicles) for result in both)),
        ("Their loss ($)", *(whole(result.cost.avoided) for result in both)),
        ("All road users' cost ($)", *(whole(result.cost.road_user) for result in both)),
    ]
    return Grid("The whole closure", ("", "Drivers give up", "If nobody left"), rows)


def answer(demand: float, patience: float, system: System = METRIC) -> Answer:
    result, staying = priced(demand, patience), priced(demand, None)
    queue, wait = result.longest_queue, result.longest_queue / CAPACITY * 60
    leaving = float(result.series.avoided[result.series.start < HOURS - 1e-9][-1])
    settled = 1 - math.exp(-demand * HOURS / (CAPACITY * patience / 60))
    unchecked, seen = (30, 3.3) if system == US else (48, 5.3)
    levelling: list[Block] = [
        Headline(f"The queue levels off at {whole(queue)} vehicles, where its wait turns the excess away."),
        "A queue stops growing only when no more join it than leave it. With demand D and capacity c, the "
        "share 1 − c / D must give up. Patience is spread evenly up to T, so that takes a wait of "
        "T (1 − c / D), and a queue of c T (1 − c / D).",
        "The queue nears that level ever more slowly. After t hours it has come 1 − exp(−D t / (c T)) of the "
        f"way. When the lane reopens, it is {CAPACITY:,} × {patience:g} / 60 × (1 − {CAPACITY:,} / "
        f"{whole(demand)}) × {settled:.5g} = {whole(queue)} vehicles.",
    ]
    leavers = [
        f"The wait is then {wait:.1f} minutes, and {whole(leaving)} of the {whole(demand)} vph give up.",
        "Giving up is not free. A driver whose patience is five minutes has another way that "
        "costs five minutes, so each who leaves is charged their own patience.",
    ]
    real = (
        "At closures on I-80 in Illinois, real queues stayed level for hours, while 16% to 56% of the usual "
        f"traffic went elsewhere. One that would have grown to {unchecked} {system.lengths} was seen to "
        f"reach {seen}."
    )
    parts = [
        Part(levelling, _queues(result, staying)),
        Part([*leavers, _side_by_side(result, staying)], _flows(result)),
        Part([real]),
    ]
    return Answer((queue, wait, leaving), parts)


def lesson(system: System) -> Lesson:
    return Lesson(
        "Giving up",
        "Does a queue grow for as long as demand is over capacity?",
        f"A lane is closed for {HOURS} hours, and the open lane carries {CAPACITY:,} vehicles an hour (vph). "
        "More than that want to pass. Each driver knows the wait, and goes another way if it is longer than "
        "their patience. Patience is spread evenly, from none at all to the most patience given below.",
        [
            Slider("Demand (vph)", 1400, 3000, 2000, 100),
            Slider("The most patience (minutes)", 10, 60, 30, 5),
        ],
        [
            Quantity("How long does the queue get?", "vehicles"),
            Quantity("How long is the wait then?", "minutes", 1),
            Quantity("By then, how many give up?", "vph"),
        ],
        partial(answer, system=system),
        number="7",
    )
