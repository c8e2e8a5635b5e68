"""Weather that a scenario takes from a daily record."""

from typing import Any

from pydantic import ValidationError

from wzsim.readers.scenarios.counted import Locate
from wzsim.readers.scenarios.faults import fault_in
from wzsim.scenario.keys.weather import RECORD_KEYS, Weather
from wzsim.support.errors import InputError, warn
from wzsim.support.messages import Message, say


def read_weather_record(data: dict[str, Any], locate: Locate) -> None:
    """Replace `weather.record` and its rule by each month's chances, and their `source`."""
    table = data.get("weather")
    units = str(data.get("units", "metric")).strip().lower()
    if not isinstance(table, dict) or units not in ("us", "metric"):
        return
    try:
        if "lost_share" not in table and table.get("source"):  # one key of its reading was changed
            source = Weather.model_validate({"lost_share": 0, "source": table.pop("source")}).source
            if source and source.units == units:
                table = {"record": source.file} | source.rule | table
        if table.get("record") is None:
            return
        rule = Weather.model_validate(table)
    except ValidationError as error:
        raise InputError(fault_in(error, Weather, "weather.")) from None
    from wzsim.readers.weather import read_record

    try:
        found = read_record(locate(str(rule.record)), rule, units)
    except InputError as error:
        raise InputError(say("`weather.record`: {}", Message(error).without_flags())) from None
    for doubt in found.doubts:
        warn(Message(doubt).about(table["record"]))
    data["weather"] = {
        "lost_share": found.lost_share,
        "lost_again": rule.lost_again or found.lost_again,
        "source": {
            "file": rule.record,
            "units": units,
            "rule": rule.model_dump(include=set(RECORD_KEYS) - {"record"}, exclude_none=True),
            "notes": [found.summary, *found.doubts],
        },
    }
