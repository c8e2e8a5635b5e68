"""A scenario from uploaded files. It can read those files and no others."""

import re
import tempfile
from collections.abc import Mapping
from pathlib import Path

from wzsim.readers.scenarios.load import parse_scenario
from wzsim.scenario.checked import Scenario
from wzsim.support.errors import InputError
from wzsim.support.files import MAX_TEXT_BYTES, check_size, decode
from wzsim.support.messages import Message


def uploaded_scenario(files: Mapping[str, bytes]) -> Scenario:
    """`files` holds one TOML file and the count files that it names, matched by their base names."""
    names = [name for name in files if name.lower().endswith(".toml")]
    if len(names) != 1:
        raise InputError(
            f"{len(names)} of the files end in .toml. Upload one scenario, with its count files."
        )
    check_size(names[0], len(files[names[0]]), MAX_TEXT_BYTES)
    with tempfile.TemporaryDirectory() as folder:

        def locate(wanted: str) -> Path:
            base = re.split(r"[/\\]", wanted)[-1]
            if base not in files or base in ("", ".", ".."):
                raise InputError(f"'{wanted}' is not among the uploaded files. Upload it with the scenario.")
            Path(folder, base).write_bytes(files[base])
            return Path(folder, base)

        try:
            return parse_scenario(decode(files[names[0]], names[0]), names[0], {}, locate)
        except InputError as error:
            message = Message(error)
            for name in files:
                message = message.renamed(Path(folder, name), name)
            raise InputError(message) from None
