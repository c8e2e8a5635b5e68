"""The data behind the replay: one replication's trips, and the road that they took.

A long project's replay keeps the vehicles around the longest queue of its worst stretch. Each is placed
between its recorded times by Newell's kinematic waves.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from wzapp.replay.controls import control_words
from wzapp.replay.queue import VehicleQueue
from wzapp.replay.stream import Stream, on_the_road, one_roadway, streams
from wzapp.replay.turns_taken import turns_taken
from wzapp.replay.waves import Waves, highlight, trace_waves
from wzsim.road.arrays import Floats
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.lanes import lanes_shown_closed

if TYPE_CHECKING:
    import pandas

    from wzsim.simulation.result import Simulation

MOST_VEHICLES = 60_000  # at most 2 MB
TICKS = 50  # to a second
STEPS = 10_000  # to a unit of length
MARGIN = 0.5  # hours shown before the first closure and after the last delay
LEAD = 1.5 / 60  # hours from the opening picture to what it is meant to show


def replay_data(
    result: "Simulation",
    trips: "pandas.DataFrame",
    direction: str | None = None,
    *,
    during: tuple[float, float] | None = None,
    lead: float = LEAD,
) -> dict[str, Any]:
    """What the replay's scripts draw. A long project is cut to the vehicles around its longest queue.

    Times are seconds from the replay's start, and lengths are in the scenario's unit. Of two roadways it
    shows the one with the longest delay, unless `direction` names one. It opens `lead` hours before the
    longest queue, of all or of those that stand `during` two hours of the horizon.
    """
    scenario, clock = result.scenario, result.scenario.clock
    trips = on_the_road(one_roadway(result, trips, direction))
    directions = trace_waves(streams(result, trips))
    shown = highlight(directions, during)
    opening = (shown.recovery.start if shown.recovery else shown.peak) - lead
    kept, start, end = _cut(result, trips, opening)
    if len(kept) < len(trips):
        directions = trace_waves(streams(result, kept))
    forward = directions[0].stream
    first_day, last_day = (clock.day_and_time(hours)[0] for hours in (start, end))
    return {
        "ticks": TICKS,
        "steps": STEPS,
        "streams": [_stream(waves, start) for waves in directions],
        "duration": (end - start) * 3600,
        "opening": (float(np.clip(opening, start, end)) - start) * 3600,
        "closures": [
            {
                "start": (closure.start - start) * 3600,
                "end": (closure.end - start) * 3600,
                "length": closure.closed_length,
                "crew": closure.crew,
                "full": closure.kind == "full",
                "openLanes": max(
                    1,
                    forward.lanes
                    - lanes_shown_closed(scenario_at(scenario, closure), closure.crew, closure.pass_number),
                ),
                "speed": scenario.width(closure.crew).speed / 3600,
            }
            for closure in forward.closures
        ],
        "clock": (clock.minute * 60 + start * 3600) % 86400,
        "days": [clock.day_name(day) for day in range(first_day, last_day + 2)],
        "unit": scenario.length_unit,
        "lanes": forward.lanes,
        "lanesAssumed": not scenario.two_lane and scenario.mainline.lanes is None,
        "jamSpacing": scenario.lane_length(1),
        "freeSpeed": scenario.mainline.speed / 3600,
        "exits": [turn_off.position for turn_off in forward.exits],
        "entranceRamp": forward.entrance_ramp,
        "detours": [
            {
                "name": detour.name,
                "exitRamp": detour.exit_ramp,
                "entranceRamp": detour.entrance_ramp,
                "rampLength": detour.ramp_length,
            }
            for detour in forward.detours
        ],
        "longestReach": max(waves.longest_reach for waves in directions),
        "roadway": forward.name,
        "twoLane": scenario.two_lane,
        "control": _control(result, kept, start, end) if scenario.two_lane else None,
    }


def _control(result: "Simulation", trips: "pandas.DataFrame", start: float, end: float) -> dict[str, Any]:
    """The words for a two-lane road's control and, by direction, a signal's greens or a pilot car's runs."""
    kind = result.scenario.work_zone.control
    turns: list[list[tuple[float, float, float]]] = [[], []]
    for turn in [] if kind == "flagger" else turns_taken(result, trips):
        if start < turn.next_start and turn.start < end:
            turns[turn.direction].append((turn.start, turn.end, round(turn.length, 4)))
    words = control_words(result.scenario)._asdict()
    return {"kind": kind, **words, "turns": [_seconds(spans, start) for spans in turns]}


