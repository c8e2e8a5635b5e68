"""The permitted hours of every segment, direction and width of closure in an inventory.

- A row with no direction stands for both, which are named increasing and decreasing, by the mileposts.
- On a two-lane road the other direction's traffic is the rest of the row's AADT, or the same again where the
  inventory counts each direction. Any `split` in the rules is the share of whichever direction is closed.
- The road's speed and the work zone's are both needed with `limits.max_delay`, and the second on a two-lane
  road. Otherwise the road's is taken as 65 mph or 105 km/h.
- Detours, ramps and segments belong to one place, and are refused in the rules.
- Rows that are alike are worked out once. `limits.reliability` judges every closure on many days, and is far
  slower.
"""

import hashlib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from optimizer.parallel.pool import Pool
from optimizer.studies.chart.longest_closure import QUARTERS, is_unlimited
from optimizer.studies.chart.permitted_spans import PermittedWidth, span_between
from optimizer.studies.chart.windows import permitted_widths
from optimizer.studies.checkpoint import Checkpoint
from optimizer.studies.district import District, Roadway, Rules, load_district
from wzsim.readers.inventory import LeftOut
from wzsim.scenario.checked import Scenario
from wzsim.scenario.shapes import ORIGINS
from wzsim.support.arguments import check_types
from wzsim.support.errors import InputError
from wzsim.support.installation import source_digest
from wzsim.support.messages import say
from wzsim.support.notebook import Shown
from wzsim.support.progress import Progress, silent

if TYPE_CHECKING:
    import pandas

BATCH = 25  # unlike roads in one task for a worker

_Answer = str | list[list[Any]]
"""A road's widths as plain lists, which are quick to send and to save, or else why it has none."""


class SegmentHours(NamedTuple):
    """One direction of a row of the inventory."""

    road: str | None
    direction: str
    """Such as "northbound". A row with none gives two: "increasing" and "decreasing", by the mileposts."""
    mileposts: tuple[float, float]
    """The lower comes first."""
    county: str | None
    row: int
    widths: tuple[PermittedWidth, ...]
    """From the narrowest. Their spans are in hours from Monday 00:00."""


@dataclass(frozen=True)
class Policy(Shown):
    rules: Scenario = field(repr=False)
    """On a stand-in road, for their name, units and limits."""
    segments: tuple[SegmentHours, ...] = field(repr=False)
    left_out: tuple[LeftOut, ...]
    notes: tuple[str, ...]
    """What the hours rest on."""
    resumed: int = field(compare=False)
    """How many unlike roads came from the checkpoint."""

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints.

        Each segment has `road`, `direction`, `mileposts` (the lower first), `county`, its `row`, and `widths`
        as in a `ClosureChart`. Each of `left_out` has its `row`, place and `reason`.
        """
        return {
            "rules": self.rules.name,
            "units": self.rules.units,
            "segments": [
                segment._asdict()
                | {"mileposts": [*segment.mileposts], "widths": [width.to_dict() for width in segment.widths]}
                for segment in self.segments
            ],
            "left_out": [row._asdict() for row in self.left_out],
            "notes": list(self.notes),
        }

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each span, and one with no hours for a width that is never permitted."""
        import pandas

        never = "Never", math.nan, math.nan
        rows = [
            (road, direction, county, *posts, row, width.lanes_closed, width.open_lanes, *hours)
            for road, direction, posts, county, row, widths in self.segments
            for width in widths
            for hours in [(span.when, span.start, span.end) for span in width.spans] or [never]
        ]
        place = ["road", "direction", "county", "from", "to", "row"]
        columns = [*place, "lanes_closed", "open_lanes", "when", "start", "end"]
        return pandas.DataFrame(rows, columns=columns)

    def _shown(self) -> tuple[list[str], "pandas.DataFrame"]:
        return [f"{self.rules.name}: the permitted hours"], self.to_frame()


