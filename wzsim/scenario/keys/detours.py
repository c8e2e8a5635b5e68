"""`[detour]` and `[[detours]]`: the parallel roads."""

from wzsim.scenario.declaration import ANY_ROAD, ANY_SPEED, Range, optional, required
from wzsim.scenario.keys.traffic import Traffic
from wzsim.scenario.units import FLOW, LENGTH, SPEED
from wzsim.scenario.values import Amount, Direction, Flag, Name, OneOrMore, Positive, Section

MAX_DETOURS = 4


class Detour(Section):
    """A way round the closure.

    Give one `[detour]`, or up to four `[[detours]]` with the same keys and a `name` for each. Several detours
    need the `standard` conventions. There is [an example](../guides/jobs.md#both-directions-and-detours)."""

    enabled: Flag = optional(True, "Drivers can take it", form="detour_row")
    """Turn this off to plan without the detour and keep its figures."""
    length: Positive = required("Detour length", LENGTH, Range(0.1, 100, ANY_ROAD), "detour 1", example=4.5)
    """From the end of the exit ramp to the start of the entrance ramp."""
    speed: Positive = required("Detour speed", SPEED, Range(10, 80, ANY_SPEED), "detour 2", example=35)
    """The average speed along it in light traffic, with its stops at signals."""
    capacity: Positive = required("Detour capacity", FLOW, Range(100, 10_000), "detour 3", example=1700)
    """The flow that its tightest point passes in this direction, with its own traffic."""
    ramp_length: Amount = optional(
        0.0, "Length of both ramps together", LENGTH, Range(0, 5, (0, 100)), "detour 6", example=0.2
    )
    """The exit ramp and the entrance ramp, which are driven on top of the detour's length.

    Half of it holds the exit ramp's queue in the simulation."""
    ramp_speed: Positive | None = optional(
        None, "Ramp speed", SPEED, Range(5, 70, ANY_SPEED), "detour 7", blank="The detour's", example=25
    )
    """The average speed on the two ramps."""
    upstream: Amount = required(
        "Exit ramp to project", LENGTH, Range(0, 30, ANY_ROAD), "detour 4", example=0.6
    )
    """A longer queue blocks the ramp.

    See [a queue that reaches the exit
    ramp](../explanation/diversion.md#a-queue-that-reaches-the-exit-ramp)."""
    downstream: Amount = required(
        "Project to entrance ramp", LENGTH, Range(0, 30, ANY_ROAD), "detour 5", example=0.6
    )
    """Along the main road, from the end of the work to where the detour rejoins."""
    traffic: Traffic = optional(lambda: Traffic(volumes=(0.0,) * 24), "Its own traffic", form=None)
    """A [profile](scenario-files.md#profiles), which may come from a count file."""
    name: Name = optional("detour", "Detour name", form="detour_row 1")
    """Results give the traffic on the detour under this name.

    Each of `[[detours]]` needs its own."""
    trucks: Flag = optional(True, "Trucks may take it", form="detour 8")
    """Trucks are the share of the traffic that is given with the costs.

    Barring them needs the `standard` conventions."""
    direction: Direction = optional("main", "Direction that it serves", form="detour 9")
    """The opposing direction needs a stage or a crossover.

    The four detours are for both directions together."""
    segments: OneOrMore[Name] | None = optional(
        None,
        "Segments that it bypasses",
        form="bypass",
        blank="All",
        example=["Exits 2 to 5"],
        kind="several",
    )
    """The distances to its exit and entrance ramps are measured from the two ends of those segments."""


class NamedDetour(Detour):
    """An entry of `[[detours]]`, which has the keys of `[detour]` and must be named."""

    name: Name = required("Detour name", form="detour_row 1")
