"""Close in on the zero of a falling function, by the Anderson-Bjorck form of false position.

The caller works the function out at each `guess`, and hands the value to `narrowed`.
"""

from typing import NamedTuple

from wzsim.support.jit import shared

MOST_GUESSES = 100


class Bracket(NamedTuple):
    """Two points whose values differ in sign."""

    kept: float
    kept_value: float
    last: float
    last_value: float


@shared
def guess(bracket: Bracket) -> float:
    kept, kept_value, last, last_value = bracket
    return last - last_value * (last - kept) / (last_value - kept_value)


@shared
def narrowed(bracket: Bracket, point: float, value: float) -> Bracket:
    if (value > 0.0) != (bracket.last_value > 0.0):
        return Bracket(kept=bracket.last, kept_value=bracket.last_value, last=point, last_value=value)
    shrink = 1.0 - value / bracket.last_value
    kept_value = bracket.kept_value * (shrink if shrink > 0.0 else 0.5)
    return Bracket(kept=bracket.kept, kept_value=kept_value, last=point, last_value=value)


@shared
def is_found(tried: int, value: float, tolerance: float) -> bool:
    """For a search that tries the lowest point, the highest, and then guesses. The zero may lie beyond."""
    return abs(value) < tolerance or (tried == 0 and value < 0.0) or (tried == 1 and value > 0.0)


@shared
def noted(bracket: Bracket, tried: int, point: float, value: float) -> Bracket:
    """The bracket of such a search, after one more point."""
    if tried <= 1:
        return Bracket(kept=bracket.last, kept_value=bracket.last_value, last=point, last_value=value)
    return narrowed(bracket, point, value)


@shared
def holds_zero(bracket: Bracket) -> bool:
    return bracket.kept_value * bracket.last_value < 0.0


@shared
def moved_to(bracket: Bracket, point: float, value: float) -> Bracket:
    """With one more point. Until two of them differ in sign, it keeps the last two."""
    if holds_zero(bracket):
        return narrowed(bracket, point, value)
    return Bracket(kept=bracket.last, kept_value=bracket.last_value, last=point, last_value=value)
