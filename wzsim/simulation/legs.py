"""One direction's traffic through a plan, a leg at a time. A uniform road has only one leg.

In a corridor each leg is driven on its own segment's road. As in the analytic model, it starts with that
road's own queue, and ahead of that stand the vehicles that earlier closures have added.

Those keep their order and do not think again of giving up, and those that fit between the exit and the
taper are past the detours. Each is one trip, whose wait is priced in part at each segment's value of time.
A day's factors are the same on every segment, but arrivals are drawn afresh. So two schedules meet the same
vehicles only where they come to a segment at the same time.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wzsim.road.arrays import intervals_a_day
from wzsim.road.build import stage_roads
from wzsim.road.costs import user_dollars
from wzsim.scenario.corridor import scenario_at
from wzsim.scenario.derived import detour_names
from wzsim.schedule.work import Plan
from wzsim.series import SERIES, by_all_routes
from wzsim.simulation.arrivals import VEHICLE, ReusedArrays
from wzsim.simulation.compiled.open_road import count_open_road
from wzsim.simulation.experiment import Experiment, Run, Stretch
from wzsim.simulation.measures.tally import PEAKS, TOTALS, counts_to_rates, usage_by_replication
from wzsim.simulation.rules.corridor import MAINLINE, on_clock
from wzsim.support.records import Floats, Record, Records

_INSTANT = 1e-8  # hours: enough to move a time off a step's edge


class Leg(NamedTuple):
    """One direction's traffic for as long as the closures stay on one site's road."""

    roadway: Experiment  # of that site alone
    segment: str | None
    first: int  # step
    closed: Records  # what is `CLOSED` in each step from then on
    is_last: bool

    @property
    def end(self) -> int:
        return self.first + len(self.closed)


def legs_of(experiment: Experiment, plan: Plan, steps: int) -> list[list[Leg]]:
    """The legs of each of the experiment's `roadways`, over at least so many steps."""
    roads = stage_roads(experiment.scenario, experiment.road)
    pieces = [(start, piece) for start, piece in plan.by_road() if piece.intervals > start]
    legs = []
    for start, piece in pieces:
        stage, road = next(
            (stage, road)
            for stage, road in roads.items()
            if not piece.spells or road.layouts is piece.spells[0].road.layouts
        )
        local = scenario_at(experiment.scenario, stage)
        site = replace(experiment, scenario=local, road=road, detours=tuple(detour_names(local, "main")))
        first, is_last = start * road.stride, piece is pieces[-1][1]
        legs.append(
            [
                Leg(way, stage.segment, first, piece.by_step(way.road, steps * is_last, first), is_last)
                for way in site.roadways
            ]
        )
    return [list(own) for own in zip(*legs, strict=True)]


