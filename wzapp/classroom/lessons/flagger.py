"""The flagger: two directions that take turns in one lane."""

# ruff: noqa: RUF001 (the formulas are written as a textbook prints them)

from functools import partial

import pandas
import plotly.graph_objects as go

import wzsim
from wzapp import figures
from wzapp.classroom.lessons.lesson import Answer, Lesson, Part, Slider, road
from wzapp.classroom.lessons.systems import METRIC, US, System
from wzapp.classroom.predictions import Quantity
from wzapp.figures.palette import BLUE, GREY
from wzapp.figures.style import dot, frame, line
from wzapp.replay.scene import replay_data
from wzapp.view import Block, Grid, Headline, whole

CAPACITY = 1200  # vph in the shared lane
HOURS = 4  # the closure's duration
SETTLED = (2.5, 2.75)  # hours: long after the first cycles, and well before the lane reopens
SPEED = {METRIC: 50, US: 30}  # through the shared lane
LENGTH = {
    METRIC: Slider("Closed length (km)", 0.25, 1.5, 0.5, 0.25),
    US: Slider("Closed length (miles)", 0.2, 1.0, 0.3, 0.1),
}


def cycle_seconds(flow: float, clearance: float) -> float:
    """With this flow each way, and so many seconds in which nobody enters at each change of direction."""
    return 2 * clearance / (1 - 2 * flow / CAPACITY)


def simulated(flow: float, length: float, switch: float, system: System = METRIC) -> wzsim.Simulation:
    values = {
        "mainline.opposing_traffic.volumes": [flow] * 24,
        "work_zone.capacity": CAPACITY,
        "work_zone.speed": SPEED[system],
        "work_zone.fixed_length": length,
        "work_zone.switch_seconds": switch,
        "work_zone.setup_time": 0,
    }
    scenario = road("tang-two-lane", [flow] * 24, HOURS, values, system)
    closures = [wzsim.Closure(0, HOURS, "standard")]
    return wzsim.simulate(scenario, closures, arrivals="even", engine="compiled", replications=1)


def settled_wait(trips: pandas.DataFrame) -> float:
    """The mean wait in seconds, leaving out the first cycles and the last."""
    return float(trips["wait"][trips["arrival"].between(HOURS / 2, HOURS - 0.5)].mean()) * 3600


def _curve(flow: float, clearance: float) -> go.Figure:
    caption = (
        "The cycle grows without bound as the two flows together approach the lane's capacity. At any flow, "
        "it is proportional to the time that a change of direction takes."
    )
    figure = frame("The cycle against the flow", caption, "Flow in each direction (vph)", "Cycle (seconds)")
    flows, cycle = list(range(0, CAPACITY // 2 - 45, 5)), cycle_seconds(flow, clearance)
    cycles = [cycle_seconds(other_flow, clearance) for other_flow in flows]
    line(figure, "Cycle", BLUE, x=flows, y=cycles)
    line(figure, "The lane is full", GREY, "dash", x=[CAPACITY / 2] * 2, y=[0, cycles[-1]])
    dot(figure, "Your flow", flow, cycle)
    return figure.update_yaxes(rangemode="tozero")


def answer(flow: float, length: float, switch: float, system: System = METRIC) -> Answer:
    result = simulated(flow, length, switch, system)
    crossing = length / SPEED[system] * 3600
    clearance, busy = crossing + switch, 2 * flow / CAPACITY
    cycle, trips = cycle_seconds(flow, clearance), result.trips()
    turn, platoon = cycle * busy / 2, flow * cycle / 3600
    wait = (cycle - turn) / 2
    rows = [
        ["One direction enters, and later the other", whole(cycle - 2 * clearance)],
        ["After each, its last vehicle drives through", whole(2 * crossing)],
        ["After each, the flaggers switch", whole(2 * switch)],
    ]
    changes: list[Block] = [
        Headline(f"Traffic needs only {busy:.0%} of the lane's capacity, but changing direction takes time."),
        f"At each change, nobody can enter for {clearance:.0f} s: {crossing:.0f} s for the last vehicle to "
        f"drive through, and {switch:g} s to switch. Entering traffic takes up {busy:.0%} of every cycle, so "
        f"the two changes must fit into the other {1 - busy:.0%}. The cycle is therefore "
        f"2 × {clearance:.0f} / (1 − {2 * flow:,.0f} / {CAPACITY:,}) = {cycle:,.0f} s.",
        Grid("One cycle", ["What happens", "Seconds"], rows, ["In all", whole(cycle)]),
    ]
    waits = [
        f"Each turn lets through a whole cycle's arrivals, which is {platoon:.0f} vehicles. Each direction "
        f"faces STOP for {cycle - turn:,.0f} s. The first driver to be stopped waits all of that and the "
        f"last of the platoon hardly at all, so the average wait is about half of it, or {wait:,.0f} s.",
        "These answers treat traffic as a fluid. The paths and the replay move whole vehicles, so they may "
        f"differ a little. Once their cycle has settled, their average wait is {settled_wait(trips):.0f} s.",
    ]
    paths = figures.paths(result, trips, during=SETTLED).update_layout(title_text="The directions take turns")
    paths.update_annotations(visible=False)  # they would run off a phone
    parts = [Part(changes, _curve(flow, clearance)), Part(waits, paths)]
    return Answer((cycle, platoon, wait), parts, replay_data(result, trips, during=SETTLED))


def _moves_platoons(flow: float, length: float, switch: float, system: System) -> bool:
    """A turn has enough vehicles to be taken as a fluid, and a cycle lasts at most ten minutes."""
    cycle = cycle_seconds(flow, length / SPEED[system] * 3600 + switch)
    return flow * cycle / 3600 >= 10 and cycle <= 600


def lesson(system: System) -> Lesson:
    return Lesson(
        "The flagger",
        "How long do drivers wait at a flagger?",
        f"One lane of a two-lane road is closed, so the directions take turns in the other, at "
        f"{SPEED[system]} {system.speed}. Waiting vehicles enter at {CAPACITY:,} vehicles an hour (vph), and "
        "each direction goes until its queue is empty. The other starts once the last vehicle has driven "
        "through and the flaggers have switched their signs. Vehicles arrive evenly. A cycle is one turn for "
        "each direction, with both changes.",
        [
            Slider("Flow in each direction (vph)", 100, 500, 400, 25),
            LENGTH[system],
            Slider("Time to switch (seconds)", 0, 20, 4, 1, seeded=(2, 15)),
        ],
        [
            Quantity("How long is one cycle?", "seconds"),
            Quantity("How many vehicles go in one turn?", "vehicles"),
            Quantity("How long does the average driver wait?", "seconds"),
        ],
        partial(answer, system=system),
        partial(_moves_platoons, system=system),
        number="5",
    )
