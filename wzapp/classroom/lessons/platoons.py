"""Why platoons queue below capacity, with nothing left to chance."""

# ruff: noqa: RUF001 (the formulas are written as a textbook prints them)

from functools import partial
from typing import Any

import numpy as np
import pandas
import plotly.graph_objects as go

import wzsim
from wzapp.classroom.lessons.lesson import Answer, Lesson, Part, Slider, road
from wzapp.classroom.lessons.systems import METRIC, System
from wzapp.classroom.predictions import Quantity
from wzapp.figures.palette import BLUE, GREY, VERMILION
from wzapp.figures.style import band, frame, line
from wzapp.replay.scene import replay_data
from wzapp.view import Block, Headline, whole
from wzsim.road.arrays import Floats

CAPACITY, HOURS, REPLICATIONS = 1200, 6, 50
HEADWAY = 3600 / CAPACITY  # seconds in the open lane
BUNCHED_SHARE, MIN_HEADWAY = 0.5, 1.0  # of Cowan's bunched arrivals; the headway is in seconds
CLOSURES = [wzsim.Closure(0, HOURS, "M-1")]


def last_wait(demand: float, cycle: float, percent: float) -> float:
    """The seconds that a platoon's last vehicle waits. Each vehicle waits longer than the one ahead."""
    spacing = 3600 / demand * percent / 100
    return (demand * cycle / 3600 - 1) * max(0.0, HEADWAY - spacing)


def worked(
    demand: float, cycle: float, percent: float, system: System = METRIC
) -> tuple[float, float, float]:
    """The answers: a platoon's vehicles, the last one's wait and the mean wait."""
    last = last_wait(demand, cycle, percent)
    return demand * cycle / 3600, last, last / 2


def _scenario(demand: float, system: System) -> wzsim.Scenario:
    values = {
        "work_zone.capacity": CAPACITY,
        "variability.bunched_share": BUNCHED_SHARE,
        "variability.min_headway": MIN_HEADWAY,
    }
    return road("tang-a", [demand] * 24, HOURS, values, system)


def simulated(demand: float, cycle: float, percent: float, system: System = METRIC) -> wzsim.Simulation:
    """Each cycle's vehicles are squeezed into its last part."""

    def in_platoons(rng: np.random.Generator, even: Floats) -> Floats:
        cycles, fraction = np.divmod(even * 3600 / cycle, 1)
        hours: Floats = (cycles + 1 - (1 - fraction) * percent / 100) * cycle / 3600
        return hours

    scenario = _scenario(demand, system)
    return wzsim.simulate(scenario, CLOSURES, arrivals=in_platoons, engine="compiled", replications=1)


def mean_wait(result: wzsim.Simulation, demand: float) -> float:
    """In seconds."""
    return result.queued_hours / (demand * HOURS) * 3600


def _counts(trips: pandas.DataFrame, demand: float, cycle: float) -> go.Figure:
    caption = "Each step is one simulated vehicle. The horizontal gap between the steps is its wait."
    figure = frame("Two platoons reach the closure", caption, "Time (seconds)", "Count (vehicles)")
    two_cycles = trips[trips["arrival"] * 3600 < 2 * cycle]
    count, end = np.arange(len(two_cycles) + 1), 3 * cycle
    arrived, passed = (
        np.append(0, np.sort(two_cycles[column]) * 3600) for column in ("arrival", "closure_entry")
    )
    steps: dict[str, Any] = {"shape": "hv", "y": np.append(count, count[-1])}
    line(figure, "Passed the taper", VERMILION, x=np.append(passed, end), **steps)
    band(figure, "Arrived", BLUE, x=np.append(arrived, end), **steps)
    line(figure, "Even arrivals", GREY, "dash", x=[0, 2 * cycle], y=[0, 2 * cycle * demand / 3600])
    return figure


