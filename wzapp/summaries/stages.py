"""A job's stages, directions and kinds of closure."""

from collections.abc import Iterator
from itertools import groupby

from wzapp.view import Grid, hours, plural
from wzsim.export.places import has_directions, has_other_kinds, stage_labels
from wzsim.results import Priced
from wzsim.scenario.keys.work_zone import KINDS


def kinds_used(result: Priced) -> Iterator[str]:
    """A sentence for the decision, unless all are lane closures."""
    if not has_other_kinds(result):
        return
    parts = []
    for kind, name in KINDS.items():
        if spans := [closure.end - closure.start for closure in result.closures if closure.kind == kind]:
            parts.append(f"{plural(len(spans), name.lower())} ({hours(sum(spans))} hours)")
    *others, last = parts
    yield f"It has {', '.join(others)} and {last}." if others else f"It has {last}."


def stages(result: Priced) -> Iterator[Grid]:
    """A row for each run of closures of one kind in one stage."""
    labels = stage_labels(result)
    if not (any(labels) or has_other_kinds(result)):
        return
    rows = []
    sorts = [(label, closure.kind) for label, closure in zip(labels, result.closures, strict=True)]
    for (label, kind), numbers in groupby(range(1, len(sorts) + 1), lambda number: sorts[number - 1]):
        run = list(numbers)
        first = result.closures[run[0] - 1]
        row = {"Stage": label} if label else {}
        if has_directions(result):
            row["Direction"] = first.direction.title()
        if has_other_kinds(result):
            row["Kind"] = kind.title()
        row["From"] = result.scenario.clock.label(first.start)
        row["Closures"] = f"{min(run)} to {max(run)}" if len(run) > 1 else str(min(run))
        rows.append(row)
    title = "Stages" if any(labels) else "Kinds of closure"
    yield Grid(title, tuple(rows[0]), [tuple(row.values()) for row in rows], labels=len(rows[0]) - 1)


def stage_headings(result: Priced) -> dict[int, str]:
    """What stands above each run of closures of one kind in one stage, by its first closure's position."""
    names_direction = has_directions(result)
    names_kind = has_other_kinds(result)
    headings = {}
    last = ""
    for index, (label, closure) in enumerate(zip(stage_labels(result), result.closures, strict=True)):
        where = f"{label} ({closure.direction} direction)" if label and names_direction else label
        heading = ": ".join(filter(None, (where, KINDS[closure.kind] if names_kind else "")))
        if heading != last:
            headings[index] = last = heading
    return headings
