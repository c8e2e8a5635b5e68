"""Shockwaves and spillback: the queue's tail and the recovery wave, on a triangular flow-density diagram."""

# ruff: noqa: RUF001 (the formulas are written as a textbook prints them)

from dataclasses import dataclass

import plotly.graph_objects as go

import wzsim
from wzapp import figures
from wzapp.classroom.lessons.lesson import START, Answer, Lesson, Slider, road
from wzapp.classroom.predictions import Quantity, clock_time
from wzapp.figures.style import GREY, INK, VERMILION, frame, line
from wzapp.replay import replay_data
from wzapp.view import Block, Grid, Headline, whole

OPEN_CAPACITY, CLOSED_CAPACITY = 4000, 1200  # vph
FREE_SPEED = 80  # km/h
LANES, JAM_SPACING = 2, 8  # metres for each stopped vehicle
CLOSES = 1.0  # hours from the horizon's start

JAM_DENSITY = LANES * 1000 / JAM_SPACING
CRITICAL_DENSITY = OPEN_CAPACITY / FREE_SPEED
RECOVERY_SPEED = OPEN_CAPACITY / (JAM_DENSITY - CRITICAL_DENSITY)
QUEUE_DENSITY = JAM_DENSITY - CLOSED_CAPACITY / RECOVERY_SPEED


@dataclass(frozen=True)
class Shockwaves:
    """The waves of one closure under steady demand. Times are hours from its start, and lengths are km."""

    demand: float
    duration: float

    @property
    def tail_speed(self) -> float:
        return (self.demand - CLOSED_CAPACITY) / (QUEUE_DENSITY - self.demand / FREE_SPEED)

    @property
    def meeting(self) -> float:
        """When the recovery wave overtakes the tail."""
        return self.duration * RECOVERY_SPEED / (RECOVERY_SPEED - self.tail_speed)

    @property
    def reach(self) -> float:
        return self.tail_speed * self.meeting

    def covers(self, distance: float) -> tuple[float, float] | None:
        """When the queue stands at a place so far before the taper, if it ever does."""
        if self.reach <= distance + 1e-9:
            return None
        return distance / self.tail_speed, self.duration + distance / RECOVERY_SPEED


def simulated(demand: float, minutes: float, ramp: float) -> wzsim.Simulation:
    """The same closure, vehicle by vehicle. The detour is so long that nobody takes it."""
    values = {
        "project.interval": 1 / 12,
        "mainline.capacity": OPEN_CAPACITY,
        "mainline.speed": FREE_SPEED,
        "mainline.lanes": LANES,
        "mainline.jam_spacing": JAM_SPACING,
        "work_zone.capacity": CLOSED_CAPACITY,
        "work_zone.setup_time": 0,
        "work_zone.taper_length": 1,
        "detour.upstream": ramp,
        "detour.length": 100,
    }
    closures = [wzsim.Closure(CLOSES, CLOSES + minutes / 60, "M-1")]
    scenario = road("tang-b", [demand] * 24, 3, values)
    return wzsim.simulate(scenario, closures, arrivals="even", engine="compiled", replications=1)


def _time(hours: float) -> str:
    return clock_time(START + CLOSES + hours)


def _states(demand: float) -> list[tuple[str, float, float]]:
    """Each state of the traffic, with its flow and its density."""
    return [
        ("Arriving", demand, demand / FREE_SPEED),
        ("In the queue", CLOSED_CAPACITY, QUEUE_DENSITY),
        ("Leaving once the lane reopens", OPEN_CAPACITY, CRITICAL_DENSITY),
    ]


def _diagram(waves: Shockwaves) -> go.Figure:
    caption = (
        "Each dot is a state of the traffic. The boundary between two states moves at the slope of the line "
        "that joins them, and a falling line means that it moves upstream. The steeper line is the faster "
        "wave."
    )
    figure = frame("Flow and density", caption, "Density (vehicles a km, both lanes)", "Flow (vph)", 420)
    corners = [0, CRITICAL_DENSITY, JAM_DENSITY]
    line(figure, "The road's flow-density diagram", GREY, width=1.5, x=corners, y=[0, OPEN_CAPACITY, 0])
    names, flows, densities = zip(*_states(waves.demand), strict=True)
    tail, recovery = f"Tail of the queue, {waves.tail_speed:.1f}", f"Recovery wave, {RECOVERY_SPEED:g}"
    line(figure, f"{tail} km/h", VERMILION, width=3, x=densities[:2], y=flows[:2])
    line(figure, f"{recovery} km/h", INK, width=3, x=densities[1:], y=flows[1:])
    dots = {"mode": "markers+text", "marker": {"size": 11, "color": INK}, "showlegend": False}
    places = ["top left", "top right", "top right"]
    figure.add_scatter(x=densities, y=flows, text=names, textposition=places, name="State", **dots)
    return figure.update_yaxes(range=[0, 1.12 * OPEN_CAPACITY]).update_xaxes(range=[0, JAM_DENSITY])


