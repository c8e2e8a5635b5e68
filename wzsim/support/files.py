"""Text files as people save them, and output that is written whole or not at all."""

import codecs
import csv
import errno
import gc
import io
import json
import os
import shutil
import sys
import traceback
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from wzsim.support.errors import InputError, warn
from wzsim.support.messages import say
from wzsim.support.outputs import check_not_an_output

MAX_TEXT_BYTES = 2_000_000
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)  # the disk, the quota, or the limit on a file's size

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes."""
    check_not_an_output(path)
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            content = b"" if size > limit else file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: cannot be read ({getattr(error, 'strerror', error)}). Check the path."
        ) from None
    check_size(str(path), max(size, len(content)), limit)
    return content


def check_size(name: str, size: int, limit: int) -> None:
    """Refuse a file of more bytes than the limit."""
    if size > limit:
        raise InputError(f"{name}: is larger than the limit of {limit / 1e6:g} MB. Is it the right file?")


def encoding_of(content: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32 by the mark or the bytes, or else Windows' Western code page."""
    head = content[:200]
    if marked := [found for mark, found in _MARKS if head.startswith(mark)]:
        return marked[0]
    if head.count(0) * 3 > len(head):
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(content[:MAX_TEXT_BYTES])
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def decode(content: bytes, name: str) -> str:
    """A file's text, with plain line ends. A code page is a guess, so it draws a warning."""
    encoding = encoding_of(content)
    text = content.decode(encoding, errors="replace")
    if encoding == "cp1252" and "\0" not in text:
        advice = "If names look wrong, save it as UTF-8."
        warn(say("is not Unicode, so was read as Windows-1252. {}", advice).about(name))
    if "\0" in text:
        raise InputError(say("is not a text file. Save it as plain text in UTF-8.").about(name))
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def read_text(path: Path) -> str:
    """The text of a scenario or schedule file."""
    return decode(read_bytes(path, MAX_TEXT_BYTES), str(path))


def check_writable(path: Path) -> None:
    """Refuse an output path before the work that would fill it."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder. Name a file.")
    if not path.exists() and not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise InputError(f"{path}: its folder does not exist or cannot be written to. Choose another path.")


def write_text(path: Path, text: str) -> None:
    """Write a file in UTF-8, leaving what was there if that fails."""
    if path.suffix.lower() == ".csv" and not text.isascii():
        text = "\ufeff" + text  # without the mark, Excel reads UTF-8 as a code page
    write_bytes(path, text.encode())


def write_bytes(path: Path, content: bytes) -> None:
    """Write a file whole, or else leave what was there."""
    check_writable(path)
    target = path.resolve()
    draft = target.with_name(f".wzsim-{os.getpid()}.tmp")
    try:
        if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
            path.write_bytes(content)
            return
        try:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())  # some disks only say here that they are full
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). {mend_for_writing(error)}") from None


def write_workbook(path: Path, build: Callable[[], bytes]) -> None:
    """Write what `build` returns. That can fail too, since openpyxl drafts each sheet in a temporary file."""
    try:
        content = build()
    except OSError as error:
        _drop_drafts(error)
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). A workbook is drafted in the folder for "
            "temporary files. Free some space there, or choose another format."
        ) from None
    write_bytes(path, content)


def _drop_drafts(error: OSError) -> None:
    """Sheets left open fail again when Python collects them, and each would print a traceback."""
    hook = sys.unraisablehook
    sys.unraisablehook = lambda _: None
    try:
        failure: BaseException | None = error
        while failure:
            traceback.clear_frames(failure.__traceback__)
            failure = failure.__context__
        gc.collect()
    finally:
        sys.unraisablehook = hook


def mend_for_writing(error: OSError) -> str:
    if error.errno in NO_ROOM:
        return "Free some space on the disk, or choose another path."
    return "Close the file if another program has it open, or choose another path."


def json_text(data: object) -> str:
    return json.dumps(data, indent=2, allow_nan=False) + "\n"


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """CSV in which a spreadsheet takes no text for a formula."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_as_text, header))
    writer.writerows(map(_as_text, row) for row in rows)
    return out.getvalue()


def from_spreadsheet(cell: str) -> str:
    """Take off the apostrophe that `csv_text` puts before text that looks like a formula."""
    return cell[1:] if cell.startswith("'") and cell.lstrip("'").startswith(_FORMULA_STARTS) else cell


def _as_text(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip("'").startswith(_FORMULA_STARTS) else cell
