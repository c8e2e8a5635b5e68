"""The command as it was typed: the files that it names, and how to paste it into any shell."""

import os
import re
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from subprocess import list2cmdline

from wzsim.support.outputs import files_written

arguments: list[str] = []
"""The arguments of the command that is running."""

_PLAIN = re.compile(r"--[\w-]+|(?!-)[\w.:=+/-]+")
# Between double quotes, one shell or another still gives these a meaning.
_ACTIVE = re.compile(r'["$`!\n\u201c-\u201e]|%[^%\s]+%|\\\\|\\$|^$')


def files_named() -> Iterator[str]:
    """The paths among the arguments, also after `--flag=` or as the count of `--set` or `--vary`."""
    from wzsim.export.bare_names import counts_named
    from wzsim.readers.scenarios.load import parse_value

    for argument in arguments:
        value = argument.partition("=")[2] if argument.startswith("--") else argument
        if value and (os.path.isfile(os.path.expanduser(value)) or Path(value) in files_written()):
            yield value
        elif "=" in value:
            key, _, setting = value.partition("=")
            several = key.strip().lower().endswith(".counts") and not os.path.isfile(setting)
            for name in setting.split(",") if several else [setting]:
                yield from counts_named({key.strip(): parse_value(name)})


def to_paste(words: Sequence[str]) -> dict[str, str]:
    """The command under a heading: once if one spelling suits every shell, or else once for each."""
    shared = [_with_single_quotes(word) for word in words]
    if not any(map(_ACTIVE.search, shared)):
        return {"The command": " ".join(word if _PLAIN.fullmatch(word) else f'"{word}"' for word in shared)}
    return {
        "The command, in Windows' Command Prompt": re.sub(r'[()%!^"<>&|]', r"^\g<0>", list2cmdline(words)),
        "The command, in PowerShell": _for_powershell(words),
        "The command, on macOS and Linux": shlex.join(words),
    }


def _with_single_quotes(word: str) -> str:
    """A setting whose TOML texts are between single quotes, if that means the same."""
    from wzsim.readers.scenarios.load import parse_value

    key, _, value = word.partition("=")
    if key.startswith("--") and "=" in value:
        return f"{key}={_with_single_quotes(value)}"
    requoted = value.replace('"', "'")
    return f"{key}={requoted}" if requoted != value and parse_value(requoted) == parse_value(value) else word


def _for_powershell(words: Sequence[str]) -> str:
    if any('"' in word or not word for word in words):  # its versions pass these on differently, but for --%
        return f"{words[0]} --% {list2cmdline(words[1:])}"
    quoted = (re.sub("['\u2018-\u201b]", r"\g<0>\g<0>", word) for word in words)
    return " ".join(word if _PLAIN.fullmatch(word) else f"'{word}'" for word in quoted)