def _spillback(waves: Shockwaves, ramp: float) -> str:
    if not (span := waves.covers(ramp)):
        return f"The queue does not pass the exit ramp, {ramp:g} km before the taper, so the ramp stays open."
    return (
        f"The tail passes the exit ramp at {_time(span[0])}, and the recovery wave gets there at "
        f"{_time(span[1])}. This is spillback: in between, a driver who only wants the exit must queue too."
    )


def answer(demand: float, minutes: float, ramp: float) -> Answer:
    waves, result = Shockwaves(demand, minutes / 60), simulated(demand, minutes, ramp)
    span, trips = waves.covers(ramp) or (0.0, 0.0), result.trips()
    rows = [[name, whole(flow), f"{k:.3g}", f"{flow / k:.1f}"] for name, flow, k in _states(demand)]
    stored = (demand - CLOSED_CAPACITY) * waves.duration
    blocks: list[Block] = [
        Headline(
            f"The lane reopens at {_time(waves.duration)}, but the queue's tail runs on upstream until "
            f"{_time(waves.meeting)}."
        ),
        Grid("The three states", ["Traffic", "Flow (vph)", "Density (vehicles a km)", "Speed (km/h)"], rows),
        "Density is flow divided by speed where traffic runs freely. The queue carries what the open lane "
        "lets through, and lies where the falling side of the diagram has that flow.",
        "A shockwave is the boundary between two states, and its speed is their difference in flow divided "
        f"by their difference in density. The tail moves upstream at ({whole(demand)} − {CLOSED_CAPACITY:,}) "
        f"/ ({QUEUE_DENSITY:g} − {demand / FREE_SPEED:.3g}) = {waves.tail_speed:.1f} km/h, so it is "
        f"{waves.tail_speed * waves.duration:.2f} km back when the lane reopens.",
        f"The queue then dissolves from its front. That recovery wave moves upstream at ({OPEN_CAPACITY:,} − "
        f"{CLOSED_CAPACITY:,}) / ({QUEUE_DENSITY:g} − {CRITICAL_DENSITY:g}) = {RECOVERY_SPEED:g} km/h, and "
        f"catches the tail {waves.reach:.1f} km before the taper. A warning sign must stand further back "
        f"than that. The {whole(stored)} vehicles that lesson 1 would count, if stopped bumper to bumper, "
        f"would fill only {stored / JAM_DENSITY:.1f} km.",
        _spillback(waves, ramp),
    ]
    values = waves.tail_speed, waves.reach, (span[1] - span[0]) * 60
    return Answer(values, blocks, [_diagram(waves), figures.paths(result, trips)], replay_data(result, trips))


LESSON = Lesson(
    "Shockwaves",
    "How far back does a queue reach?",
    f"Two lanes carry up to {OPEN_CAPACITY:,} vehicles an hour (vph) at {FREE_SPEED} km/h, and hold "
    f"{JAM_DENSITY:g} vehicles a km when stopped. Take the flow-density diagram to be a triangle. At "
    f"{_time(0)} one lane closes and leaves {CLOSED_CAPACITY:,} vph. There is an exit ramp upstream of the "
    "taper, where the closure begins, but nobody diverts.",
    [
        Slider("Demand (vph)", 1400, 3000, 2400, 100),
        Slider("Closure lasts (minutes)", 10, 45, 30, 5),
        Slider("Exit ramp to the taper (km)", 1.0, 8.0, 3.0, 0.5),
    ],
    [
        Quantity("How fast does the tail move upstream?", "km/h", 1),
        Quantity("How far back does the queue get?", "km", 1),
        Quantity("For how long does it block the ramp?", "minutes"),
    ],
    answer,
)
