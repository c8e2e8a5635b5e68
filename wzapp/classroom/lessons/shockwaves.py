"""Shockwaves and spillback: the queue's tail and the recovery wave, on a triangular flow-density diagram."""

# ruff: noqa: RUF001 (the formulas are written as a textbook prints them)

from dataclasses import dataclass
from functools import partial

import plotly.graph_objects as go

import wzsim
from wzapp import figures
from wzapp.classroom.lessons.lesson import START, Answer, Lesson, Part, Slider, road
from wzapp.classroom.lessons.systems import METRIC, US, System
from wzapp.classroom.predictions import Quantity, clock_time
from wzapp.figures.palette import GREY, INK, VERMILION
from wzapp.figures.style import frame, line
from wzapp.replay.scene import replay_data
from wzapp.view import Block, Grid, Headline, plural, whole

OPEN_CAPACITY, CLOSED_CAPACITY = 4000, 1200  # vph
LANES = 2
CLOSES = 1.0  # hours from the horizon's start


@dataclass(frozen=True)
class Freeway:
    """The road and its flow-density diagram. Densities are vehicles a km or a mile, in both lanes."""

    free_speed: float
    jam_density: float
    jam_spacing: float
    """The metres or feet of lane that this density leaves each stopped vehicle."""
    taper_length: float

    @property
    def critical_density(self) -> float:
        return OPEN_CAPACITY / self.free_speed

    @property
    def recovery_speed(self) -> float:
        return OPEN_CAPACITY / (self.jam_density - self.critical_density)

    @property
    def queue_density(self) -> float:
        return self.jam_density - CLOSED_CAPACITY / self.recovery_speed


FREEWAYS = {
    METRIC: Freeway(free_speed=80, jam_density=250, jam_spacing=8, taper_length=1),
    US: Freeway(free_speed=50, jam_density=400, jam_spacing=26.4, taper_length=0.5),
}
RAMP = {
    METRIC: Slider("Exit ramp to the taper (km)", 1.0, 8.0, 3.0, 0.5),
    US: Slider("Exit ramp to the taper (miles)", 0.5, 5.0, 2.0, 0.25),
}


@dataclass(frozen=True)
class Shockwaves:
    """The waves of one closure under steady demand. Times are hours from its start."""

    demand: float
    duration: float
    system: System = METRIC

    @property
    def freeway(self) -> Freeway:
        return FREEWAYS[self.system]

    @property
    def tail_speed(self) -> float:
        arriving_density = self.demand / self.freeway.free_speed
        return (self.demand - CLOSED_CAPACITY) / (self.freeway.queue_density - arriving_density)

    @property
    def meeting(self) -> float:
        """When the recovery wave overtakes the tail."""
        return self.duration * self.freeway.recovery_speed / (self.freeway.recovery_speed - self.tail_speed)

    @property
    def reach(self) -> float:
        return self.tail_speed * self.meeting

    def covers(self, distance: float) -> tuple[float, float] | None:
        """When the queue stands at a place so far before the taper, if it ever does."""
        if self.reach <= distance + 1e-9:
            return None
        return distance / self.tail_speed, self.duration + distance / self.freeway.recovery_speed


def simulated(demand: float, minutes: float, ramp: float, system: System = METRIC) -> wzsim.Simulation:
    """Simulate the closure vehicle by vehicle. The detour is so long that nobody takes it."""
    freeway = FREEWAYS[system]
    values = {
        "project.interval": 1 / 12,
        "mainline.capacity": OPEN_CAPACITY,
        "mainline.speed": freeway.free_speed,
        "mainline.lanes": LANES,
        "mainline.jam_spacing": freeway.jam_spacing,
        "work_zone.capacity": CLOSED_CAPACITY,
        "work_zone.setup_time": 0,
        "work_zone.taper_length": freeway.taper_length,
        "detour.upstream": ramp,
        "detour.length": 100,
    }
    closures = [wzsim.Closure(CLOSES, CLOSES + minutes / 60, "M-1")]
    scenario = road("tang-b", [demand] * 24, 3, values, system)
    return wzsim.simulate(scenario, closures, arrivals="even", engine="compiled", replications=1)


def _time(hours: float) -> str:
    return clock_time(START + CLOSES + hours)


def _states(demand: float, freeway: Freeway) -> list[tuple[str, float, float]]:
    """Each state of the traffic, with its flow and its density."""
    return [
        ("Arriving", demand, demand / freeway.free_speed),
        ("In the queue", CLOSED_CAPACITY, freeway.queue_density),
        ("Leaving once the lane reopens", OPEN_CAPACITY, freeway.critical_density),
    ]


def _diagram(waves: Shockwaves) -> go.Figure:
    freeway = waves.freeway
    system = waves.system
    caption = (
        "Each dot is a state of the traffic. The boundary between two states moves at the slope of the line "
        "that joins them, and a falling line means that it moves upstream. The steeper line is the faster "
        "wave."
    )
    density = f"Density (vehicles a {system.length}, both lanes)"
    figure = frame("Flow and density", caption, density, "Flow (vph)", 420)
    corners = [0, freeway.critical_density, freeway.jam_density]
    line(figure, "The road's flow-density diagram", GREY, width=1.5, x=corners, y=[0, OPEN_CAPACITY, 0])
    names, flows, densities = zip(*_states(waves.demand, freeway), strict=True)
    tail = f"Tail of the queue, {waves.tail_speed:.1f}"
    recovery = f"Recovery wave, {freeway.recovery_speed:g}"
    line(figure, f"{tail} {system.speed}", VERMILION, width=3, x=densities[:2], y=flows[:2])
    line(figure, f"{recovery} {system.speed}", INK, width=3, x=densities[1:], y=flows[1:])
    dots = {"mode": "markers+text", "marker": {"size": 11, "color": INK}, "showlegend": False}
    places = ["top right", "bottom left", "top right"]
    figure.add_scatter(x=densities, y=flows, text=names, textposition=places, name="State", **dots)
    return figure.update_yaxes(range=[0, 1.12 * OPEN_CAPACITY]).update_xaxes(range=[0, freeway.jam_density])


