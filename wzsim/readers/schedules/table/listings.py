"""What an agency's columns say of each row: its road, direction, place, lanes, status and version."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from wzsim.readers.schedules.places import (
    headings_in,
    headings_of_road,
    is_numbered,
    mileposts_in,
    names_other_route,
    roads_in,
)
from wzsim.readers.schedules.selection import Listing
from wzsim.readers.schedules.table.columns import Header
from wzsim.readers.schedules.table.remarks import is_cancelled, lanes_named, remark, spares_traffic_lanes
from wzsim.scenario.checked import Scenario
from wzsim.scenario.units import KM_IN_MILE

_END = "(?:begin(?:ning)?|beg|start|end(?:ing)?|from|to|b|e)?"
_NUMBER = "(?:id|no|nbr|num|number)"
# Headings in lower case, with nothing but their letters.
_HEADINGS = {
    "road": rf"(?:coredetails|state|primary|main)?(?:road(?:way)?|route|rte|highway|hwy|freeway|street)"
    rf"(?:names?|{_NUMBER})?",
    "direction": "(?:coredetails|travel|traffic|road|route|closure)?(?:dir|direction|bound)(?:s|oftravel)?",
    "milepost": rf"{_END}(?:mp|mm|mile(?:post|point|marker)|postmile|logmile|kmpost)s?{_END}|(?:from|to)km",
    "latitude": f"{_END}lat(?:itude)?{_END}",
    "longitude": f"{_END}(?:lon|lng|longitude){_END}|{_END}long",
    "location": "(?:work|closure)?location(?:description)?|where",
    "lanes": rf"(?:{_NUMBER}(?:of)?)?(?:lanes?(?:closed|affected|blocked|taken)|(?:closed|affected)?lanes)",
    "impact": "(?:vehicle|traffic|lane)?impact|(?:lane)?closure(?:type)?|type(?:ofclosure)?|lane(?:type)?",
    "description": "(?:closure|event)?description|summary|title|worktype|typeofwork",
    "facility": "facility(?:type)?|road(?:way)?type",
    "status": "(?:closure|event|permit|request|approval)?status",
    "identity": rf"(?:closure|(?:road)?event|permit|request|record|ref){_NUMBER}|u?id|permit|request|ref",
    "version": rf"(?:rev|revision|ver|version|amendment){_NUMBER}?",
}
_WITHDRAWN = re.compile(r"supers?[sc]eded|replaced|obsolete|declined|not approved|disapproved")
_FIGURE = re.compile(r"-?\d+(?:\.\d+)?")

Row = Sequence[str]


def subjects_of(header: Header) -> dict[int, str]:
    """What each column that bears on the choice of rows holds, by its position."""
    subjects, named = {}, header.named.values()
    for index, name in enumerate(header.names):
        letters = re.sub(r"[(\[].*?[)\]]|[^a-z]", "", name[:80].lower())
        for subject, pattern in _HEADINGS.items():
            if re.fullmatch(pattern, letters) and (index in header.named or subject not in named):
                subjects[index] = subject
    if header.is_own:  # a saved file's places follow from its times, and `claims.py` checks them
        return {index: said for index, said in subjects.items() if said not in ("direction", "milepost")}
    return subjects


def columns_used(header: Header, scenario: Scenario) -> set[int]:
    """The positions of the columns that need no warning, since they were held against the scenario."""
    location = scenario.location
    subjects = subjects_of(header)
    used = {
        "road": location.road,
        "direction": location.direction,
        "milepost": scenario.project.mileposts,
        "latitude": location.coordinates,
        "longitude": location.coordinates,
        "identity": "version" in subjects.values(),
        "version": "identity" in subjects.values(),
    }
    return {index for index, subject in subjects.items() if used.get(subject)}


def listings_of(
    body: Mapping[int, Row], table: Sequence[Row], header: Header, scenario: Scenario
) -> list[Listing]:
    """One for each row of `body`, by its number. `table` still has the cells that name a direction."""
    subjects = subjects_of(header)
    timed = [column.index for column in header.columns if column.kind not in ("crew", "hours", "lanes")]
    crews = {column.index for column in header.columns if column.kind == "crew" and header.is_own}
    names = dict(enumerate(header.names))
    in_km = any("km" in names[at].lower() for at in subjects if subjects[at] == "milepost")
    scale = 1 / KM_IN_MILE if in_km and scenario.units == "us" else 1
    listings = []
    for number, row in body.items():
        remarks = [remark(names.get(at, ""), cell) for at, cell in enumerate(row) if cell and at not in crews]
        cells: dict[str, list[str]] = {subject: [] for subject in _HEADINGS}
        for index, cell in enumerate(table[number - 1]):
            if cell and index in subjects:
                cells[subjects[index]].append(cell.lower())
        listing = Listing(str(number), status=_status(remarks, cells["status"]))
        if any(index < len(row) and row[index] for index in timed):  # unlike a total or a footnote
            listing = replace(
                _placed(listing, cells, scenario, scale),
                shuts_no_lane=_shuts_no_lane(cells, remarks, scenario),
                identity=tuple(cells["identity"]) or None,
                version=_version(cells["version"]) if "version" in subjects.values() else (),
            )
        listings.append(listing)
    return listings


def placed_by_words(listing: Listing, text: str, scenario: Scenario) -> Listing:
    """The listing, with whatever it lacks taken from free text such as "I-95 NB, MP 12 to 14"."""
    road = scenario.location.road or ""
    roads = listing.roads or (roads_in(text) if is_numbered(road) else ())
    headings = listing.headings
    if not (headings or names_other_route(text, road)):  # or the direction may be that route's
        headings = _headings_beside([text], scenario)
    mileposts = listing.mileposts or mileposts_in(text) * (scenario.units == "us")
    return replace(listing, roads=roads, headings=headings, mileposts=mileposts)


def _placed(listing: Listing, cells: dict[str, list[str]], scenario: Scenario, scale: float) -> Listing:
    """`scale` turns the table's mileposts into the scenario's unit."""
    roads = tuple(road for road in cells["road"] if not re.fullmatch(r"\W*|n/?a|tbd|unknown|various", road))
    headings = headings_in("/".join(cells["direction"]))
    if not cells["direction"]:
        headings = _headings_beside(roads, scenario)
    posts = " ".join(cells["milepost"]).replace(",", ".").replace("-", " ")
    mileposts = tuple(float(post) * scale for post in _FIGURE.findall(posts) if "+" not in posts)
    east, north = (map(float, filter(_FIGURE.fullmatch, cells[axis])) for axis in ("longitude", "latitude"))
    points = tuple(zip(east, north, strict=False))
    listing = replace(listing, roads=roads, headings=headings, mileposts=mileposts, points=points)
    return placed_by_words(listing, " ".join([*cells["facility"], *cells["location"]]), scenario)


def _headings_beside(roads: Sequence[str], scenario: Scenario) -> frozenset[str]:
    """Only the two directions of the job's road count, since the letter in I-35 E may be part of a name."""
    either_way = {scenario.location.heading(way) for way in ("main", "opposing")}
    return frozenset(way for road in roads for way in headings_of_road(road) if way in either_way)


