"""What the reader asks where a file can be read in more than one way."""

from collections.abc import Sequence

from wzsim.support.errors import InputError


class Question(InputError):
    """One of `choices`, given as the argument `option` of `read_counts`, lets the reading go on.

    Where the option is "where", the choices are values of the column `field`. The message gives only the
    reason, until `offers` adds the flags that work.
    """

    def __init__(
        self, message: str, option: str = "", choices: Sequence[str] = (), field: str | None = None
    ) -> None:
        super().__init__(message)
        self.option, self.choices, self.field = option, tuple(choices), field


def some(names: Sequence[str], most: int = 12) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(f"'{name}'" for name in names[:most]) + more
