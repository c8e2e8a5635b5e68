"""`[mainline]`: the open road."""

from statistics import fmean
from typing import Literal, Self

from pydantic import model_validator

from wzsim.scenario.keys.traffic import MISREAD_COUNT, Traffic
from wzsim.scenario.values import (
    KeyProblem,
    Lanes,
    Positive,
    Section,
    Word,
)

MAX_MEAN_LOAD = 0.99


class Mainline(Section):
    layout: Word[Literal["multilane", "two-lane"]] = "multilane"
    capacity: Positive | None = None
    speed: Positive
    lanes: Lanes | None = None
    vehicle_spacing: Positive | None = None
    jam_spacing: Positive | None = None
    traffic: Traffic
    opposing_traffic: Traffic | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.jam_spacing is not None and self.vehicle_spacing is not None:
            clash = "cannot stand beside vehicle_spacing, which asks for a stacked queue"
            raise KeyProblem("jam_spacing", f"{clash}. Remove one")
        if self.layout == "two-lane":
            self.fill_opposing_traffic()
            if self.opposing_traffic is None:
                advice = "A two-lane road needs both directions. Give it, or give traffic as a two-way aadt"
                raise KeyProblem("opposing_traffic", f"is missing. {advice}")
        elif self.capacity is None:
            raise KeyProblem("capacity", "is missing. Give the open road's vehicles an hour, one way")
        else:
            self.check_load("traffic", self.traffic, self.capacity)
            self.check_load("opposing_traffic", self.opposing_traffic, self.capacity)
        return self

    def fill_opposing_traffic(self) -> None:
        """A shape, or a two-lane road's AADT, gives the other direction too. Only the checks call this.

        It stays out of `model_fields_set`, so that it follows a change of the AADT.
        """
        is_two_way = (
            self.layout == "two-lane" and self.traffic.aadt is not None and min(self.traffic.split) < 1
        )
        if self.opposing_traffic is None and (self.traffic.shape or is_two_way):
            object.__setattr__(self, "opposing_traffic", self.traffic.other_direction())

    @staticmethod
    def check_load(key: str, traffic: Traffic | None, capacity: float) -> None:
        if traffic and (mean := fmean(traffic.flows())) > MAX_MEAN_LOAD * capacity:
            load = f"averages {mean:,.0f} vph on a road of {capacity:,g}, so a queue would never clear"
            if traffic.source:
                raise KeyProblem(key, f"{load}. That is far over the road's capacity. {MISREAD_COUNT}")
            raise KeyProblem(key, f"{load}. Lower it or raise mainline.capacity")