def _status(remarks: Sequence[str], statuses: Sequence[str]) -> str | None:
    marks = [*filter(is_cancelled, remarks), *filter(_WITHDRAWN.match, statuses)]
    marks += [said for said in remarks if re.match(r"super[sc]eded(?:$| by)", said)]
    return f"marked '{marks[0][:40]}'" if marks else None


def _version(cells: Sequence[str]) -> tuple[float, ...]:
    """The order of 2, Rev 2, 1.10 or B. A row with none is the original, and other words tell nothing."""
    text = "".join(cells[:1])
    if figures := re.findall(r"\d+", text):
        return tuple(map(float, figures))
    if letter := re.fullmatch(r"(?:rev\.? ?)?([a-z])", text):
        return (ord(letter[1]) - ord("a") + 1,)
    return (0,) if text in ("", "-", "original") else ()


def _shuts_no_lane(cells: dict[str, list[str]], remarks: Sequence[str], scenario: Scenario) -> bool:
    if "ramp" in (scenario.location.road or "").lower():  # the job is on one
        return False
    if any(re.fullmatch(r"[\w -]*(?:ramp|connector)", cell) for cell in cells["facility"]):
        return True
    if any(re.search(r"\bramps?$", road) for road in cells["road"]):
        return True
    if any(re.match(r"(?:0(?:[.,]0+)?|none|zero)(?:$|[ /(])", cell) for cell in cells["lanes"]):
        return True
    labels = [*cells["lanes"], *cells["impact"], *cells["facility"]]
    labels += [cell for cell in cells["description"] if "clos" in cell]  # not work on a shoulder
    sparing = {cell for cell in labels if spares_traffic_lanes(cell, is_label=True)}
    if cells["lanes"] and sparing.issuperset(cells["lanes"]):
        return True
    if any("ramp" in cell for cell in sparing.intersection(cells["impact"])):  # any lanes are the ramp's
        return True
    if any(map(lanes_named, cells["lanes"])):
        return False
    if any(re.search(r"\blanes?\b", cell) for cell in cells["impact"] if cell not in sparing):
        return False
    return bool(sparing) or any(map(spares_traffic_lanes, remarks))
