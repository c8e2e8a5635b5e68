"""What a forecast returns."""

from dataclasses import asdict, dataclass, field, fields
from typing import TYPE_CHECKING, Any, NamedTuple

from wzsim.forecast.spreads import Spreads

if TYPE_CHECKING:
    import pandas


class Range(NamedTuple):
    """The 10th, 50th and 90th percentiles."""

    p10: float
    p50: float
    p90: float


@dataclass(frozen=True)
class Risk:
    """What a closure, or a whole plan, may do to traffic."""

    chance_of_queue: float
    """The chance of an added wait of 3 minutes or more."""
    longest_delay: Range
    """Minutes."""
    queue_length: Range | None
    """Km or miles. None where `mainline.lanes` is not given."""
    road_user: Range
    """Dollars."""
    chance_over_limit: dict[str, float | None] = field(hash=False)
    """For `max_queue` and `max_delay`: the chance of exceeding it. None where it is not set."""

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        figures = {key.name: getattr(self, key.name) for key in fields(Risk)}
        return figures | {name: span._asdict() for name, span in figures.items() if isinstance(span, Range)}


@dataclass(frozen=True)
class Forecast(Risk):
    """A plan's risk over sites that its scenario might describe, and over days that vary.

    Its chances are those of any closure, and its delay and queue are the longest of all the closures'.
    """

    closures: tuple[Risk, ...] = field(repr=False)
    """One for each of the result's `closures`."""
    spreads: Spreads
    shares: dict[str, float] = field(hash=False)
    """The part of the longest delay's range that is due to "capacity", "demand", "patience" and "days"."""
    samples: int
    """How many sites were drawn."""

    @property
    def chief_unknown(self) -> str | None:
        """The one of `shares` that makes most of the range. None if there is no range."""
        return max(self.shares, key=self.shares.__getitem__) if any(self.shares.values()) else None

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints for the plan. Each closure's own stands with that closure."""
        patience = [minutes and list(minutes) for minutes in self.spreads.patience]
        return super().to_dict() | {
            "spreads": asdict(self.spreads) | {"patience": patience},
            "chief_unknown": self.chief_unknown,
            "shares": self.shares,
            "samples": self.samples,
        }

    def to_frame(self) -> "pandas.DataFrame":
        """One row for each closure, with columns such as `longest_delay_p90`."""
        import pandas

        return pandas.json_normalize([closure.to_dict() for closure in self.closures], sep="_")
