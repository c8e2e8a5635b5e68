"""TOML as people paste it, checked for what would stall the parser."""

import re
import tomllib
from typing import Any

from wzsim.support.errors import InputError

MOST_PARTS = 16  # of a dotted key. The parser's time and memory grow with the square of their number

# A string or a comment. One that is never closed runs to the end, so that no text is searched twice.
_QUOTED = re.compile(
    r"""("{3}(?:[^"\\]|\\.|"(?!""))*+"{0,5}|'{3}(?:[^']|'(?!''))*+'{0,5}"""
    r"""|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|\#[^\n]*+)""",
    re.DOTALL,
)
_ODD_SPACE = re.compile("[\u00a0\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff]")
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{MOST_PARTS}}}")


def parse_toml(text: str) -> dict[str, Any]:
    """The tables. Outside quotes, a no-break space or its like is read as a space.

    Raises `InputError` for a key of very many parts, and whatever the parser raises.
    """
    pieces = _QUOTED.split(text)
    pieces[::2] = [_ODD_SPACE.sub(" ", piece) for piece in pieces[::2]]
    bare = "".join("q" + "\n" * piece.count("\n") if at % 2 else piece for at, piece in enumerate(pieces))
    if long_key := _LONG_KEY.search(bare):
        line = bare.count("\n", 0, long_key.start()) + 1
        raise InputError(f"line {line} has a key of more than {MOST_PARTS} parts. Is it the right file?")
    return tomllib.loads("".join(pieces))
