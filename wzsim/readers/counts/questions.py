"""What the reader asks where a file can be read in more than one way, and says where it cannot be read.

In Python, a question is an `InputError` with three more attributes: `option`, the argument of `read_counts`
that answers it; `choices`; and for `where`, the column as `field`.
"""

from collections.abc import Sequence

from wzsim.support.errors import InputError

UNKNOWN_LAYOUT = "is in a layout that is not known."
"""Said in place of any cause that would hold only if the header and the columns were rightly guessed."""
DAILY_TOTAL = "holds only a daily total, with no times of day. A profile needs counts by the hour or finer."


class Question(InputError):
    """One of `choices`, given as the argument `option` of `read_counts`, lets the reading go on.

    Where the option is "where", the choices are values of the column `field`. The message gives only the
    `reason`, until `offers` adds the flags that work.
    """

    can_sum = False
    """Whether adding up the rows of every value of `field` works too."""

    def __init__(
        self, message: str, option: str = "", choices: Sequence[str] = (), field: str | None = None
    ) -> None:
        super().__init__(message)
        self.reason = message
        self.option, self.choices, self.field = option, tuple(choices), field
