"""What the reader asks where a file can be read in more than one way."""

import re
from collections.abc import Sequence

from wzsim.support.errors import InputError


class Question(InputError):
    """One of `choices`, given as the argument `option` of `read_counts`, lets the reading go on.

    Where the option is "where", the choices are values of the column `field`.
    """

    def __init__(
        self, message: str, option: str = "", choices: Sequence[str] = (), field: str | None = None
    ) -> None:
        super().__init__(message)
        self.option, self.choices, self.field = option, tuple(choices), field


def ask(
    reason: str, option: str, choices: Sequence[str], field: str | None = None, or_: str = ""
) -> Question:
    """A question whose message ends with flags to paste: all of a few, or the first of many."""
    flags = [flag(option, choice if field is None else f"{field}={choice}") for choice in choices[:5]]
    advice = f"Choose with {' or '.join(flags)}" if len(choices) < 5 else f"Choose one, as in {flags[0]}"
    return Question(f"{reason} {advice}. {or_}".strip(), option, choices, field)


def flag(option: str, value: str) -> str:
    """A flag and its value as a shell takes them."""
    escaped = re.sub(r'(["$`]|\\(?=["$`\\]|$))', r"\\\1", value)
    return f'--{option} "{escaped}"'


def some(names: Sequence[str], most: int = 12) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(f"'{name}'" for name in names[:most]) + more
