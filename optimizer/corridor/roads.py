"""Many roads in a few arrays, so that one compiled function can work on any of them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba.extending import intrinsic, overload

from wzsim.road.arrays import Road, Roadway
from wzsim.support.jit import shared
from wzsim.support.records import Record, Records


class Roads(NamedTuple):
    """Roads of one job. They share their grid, their drivers and their crews' pace."""

    first: Road
    entries: Records  # [road]: its own numbers, and where its arrays lie in those below
    steps: Records  # [row, step]
    routes: Records
    crews: Records  # [road, crew]


def stack(roads: Sequence[Road]) -> Roads:
    """Where one road needs a second cycle of steps for its queue to settle, all get one."""
    longest = max(roads, key=lambda road: len(road.steps))
    rows: list[Records] = []
    routes: list[Records] = []
    entries = []
    for road in roads:
        places = []
        for roadway in road.roadways:
            first_row, first_route = len(rows), sum(map(len, routes))
            rows += [roadway.steps] * (len(roadway.layouts) > 1) + list(roadway.layouts)
            routes.append(roadway.routes)
            layouts = len(rows) - len(roadway.layouts), len(rows)
            places.append((first_row, *layouts, first_route, first_route + len(roadway.routes)))
        entries.append((road.links, road.prices, road.max_queue, places[0], places[-1]))
    steps = np.empty((len(rows), len(longest.steps)), dtype=longest.steps.dtype)
    for row, own in zip(steps, rows, strict=True):
        row.reshape(-1, len(own))[:] = own
    fields = [("links", _dtype_like(longest.links)), ("prices", _dtype_like(longest.prices))]
    dtype = np.dtype([*fields, ("max_queue", "f8"), ("main", "i8", 5), ("opposing", "i8", 5)], align=True)
    stacked = Roads(
        first=longest,
        entries=np.array(entries, dtype=dtype),
        steps=steps,
        routes=np.concatenate(routes),
        crews=np.array([road.crews for road in roads]),
    )
    return stacked._replace(first=road_at(stacked, 0))


@shared
def road_at(roads: Roads, number: int) -> Road:
    """One of the roads. It is a view, so nothing is copied."""
    first, entry = roads.first, roads.entries[number]
    main = _roadway(roads, entry["main"], len(first.steps))
    return Road(
        main.steps,
        main.layouts,
        main.routes,
        main.directed,
        _roadway(roads, entry["opposing"], len(first.opposing.steps)),
        _read_like(first.links, entry["links"]),
        first.drivers,
        roads.crews[number],
        _read_like(first.prices, entry["prices"]),
        float(entry["max_queue"]),
        *first[10:],
    )


@shared
def _roadway(roads: Roads, places: Records, steps: int) -> Roadway:
    return Roadway(
        steps=roads.steps[places[0]][:steps],
        layouts=roads.steps[places[1] : places[2]],
        routes=roads.routes[places[3] : places[4]],
        directed=roads.first.directed,
    )


def _dtype_like(values: Any) -> np.dtype:
    """The record that holds a named tuple of numbers, laid out as compiled code lays out the tuple."""
    arrays = {name: np.asarray(value) for name, value in values._asdict().items()}
    return np.dtype([(name, array.dtype, array.shape) for name, array in arrays.items()], align=True)


def _read_like(like: Any, record: Record) -> Any:
    """The named tuple that a record of `_dtype_like(like)` holds."""
    values = (record[name].tolist() for name in like._fields)
    return like._make(tuple(value) if isinstance(value, list) else value for value in values)


@intrinsic
def _load(_: Any, like: Any, record: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        pointer = builder.bitcast(arguments[1], context.get_data_type(like).as_pointer())
        return context.unpack_value(builder, like, pointer)

    return like(like, record), generate


overload(_read_like, strict=False)(lambda like, record: lambda like, record: _load(like, record))
