"""How long work tells its caller where it stands. The library itself prints nothing."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with what is being done and the share of it that is finished."""


def silent(task: str, share: float) -> None:
    """Ignore progress."""


def portion(progress: Progress, begin: float, end: float) -> Progress:
    """The progress of a part of a job, which runs from one share of the whole to another."""
    return lambda task, share: progress(task, begin + share * (end - begin))
