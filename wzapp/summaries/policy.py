"""The permitted hours of a district, road by road."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from optimizer.studies.policy import Policy
from wzapp.view import Block, Caution, Grid, Headline, Section, hours, mileposts, plural, whole
from wzsim.export.assumptions import limits_in_words
from wzsim.readers.inventory import LeftOut
from wzsim.support.messages import say

ROADS_SHOWN = 20
UNNAMED = "Unnamed road"


def basis(policy: Policy) -> list[str]:
    """The limits and assumptions behind the hours, as sentences."""
    undated = policy.rules.limits.model_copy(update={"holidays": None})
    _deadline, *limits = limits_in_words(policy.rules.model_copy(update={"limits": undated}))
    return [*limits, *policy.notes]


def place_of(row: LeftOut) -> str:
    """As much as is known of where a row that was left out lies."""
    return " ".join(filter(None, (row.road, row.direction, row.mileposts and mileposts(*row.mileposts))))


def describe(policy: Policy) -> Iterator[Block]:
    weekly = defaultdict(list)
    for segment in policy.segments:
        narrowest = segment.widths[0]
        permitted = sum(span.longest_closure for span in narrowest.spans)
        weekly[segment.road or UNNAMED, segment.direction].append(permitted)
    every = [permitted for road in weekly.values() for permitted in road]
    yield Headline(
        f"The narrowest closure is permitted for a median of {hours(median(every))} hours a week, "
        f"over {plural(len(every), 'segment')} with each direction counted."
    )
    rows = [
        [*road, whole(len(permitted)), *(hours(pick(permitted)) for pick in (min, median, max))]
        for road, permitted in weekly.items()
    ]
    title = "Hours a week" + f", on the first {ROADS_SHOWN} of {len(weekly):,}" * (len(weekly) > ROADS_SHOWN)
    header = ["Road", "Direction", "Segments", "Fewest", "Median", "Most"]
    yield Grid(title, header, rows[:ROADS_SHOWN], labels=2)
    yield say("For each segment's hours and widths, add `--out hours.xlsx` or `--report hours.html`.")
    for row in policy.left_out:
        yield Caution(f"Row {row.row} ({place_of(row) or 'no place'}) is left out: {row.reason}")
    if rows[ROADS_SHOWN:]:
        yield Section("The other roads")
        yield Grid("Hours a week", header, rows[ROADS_SHOWN:], labels=2)
    yield Section("The limits and assumptions")
    yield from basis(policy)
