"""The tail of each queue, the recovery waves that overtake it, and the turns that start them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wzapp.replay.queue import NO_WAIT
from wzapp.replay.stream import Stream
from wzsim.road.arrays import Floats

FEWEST_QUEUED = 3  # vehicles: a shorter queue has no tail or wave worth marking
SECOND = 1 / 3600
SAME_WAVE = 10 * SECOND  # a wave that crosses the exit ramp is timed only to within a few headways


class TailPath(NamedTuple):
    """How far before the taper one queue reaches, from when it forms until it is gone."""

    times: Floats
    reaches: Floats


class Wave(NamedTuple):
    """A recovery wave. It sets out at `start`, and meets the tail at `end`, `reach` upstream."""

    start: float
    end: float
    reach: float
    origin: float = 0.0
    """How far before the taper it sets out. A full closure's queue starts at the last exit."""


@dataclass(frozen=True)
class Waves:
    """What happens upstream of one direction's taper. Times are hours."""

    stream: Stream
    tails: list[TailPath]
    recoveries: list[Wave]
    turns: list[tuple[float, float]]
    """When this direction's vehicles enter a two-lane road's shared lane."""

    @property
    def longest_reach(self) -> float:
        return max((float(tail.reaches.max()) for tail in self.tails), default=0.0)


class Highlight(NamedTuple):
    """The queue most worth showing: when it formed, reached furthest and was gone, and how it ended."""

    start: float
    peak: float
    end: float
    recovery: Wave | None


def trace_waves(streams: Sequence[Stream]) -> list[Waves]:
    """Each direction's tails and recovery waves."""
    return [_waves(stream, turns) for stream, turns in zip(streams, _turns(streams), strict=True)]


def highlight(directions: Sequence[Waves], during: tuple[float, float] | None = None) -> Highlight:
    """The queue that reaches furthest, of all or of those that stand `during` two hours of the horizon.

    Where none forms, it is the middle of the first closure.
    """
    since, until = during or (-np.inf, np.inf)
    queues = [
        (tail, waves)
        for waves in directions
        for tail in waves.tails
        if since <= tail.times[-1] and tail.times[0] <= until
    ]
    if not queues:
        closure = directions[0].stream.closures[0]
        middle = (closure.start + closure.end) / 2
        return Highlight(start=middle, peak=middle, end=middle, recovery=None)
    (times, reaches), waves = max(queues, key=lambda queue: queue[0].reaches.max())
    within = [wave for wave in waves.recoveries if times[0] <= wave.start <= times[-1]]
    longest = max(within, key=lambda wave: wave.reach, default=None)
    recovery = longest if longest and longest.reach >= reaches.max() / 2 else None
    return Highlight(
        start=float(times[0]), peak=float(times[reaches.argmax()]), end=float(times[-1]), recovery=recovery
    )


def _turns(streams: Sequence[Stream]) -> list[list[tuple[float, float]]]:
    """A turn lasts from its first vehicle's entry until just after its last one's.

    A signal or a pilot car changes direction even if nobody waits, so a direction may have two in a row.
    """
    turns: list[list[tuple[float, float]]] = [[] for _ in streams]
    if len(streams) == 1:
        return turns
    entries = [stream.mainline("closure_entry")[stream.closed_lengths > 0] for stream in streams]
    order = np.concatenate(entries).argsort(kind="stable")
    times = np.concatenate(entries)[order]
    sides = np.repeat([0, 1], [len(side) for side in entries])[order]
    is_first = np.diff(sides, prepend=-1) != 0
    if streams[0].scenario.work_zone.control != "flagger":
        exits = [stream.mainline("closure_exit")[stream.closed_lengths > 0] for stream in streams]
        there_and_back = 2 * (np.concatenate(exits)[order] - times)
        is_first[1:] |= np.diff(times) > there_and_back[:-1]
    firsts = np.flatnonzero(is_first)
    for first, stop in zip(firsts, np.append(firsts, len(times))[1:], strict=True):
        turns[sides[first]].append((float(times[first]), float(times[stop - 1]) + SECOND))
    return turns


