"""A district's permitted hours as a workbook to publish, and as a page in which to look up a road."""

from collections import defaultdict
from collections.abc import Sequence

from optimizer.studies.chart.longest_closure import QUARTERS
from optimizer.studies.chart.permitted_spans import PermittedSpan
from optimizer.studies.policy import Policy
from wzapp.documents import document
from wzapp.summaries.policy import UNNAMED, basis, place_of
from wzsim.export.workbook import Column, Form, Sheet, Table, check_rows, workbook
from wzsim.support.clock import WEEKDAYS

HOW_TO_READ = (
    "A closure may fill one span of hours or any part of it, and may not join two. "
    "A span that ends at 24:00 carries on into the next day if that day's first begins at 00:00."
)
NOT_LISTED = "These rows of the inventory could not be used, so no hours are given for them."


def hours_by_day(spans: Sequence[PermittedSpan]) -> list[str]:
    """The permitted hours of each day from Monday, such as "00:00-05:30, 21:00-24:00"."""
    days: list[list[str]] = [[] for _ in WEEKDAYS]
    for span in spans:
        for day in range(int(span.start // 24), int(-(-span.end // 24))):
            start, end = max(span.start - 24 * day, 0), min(span.end - 24 * day, 24)
            days[day % 7].append("All day" if end - start == 24 else f"{_time(start)}-{_time(end)}")
    return [", ".join(sorted(parts)) or "None" for parts in days]


def _time(hours: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(hours * 60), 60))


def policy_workbook(policy: Policy) -> bytes:
    """A row for each segment, direction and width with a column for each day, the basis, and the bad rows."""
    check_rows(sum(len(segment.widths) for segment in policy.segments), "The permitted hours")
    has_counties = any(segment.county for segment in policy.segments)
    place = ["Road", "Direction", "County"][: 2 + has_counties]
    columns = [
        *(Column(heading, form=Form.TEXT, least_width=14) for heading in place),
        *map(Column, ("From milepost", "To milepost", "Lanes closed", "Lanes open")),
        *(Column(day.title(), form=Form.TEXT, least_width=36) for day in WEEKDAYS),
    ]
    records = (
        [
            *(road, direction, county)[: len(place)],
            *(round(post, 3) for post in posts),
            width.lanes_closed,
            width.open_lanes,
            *hours_by_day(width.spans),
        ]
        for road, direction, posts, county, _, widths in policy.segments
        for width in widths
    )
    title = f"{policy.rules.name}: when lanes may be closed"
    sheets = [
        Sheet("Permitted hours", title, [HOW_TO_READ, Table(columns)], records),
        Sheet("Basis", "What the hours rest on", basis(policy)),
    ]
    if bad := policy.left_out:
        listed = [
            Column("Row", [row.row for row in bad]),
            Column("Place", [place_of(row) for row in bad], Form.TEXT),
            Column("Reason", [str(row.reason) for row in bad], Form.TEXT),
        ]
        sheets.append(Sheet("Left out", "Rows left out", [NOT_LISTED, Table(listed)]))
    return workbook(sheets, policy.rules)


def policy_page(policy: Policy) -> str:
    """One HTML file that needs no other. Each week of spans is in it only once, to keep it small."""
    weeks: dict[tuple[int, ...], int] = {}
    roads: dict[str, dict[str, list[object]]] = defaultdict(lambda: defaultdict(list))
    for segment in sorted(policy.segments, key=lambda segment: (segment.county or "", segment.mileposts)):
        by_lanes = {}
        for width in segment.widths:
            times = tuple(round(hour * QUARTERS) for span in width.spans for hour in (span.start, span.end))
            by_lanes[width.lanes_closed] = weeks.setdefault(times, len(weeks))
        posts = (round(post, 3) for post in segment.mileposts)
        roads[segment.road or UNNAMED][segment.direction].append([*posts, segment.county or "", by_lanes])
    template = document("policy.html")
    return template.render(
        name=policy.rules.name,
        how_to_read=HOW_TO_READ,
        basis=basis(policy),
        not_listed=NOT_LISTED,
        left_out=[(row.row, place_of(row), row.reason) for row in policy.left_out],
        roads=[(road, list(directions.items())) for road, directions in roads.items()],
        weeks=[" ".join(map(str, times)) for times in weeks],
    )
