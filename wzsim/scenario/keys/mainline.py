"""`[mainline]`: the open road."""

from statistics import fmean
from typing import Literal, Self

from pydantic import model_validator

from wzsim.scenario.declaration import ANY_SPEED, Range, optional, required
from wzsim.scenario.keys.traffic import MISREAD_COUNT, Traffic
from wzsim.scenario.units import FLOW, SHORT_LENGTH, SPEED
from wzsim.scenario.values import KeyProblem, Lanes, Positive, Section, Word
from wzsim.support.messages import say

MAX_MEAN_LOAD = 0.99


_ROAD_CAPACITY = [
    # One lane's capacity is half of two lanes', so it takes a closer range to catch that slip.
    Range(1250, 2600, per_lane=True, where="fast with two lanes"),
    Range(1000, 2600, per_lane=True, where="fast"),
    Range(500, 2600, per_lane=True, where="multilane"),
]
_ROAD_SPEED = [Range(44, 88, ANY_SPEED, where="freeway lanes"), Range(15, 88, ANY_SPEED)]
_ANY_SPACING = (0.1, 1000)


class Mainline(Section):
    """The road as it is with no closure."""

    layout: Word[Literal["multilane", "two-lane"]] = optional(
        "multilane", "Kind of road", form="road", choices={"two-lane": "Two-lane"}
    )
    """On a two-lane road, both directions take turns in the one lane that stays open."""
    capacity: Positive | None = optional(
        None, "Road capacity", FLOW, _ROAD_CAPACITY, "multilane 2", blank="Estimated from the lanes"
    )
    """Of all lanes in this direction with no closure. A freeway lane carries about 2,250.

    Left out, it is [estimated](../explanation/queues.md#work-zone-capacity). It is not used on a two-lane
    road."""
    speed: Positive = required("Free-flow speed", SPEED, _ROAD_SPEED, "road")
    """The speed of light traffic with no closure. On a freeway it is often about 5 mph (8 km/h) over the
    limit."""
    lanes: Lanes | None = optional(None, "Lanes in this direction", form="multilane 1")
    """Needed for the queue's length, for spillback past an exit, and to estimate the capacity past the
    closure."""
    vehicle_spacing: Positive | None = optional(
        None,
        "Spacing in a stacked queue",
        SHORT_LENGTH,
        Range(15, 65, _ANY_SPACING),
        "spacing 2",
        blank="Not stacked",
        example=25,
    )
    """Give this in place of the other spacing if your agency takes a queue's length as vehicles times
    spacing, divided by lanes."""
    jam_spacing: Positive | None = optional(
        None,
        "Spacing of stopped vehicles",
        SHORT_LENGTH,
        Range(15, 75, _ANY_SPACING),
        "spacing 1",
        blank="By the share of trucks",
        example=25,
    )
    """The length of lane that each takes up. By default it is the mean of 25 feet (7.62 metres) for a car and
    70 feet (21.3 metres) for a truck. A moving queue is longer.

    So 27% of trucks make 37 feet. See [the queue's length](../explanation/queues.md#queue-length)."""
    traffic: Traffic = optional(lambda: Traffic(volumes=(0.0,) * 24), "Traffic", form=None, required=True)
    """The demand in the direction of the closure, as a [profile](scenario-files.md#profiles). It may be left
    out only if every segment has its own."""
    opposing_traffic: Traffic | None = optional(None, "Opposing traffic", form=None)
    """The demand on a two-lane road, at a crossover and in an opposing stage. Both directions have the same
    lanes, capacity and speed."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.jam_spacing is not None and self.vehicle_spacing is not None:
            clash = say("cannot stand beside `(mainline.)vehicle_spacing`, which asks for a stacked queue")
            raise KeyProblem("jam_spacing", "{}. Remove one", clash)
        return self

    def fill_opposing_traffic(self) -> None:
        """A shape, or an AADT of both directions, gives the other direction too. Only the checks call this.

        It stays out of `model_fields_set`, so that it follows a change of the AADT.
        """
        is_two_way = self.traffic.aadt is not None and min(self.traffic.split) < 1
        if self.opposing_traffic is None and (self.traffic.shape or is_two_way):
            object.__setattr__(self, "opposing_traffic", self.traffic.other_direction())

    @staticmethod
    def check_load(key: str, traffic: Traffic | None, capacity: float) -> None:
        if traffic and (mean := fmean(traffic.flows())) > MAX_MEAN_LOAD * capacity:
            load = f"averages {mean:,.0f} vph on a road of {capacity:,g}, so a queue would never clear"
            if traffic.source:
                raise KeyProblem(key, "{}. That is far over the road's capacity. {}", load, MISREAD_COUNT)
            raise KeyProblem(key, "{}. Lower it or raise `mainline.capacity`", load)