def _joining(stream: Stream) -> tuple[Floats, Floats]:
    """For each vehicle that stays on the mainline, or leaves it only because it is closed, two things.

    They are when it passed the taper or would have, and the three times of `VehicleQueue.joining` with the
    tail's reach or 0.
    """
    taper = stream.at_taper
    entries = stream.turn_offs.copy()
    entries[~stream.diverted] = taper.passed
    met = np.array([entries, entries, entries, np.zeros(len(entries))])
    met[:, ~stream.diverted] = [*taper.joining(), taper.places * taper.spacing]
    for position, vehicles, diverge in reversed(stream.exits):
        joined, moved, sent = diverge.joining()
        reaches = diverge.places * diverge.spacing - position
        earlier = np.array([joined, moved, sent - _crossing(stream, -position), reaches])
        met[:, vehicles] = np.where(diverge.places > 0, earlier, met[:, vehicles])
    counted = ~stream.diverted | stream.sent_round
    return np.maximum.accumulate(entries[counted]), met[:, counted]


def _crossing(stream: Stream, distance: float) -> float:
    """The hours that a recovery wave takes to run so far upstream."""
    taper = stream.at_taper
    return distance / taper.spacing / stream.capacity - distance / taper.speed


def _reopenings(stream: Stream) -> dict[float, float]:
    """The hours at which the road reopens, each with how far before the taper its queue's head stands."""
    starts = {closure.start for closure in stream.closures}
    return {
        closure.end: -stream.exits[-1].position if closure.kind == "full" else 0.0
        for closure in stream.closures
        if closure.end not in starts
    }


def _waves(stream: Stream, turns: list[tuple[float, float]]) -> Waves:
    entries, (joined, moved, sent, reaches) = _joining(stream)
    shortest = (FEWEST_QUEUED - 0.5) * stream.at_taper.spacing
    releases = {start: 0.0 for start, _ in turns} | _reopenings(stream)
    origins = dict(
        zip(np.searchsorted(entries, np.array([*releases]) - NO_WAIT), releases.values(), strict=True)
    )
    leaders = np.array(sorted(origins), dtype=np.intp)

    # A vehicle belongs to the queue of the one ahead unless the tail has jumped forward to a newer queue.
    queued = reaches > 0
    slack = 0.0 if stream.at_taper.stops else shortest
    follows = queued & np.roll(queued, 1) & (reaches > np.roll(reaches, 1) / 2 - slack)
    follows[:1] = False
    firsts = np.flatnonzero(queued & ~follows)
    lasts = np.flatnonzero(queued & ~np.roll(follows, -1))
    long = np.maximum.reduceat(reaches, firsts) >= shortest

    tails = []
    recoveries = []
    for first, last in zip(firsts[long], lasts[long], strict=True):
        times = np.maximum.accumulate(np.append(joined[first : last + 1], moved[last]))
        tails.append(TailPath(times=times, reaches=np.append(reaches[first : last + 1], reaches[last])))
        ahead = first
        if stream.at_taper.stops:  # a turn may begin with those whom a green left behind, from an older queue
            ahead = min(first, entries.searchsorted(times[0]))
        for leader in leaders[leaders.searchsorted(ahead) : leaders.searchsorted(last)]:
            origin = origins[leader]
            start = float(entries[leader]) - origin / stream.at_taper.speed
            later = sent[leader : last + 1] > start - _crossing(stream, origin) + SAME_WAVE
            met = leader + int(later.argmax()) - 1 if later.any() else last
            if met >= first and reaches[met] >= origin + shortest and moved[met] > start:
                recoveries.append(
                    Wave(start=start, end=float(moved[met]), reach=float(reaches[met]), origin=origin)
                )
    return Waves(stream=stream, tails=tails, recoveries=recoveries, turns=turns)
