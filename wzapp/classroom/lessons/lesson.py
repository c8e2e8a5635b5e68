"""What a lesson is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

import wzsim
from wzapp.classroom.predictions import Question, Value
from wzapp.view import Block

START = 6  # o'clock, when every lesson's horizon starts


@dataclass(frozen=True)
class Slider:
    label: str
    least: float
    most: float
    value: float
    step: float


@dataclass(frozen=True)
class Answer:
    values: Sequence[Value]
    """One for each of the lesson's questions."""
    blocks: Sequence[Block]
    """The reason, worked with the numbers that the controls were set to."""
    figures: Sequence[go.Figure] = ()
    replay: dict[str, Any] | None = None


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

    @property
    def defaults(self) -> tuple[float, ...]:
        return tuple(slider.value for slider in self.sliders)


def road(base: str, volumes: Sequence[float], hours: float, values: Mapping[str, Any]) -> wzsim.Scenario:
    """A bundled road with other traffic, for so many hours from `START`. `volumes` begin at midnight."""
    common = {
        "conventions": "standard",
        "project.start": f"{START:02}:00",
        "project.max_duration": hours,
        "mainline.traffic.volumes": list(volumes),
    }
    return wzsim.load_scenario(base, common | dict(values))
