"""Why random arrivals queue below capacity."""

# ruff: noqa: RUF001 (the formulas are written as a textbook prints them)

from functools import partial

import numpy as np
import plotly.graph_objects as go

import wzsim
from wzapp.classroom.lessons.lesson import Answer, Lesson, Part, Slider, road
from wzapp.classroom.lessons.systems import METRIC, System
from wzapp.classroom.predictions import Quantity
from wzapp.figures.palette import BLUE, GREY
from wzapp.figures.style import dot, frame, line
from wzapp.replay.scene import replay_data
from wzapp.view import Block, Headline, whole

CAPACITY, HOURS, REPLICATIONS = 1200, 6, 200
LEAST, MOST = 600, 1190


def steady_wait(demand: float, headway_cv: float) -> float:
    """Pollaczek and Khinchine's mean wait in seconds, for a queue that has had time to settle."""
    load = demand / CAPACITY
    return load * (1 + headway_cv**2) / (2 * CAPACITY * (1 - load)) * 3600


def _curve(demand: float, headway_cv: float, wait: float) -> go.Figure:
    caption = "By the formula the wait is mostly slight, and climbs steeply in the last tenth of capacity."
    figure = frame("Mean wait against demand", caption, "Demand (vph)", "Mean wait (seconds)")
    demands = list(range(LEAST, MOST + 1, 2))
    waits = [steady_wait(flow, headway_cv) for flow in demands]
    line(figure, "Random arrivals, by the formula", BLUE, x=demands, y=waits)
    line(figure, "Even arrivals and headways", GREY, "dash", x=[LEAST, CAPACITY], y=[0, 0])
    dot(figure, "Simulated at your demand", demand, wait)
    return figure


def _one_day(result: wzsim.Simulation, arrivals: np.ndarray, entries: np.ndarray) -> go.Figure:
    caption = "This is the first of the simulated days. Its demand never changes: bunches start the queues."
    figure = frame("The queue on one day", caption, "Hours since the lane closed", "Queue (vehicles)", 340)
    times = np.linspace(0, result.duration, 1441)
    queue = np.sort(arrivals).searchsorted(times) - np.sort(entries).searchsorted(times)
    line(figure, "Queue", BLUE, width=1.2, x=times, y=queue, showlegend=False)
    return figure


def _breakdown(demand: float, discharge: float) -> str:
    fall = (
        f"The formula knows no capacity drop. Once a bunch has made a queue stand, the lane passes only "
        f"{whole(discharge)} vph until that queue is gone."
    )
    if demand < discharge:
        return f"{fall} That is still more than the demand, so the queue clears, but more slowly."
    return (
        f"{fall} That is no more than the demand, so the queue seldom clears again. Evenly spaced vehicles "
        "would never have started it."
    )


def simulated(demand: float, headway_cv: float, drop_percent: float, system: System) -> wzsim.Simulation:
    values = {
        "work_zone.capacity": CAPACITY * (1 - drop_percent / 100),
        "work_zone.capacity_drop": drop_percent / 100,
        "variability.headway_cv": headway_cv,
    }
    scenario = road("tang-a", [demand] * 24, HOURS, values, system)
    closures = [wzsim.Closure(0, HOURS, "M-1")]
    return wzsim.simulate(scenario, closures, engine="compiled", replications=REPLICATIONS)


def measured(result: wzsim.Simulation, demand: float) -> tuple[float, float]:
    """The answers: the mean wait in seconds, and the mean of the days' longest queues."""
    return result.queued_hours / (demand * HOURS) * 3600, result.longest_queue.mean


def answer(demand: float, headway_cv: float, drop_percent: float = 0, system: System = METRIC) -> Answer:
    result = simulated(demand, headway_cv, drop_percent, system)
    wait, longest = measured(result, demand)
    formula = steady_wait(demand, headway_cv)
    load, trips = demand / CAPACITY, result.trips()
    unsettled = (
        " The formula is for a queue that has had time to settle. This one starts empty, and so near "
        f"capacity it needs more than {HOURS} hours."
    )
    bunches: list[Block] = [
        Headline(f"At {load:.0%} of capacity, evenly spaced vehicles would never wait. Random ones do."),
        "Random vehicles come in bunches with gaps between. A bunch has to queue, and the capacity that goes "
        f"unused in a gap cannot be saved for it. Only the spare {CAPACITY - demand:,.0f} vph works a queue "
        "off.",
    ]
    working = [
        "The Pollaczek-Khinchine formula gives the mean wait as ρ (1 + c²) / (2 μ (1 − ρ)). With the load "
        f"ρ = {whole(demand)} / {CAPACITY:,}, the capacity μ = 1/{3600 / CAPACITY:g} of a vehicle a second "
        f"and the headways' variation c = {headway_cv:g}, that is {formula:.1f} s.",
        f"The answer above, {wait:.1f} s, is not the formula's but the mean of {REPLICATIONS} simulated "
        f"days.{unsettled if wait < 0.9 * formula and not drop_percent else ''}",
    ]
    if drop_percent:
        working.append(_breakdown(demand, CAPACITY * (1 - drop_percent / 100)))
    day = _one_day(result, trips["arrival"].to_numpy(), trips["closure_entry"].to_numpy())
    parts = [Part(bunches, day), Part(working, _curve(demand, headway_cv, wait))]
    return Answer((wait, longest), parts, replay_data(result, trips))


def _waits_and_settles(demand: float, headway_cv: float, drop_percent: float) -> bool:
    """The wait is worth noticing, yet short enough for the queue to settle, so that the formula holds."""
    return 5 <= steady_wait(demand, headway_cv) <= 30


def lesson(system: System) -> Lesson:
    return Lesson(
        "Random arrivals",
        "Does anyone wait when demand is below capacity?",
        f"A lane is closed for {HOURS} hours. The open lane carries {CAPACITY:,} vehicles an hour (vph), or "
        f"one every {3600 / CAPACITY:g} seconds. Fewer than that arrive, but at random moments. The headways "
        "in the open lane may vary too: their variation is their standard deviation divided by their mean. "
        "With a capacity drop, the lane carries that much less for as long as a queue stands.",
        [
            Slider("Demand (vph)", LEAST, MOST, 1140, 10, seeded=(900, 1140)),
            Slider("Variation of the headways", 0.0, 1.0, 0.0, 0.1),
            Slider("Capacity drop (%)", 0, 15, 0, 1, seeded=(0, 0)),
        ],
        [
            Quantity("How long does the average driver wait?", "seconds", 1, close=0.25),
            Quantity("How long is a typical day's longest queue?", "vehicles", close=0.25),
        ],
        partial(answer, system=system),
        _waits_and_settles,
        by_hand=False,
        number="3",
    )