def _spillback(waves: Shockwaves, ramp: float) -> str:
    if not (span := waves.covers(ramp)):
        distance = f"{ramp:g} {waves.system.length if ramp == 1 else waves.system.lengths}"
        return f"The queue does not pass the exit ramp, {distance} before the taper, so the ramp stays open."
    return (
        f"The tail passes the exit ramp at {_time(span[0])}, and the recovery wave gets there "
        f"{plural(round((span[1] - span[0]) * 60), 'minute')} later. This is spillback: in between, a driver "
        "who only wants the exit must queue too."
    )


def answer(demand: float, minutes: float, ramp: float, system: System = METRIC) -> Answer:
    waves = Shockwaves(demand, minutes / 60, system)
    freeway = waves.freeway
    result = simulated(demand, minutes, ramp, system)
    span, trips = waves.covers(ramp) or (0.0, 0.0), result.trips()
    rows = [[name, whole(flow), f"{k:g}", f"{flow / k:.1f}"] for name, flow, k in _states(demand, freeway)]
    header = ["Traffic", "Flow (vph)", f"Density (vehicles a {system.length})", f"Speed ({system.speed})"]
    stored = (demand - CLOSED_CAPACITY) * waves.duration
    states: list[Block] = [
        Headline(
            f"The lane reopens at {_time(waves.duration)}, but the queue's tail runs on upstream until "
            f"{_time(waves.meeting)}."
        ),
        Grid("The three states", header, rows),
        "Density is flow divided by speed where traffic runs freely. The queue carries what the open lane "
        "lets through, and lies where the falling side of the diagram has that flow.",
    ]
    speeds = [
        "A shockwave is the boundary between two states, and its speed is their difference in flow divided "
        f"by their difference in density. The tail moves upstream at ({whole(demand)} − {CLOSED_CAPACITY:,}) "
        f"/ ({freeway.queue_density:g} − {demand / freeway.free_speed:g}) = {waves.tail_speed:.1f} "
        f"{system.speed}.",
        "Once the lane reopens, the queue dissolves from its front. That recovery wave moves upstream at "
        f"({OPEN_CAPACITY:,} − {CLOSED_CAPACITY:,}) / ({freeway.queue_density:g} − "
        f"{freeway.critical_density:g}) = {freeway.recovery_speed:g} {system.speed}.",
    ]
    reach = [
        f"The tail is {waves.tail_speed * waves.duration:.1f} {system.lengths} back when the lane reopens, "
        f"and the recovery wave catches it {waves.reach:.1f} {system.lengths} before the taper. A warning "
        f"sign must stand further back than that. The {whole(stored)} vehicles that lesson 1 would count, "
        "if stopped bumper to bumper, would fill only "
        f"{stored / freeway.jam_density:.1f} {system.lengths}.",
        _spillback(waves, ramp),
    ]
    values = waves.tail_speed, waves.reach, (span[1] - span[0]) * 60
    paths = figures.paths(result, trips).update_annotations(visible=False)  # they would run off a phone
    parts = [Part(states), Part(speeds, _diagram(waves)), Part(reach, paths)]
    return Answer(values, parts, replay_data(result, trips))


def _spills_back(demand: float, minutes: float, ramp: float, system: System) -> bool:
    """The tail runs on for 5 minutes after the lane reopens, and the ramp is blocked for as long."""
    waves = Shockwaves(demand, minutes / 60, system)
    blocked, freed = waves.covers(ramp) or (0.0, 0.0)
    return min(waves.meeting - waves.duration, freed - blocked) > 5 / 60 - 1e-9


def lesson(system: System) -> Lesson:
    freeway = FREEWAYS[system]
    return Lesson(
        "Shockwaves",
        "How far back does a queue reach?",
        f"Two lanes carry up to {OPEN_CAPACITY:,} vehicles an hour (vph) at {freeway.free_speed} "
        f"{system.speed}, and hold {freeway.jam_density:g} vehicles a {system.length} when stopped. Take the "
        f"flow-density diagram to be a triangle. At {_time(0)} one lane closes and leaves "
        f"{CLOSED_CAPACITY:,} vph. There is an exit ramp upstream of the taper, where the closure begins, "
        "but nobody diverts. Demand is steady, and vehicles arrive evenly.",
        [
            Slider("Demand (vph)", 1400, 3000, 2400, 100),
            Slider("Closure lasts (minutes)", 10, 45, 30, 5),
            RAMP[system],
        ],
        [
            Quantity("How fast does the tail move upstream?", system.speed, 1),
            Quantity("How far back does the queue get?", system.lengths, 1),
            Quantity("For how long does it block the ramp?", "minutes"),
        ],
        partial(answer, system=system),
        partial(_spills_back, system=system),
        number="2",
    )