def policy(
    rules: Scenario | str | Path,
    inventory: str | Path,
    overrides: Mapping[str, Any] | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    checkpoint: str | Path | None = None,
    workers: int | None = None,
    ray_address: str | None = None,
    progress: Progress = silent,
) -> Policy:
    """Find when lanes may be closed on every segment of an inventory, in a typical week.

        table = policy("rules.toml", "segments.csv").to_frame()

    Args:
        rules: A scenario that needs no project, crews or costs, nor anything that the inventory gives.
        inventory: A table of segments, as CSV or a workbook.
        overrides: Values by dotted key, which replace the rules'.
        columns: The heading of any of the inventory's fields.
        checkpoint: A file of finished roads. A later run takes from it those whose inputs are the same.
        workers, ray_address, progress: As `solve` takes them.

    Returns a `Policy`. Each of its `segments` has `widths` as `windows` gives them, and `left_out` has the
    rows that could not be used, with the reason.
    """
    check_types(policy, locals())
    district = load_district(rules, inventory, overrides, columns)
    roadways = list(dict.fromkeys(segment.roadway for segment in district.segments))
    stamp = f"{district.tables}{source_digest(Path(__file__))}"
    batches = {
        hashlib.sha256(f"{batch}{stamp}".encode()).hexdigest(): batch
        for batch in (roadways[first : first + BATCH] for first in range(0, len(roadways), BATCH))
    }
    finished = Checkpoint(Path(checkpoint) if checkpoint else None, "the policy")
    todo = [digest for digest in batches if digest not in finished.entries]
    resumed = len(roadways) - sum(len(batches[digest]) for digest in todo)
    work = partial(_answers, Rules(district.tables))
    with Pool(workers, ray_address) as pool:
        work(roadways[:1])  # so that the workers find the code compiled
        answers = pool.as_finished(work, [batches[digest] for digest in todo])
        for done, (index, answer) in enumerate(answers, start=1):
            finished.record(todo[index], answer)
            progress("Charting the segments", done / len(todo))
    found = {
        roadway: _unpacked(answer)
        for digest, batch in batches.items()
        for roadway, answer in zip(batch, finished.entries.pop(digest), strict=True)
    }
    segments, left_out = [], list(district.left_out)
    for row, road, direction, county, mileposts, roadway in district.segments:
        if isinstance(widths := found[roadway], str):
            left_out.append(LeftOut(row, road, direction, mileposts, widths))
        else:
            segments.append(SegmentHours(road, direction, mileposts, county, row, widths))
    left_out.sort(key=lambda bad: bad.row)
    if not segments:
        first = say(" Row {}: {}", left_out[0].row, left_out[0].reason) if left_out else " Add the segments."
        raise InputError(say("has no row that can be used.{}", first).about(inventory))
    return Policy(district.rules, tuple(segments), tuple(left_out), tuple(_notes(district)), resumed)


def _answers(rules: Rules, roadways: Sequence[Roadway]) -> list[_Answer]:
    return [_answer(rules, roadway) for roadway in roadways]


def _answer(rules: Rules, roadway: Roadway) -> _Answer:
    try:
        widths = permitted_widths(rules.scenario(roadway))
    except InputError as error:
        return str(error)
    return [
        [width.lanes_closed, width.open_lanes, width.crew, width.kind]
        + [round(hour * QUARTERS) for span in width.spans for hour in (span.start, span.end)]
        for width in widths
    ]


def _unpacked(answer: _Answer) -> str | tuple[PermittedWidth, ...]:
    if isinstance(answer, str):
        return answer
    return tuple(
        PermittedWidth(closed, left_open, crew, tuple(map(span_between, times[::2], times[1::2])), kind)
        for closed, left_open, crew, kind, *times in answer
    )


def _notes(district: District) -> Iterator[str]:
    rules = district.rules
    zone, limits = rules.work_zone, rules.limits
    length = f"{zone.fixed_length:g} {rules.length_unit}"
    yield f"The hours are for a closure of {length} past its tapers, alone on the road in a typical week."
    if is_unlimited(rules):
        yield "With no limit on queue, delay or hours, a closure ends where it would cause a queue."
    if limits.holidays or limits.blackout_dates:
        yield "Holidays and other dates with no closure are barred as well, and are not shown."
    own = district.tables["mainline"]["traffic"].get("shape")
    shapes = {segment.roadway.shape or (own and own.strip().lower()) for segment in district.segments}
    if origins := [origin for shape, origin in ORIGINS.items() if shape in shapes]:
        yield f"Traffic by the hour is typical of {' or '.join(origins)}, and was not counted on these roads."
    yield from district.notes
