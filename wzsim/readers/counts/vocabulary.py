"""What the names of columns say about them. Each pattern is searched for in `words` of a name."""

import re

from wzsim.readers.tables.headers import words

_COMPASS = r"[nsew] ?b|(north|south|east|west)(east|west)?( ?bound)?|(in|out) ?bound"

BOUND = re.compile(rf"\b({_COMPASS})\b")
"""A direction that cannot be mistaken for anything else, even in a title or a cell."""
DIRECTION = re.compile(
    rf"\b({_COMPASS}|in|out|dir(ection)? ?\w|ri? ?[12]|richtung|retning|sens|sentido|ch(an(nel)?)? ?\w"
    r"|nord|sud|süd|syd|ost|ouest|ab|ba|pos|neg)\b|(^| )[nsew]$|^[nsew] "
)
BOTH_WAYS = re.compile(r"\b((two|2|both) ?(ways?|dir\w*)|both|bi ?directional|combined|querschnitt)\b")
COUNT = re.compile(
    r"\bvol(?!t)|volume|count(?![yr])|flow|traf+i[ck]|veh|total|\bvph\b|\bkfz\b|anzahl|meng[de]|d[ée]bit"
    r"|intensi|aantal|antal"
)
LANE = re.compile(r"\b(lane|ln|spur|fahrstreifen|voie|carril) ?\d")
VEHICLE_CLASS = re.compile(
    r"\b(trucks?|hgvs?|lgvs?|heavy|light|cars?|bus(es)?|(motor|bi)?(bike|cycle)s?|vans?|peds?|lkw|pkw"
    r"|trailers?|axles?|(class|cls|bin) ?\d+|\d+ ?(m|cm|ft|mph|km h|kph))\b|^\d+ (to )?\d+$"
)
NOT_MOTOR = re.compile(r"\b(peds?|pedestrians?|(?<!motor )(bi)?(bike|cycle|cyclist)s?|scooters?|walk\w*)\b")
RUNNING = re.compile(r"\b(rolling|running|moving|cum|cumul\w*|accumul\w*)\b")
DAILY = re.compile(r"\b(daily|per day|a?a[dw]t|dtv)\b")
OF_A_STRETCH = re.compile(r"travel ?time|\btmc\b|post ?mile|\b(ref\w*|average|avg|agg|mean) ?speed")
"""Measured along a road or over an interval, and so not of one vehicle."""
SPEED = re.compile(r"speed\b|travel ?time|geschw|veloci|\b(vmed|vitesse|spd)\b|^\D*\b(mph|kph|km h)$")
SAMPLE_SIZE = re.compile(r"\b(samples?|probes?|readings?|observations?|points)\b")
OTHER_MEASURE = re.compile(
    r"%|travel ?time|\b(id|speed|vmed|vitesse|occ|carga|confidence|delay|percent(age|ile)?|pct|share|quality"
    r"|status|flag|error|aadt|adt|temp|temperature|lat|lon|latitude|longitude|headway|gap|density)\b"
    r"|occupa|ocupa|geschw|veloci"
)
"""Surely no count."""
NOT_COUNT = re.compile(
    rf"{OTHER_MEASURE.pattern}|\b(no(?! of)|nr|points|samples|observed|factor|hours|timer|stunden|heures"
    r"|horas|year|month|weekday)\b|\b(class|type|length|weight|axles|axle count|lane count)( (m|ft|kg))?$"
    r"|^((number|no|num)( of)? )?lanes\b"
)
"""No count, unless its values say otherwise."""
PLACE = re.compile(
    r"^(?!wind).*\b(site|station|segment|direction|dir|detector|sensor|counter|location|zst|richtung|lane"
    r"|channel|class|classification)( (id|no|number|name|code|seq|key|of travel))?$"
)
OF_A_VEHICLE = re.compile(r"speed|class|type|length|axle|gap|headway|weight|wheelbase|\bveh|^(cl|ax|wb)$")
OBSERVED_SHARE = re.compile(r"(%|pct|percent) observed|observed (%|pct|percent)|coverage|dekningsgrad")
IMPUTED = re.compile(r"imputed|estimated|interpolated|infilled|patched")


def says(pattern: re.Pattern[str], name: str) -> bool:
    return bool(pattern.search(words(name)))
