"""Traffic over time, and the records that the models fill to make it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray

from wzsim.road.arrays import Floats
from wzsim.scenario.keys.detours import MAX_DETOURS
from wzsim.support.records import Record, dtype_of

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class Series:
    """Traffic over time, in rows of equal duration. Flows are vehicles an hour."""

    start: Floats
    """Hours from the horizon's start."""
    end: Floats
    demand: Floats
    capacity: Floats
    """NaN on an open two-lane road, whose capacity is not modelled. 0 in a full closure."""
    served: Floats
    """The flow past the closure's place."""
    diverted: Floats
    queue: Floats
    """Vehicles at the row's end."""
    existing_queue: Floats
    """The queue that the road would have had with no closure."""
    mainline_minutes: Floats
    """The travel time between the ramps, or over the project where there is no detour."""
    detour_minutes: Floats
    """NaN where there is no detour. Of several, by the first that drivers come to."""
    queue_length: Floats
    """How far back the queue reaches, in km or miles, while a closure or its queue is on the road.
    NaN where the number of lanes is not given."""
    avoided: Floats = field(default_factory=lambda: np.zeros(0))
    """The flow of those who give up and go another way."""
    diverted_by_detour: dict[str, Floats] = field(default_factory=dict)
    """The parts of `diverted`, by the detours' names."""
    minutes_by_detour: dict[str, Floats] = field(default_factory=dict)
    """The travel time by each detour, between the same two places as `mainline_minutes`."""

    @classmethod
    def of(
        cls,
        rows: NDArray[Any],
        hours: float,
        *,
        has_detour: bool,
        spacing: float | None = None,
        detours: Sequence[str] = (),
    ) -> Self:
        """From records of type `SERIES`, each so many hours long.

        Their `queue_length` is a number of stopped vehicles, each of which takes up `spacing` of the road.
        """
        columns = {name: rows[name].copy() for name in _COLUMNS}
        edges = np.arange(len(rows) + 1) * round(hours * 60) / 60
        columns |= {"start": edges[:-1], "end": edges[1:]}
        columns["capacity"][np.isinf(columns["capacity"])] = np.nan
        columns["queue_length"] *= np.nan if spacing is None else spacing
        if not has_detour:
            columns["detour_minutes"][:] = np.nan
        flows = {name: rows["diverted_by_route"][:, route].copy() for route, name in enumerate(detours)}
        minutes = {name: rows["minutes_by_route"][:, route].copy() for route, name in enumerate(detours)}
        for column in (*columns.values(), *flows.values(), *minutes.values()):
            column.flags.writeable = False
        return cls(**columns, diverted_by_detour=flows, minutes_by_detour=minutes)

    def vehicles_by_detour(self) -> dict[str, float]:
        return {name: float(flow @ (self.end - self.start)) for name, flow in self.diverted_by_detour.items()}

    def to_frame(self) -> "pandas.DataFrame":
        """With several detours, each has two more columns."""
        import pandas

        columns = {name: getattr(self, name) for name in ("start", "end", *_COLUMNS)}
        if len(self.diverted_by_detour) > 1:
            columns |= {f"diverted: {name}": flow for name, flow in self.diverted_by_detour.items()}
            columns |= {f"minutes: {name}": time for name, time in self.minutes_by_detour.items()}
        return pandas.DataFrame(columns)


_COLUMNS = [column.name for column in fields(Series)[2:] if not column.name.endswith("_by_detour")]


class Row(Record):
    """One row of a `Series`, as the models fill it."""

    demand: float
    capacity: float
    served: float
    diverted: float
    queue: float
    existing_queue: float
    mainline_minutes: float
    detour_minutes: float
    queue_length: float
    avoided: float
    diverted_by_route: Annotated[Floats, ("f8", MAX_DETOURS)]
    minutes_by_route: Annotated[Floats, ("f8", MAX_DETOURS)]


SERIES = dtype_of(Row)


def by_all_routes(rows: NDArray[Any], own: Sequence[str], detours: Sequence[str]) -> NDArray[Any]:
    """Rows whose routes are a site's `own` detours, with those put in their places among all the job's."""
    if own != detours:
        places = [detours.index(name) for name in own]
        for column, elsewhere in (("diverted_by_route", 0.0), ("minutes_by_route", np.nan)):
            values = rows[column][:, : len(own)].copy()
            rows[column] = elsewhere
            rows[column][:, places] = values
        rows["detour_minutes"] = rows["minutes_by_route"][:, 0]
    return rows
