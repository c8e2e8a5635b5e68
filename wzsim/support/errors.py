"""What can go wrong that is the user's to mend, and how a warning reaches whoever asked for the work.

An error or a warning holds one string, best made by `messages.say`, and `Message(error)` is that message.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from numbers import Integral, Real

from wzsim.support.messages import Message


class InputError(ValueError):
    """Bad input. The message names the file, the key or row, and the mend."""


class InfeasibleError(Exception):
    """No schedule obeys the scenario's rules. The message says what would make room for one."""

    proven = True
    """Whether there is surely none. If not, the search only failed to find one."""


class NoneFoundError(InfeasibleError):
    """The search found no schedule, but has no proof that there is none."""

    proven = False


class InputWarning(UserWarning):
    """Input that can be used but is probably not what was meant."""

    def __str__(self) -> str:
        """A plain string, since tools that pass warnings between processes take no subclass of one."""
        return str.__str__(super().__str__())


class CountNote(InputWarning):
    """Something to know about a count file. The scenario keeps it too, so that results can show it."""


_listener: ContextVar[Callable[[InputWarning], None] | None] = ContextVar("listener", default=None)


def warn(warning: str | InputWarning) -> None:
    """Hand a doubt about the input to whoever listens in this thread, or else raise a Python warning."""
    if isinstance(warning, str):
        warning = InputWarning(warning)
    if listener := _listener.get():
        listener(warning)
    else:
        warnings.warn(warning, stacklevel=3)


@contextmanager
def listening(listener: Callable[[InputWarning], None]) -> Iterator[None]:
    """Call `listener` with each warning that this thread gives within the block, and show it no other way."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def gathering() -> Iterator[list[InputWarning]]:
    """Collect the warnings that this thread gives within the block. No one else hears of them."""
    gathered: list[InputWarning] = []
    with listening(gathered.append):
        yield gathered


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put a file's name, or a place in it, before the message of any `InputError` that the block raises."""
    try:
        yield
    except InputError as error:
        error.args = (Message(error).about(source),)
        raise


def unreadable(sentence: str) -> ValueError:
    """The error for a value that cannot be read. The sentence quotes it, and so needs no key before it."""
    return ValueError(Message(sentence, kind="sentence"))


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice nearest to `word`, or all of them if none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if nearest := get_close_matches(word.casefold(), by_folded, n=1):
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_folded.values())}."


def check_count(name: str, value: object, least: int, most: int) -> None:
    """Refuse an argument that is not a whole number in this range."""
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least:,} to {most:,}, not {value}.")


def check_positive(name: str, value: float) -> None:
    """Refuse an argument that is not above zero."""
    if not (isinstance(value, Real) and float(value) > 0):
        raise InputError(f"{name} must be above 0, not {value}.")


def check_choice(name: str, value: object, choices: Iterable[str]) -> None:
    """Refuse an argument that is not one of these words."""
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} cannot be '{value}'. {suggest(str(value), choices)}")