class _Drive:
    """One replication, which keeps the queue that each leg hands to the next."""

    def __init__(self, replication: int, reused: ReusedArrays) -> None:
        self._replication = replication
        self._reused = reused
        self._queue: Records = np.empty(0, dtype=VEHICLE)
        self._was_closed = np.empty(0, dtype=bool)  # in each step of the legs so far

    def stretches(self, leg: Leg, skips_open_road: bool) -> Iterator[tuple[Stretch, Records]]:
        """Each stretch of the leg, with the numbers in its run of those who still wait as the leg ends."""
        inherited, self._queue = self._queue, self._queue[:0]
        roadway = leg.roadway
        start = on_clock(leg.first * roadway.road.step)
        closed = leg.closed.take(np.arange(-leg.first, len(leg.closed)), mode="clip")
        for undriven, run in roadway.stretches(
            closed, self._replication, self._reused, skips_open_road, leg.first, inherited
        ):
            if leg.first:  # those who were queuing as the leg began came before it
                run.vehicles["arrival"][run.vehicles["arrival"] == start] -= _INSTANT
                run.vehicles[: len(inherited)] = inherited
                inherited = inherited[:0]
            waiting = np.empty(0, dtype=int)
            if not leg.is_last:
                run, waiting = self._cut(run, on_clock(leg.end * roadway.road.step))
            yield Stretch(undriven, run), waiting

    def _cut(self, run: Run, end: float) -> tuple[Run, Records]:
        """The run up to an hour at which unfinished trips stop. The closures' queue is handed on."""
        count = run.vehicles["arrival"].searchsorted(end)
        vehicles, trips = run.vehicles[:count], run.trips[:count]
        waiting = np.flatnonzero(trips["entry"] >= end)
        added = len(waiting) - np.count_nonzero(vehicles["existing_entry"] >= end)
        self._queue = np.concatenate([self._queue, vehicles[waiting[: max(0, added)]]])
        stopped = trips[waiting]
        stopped["entry"] = stopped["exit"] = np.maximum(end + _INSTANT, vehicles["existing_entry"][waiting])
        stopped["blocked"] &= ~stopped["diverted"]
        stopped["diverted"] = False
        stopped["lost"] = 0.0
        trips[waiting] = stopped
        return Run(run.corridor, vehicles, trips), waiting

    def measure(self, leg: Leg, totals: Record) -> tuple[Records, Records]:
        """Add a leg to its `TOTALS`. Returns its `SERIES` and `PEAKS` by step from the horizon's start.

        A wait that spans two legs is charged in part to each. Queues are in km or miles, or else NaN.
        """
        roadway = leg.roadway
        rows, peaks = np.zeros(leg.end, dtype=SERIES), np.zeros(leg.end, dtype=PEAKS)
        takers = np.zeros((leg.end, MAINLINE + 1))
        inherited = len(self._queue)
        for (undriven, run), waiting in self.stretches(leg, skips_open_road=True):
            if len(undriven):
                count_open_road(run.corridor, undriven, rows, takers)
            if inherited:  # the closure that was up as a vehicle came answers for its delay
                run.vehicles["existing_entry"][:inherited] = on_clock(leg.first * roadway.road.step)
                run.corridor.conditions["closed"][: leg.first] = self._was_closed
                inherited = 0
            roadway.measure(run, totals, rows, peaks, takers, self._reused)
            totals["vehicles"] += len(undriven) - len(waiting)
            if len(waiting):  # their travel times are not yet known, so a lone vehicle's stands in
                takers[int(run.vehicles[waiting[0]]["arrival"] / roadway.road.step) :, MAINLINE] = 0
        self._was_closed = np.append(self._was_closed, ~np.isnan(leg.closed["length"]))
        counts_to_rates(run.corridor, rows, takers)
        peaks["reach"][: leg.first] = 0
        spacing = roadway.scenario.queue_length(1) or math.nan
        peaks["reach"] *= spacing
        rows["queue_length"] *= spacing
        return rows, peaks


def tally(
    legs: Sequence[Leg], detours: Sequence[str], starts: Sequence[int], replications: Sequence[int]
) -> tuple[Records, Records, Records]:
    """Each replication's `TOTALS` by leg, its `SERIES` by step, and its `PEAKS` by closure.

    Routes are numbered as in `detours`, which are all the roadway's. `starts` are the closures' first steps.
    Each answers for the traffic until the next one starts.
    """
    totals = np.zeros((len(replications), len(legs)), dtype=TOTALS)
    series = np.zeros((len(replications), legs[-1].end), dtype=SERIES)
    by_closure = np.zeros((len(replications), max(1, len(starts))), dtype=PEAKS)
    reused = ReusedArrays()
    for index, replication in enumerate(replications):
        drive = _Drive(replication, reused)
        for number, leg in enumerate(legs):
            rows, peaks = drive.measure(leg, totals[index, number])
            series[index, leg.first : leg.end] = by_all_routes(
                rows[leg.first :], leg.roadway.detours, detours
            )
            begun = [0, *(start for start in starts[1:] if start < leg.end)]
            for name in PEAKS.names or ():
                highest = by_closure[name][index, : len(begun)]
                np.maximum(highest, np.maximum.reduceat(peaks[name], begun), out=highest)
    return totals, series, by_closure


def road_user_costs(experiment: Experiment, plan: Plan, replications: Sequence[int]) -> Floats:
    """Dollars by replication, over all the legs. The last queue has a day past the horizon to clear."""
    road = experiment.road
    costs = np.zeros(len(replications))
    for legs in legs_of(experiment, plan, (plan.intervals + intervals_a_day(road)) * road.stride):
        totals, _, _ = tally(
            legs, detour_names(experiment.scenario, legs[0].roadway.direction), [0], replications
        )
        for leg, own in zip(legs, totals.T, strict=True):
            costs += user_dollars(leg.roadway.road.prices, usage_by_replication(own))
    return costs


def runs(legs: Sequence[Leg], replication: int) -> Iterator[tuple[Leg, Run]]:
    """A replication's trips, each with the leg in which it left the queue. A run overwrites the last."""
    drive = _Drive(replication, ReusedArrays())
    for leg in legs:
        marked = leg._replace(roadway=replace(leg.roadway, marks_trucks=True))
        for (_, run), waiting in drive.stretches(marked, skips_open_road=False):
            if len(waiting):
                run = Run(run.corridor, np.delete(run.vehicles, waiting), np.delete(run.trips, waiting))
            yield leg, run
