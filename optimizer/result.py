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
    lower_bound: float | None = None
    caveat: str | None = None


@dataclass(frozen=True)
class Result(Evaluation):
    """The best schedule found, priced by the analytic model, and how it was found."""

    method: str
    lower_bound: float | None
    """No schedule costs less. None where the method or the model gives no such bound."""
    caveat: str | None
    """Why the exact search did not prove its result, if it did not."""
    seed: int
    run_costs: tuple[float, ...]
    """The least cost of each independent run."""
    history: tuple[Generation, ...] = field(repr=False)
    """Of the best run, from its first population on."""

    @property
    def proven(self) -> bool:
        """Whether no schedule is cheaper by a cent."""
        return self.lower_bound is not None and self.lower_bound >= self.cost.total

    @property
    def gap(self) -> float | None:
        """The most that could still be saved, as a share of the cost."""
        if self.lower_bound is None:
            return None
        return (self.cost.total - self.lower_bound) / (abs(self.cost.total) or 1.0)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "lower_bound": self.lower_bound,
            "proven": self.proven,
            "gap": self.gap,
            "caveat": self.caveat,
            "method": self.method,
            "seed": self.seed,
            "run_costs": list(self.run_costs),
            "history": [generation._asdict() for generation in self.history],
        }
