"""What a lesson is made of."""

import hashlib
import math
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any, TypeVar

import plotly.graph_objects as go

import wzsim
from wzapp.classroom.lessons.systems import METRIC, System, bundled
from wzapp.classroom.predictions import Question, Value
from wzapp.view import Block

Option = TypeVar("Option")

START = 6  # o'clock, when every lesson's horizon starts


@dataclass(frozen=True)
class Slider:
    label: str
    least: float
    most: float
    value: float
    step: float
    seeded: tuple[float, float] | None = None
    """The least and the most that a seed may start it at, if those are not its ends."""

    @property
    def starts(self) -> list[float]:
        least, most = self.seeded or (self.least, self.most)
        steps = round((most - least) / self.step)
        return [round(least + count * self.step, 6) for count in range(steps + 1)]


@dataclass(frozen=True)
class Problem:
    """A lesson's questions, as they are put to one student at one setting of the controls."""

    seed: str
    system: System
    topic: str
    settings: str
    is_start: bool
    """Whether the controls stand where the seed put them."""
    questions: Sequence[Question] = field(compare=False)


@dataclass(frozen=True)
class Part:
    """A step of an explanation: its words, and the figure that stands beside them."""

    blocks: Sequence[Block]
    figure: go.Figure | None = None


@dataclass(frozen=True)
class Answer:
    values: Sequence[Value]
    """One for each of the lesson's questions."""
    parts: Sequence[Part]
    """The reason, worked with the numbers that the controls were set to."""
    replay: dict[str, Any] | None = None

    @property
    def blocks(self) -> list[Block]:
        return [block for part in self.parts for block in part.blocks]

    @property
    def figures(self) -> list[go.Figure]:
        return [part.figure for part in self.parts if part.figure is not None]


@dataclass(frozen=True)
class Lesson:
    """Everything but `answer` is shown before the prediction, so none of it may give the answer away."""

    topic: str
    title: str
    situation: str
    sliders: Sequence[Slider]
    questions: Sequence[Question]
    answer: Callable[..., Answer]
    """Takes the sliders' values, in order."""
    makes_its_point: Callable[..., bool] = lambda *setting: True
    """Takes the sliders' values, and says whether a student may start there. It runs no model."""
    by_hand: bool = True
    """Whether the situation and the sliders' values are enough to work out every answer on paper."""
    number: str = field(kw_only=True)
    """As the menu and the address have it, such as "4" or "4b". It is not the lesson's place in the order."""
    seeded_start: Callable[[str], tuple[float, ...]] | None = None
    """Gives a seed's start, for a lesson that goes on with another lesson's numbers."""

    @property
    def defaults(self) -> tuple[float, ...]:
        return tuple(slider.value for slider in self.sliders)

    def start(self, seed: str) -> tuple[float, ...]:
        """Where the sliders start for the student with this seed, or with none."""
        if not seed.strip():
            return self.defaults
        if self.seeded_start:
            return self.seeded_start(seed)
        return pick(self._starts, seed, self.topic)

    @cached_property
    def _starts(self) -> list[tuple[float, ...]]:
        settings = product(*(slider.starts for slider in self.sliders))
        return [setting for setting in settings if self.makes_its_point(*setting)]

    def problem(self, setting: Sequence[float], seed: str, system: System) -> Problem:
        values = tuple(round(value, 6) for value in setting)
        settings = {slider.label: value for slider, value in zip(self.sliders, values, strict=True)}
        is_start = values == self.start(seed)
        return Problem(seed, system, self.topic, settings_text(settings), is_start, self.questions)


def settings_text(settings: Mapping[str, float]) -> str:
    return "; ".join(f"{label} = {value:g}" for label, value in settings.items())


def rounded_parts(parts: Sequence[float], total: float) -> list[int]:
    """Whole numbers that add up to the rounded total. Those nearest to a half give way first."""
    wholes = [math.floor(part) for part in parts]
    by_remainder = sorted(range(len(parts)), key=lambda index: wholes[index] - parts[index])
    for index in by_remainder[: round(total) - sum(wholes)]:
        wholes[index] += 1
    return wholes


def road(
    base: str, volumes: Sequence[float], hours: float, values: Mapping[str, Any], system: System = METRIC
) -> wzsim.Scenario:
    """A bundled road with other traffic, for so many hours from `START`. `volumes` begin at midnight."""
    common = {
        "project.start": f"{START:02}:00",
        "project.max_duration": hours,
        "mainline.traffic.volumes": list(volumes),
    }
    return bundled(base, system, common | dict(values))


def pick(options: Sequence[Option], seed: str, topic: str) -> Option:
    """Choose by a student's seed, alike on every machine. Capitals and spaces around it do not count."""
    plain = unicodedata.normalize("NFKC", seed).strip().casefold()
    digest = hashlib.sha256(f"{topic}\n{plain}".encode()).digest()
    return options[int.from_bytes(digest, "big") % len(options)]