def _kinds(demand: float, wait: float, system: System) -> go.Figure:
    caption = f"The two random kinds are means of {REPLICATIONS} simulated closures of {HOURS} hours."
    figure = frame(f"Four ways for {whole(demand)} vph to arrive", caption, "Mean wait (seconds)", "", 260)
    waits = {"Evenly": 0.0, "Your platoons": wait}
    run = partial(wzsim.simulate, _scenario(demand, system), CLOSURES, engine="compiled")
    waits["At random"] = mean_wait(run(replications=REPLICATIONS), demand)
    waits["Random bunches"] = mean_wait(run(arrivals="bunched", replications=REPLICATIONS), demand)
    figure.add_bar(
        x=list(waits.values()),
        y=list(waits),
        orientation="h",
        marker_color=[GREY, BLUE, GREY, GREY],
        text=[f"{seconds:.1f}" for seconds in waits.values()],
        textposition="outside",
        hoverinfo="skip",
    )
    figure.update_xaxes(range=[0, 1.25 * max(waits.values())]).update_yaxes(autorange="reversed")
    return figure.update_layout(showlegend=False)


def _working(demand: float, cycle: float, percent: float) -> list[Block]:
    size, spacing = f"{whole(demand)} × {cycle:g} / 3,600", f"{percent / 100:g} × 3,600 / {whole(demand)}"
    platoon = (
        f"A platoon holds one cycle's traffic, which is n = {size} = {demand * cycle / 3600:.1f} vehicles on "
        f"average. They arrive s = {spacing} = {3600 / demand * percent / 100:.2f} seconds apart, and the "
        f"open lane takes one every {HEADWAY:g} seconds."
    )
    if (last := last_wait(demand, cycle, percent)) < 1e-9:
        return [Headline("Even within a platoon, the flow fits the open lane, so nobody waits."), platoon]
    return [
        Headline(
            f"Demand is {demand / CAPACITY:.0%} of capacity, but within a platoon the flow is "
            f"{whole(demand * 100 / percent)} vph."
        ),
        platoon,
        f"The first does not wait, and each of the others waits {HEADWAY:g} − s seconds longer than the one "
        f"ahead. So with n and s unrounded, the last waits (n − 1) ({HEADWAY:g} − s) = {last:.1f} s, and the "
        f"average driver about half of that, or {last / 2:.1f} s. The queue is gone before the next platoon.",
    ]


def answer(demand: float, cycle: float, percent: float, system: System = METRIC) -> Answer:
    result = simulated(demand, cycle, percent, system)
    trips, values = result.trips(), worked(demand, cycle, percent)
    kinds = [
        "An hourly count cannot tell these four kinds of traffic apart, yet their waits differ.",
        "Platoons also form by chance, behind slow vehicles. In Cowan's model of such bunches, a share of "
        "vehicles follow at the least headway, and the others leave a random gap on top of it. Here "
        f"{BUNCHED_SHARE:.0%} follow at {MIN_HEADWAY:g} s. A signal puts a limit on a platoon's size, but "
        "chance puts none, so the random kinds' waits rise steeply as demand nears capacity.",
    ]
    parts = [
        Part(_working(demand, cycle, percent), _counts(trips, demand, cycle)),
        Part(kinds, _kinds(demand, values[-1], system)),
    ]
    return Answer(values, parts, replay_data(result, trips, during=(1, 2), lead=0))


def _waits(demand: float, cycle: float, percent: float) -> bool:
    """The average driver waits at least 5 seconds."""
    return last_wait(demand, cycle, percent) >= 10


def lesson(system: System) -> Lesson:
    return Lesson(
        "Platoons",
        "Does it matter that traffic comes in platoons?",
        f"A lane is closed. The open lane carries {CAPACITY:,} vehicles an hour (vph), or one every "
        f"{HEADWAY:g} seconds, and demand is less than that. But a signal upstream sends the traffic in "
        "platoons. All the vehicles of one cycle arrive evenly spaced within a part of the cycle, and none "
        "arrive in the rest of it. Nothing is random.",
        [
            Slider("Demand (vph)", 600, 1100, 1000, 50),
            Slider("The signal's cycle (seconds)", 60, 180, 120, 10),
            Slider("Part of the cycle with traffic (%)", 30, 100, 50, 5),
        ],
        [
            Quantity("How many vehicles are in a platoon?", "vehicles", 1),
            Quantity("How long does the last of them wait?", "seconds", 1),
            Quantity("How long does the average driver wait?", "seconds", 1),
        ],
        partial(answer, system=system),
        _waits,
        number="3b",
    )
