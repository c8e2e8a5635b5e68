"""A job's stages, directions, kinds of closure, segments and ramps."""

from collections.abc import Iterator
from itertools import groupby

from wzapp.view import Grid, grid_of, hours, plural, whole
from wzsim.export.corridor import ramp_columns, segment_columns, spread
from wzsim.export.places import has_directions, has_other_kinds, stage_labels
from wzsim.results import Priced
from wzsim.scenario.keys.work_zone import KINDS
from wzsim.schedule.closures import closure_numbers, count_closures


def kinds_used(result: Priced) -> Iterator[str]:
    """A sentence for the decision, unless all are lane closures."""
    if not has_other_kinds(result):
        return
    parts = []
    for kind, name in KINDS.items():
        if closures := [closure for closure in result.closures if closure.kind == kind]:
            closed = sum(closure.end - closure.start for closure in closures)
            parts.append(f"{plural(count_closures(closures), name.lower())} ({hours(closed)} hours)")
    *others, last = parts
    yield f"It has {', '.join(others)} and {last}." if others else f"It has {last}."


def stages(result: Priced) -> Iterator[Grid]:
    """A row for each run of closures of one kind in one stage."""
    labels = stage_labels(result)
    if not (any(labels) or has_other_kinds(result)):
        return
    rows = []
    sorts = [(label, closure.kind) for label, closure in zip(labels, result.closures, strict=True)]
    numbers = closure_numbers(result.closures)
    for (label, kind), positions in groupby(range(len(sorts)), sorts.__getitem__):
        run = list(positions)
        first = result.closures[run[0]]
        row = {"Stage": label} if label else {}
        if has_directions(result):
            row["Direction"] = first.direction.title()
        if has_other_kinds(result):
            row["Kind"] = kind.title()
        row["From"] = result.scenario.clock.label(first.start)
        row["Closures"] = spread((numbers[position] for position in run), "d")
        rows.append(row)
    title = "Stages" if any(labels) else "Kinds of closure"
    yield Grid(title, tuple(rows[0]), [tuple(row.values()) for row in rows], labels=len(rows[0]) - 1)


def segments_and_ramps(result: Priced) -> Iterator[Grid]:
    """A corridor's segments, and each time that it shuts a ramp."""
    if segments := segment_columns(result.scenario):
        yield grid_of("Segments, with one direction's traffic and capacity", segments, labels=2)
    if ramps := ramp_columns(result):
        del ramps["May be shut"], ramps["Mileposts"]
        ramps["Users $"] = [whole(shut.cost) for shut in result.ramp_closures]
        totals = {"Ramp": "Total", "Users $": whole(result.cost.ramps)}
        yield grid_of("Ramps shut", ramps, labels=len(ramps) - 2, totals=totals)


def stage_headings(result: Priced) -> dict[int, str]:
    """What stands above each run of closures of one kind in one stage, by its first closure's position.

    Segments are named too, unless they go by their mileposts alone.
    """
    names_segment = any(segment.name for segment in result.scenario.segments)
    names_direction = has_directions(result)
    names_kind = has_other_kinds(result)
    headings = {}
    last = ""
    for index, (label, closure) in enumerate(zip(stage_labels(result), result.closures, strict=True)):
        where = f"{label} ({closure.direction} direction)" if label and names_direction else label
        told = (where, names_segment and closure.segment, names_kind and KINDS[closure.kind])
        heading = ": ".join(words for words in told if words)
        if heading != last:
            headings[index] = last = heading
    return headings