def _cut(
    result: "Simulation", trips: "pandas.DataFrame", centre: float
) -> tuple["pandas.DataFrame", float, float]:
    """The trips to send, and the first and last times at which they fill the road."""
    closures = streams(result, trips)[0].closures
    due = trips["exit_ramp"].to_numpy()
    delayed = trips["entrance_ramp"].to_numpy()[trips["delay"].abs() > 1e-9]
    start, end = max(0.0, closures[0].start - MARGIN), float(delayed.max(initial=closures[-1].end)) + MARGIN
    earliest, latest = trips.attrs.get("hours", (start, end))  # of a stretch from a longer replication
    start, end = max(start, earliest), min(end, latest)
    rows = np.flatnonzero((start - MARGIN <= due) & (due <= end + MARGIN))
    rows = rows[due[rows].argsort(kind="stable")]
    spare = max(0, len(rows) - MOST_VEHICLES)
    first = int(np.clip(np.searchsorted(due[rows], centre) - MOST_VEHICLES // 2, 0, spare))
    kept = trips.iloc[np.sort(rows[first : first + MOST_VEHICLES])]
    if first > 0:
        start = min(centre, float(trips["entrance_ramp"].iat[rows[first]]))
    if first < spare:
        end = max(centre, float(kept["exit_ramp"].max()) - MARGIN)
    return kept, start, end


def _column(values: Floats, scale: float = 3600 * TICKS) -> str:
    """Numbers as the differences between whole ticks or steps, which are short to write."""
    return ",".join(map(str, np.diff(np.rint(values * scale).astype(int), prepend=0).tolist()))


def _queue(queue: VehicleQueue, start: float) -> dict[str, Any]:
    return {
        "slot": _column(queue.slot),
        "free": _column(queue.free - start),
        "held": _column(queue.held - start),
        "spacing": queue.spacing,
        "speed": queue.speed / 3600,
        "stops": queue.stops,
    }


def _seconds(spans: Sequence[Sequence[float]], start: float) -> list[list[float]]:
    """Rows that begin with two times, with those times in the replay's seconds."""
    return [[*(round((time - start) * 3600, 2) for time in span[:2]), *span[2:]] for span in spans]


def _tail(waves: Waves, start: float) -> dict[str, str]:
    """All the tails as one line, which drops to 0 between queues."""
    times = np.hstack([start, *(np.pad(tail.times, 1, "edge") for tail in waves.tails)])
    reaches = np.hstack([0.0, *(np.pad(tail.reaches, 1) for tail in waves.tails)])
    times[0] = times.min()
    return {"times": _column(np.maximum.accumulate(times) - start), "reaches": _column(reaches, STEPS)}


def _stream(waves: Waves, start: float) -> dict[str, Any]:
    stream: Stream = waves.stream
    entries, exits = stream.mainline("closure_entry"), stream.mainline("closure_exit")
    on_service_road = (stream.trips["entrance_ramp"] - stream.trips["service_road"]).to_numpy()
    met = np.sort(stream.closure_at(entries))
    return {
        "opposing": stream.opposing,
        "atTaper": _queue(stream.at_taper, start),
        "atExits": [_queue(turn_off.queue, start) for turn_off in stream.exits],
        "onDetours": [
            {
                "vehicles": _column(detour.vehicles.astype(float), 1),
                "onRamp": _queue(detour.on_ramp, start),
                "serviceRoad": _column(on_service_road[detour.vehicles]),
            }
            for detour in stream.detours
        ],
        "firstInClosure": np.searchsorted(met, np.arange(len(stream.speeds))).tolist(),
        "inside": _column(exits - entries),
        "onward": _column(stream.mainline("entrance_ramp") - exits),
        "origin": _column(stream.on_road(np.zeros(len(entries)), entries), STEPS) if stream.opposing else "",
        "tail": _tail(waves, start),
        "recoveries": _seconds(
            [(wave.start, wave.end, round(wave.reach, 4), wave.origin) for wave in waves.recoveries], start
        ),
        "turns": _seconds(waves.turns, start),
    }
