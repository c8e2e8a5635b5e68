"""A vehicle's record, and the arrays that hold such records."""

from typing import Annotated

import numpy as np

from wzsim.support.records import Record, Records, dtype_of

MAX_VEHICLES = 20_000_000  # held in memory at once
INFORMED = 1  # the bits of a vehicle's `traits`
TRUCK = 2


class Vehicle(Record):
    arrival: float  # when it would reach the closure unhindered
    headway: float  # as a multiple of the mean
    existing_entry: float  # when it would pass that place with no closure
    error: Annotated[float, "f4"]  # minutes by which its driver overrates every detour's time
    traits: Annotated[int, "u1"]
    opposing: bool  # whether it drives the other way, on a two-lane road
    patience_rank: Annotated[
        int, "u2"
    ]  # among `RANKS`; two bytes keep the record at 32, which is quick to read


VEHICLE = dtype_of(Vehicle)


class ReusedArrays:
    """Arrays that one replication after another reuses. Fresh memory costs more than the arithmetic."""

    def __init__(self) -> None:
        self._arrays: dict[np.dtype, Records] = {}

    def array(self, dtype: np.dtype, size: int) -> Records:
        """An array of this type, which the next call for the type overwrites."""
        if dtype not in self._arrays or len(self._arrays[dtype]) < size:
            self._arrays[dtype] = np.empty(size + size // 8, dtype=dtype)
        return self._arrays[dtype][:size]
