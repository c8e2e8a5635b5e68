"""The headings of inventories, and what they tell of whether a figure is of one direction or both."""

import re
from collections.abc import Collection, Sequence

from wzsim.readers.tables import Field, Table
from wzsim.readers.tables.headers import words
from wzsim.support.errors import InputError
from wzsim.support.messages import say

LAYOUT = ("road,direction,from,to,aadt,lanes,truck_share", "I-94,EB,12.4,15.1,48000,2,0.12")

_POST = r"(mp|mm|pm|rp|log|miles?|km|meas(ure)?|point|post|(mile|km|ref(erence)?|log|post) ?\w+)"
_TRAFFIC = r"(?<![a-z])(a?adt|(average|avg) (annual )?daily traffic)(?![a-z])"
_LANES = r"\b(thr(u|ough)|num|tot)?(lanes?|lns?)\b"
_ALL_VEHICLES = r"^(?!.*(tru?c?k|singl|comb|heavy|comm|fut|proj|prev|peak|\b(su|cu|pct|type|source|code)\b))"
_NO_YEAR = r"(?!.*\b(year|yr)$)"
_TRAVEL_LANES = r"^(?!.*(wid|wd|turn|hov|toll|aux|peak|bi[kc]|park|miles|type|manag))"
_ONE_WAY = re.compile(r"\b(uni ?dir\w*|one ?(way|dir\w*)|1 ?way|directional|dir|(per|each|by) direction)\b")
_TWO_WAY = re.compile(r"\b(both|two ?way|2 ?way|bi ?dir\w*|total|tot)\b")
_HPMS_LANES = re.compile(r"thr(u|ough) ?la(nes?)?$")


def _field(name: str, kind: type, headings: str, *patterns: str) -> Field:
    usual: list[str | re.Pattern[str]] = [*filter(None, headings.split(", ")), *map(re.compile, patterns)]
    return Field(name, kind, usual, required=False)


def _both(*patterns: str) -> str:
    return "".join(f"(?=.*{pattern})" for pattern in patterns)


FIELDS = (
    _field(
        "road",
        str,
        "route, route name, rte, highway, hwy, route number, route numb, route num, route no, rte num, "
        "rte nm, hwy num, road name, roadway, state route, sr, route id, rte id",
        r"^(route|rte|highway|hwy)\b(?!.*(type|sfx|suffix|sign|qual|dir|class|sys))",
    ),
    _field("direction", str, "dir, travel direction, direction of travel, route direction, rte dir, bound"),
    _field("county", str, "cnty, co, county name, county code"),
    _field(
        "from", float, "begin, start, beg, bmp, frm dfo", rf"^(from|frm|beg|begin(ning)?|start) ?{_POST}$"
    ),
    _field("to", float, "end, emp, to dfo", rf"^(to|end|ending) ?{_POST}$"),
    _field("post", str, "pm, postmile, milepost, mp, milepoint, mile marker, km post"),
    _field("length", float, "miles, length mi, length miles, length km, km", r"^(seg|sec)\w* ?(len|miles)"),
    _field("order", float, "road order, sequence, seq, segment order, sort order"),
    _field("back_aadt", float, "", _ALL_VEHICLES + _both(r"\bback", "aadt")),
    _field("ahead_aadt", float, "", _ALL_VEHICLES + _both(r"\bahead", "aadt")),
    _field("truck_share", float, "t factor, t pct", _both(r"(tru?c?k|heavy|comm)", r"(%|pct|perc|share)")),
    _field("truck_aadt", float, "aadtt, aadt truck, aadt trucks, trk aadt, hcaadt"),
    _field("single_unit_aadt", float, "aadt single unit, aadt singl, aadt single, aadt su"),
    _field("combination_aadt", float, "aadt combination, aadt combi, aadt comb, aadt cu"),
    _field("one_way_aadt", float, "", _ALL_VEHICLES + _both(_TRAFFIC, _ONE_WAY.pattern)),
    _field("aadt", float, "adt, aadt vn", _ALL_VEHICLES + _NO_YEAR + _both(_TRAFFIC), "^(daily )?volume$"),
    _field("rising_lanes", int, "", _TRAVEL_LANES + _both(_LANES, r"\b(inc|incr\w*|rising|ascending)\b")),
    _field("falling_lanes", int, "", _TRAVEL_LANES + _both(_LANES, r"\b(dec|decr\w*|falling|descending)\b")),
    _field("one_way_lanes", float, "", _TRAVEL_LANES + _both(_LANES, _ONE_WAY.pattern)),
    _field("lanes", float, "through lanes, thru lanes, through la", _TRAVEL_LANES + _both(_LANES)),
    _field("facility_type", str, "faciltype, facility t"),
    _field("shape", str, "traffic shape"),
    _field("layout", str, ""),
    _field("speed", float, "free flow speed, ffs, speed limit, speed limi, posted speed, spd limit, spd max"),
)


def lacks(found: Collection[str], _: Sequence[str]) -> list[str]:
    """The fields that a header needs: those of points, of lengths in order, or of ranges."""
    if "ahead_aadt" in found or "back_aadt" in found:
        return ["post"]
    traffic = [] if "one_way_aadt" in found else ["aadt"]
    if "length" in found and "to" not in found:
        return traffic
    return ["from", "to", *traffic]


def counts_both_ways(table: Table, name: str, told: str | None, *, has_directions: bool) -> bool:
    """Whether a column of AADT or of lanes is of both directions. `told` is the user's "both" or "one".

    Raises `InputError` where neither the user nor the heading tells.
    """
    heading = words(table.heading(name))
    key = "lanes" if name.endswith("lanes") else "aadt"
    if name.startswith(("one_way", "rising", "falling")):
        return False
    if told:
        return told == "both"
    if _TWO_WAY.search(heading) or _HPMS_LANES.match(heading):
        return True
    if heading == "lanes":
        return False
    if key == "aadt" and (heading == "aadt" or not has_directions or "facility_type" in table):
        return True
    raise InputError(
        say(
            "does not say whether '{}' is of one direction or of both. <Set mainline.inventory.{} to "
            '"one" or "both", or add|Add> "one way" or "two way" to that heading.',
            table.heading(name),
            key,
        ).about(table.name)
    )


def unit_named(heading: str) -> str | None:
    """The system of units of a heading's distances, "us" or "metric", if it names one."""
    said = words(heading)
    if re.search(r"\bkm\b|kilomet", said):
        return "metric"
    return "us" if re.search(r"mile|\b(mi|[be]?mp|pm)\b", said) else None
