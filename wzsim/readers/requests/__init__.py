"""Requests for permits to close lanes, from a table or a WZDx feed."""

from collections.abc import Mapping
from pathlib import Path

from wzsim.readers.requests.feed import requests_in_feed
from wzsim.readers.requests.request import Request
from wzsim.readers.requests.table import requests_in_table
from wzsim.readers.schedules.feed_file import MAX_FEED_BYTES
from wzsim.readers.schedules.json_file import is_json
from wzsim.support.errors import InputError
from wzsim.support.files import read_bytes
from wzsim.support.messages import say
from wzsim.support.zones import find_zone

__all__ = ["Request", "read_requests"]


def read_requests(
    path: str | Path,
    rules_units: str = "us",
    timezone: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> list[Request]:
    """Read every request of a table or a WZDx feed, in the file's order.

    Mileposts are given in `rules_units`, "us" or "metric". Times in UTC are put on the clock of `timezone`,
    such as "America/Denver". `columns` gives a table's heading for any field. A bad row has a `fault`, and
    `InputError` is raised only for a file that is not understood as a whole.
    """
    content = read_bytes(Path(path), MAX_FEED_BYTES)
    zone = find_zone(timezone) if timezone else None
    if not is_json(content):
        requests = requests_in_table(content, str(path), rules_units, zone, columns or {})
    elif columns:
        raise InputError(say("is not a table, so has no columns. Leave out `--column-for`.").about(path))
    else:
        requests = requests_in_feed(content, str(path), rules_units, zone)
    if not requests:
        raise InputError(f"{path}: has no requests. Add a row or an event for each.")
    return requests
