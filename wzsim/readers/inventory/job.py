"""The `[[segments]]` of one job, from the rows of an inventory that lie along it."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from wzsim.readers.inventory.stretches import Inventory, LeftOut, Stretch
from wzsim.readers.schedules.places import same_road
from wzsim.readers.tables.refusals import some
from wzsim.scenario.keys.location import OPPOSITE
from wzsim.scenario.values import SMALLEST
from wzsim.support.errors import InputError
from wzsim.support.messages import Message, Weight, say

ROUNDING = 0.02  # of mileposts: rows that miss or overlap by no more are taken to meet
UNLIKE_LENGTHS = 0.1  # the share by which two directions with no mileposts may differ, and be paired
_FALLING = ("southbound", "westbound")  # as mileposts usually run


class Job(NamedTuple):
    """What a scenario says that chooses its rows."""

    road: str | None
    heading: str | None
    mileposts: tuple[float, float] | None  # in the main direction of travel. None for all of the road
    has_opposing: bool  # whether it holds up the other direction too


class Piece(NamedTuple):
    """A part of the job on which neither direction changes."""

    mileposts: tuple[float, float]  # in the main direction of travel
    main: Stretch
    opposing: Stretch | None


def pieces_of(inventory: Inventory, job: Job) -> tuple[list[Piece], list[Message]]:
    """The job from end to end, and any doubts. Raises `InputError` unless the rows cover it exactly once."""
    rows = _on_road(inventory, job)
    rises = inventory.is_measured or job.heading not in _FALLING
    if job.mileposts:
        rises = job.mileposts[1] > job.mileposts[0]
    main = _one_way(rows, job.heading, rises=rises)
    if not main:
        found = some(sorted({row.direction or "" for row in rows}))
        raise InputError(say("has rows only for {}. Give one of those as `location.direction`.", found))
    opposing = _one_way(rows, OPPOSITE.get(job.heading or ""), rises=not rises)
    doubts = []
    if inventory.is_measured:
        main, opposing = _measured(main, opposing, job, rises=rises)
    is_unusual = "bound" in (job.heading or "") and rises == (job.heading in _FALLING)
    if is_unusual and any(row.lanes != row.falling_lanes for row in rows):
        told = "The lanes are those of {} mileposts, as `project.mileposts` run. That is unusual for {} "
        doubts.append(say(told + "traffic, so check their order.", _trend(rises), job.heading))
    ends = job.mileposts or [post for row in main for post in row.mileposts]
    low, high = min(ends), max(ends)
    main = _cover(main, low, high, _bad_rows(inventory, job.road, job.heading), job.heading)
    try:
        other = OPPOSITE.get(job.heading or "")
        opposing = _cover(opposing, low, high, _bad_rows(inventory, job.road, other), other or "opposing")
    except InputError:
        if job.has_opposing:
            raise
        opposing = []
    if inventory.is_measured:
        doubts += _measuring_notes(inventory, main, job, rises=rises)

    cuts = [row.mileposts[0] for row in main] + [high]
    if job.has_opposing:
        starts = [row.mileposts[0] for row in opposing]
        cuts += [post for post in starts if all(abs(post - cut) > ROUNDING for cut in cuts)]
    pieces = []
    for start, end in pairwise(sorted(cuts)):
        own, beside = (
            next((row for row in way if row.mileposts[1] > (start + end) / 2), None)
            for way in (main, opposing)
        )
        assert own
        pieces.append(Piece((start, end) if rises else (end, start), own, beside))
    return pieces[:: 1 if rises else -1], doubts


def segment_of(piece: Piece, profile: dict[str, Any]) -> dict[str, Any]:
    """A table of `[[segments]]`. `profile` has the keys of `mainline.traffic` that spread an AADT."""

    def traffic(row: Stretch) -> dict[str, Any]:
        if row.shape:
            kept = {key: value for key, value in profile.items() if key != "percent"}
            return kept | {"aadt": row.aadt, "shape": row.shape}
        if not profile.keys() & {"shape", "percent"}:
            advice = 'Give its shape, such as "urban-freeway", or its percent in each hour'
            raise InputError(
                say("gives no traffic by the hour, and nor does `mainline.traffic`. {}.", advice)
            )
        return profile | {"aadt": row.aadt}

    (start, end), main, opposing = piece
    if main.is_counted_one_way and "split" in profile:
        raise InputError(say("counts each direction by itself. Remove `mainline.traffic.split`."))
    lanes = main.lanes if end > start else main.falling_lanes
    segment: dict[str, Any] = {"mileposts": [start, end], "lanes": lanes, "traffic": traffic(main)}
    segment["truck_share"] = main.truck_share
    if opposing:
        if (other := opposing.falling_lanes if end > start else opposing.lanes) != lanes:
            segment["opposing_lanes"] = other
        if traffic(opposing) != traffic(main) or "shape" not in traffic(main):
            split = profile.get("split", 0.5)
            rest = [1 - share for share in split] if isinstance(split, list) else 1 - split
            segment["opposing_traffic"] = traffic(opposing) | {"split": rest}
    return {key: value for key, value in segment.items() if value is not None}


def _trend(rises: bool) -> str:
    return "increasing" if rises else "decreasing"


def _on_road(inventory: Inventory, job: Job) -> list[Stretch]:
    """A name that the table has letter for letter is preferred to those that may mean the same road."""
    every: list[Stretch | LeftOut] = [*inventory.stretches, *inventory.left_out]
    names = list(dict.fromkeys(row.road for row in every if row.road))
    if job.road and names:
        meant = [name for name in names if name.casefold() == job.road.casefold()]
        meant = meant or [name for name in names if same_road(name, job.road)]
        if not meant:
            raise InputError(say("has no road '{}'. For `location.road`, it has {}.", job.road, some(names)))
        names = meant
    if not all(same_road(name, other) for name in names for other in names):
        raise InputError(say("has the roads {}. Give one of them as `location.road`.", some(names)))
    if rows := [row for row in inventory.stretches if not names or row.road in names]:
        return rows
    if bad := [row for row in inventory.left_out if not names or row.road in names]:
        raise InputError(f"row {bad[0].row}: {bad[0].reason}")
    raise InputError("has no stretch of road. Give at least two points, from the lowest milepost.")


def _one_way(rows: list[Stretch], heading: str | None, *, rises: bool) -> list[Stretch]:
    return [row for row in rows if row.direction in (None, heading, _trend(rises))]


def _bad_rows(inventory: Inventory, road: str | None, heading: str | None) -> list[LeftOut]:
    return [
        row
        for row in inventory.left_out
        if (row.direction == heading or row.direction not in OPPOSITE)
        and (not (road and row.road) or same_road(row.road, road))
    ]


def _measured(
    main: list[Stretch], opposing: list[Stretch], job: Job, *, rises: bool
) -> tuple[list[Stretch], list[Stretch]]:
    """Both directions on the main one's distances, which rise or fall as the job's mileposts do."""
    length = max(row.mileposts[1] for row in main)

    def laid(rows: list[Stretch], *, is_reversed: bool) -> list[Stretch]:
        own = max(row.mileposts[1] for row in rows)

        def posts(row: Stretch) -> tuple[float, float]:
            start, end = (round((own - at if is_reversed else at) * length / own, 6) for at in row.mileposts)
            return min(start, end), max(start, end)

        return [replace(row, mileposts=posts(row)) for row in rows]

    if not any(row.direction for row in main):
        return main, opposing
    other = max((row.mileposts[1] for row in opposing), default=0)
    if abs(other - length) <= UNLIKE_LENGTHS * length:
        return laid(main, is_reversed=not rises), laid(opposing, is_reversed=rises)
    if job.has_opposing:
        raise InputError(
            f"has no mileposts, and its two directions are {length:g} and {other:g} long, so they cannot be "
            "laid side by side. Keep only the rows between the same two places, or add mileposts."
        )
    return laid(main, is_reversed=not rises), []


def _measuring_notes(
    inventory: Inventory, main: list[Stretch], job: Job, *, rises: bool
) -> Iterator[Message]:
    origin = "start of the first" if rises or not main[0].direction else "end of the last"
    yield say(
        "It has no mileposts, so they are measured from the {} {}segment{}.",
        origin,
        f"{main[0].direction} " if main[0].direction else "",
        ", and the other direction is fitted to the same length" if job.has_opposing else "",
        weight=Weight.NOTE,
    )
    in_order = main[:: 1 if rises else -1]
    if posts := [f"{row.mileposts[not rises]:g}" for row in in_order[1:] if row.row in inventory.skips]:
        yield say("Its order skips a number at milepost {}. Check for a gap there.", ", ".join(posts))


def _cover(
    rows: list[Stretch], low: float, high: float, bad: list[LeftOut], way: str | None
) -> list[Stretch]:
    """The rows from `low` to `high`, cut so that each starts where the one before it ends."""
    met = {
        replace(row, row=0): row  # a row that is given twice counts once
        for row in rows
        if row.mileposts[0] < high - SMALLEST and row.mileposts[1] > low + SMALLEST
    }
    ordered = sorted(met.values(), key=lambda row: row.mileposts)
    for before, after in pairwise(ordered):
        if after.mileposts[0] < before.mileposts[1] - ROUNDING:
            raise InputError(_overlap(before, after, ordered))
    covered: list[Stretch] = []
    reached = low
    for row in ordered:
        start, end = row.mileposts
        if start > reached + ROUNDING:
            raise InputError(_gap(reached, start, rows, bad, way))
        if end > reached + SMALLEST:
            covered.append(replace(row, mileposts=(reached, min(end, high))))
            reached = min(end, high)
    if reached < high - ROUNDING or not covered:
        raise InputError(_gap(reached, high, rows, bad, way))
    return [*covered[:-1], replace(covered[-1], mileposts=(covered[-1].mileposts[0], high))]


def _overlap(before: Stretch, after: Stretch, rows: list[Stretch]) -> Message:
    start, end = after.mileposts[0], min(before.mileposts[1], after.mileposts[1])
    fault = say("rows {} and {} overlap from milepost {:g} to {:g}. ", before.row, after.row, start, end)
    if before.county == after.county:
        return fault + "Correct one of them."
    counties = some(list(dict.fromkeys(row.county or "" for row in rows)))
    return fault + say(
        "The mileposts start again in each of the counties {}. <Set mainline.inventory.where.county to one "
        "of them|Keep the rows of one>.",
        counties,
    )


def _gap(start: float, end: float, rows: list[Stretch], bad: list[LeftOut], way: str | None) -> Message:
    traffic = f" for {way} traffic" if way else ""
    fault = say("has a gap{} from milepost {:g} to {:g}. ", traffic, start, end)
    within = [row for row in bad if row.mileposts and row.mileposts[0] < end and row.mileposts[1] > start]
    if causes := within or [row for row in bad if not row.mileposts]:
        return fault + f"See row {causes[0].row}: {causes[0].reason}"
    if posts := [post for row in rows for post in row.mileposts]:
        fault += f"Its rows run from {min(posts):g} to {max(posts):g}. "
    return fault + say("Add a row there, or correct `project.mileposts`.")
