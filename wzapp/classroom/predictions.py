"""What a student is asked to predict, and how a prediction is set against the answer."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from wzapp.view import Grid, plural
from wzsim import InputError

Value = float | str | None
_SIGNS = {"%": "{}%", "dollars": "${}"}


@dataclass(frozen=True)
class Quantity:
    """A number. A prediction within the share `close` of the answer counts as close."""

    label: str
    unit: str
    decimals: int = 0
    close: float = 0.1

    @property
    def tolerance(self) -> str:
        return f"{self.close * 100:g}%"

    def cell(self, value: Value) -> Value:
        """For a spreadsheet: a plain number, rounded as it is shown and judged."""
        assert isinstance(value, int | float)
        return round(float(value), self.decimals) if self.decimals else round(value)

    def read(self, entry: Value) -> Value:
        if entry is None:
            raise InputError(f"“{self.label}” needs a number. A rough guess will do.")
        return entry

    def text(self, value: Value) -> str:
        number = f"{value:,.{self.decimals}f}"
        if self.unit in _SIGNS:
            return _SIGNS[self.unit].format(number)
        return f"{number} {self.unit.removesuffix('s') if number == '1' else self.unit}".strip()

    def verdict(self, predicted: Value, actual: Value) -> str:
        assert isinstance(predicted, int | float) and isinstance(actual, int | float)
        gap = round(predicted, self.decimals) - round(actual, self.decimals)
        if gap == 0:
            return "Right"
        size = plural(round(abs(gap)), "percentage point") if self.unit == "%" else self.text(abs(gap))
        miss = f"{size} too {'high' if gap > 0 else 'low'}"
        return f"Close: {miss}" if abs(gap) <= self.close * abs(actual) + 1e-9 else miss


@dataclass(frozen=True)
class TimeOfDay:
    """Hours after midnight, or None for something that never happens."""

    label: str
    never: str
    """What to show for None."""
    close_minutes: int = 10
    unit: ClassVar[str] = "time of day"

    @property
    def tolerance(self) -> str:
        return plural(self.close_minutes, "minute")

    def cell(self, value: Value) -> Value:
        return self.text(value)

    def read(self, entry: Value) -> Value:
        typed = str(entry or "").strip().lower()
        if typed == "none":
            return None
        if not (match := re.fullmatch(r"([01]?[0-9]|2[0-3])[:.]?([0-5][0-9])", typed)):
            raise InputError(f"“{self.label}” needs a 24-hour time such as 13:45, or the word none.")
        return int(match[1]) + int(match[2]) / 60

    def text(self, value: Value) -> str:
        return self.never if value is None else clock_time(float(value))

    def verdict(self, predicted: Value, actual: Value) -> str:
        if predicted is None or actual is None:
            return "Right" if predicted is actual else "Wrong"
        gap = round(float(predicted) * 60) - round(float(actual) * 60)
        if gap == 0:
            return "Right"
        miss = f"{plural(abs(gap), 'minute')} too {'late' if gap > 0 else 'early'}"
        return f"Close: {miss}" if abs(gap) <= self.close_minutes else miss


@dataclass(frozen=True)
class Choice:
    """One of several options, which is either right or wrong."""

    label: str
    options: Sequence[str]
    unit: ClassVar[str] = ""
    tolerance: ClassVar[str] = "exact"

    def cell(self, value: Value) -> Value:
        return self.text(value)

    def read(self, entry: Value) -> Value:
        if entry is None:
            raise InputError(f"“{self.label}” needs a choice. Pick the likeliest.")
        return entry

    def text(self, value: Value) -> str:
        return str(value)

    def verdict(self, predicted: Value, actual: Value) -> str:
        return "Right" if predicted == actual else "Wrong"


Question = Quantity | TimeOfDay | Choice


def within_tolerance(question: Question, predicted: Value, actual: Value) -> bool:
    """Whether the student is told that the prediction was right or close."""
    return question.verdict(predicted, actual).startswith(("Right", "Close"))


def clock_time(hours: float) -> str:
    """Hours after midnight as a clock shows them, to the nearest minute."""
    hour, minute = divmod(round(hours * 60), 60)
    return f"{hour % 24:02}:{minute:02}"


def comparison(
    questions: Sequence[Question], predicted: Sequence[Value] | None, actual: Sequence[Value]
) -> Grid:
    """The answers, beside the predictions if any were made."""
    if predicted is None:
        rows = [
            [question.label, question.text(value)] for question, value in zip(questions, actual, strict=True)
        ]
        return Grid("The answers", ["Question", "Answer"], rows, labels=2)
    rows = [
        [question.label, question.text(guess), question.text(value), question.verdict(guess, value)]
        for question, guess, value in zip(questions, predicted, actual, strict=True)
    ]
    header = ["Question", "You said", "Answer", "Your prediction was"]
    return Grid("Your prediction and the answer", header, rows, labels=4)
