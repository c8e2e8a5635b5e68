"""Which format a file's name asks for."""

import mimetypes
from pathlib import Path

from wzsim.support.errors import InputError

TABLE = (".csv", ".xlsx", ".json")
SCHEDULE = (*TABLE, ".ics", ".geojson")
PAGE = (".html", ".htm")
CONTRACTOR_SHEET = (*PAGE, ".csv", ".xlsx")
SCENARIO = (".toml",)

# The formats of an engineer's desk that Python's own list leaves out, in some or all of its versions.
_OTHER_FORMATS = """
    7z accdb arrow bz2 db dbf dgn docm docx dwg dxf feather geojson gpkg gz ics ini ipynb jsonl kml kmz
    markdown mat md mdb mpp ndjson numbers odp ods odt pages parquet pickle pkl pptx rar rds rtf shp sql
    sqlite tab toml webp xer xhtml xlsb xlsm xlsx xlt xltx xps xz yaml yml zst
"""


def file_format(path: Path, formats: tuple[str, ...]) -> str:
    """The one of `formats` that the name ends in. A name of no known format gets the first.

    Raises `InputError` for the name of another format, which would mislead whoever opens the file.
    """
    suffix = path.suffix.lower()
    if suffix in formats:
        return suffix
    is_plain_text = suffix == ".txt" and formats[0] not in PAGE
    is_known = suffix in mimetypes.MimeTypes().types_map[True] or suffix[1:] in _OTHER_FORMATS.split()
    if is_known and not is_plain_text:
        *others, last = formats
        endings = f"{', '.join(others)} or {last}" if others else last
        page = "sheet" if formats == CONTRACTOR_SHEET else "report"
        printing = f" For a PDF, print the HTML {page} from a browser." if suffix == ".pdf" else ""
        raise InputError(
            f"{path}: wzsim does not write this as a {suffix} file. End the name in {endings}.{printing}"
        )
    return formats[0]
