"""`[work_zone]` and `[[crews]]`: the closure, and the ways of doing the work behind it."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from wzsim.scenario.controls import CONTROLS
from wzsim.scenario.declaration import ANY_ROAD, ANY_SPEED, Range, as_in, optional, required
from wzsim.scenario.units import (
    DOLLARS,
    FACTOR,
    FLOW,
    HOURS,
    LENGTH,
    PACE,
    SECONDS,
    SHARE,
    SHORT_LENGTH,
    SPEED,
    WORK_PRICE,
)
from wzsim.scenario.values import Amount, Hours, KeyProblem, Lanes, Name, Positive, Section, Word
from wzsim.support.messages import say

KINDS = {"lane": "Lane closure", "full": "Full closure", "crossover": "Crossover"}
_INTERIOR = {"": "Not chosen", "with-neighbour": "Close the lanes beside it too", "alone": "Close it alone"}
_PAST_CLOSURE = [Range(850, 2400, per_lane=True, where="fast"), Range(400, 2400, per_lane=True)]
MAX_CREWS = 32

ClosureKind = Word[Literal["lane", "full", "crossover"]]


def _both_directions(value: Any) -> Any:
    if isinstance(value, list | tuple) and len(value) == 2:
        return value
    if isinstance(value, int | float):
        return value, value
    raise ValueError(say("must be a number of seconds, or one for each direction, as in <[45, 30]|45, 30>"))


Green = Annotated[Amount, Field(ge=5, le=600)]


class WorkZone(Section):
    """The closure, and how traffic passes it."""

    capacity: Positive | None = optional(
        None, "Capacity past the closure", FLOW, _PAST_CLOSURE, "closure 5", blank="Estimated", example=1500
    )
    """Of all the lanes that stay open. It is estimated by the Highway Capacity Manual, or for a pilot car
    from measurements in Kansas.

    See [the estimate](../explanation/queues.md#work-zone-capacity). On [a two-lane
    road](../explanation/two-lane.md), it is the flow while either direction has the lane."""
    speed: Positive = required(
        "Speed past the closure", SPEED, Range(5, 80, ANY_SPEED), "closure 1", example=45
    )
    """The average speed of traffic beside the work when there is no queue."""
    taper_length: Amount = optional(0.0, "Tapers and buffers", LENGTH, Range(0.005, 3, (0, 100)), "closure 4")
    """They are closed on top of the work itself."""
    setup_cost: Amount = required(
        "Setup and removal cost", DOLLARS, Range(25, 250_000), "closure 3", example=1500
    )
    """For each closure."""
    setup_time: Hours = required("Setup and removal time", HOURS, Range(0, 12), "closure 2", example=2.5)
    """The part of each closure in which no work is done."""
    control: Word[Literal["flagger", "signal", "pilot-car"]] = optional(
        "flagger", "Traffic control", form="turns", choices={"signal": "Temporary signal"}
    )
    """A flagger and a pilot car let each queue go until it is empty. A signal keeps its greens whether or not
    anyone waits.

    It is for a two-lane road. A [signal](../guides/jobs.md#a-bridge-with-signals) and a [pilot
    car](../guides/jobs.md#a-chip-seal-with-a-pilot-car) need the `standard` conventions."""
    green_seconds: Annotated[tuple[Green, Green], BeforeValidator(_both_directions)] | None = optional(
        None,
        "Green time",
        SECONDS,
        Range(8, 300),
        "turns",
        blank="Chosen for the traffic",
        example=45,
        kind="one_or_more",
    )
    """One number, or two: the direction of the closure, and then the opposite one. Each is from 5 to 600."""
    switch_seconds: Annotated[Amount, Field(le=600)] = optional(
        0.0, "Changeover time", SECONDS, Range(2, 180), "turns", blank="By the control"
    )
    """Lost at each change of direction, after the lane has cleared. A flagger loses about 5 seconds in
    practice.

    It is for [a two-lane road](../explanation/two-lane.md), and is at most 600."""
    fixed_length: Positive | None = optional(
        None,
        "Fixed closure length",
        LENGTH,
        Range(0.002, 15, ANY_ROAD),
        "place 5",
        blank="Grows with the work",
        example=0.2,
    )
    """For a job such as a bridge deck, where the same stretch is closed every time. The work is then stated
    in crew-hours: give your standard crew a time of 1.

    The tapers are closed on top of it. There is [an example](../guides/jobs.md#a-job-of-fixed-length)."""
    capacity_drop: Annotated[Amount, Field(lt=1)] = optional(
        0.0, "Capacity drop", SHARE, Range(0.01, 0.35), "drop", example=0.134
    )
    """The share by which the flow past the closure falls once a queue stands. The capacity is the flow after
    that fall. The Highway Capacity Manual's average is 13.4%.

    [The drop](../explanation/queues.md#capacity-drop) needs a multilane road and the `standard`
    conventions."""
    crash_factor: Annotated[Amount, Field(ge=1, le=100)] = optional(
        1.6, "Crash factor past a closure", FACTOR, Range(1, 6), "users 5", source="NCHRP Report 627"
    )
    """1.6 makes crashes cost 60% more on the closed length.

    It multiplies `costs.crash_distance_cost`. We have not checked the default at first hand."""
    closure: ClosureKind = optional("lane", "Kind of closure", form="kind", choices=KINDS)
    """A full closure sends everyone to a detour. A crossover puts both directions on one roadway. A crew may
    have its own kind.

    A [full closure](../explanation/queues.md#full-closures) needs a detour for cars and trucks. It and a
    [crossover](../explanation/queues.md#crossovers) need a multilane road and the `standard` conventions."""
    opposing_capacity: Positive | None = optional(
        None,
        "Capacity left to the other direction",
        FLOW,
        _PAST_CLOSURE,
        "crossover",
        blank="Estimated",
        example=1500,
    )
    """In a crossover, that of the direction which is not being worked on."""
    interior_lane: Word[Literal["with-neighbour", "alone"]] | None = optional(
        None, "Work in an interior lane", form="place 1", choices=_INTERIOR
    )
    """The usual layout also closes the lanes between it and the nearer edge. Closed alone, it leaves the crew
    between live lanes.

    It needs `mainline.lanes`. The wider closure's capacity is estimated, unless `capacity` is given for just
    that many `open_lanes`, and is never more than the narrower one's.

    Without this key, [an interior lane](../guides/jobs.md#an-interior-lane) is closed alone, with a
    warning."""
    open_lanes: Lanes | None = optional(
        None, "Lanes left open", form="estimate", blank="All but one", example=1
    )
    """The lanes that traffic keeps in this direction while the closure is up.

    They serve the estimate, `limits.max_lane_volume` and the closure sheet."""
    barrier: Word[Literal["cones", "drums", "concrete"]] = optional("drums", "Barrier", form="estimate")
    """What parts traffic from the work. The Highway Capacity Manual gives more capacity beside concrete than
    beside cones or drums."""
    area: Word[Literal["urban", "rural"]] = optional("urban", "Area", form="estimate")
    """The Highway Capacity Manual gives a rural work zone less capacity than an urban one."""
    lateral_clearance: Amount = optional(
        0.0, "Clearance to the barrier", SHORT_LENGTH, Range(0, 18), "estimate"
    )
    """From the edge of the open lane to the barrier, drums or cones. Up to 12 feet, more room gives a higher
    estimate of capacity."""
    truck_pce: Annotated[Amount, Field(ge=1, le=10)] = optional(
        2.0, "Cars that one truck equals", usual=Range(1, 7), form="estimate"
    )
    """For the estimate of capacity: 2 on level terrain and 3 on rolling terrain."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.green_seconds and self.control != "signal":
            raise KeyProblem(
                "green_seconds", 'is for a signal. `Set work_zone.control = "signal"`, or remove this'
            )
        if "switch_seconds" not in self.model_fields_set:  # and it stays out, so that it follows the control
            object.__setattr__(self, "switch_seconds", CONTROLS[self.control].switch_seconds)
        return self


class Crew(Section):
    """The ways of doing the work, of which each closure uses one."""

    name: Name = required("Crew name", form="crew")
    """A crew is one way of doing the work, with its own pace and price. The schedule names it for each
    closure."""
    unit_cost: Amount = required(
        "Cost of work", WORK_PRICE, Range(300, 10_000_000, where="by length"), "crew"
    )
    """Labour, plant and materials at the daytime price, without setup and removal. A recent bid is a good
    guide."""
    unit_time: Positive = required("Time for work", PACE, Range(0.25, 300, where="by length"), "crew")
    """Without setup and removal."""
    setup_cost: Amount | None = as_in(WorkZone, "setup_cost", "Its setup cost", "own_closure 7")
    setup_time: Hours | None = as_in(WorkZone, "setup_time", "Its setup time", "own_closure 6")
    open_lanes: Lanes | None = as_in(WorkZone, "open_lanes", "Lanes that it leaves open", "own_closure 2")
    """Give a crew that closes more lanes its own number. The search then chooses each closure's width with
    its crew.

    With no `capacity`, that of [its own closure](../guides/jobs.md#one-lane-or-two) is estimated."""
    capacity: Positive | None = as_in(WorkZone, "capacity", "Capacity past it", "own_closure 3")
    speed: Positive | None = as_in(WorkZone, "speed", "Speed past it", "own_closure 5")
    closure: ClosureKind | None = as_in(WorkZone, "closure", "Its kind of closure", "own_closure 1")
    """Give crews different kinds, and the search can mix them."""
    opposing_capacity: Positive | None = as_in(
        WorkZone, "opposing_capacity", "What its crossover leaves the other direction", "own_closure 4"
    )
