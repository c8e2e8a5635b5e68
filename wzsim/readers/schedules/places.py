"""Roads, directions and mileposts as people write them, and whether two of them are the same."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from wzsim.scenario.keys.location import OPPOSITE, heading_named

_STATES = (
    "al|ak|az|ar|ca|co|ct|de|fl|ga|hi|id|il|in|ia|ks|ky|la|me|md|ma|mi|mn|ms|mo|mt|ne|nv|nh|nj|nm|ny|nc|nd"
    "|oh|ok|or|pa|ri|sc|sd|tn|tx|ut|vt|va|wa|wv|wi|wy"
)
_SPELLINGS = {
    **dict.fromkeys(("interstate", "ih", "is", "ir"), "i"),
    **dict.fromkeys(("state", "sh", "sth", "th"), "sr"),
    **dict.fromkeys(("highway", "hwy", "route", "rte", "rt", "road", "rd", "the"), ""),
    "ush": "us",
    "county": "cr",
    "business": "bus",
    "alternate": "alt",
    "bypass": "byp",
    "street": "st",
    "avenue": "ave",
    "boulevard": "blvd",
    "drive": "dr",
    "parkway": "pkwy",
    "freeway": "fwy",
    "expressway": "expy",
    "turnpike": "tpke",
    "north": "n",
    "south": "s",
    "east": "e",
    "west": "w",
}
_BRANCHES = {"bus", "alt", "byp", "spur", "loop", "frontage", "service"}
_HEADING = re.compile(r"\b(?:(?:north|south|east|west)[ -]?bound|[nsew]/?b|(?:inner|outer)[ -]loop)\b")
_BOTH_WAYS = re.compile(r"\b(?:both|each|either|all) (?:directions?|ways?)\b")
_LANDMARK = re.compile(r"@|\s(?:at|near|from|between|over|under|to|of|past|before|after|via|detour)\s")
_ROUTE = rf"\b(?:(?:i|ih|us|sr|sh|interstate|route|rte|highway|hwy)[ -]?|(?:{_STATES})-)\d{{1,4}}[a-z]?\b"
_ROUTE_IN_WORDS = re.compile(rf"{_ROUTE}(?! (?:interchange|junction|overpass|underpass|bridge|exit))")
_POST = r"(?<![\d.+])(\d+(?:\.\d+)?)(?![\d+])"
_POST_WORD = r"(?:mp|mm|mile ?(?:post|point|marker)s?)\.? ?"
_POSTS_IN_WORDS = re.compile(rf"\b{_POST_WORD}{_POST}(?: ?(?:-|\u2013|to|and) ?(?:{_POST_WORD})?{_POST})?")


class Route(NamedTuple):
    """A road's name in parts. I-35E has the system "i", the number 35 and the letter "e"."""

    system: str  # the whole name, for a road with no number
    number: int | None = None
    letter: str = ""
    branches: frozenset[str] = frozenset()


def same_road(one: str, other: str) -> bool:
    """Whether two names may be one road's, as are I-95, I95 NB, Interstate 95, Route 95 and a bare 95.

    A name may list roads that run together, as in I-44/US-50. In "SR-9 at I-44", the road is SR-9.
    """
    return any(_same_route(first, second) for first in _routes(one) for second in _routes(other))


def is_numbered(road: str) -> bool:
    """Whether a road is named by a route number."""
    return any(route.number is not None for route in _routes(road))


def roads_in(text: str) -> tuple[str, ...]:
    """The numbered routes that free text says it is on. Those named only as landmarks are left off."""
    return tuple(_ROUTE_IN_WORDS.findall(_before_landmarks(text)))


def names_other_route(text: str, road: str) -> bool:
    """Whether free text names a numbered route other than `road` before any word such as "at" or "near"."""
    return any(not same_road(name, road) for name in re.findall(_ROUTE, _before_landmarks(text)))


def headings_in(text: str) -> frozenset[str]:
    """The directions of travel in `N`, `NB/SB` or `I-95 northbound at Elm St`. `Both` gives them all."""
    text = text.strip().casefold()
    if text in ("both", "b", "all") or _BOTH_WAYS.search(text):
        return frozenset(OPPOSITE)
    named = {heading_named(part) for part in re.split(r"[/,&+;]| and ", text)}
    if not named <= set(OPPOSITE):
        named = set(map(heading_named, _HEADING.findall(text)))
    return frozenset(named)


def headings_of_road(text: str) -> frozenset[str]:
    """The directions that go with a road's name, as in `I-95 SB` or `I-95 South`, and not with a landmark."""
    if _BOTH_WAYS.search(text.casefold()):
        return frozenset(OPPOSITE)
    road = _before_landmarks(text)
    after_number = re.fullmatch(r"(?!exit|m[pm])[a-z]*[ -]?\d+ ([nsew]|north|south|east|west)", road)
    return headings_in(after_number[1] if after_number else road)


def mileposts_in(text: str) -> tuple[float, ...]:
    """The mileposts in free text, such as `I-95, MP 12.4 to 13.9`."""
    return tuple(float(post) for pair in _POSTS_IN_WORDS.findall(text.casefold()) for post in pair if post)


def gap_between(one: Sequence[float], other: Sequence[float]) -> float:
    """How far apart two ranges of mileposts lie, in their own unit. It is 0 if they touch or overlap."""
    return max(0.0, min(one) - max(other), min(other) - max(one))


def _before_landmarks(text: str) -> str:
    return _LANDMARK.split(text[:500].casefold())[0].strip()


def _routes(name: str) -> list[Route]:
    text = _HEADING.sub(" ", _before_landmarks(name)).replace("u.s.", "us ")
    text = re.sub(r"(?<=\d)\.0$", "", text)  # a spreadsheet's number
    return [_route(part) for part in re.split(r"[/,;|&(]| and ", text) if re.search(r"[^\W_]", part)] or [
        Route(name.casefold())
    ]


def _route(name: str) -> Route:
    parts = re.findall(r"\d+(?:st|nd|rd|th)\b|\d{1,9}|[^\W\d_]+", name)
    words = [word for part in parts if (word := _SPELLINGS.get(part, part))]
    branches = frozenset(_BRANCHES.intersection(words))
    at = next((at for at, word in enumerate(words) if word.isdecimal()), None)
    if at is None:
        return Route("".join(words))
    before = [word for word in words[:at] if word not in branches]
    letter = next((word for word in words[at + 1 : at + 2] if len(word) == 1), "")
    return Route("".join(before[-1:]), int(words[at]), letter, branches)


def _same_route(one: Route, other: Route) -> bool:
    if one.number is None or other.number is None:
        return one == other
    if (one.number, one.branches) != (other.number, other.branches):
        return False
    if one.letter and other.letter and one.letter != other.letter:
        return False
    systems = {one.system, other.system}
    is_state_route = "sr" in systems and systems.isdisjoint(("i", "us", "cr"))  # SR-9 is also CO-9
    return len(systems) == 1 or "" in systems or is_state_route
