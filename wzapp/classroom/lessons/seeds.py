"""A student's own numbers, chosen by a seed."""

import hashlib
import unicodedata
from collections.abc import Sequence
from typing import TypeVar

Option = TypeVar("Option")


def pick(options: Sequence[Option], seed: str, topic: str) -> Option:
    """The same option on every machine. Capitals and the spaces around a seed make no difference."""
    plain = unicodedata.normalize("NFKC", seed).strip().casefold()
    digest = hashlib.sha256(f"{topic}\n{plain}".encode()).digest()
    return options[int.from_bytes(digest, "big") % len(options)]
