"""What a calibration returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median
from typing import TYPE_CHECKING, Any, NamedTuple

from wzsim.calibration.episodes import Episode, Measures
from wzsim.findings.doubts import doubts
from wzsim.forecast.result import Range
from wzsim.scenario.checked import Scenario
from wzsim.series import Series
from wzsim.support.notebook import Shown

if TYPE_CHECKING:
    import pandas

PREDICTIONS = ("fitted", "left_out", "defaults", "median")


@dataclass(frozen=True)
class ComparedClosure:
    """What was seen at one closure, beside each prediction of it."""

    episode: Episode = field(repr=False)
    when: str
    observed: Measures
    fitted: Measures
    defaults: Measures
    """With no patience and the default spacing."""
    left_out: Measures | None
    """By a fit to the other closures. None where there are none."""
    median: Measures | None
    """Of what was seen at the other closures."""

    def error(self, prediction: str, measure: str) -> float | None:
        """As a share of what was seen. Where that is a lower bound, more is no error."""
        seen = getattr(self.observed, measure)
        predicted = getattr(getattr(self, prediction), measure, None)
        if not seen or predicted is None or not self.episode.has_queue:
            return None
        error = predicted / seen - 1
        return max(0.0, -error) if self.episode.is_lower_bound else abs(error)

    def to_dict(self) -> dict[str, Any]:
        measures = {name: getattr(self, name) for name in ("observed", *PREDICTIONS)}
        return {
            "start": self.episode.closure.start,
            "end": self.episode.closure.end,
            "when": self.when,
            "past_last_sensor": self.episode.is_lower_bound,
        } | {name: measured and measured._asdict() for name, measured in measures.items()}


class Outlook(NamedTuple):
    """The forecast's ranges for the past closures, taken together."""

    capacity: Range
    """Vehicles an hour by day. An error in the traffic counts as one in the capacity."""
    longest_delay: Range
    """Minutes."""
    queue_length: Range | None
    """Km or miles."""

    def to_dict(self) -> dict[str, Any]:
        return {name: span and span._asdict() for name, span in self._asdict().items()}


def median_of(values: Sequence[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return median(known) if known else None


@dataclass(frozen=True)
class Calibration(Shown):
    """A scenario fitted to past closures, and how well it predicts them."""

    scenario: Scenario = field(repr=False)
    """With the fitted values."""
    fitted: dict[str, Any] = field(hash=False)
    """The keys and their values, as `load_scenario` takes them."""
    uncertainty: dict[str, Any] = field(hash=False)
    """Likewise, the keys of `[uncertainty]` that hold what is still not known."""
    before: Outlook = field(repr=False)
    """The forecast of the scenario as it was given."""
    after: Outlook = field(repr=False)
    """That of the fitted scenario."""
    closures: tuple[ComparedClosure, ...] = field(repr=False)
    cautions: tuple[str, ...]
    series: Series = field(repr=False, compare=False)
    default_series: Series = field(repr=False, compare=False)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.cautions, *doubts(self.scenario))

    @property
    def errors(self) -> dict[str, dict[str, float | None]]:
        """The median error over the closures, by prediction and by measure."""
        return {
            prediction: {
                measure: median_of([closure.error(prediction, measure) for closure in self.closures])
                for measure in Measures._fields
            }
            for prediction in PREDICTIONS
        }

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints.

        Each closure has what was `observed`, and the predictions `fitted`, `left_out`, `defaults` and
        `median`. `errors` has the median share by which each prediction is off. Each of those holds
        `longest_queue`, `mean_queue` and `vehicle_hours`, or null where unknown.
        """
        return {
            "fitted": self.fitted,
            "uncertainty": self.uncertainty,
            "forecast": {"before": self.before.to_dict(), "after": self.after.to_dict()},
            "errors": self.errors,
            "closures": [closure.to_dict() for closure in self.closures],
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each closure, with columns such as `observed_longest_queue`."""
        import pandas

        return pandas.json_normalize([closure.to_dict() for closure in self.closures], sep="_")

    def _shown(self) -> tuple[list[str], "pandas.DataFrame"]:
        values = ", ".join(f"{key} = {value}" for key, value in (self.fitted | self.uncertainty).items())
        return [f"{self.scenario.name}: {values}", *self.warnings], self.to_frame()
