"""What a search returns."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from wzsim.results import Evaluation
from wzsim.schedule import Schedule


class Generation(NamedTuple):
    """The least and the mean cost in one generation."""

    best: float
    mean: float


@dataclass(frozen=True)
class Found:
    """A method's answer, before it is priced by item."""

    schedule: Schedule
    cost: float
    history: tuple[Generation, ...] = ()


@dataclass(frozen=True)
class Result(Evaluation):
    """The best schedule found, priced by the analytic model, and how it was found."""

    method: str
    seed: int
    run_costs: tuple[float, ...]
    """The least cost of each independent run."""
    history: tuple[Generation, ...] = field(repr=False)
    """Of the best run, from its first population on."""

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "method": self.method,
            "seed": self.seed,
            "run_costs": list(self.run_costs),
            "history": [generation._asdict() for generation in self.history],
        }
