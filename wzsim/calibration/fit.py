"""The patience, spacing and capacity that bring the model nearest to a set of episodes.

The fit is by least squares on the logarithms of each closure's longest queue, its vehicle-hours if known
and, with a third of the weight, its mean queue in three phases. A closure is followed until 30 minutes
after it reopens. The pull towards the usual values grows with the noise, so exact observations are fitted
exactly. Nothing is random.
"""

from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from wzsim.calibration.predictor import Predictor, Values, with_values
from wzsim.road.arrays import Floats
from wzsim.scenario.units import UNITS

PATIENCE = (2.0, 240.0)  # the range of the most patient driver's minutes
SPACING_FEET = (15.0, 120.0)
LEAST_CAPACITY = 0.4  # as a share of the scenario's
SMALL_LENGTH_FEET = 1000  # about what sensors resolve, and added before taking logarithms
OUTLIER = 0.5  # a residual beyond this counts less than its square
USUAL_PATIENCE = 30.0  # minutes
USUAL_SPREAD = np.log(2)  # sites are taken to differ from the usual values by about a factor of two
CLOSURES_FOR_LEAST_PATIENCE = 3
CLEARLY_BETTER = 0.25  # the share of the misfit that may be left, for a least patience above 0 to be kept
STARTS_WITH_RAMP = 3  # a queue that may block an exit ramp gives the misfit more than one low point
NO_MISFIT = 1e-4  # for each closure: about 1% in every measure


class Trial(NamedTuple):
    """A point of the search. The first three are logarithms."""

    most_patience: float
    spacing: float
    capacity: float
    least_share: float = 0.0  # of the most patience


class Fitter:
    """Least squares on logarithms, from the best point of a fixed grid. Nothing in it is random."""

    def __init__(self, predict: Predictor, fits_capacity: bool) -> None:
        scenario = predict.scenario
        units = UNITS[scenario.units]
        shortest, longest = np.log(SPACING_FEET) - np.log(units.feet_in_short)
        capacity = scenario.capacity.day
        least, most = np.log(PATIENCE)
        self.lowest = Trial(least, shortest, np.log(LEAST_CAPACITY * capacity))
        self.highest = Trial(most, longest, np.log(scenario.mainline.capacity or capacity), least_share=1.0)
        self._predict = predict
        self._small_length = SMALL_LENGTH_FEET / units.feet_in_length
        has_lengths = predict.episodes[0].has_lengths
        self._free = ["most_patience"] + ["spacing"] * has_lengths + ["capacity"] * fits_capacity
        stopped_length = with_values(scenario, Values()).lane_length(1)  # of one vehicle
        usual_spacing = stopped_length * units.feet_in_length / units.feet_in_short
        self._usual = Trial(np.log(USUAL_PATIENCE), np.log(usual_spacing), np.log(capacity))
        spacings = np.log(usual_spacing * np.array([1, 0.7, 1.6] if has_lengths else [1])).clip(
            shortest, longest
        )
        capacities = np.log(capacity * np.array([1, 0.6, 0.8, 1.25] if fits_capacity else [1]))
        self._grid = [
            Trial(most_patience=patience, spacing=spacing, capacity=min(flow, self.highest.capacity))
            for patience, spacing, flow in product(np.log([30, 8, 15, 60, 120]), spacings, capacities)
        ]

    def values(self, trial: Trial) -> Values:
        most = float(np.exp(trial.most_patience))
        return Values(
            patience=(float(trial.least_share) * most, most),
            spacing=float(np.exp(trial.spacing)) if "spacing" in self._free else self._predict.given.spacing,
            capacity=float(np.exp(trial.capacity)) if "capacity" in self._free else None,
        )

    def fit(self, chosen: Sequence[int]) -> Trial:
        """To these episodes. The least patience stays 0 unless they clearly say otherwise."""
        misfit = partial(self._misfit, chosen=chosen)
        tries = STARTS_WITH_RAMP if self._predict.scenario.open_detour else 1
        starts = sorted(self._grid, key=misfit)[:tries]
        closest = min((self._descend(start, self._free, chosen) for start in starts), key=misfit)
        fuller = self._with_least_patience(closest, chosen)
        free = [*self._free, "least_share"] if fuller else self._free
        closest = fuller or closest
        # Short patience with long spacing gives nearly the queues of the reverse, and noise would pick an
        # extreme. So the values are drawn towards the usual ones, as strongly as the data are noisy.
        noise = np.sqrt(self._misfit(closest, chosen) / len(chosen))
        return self._descend(closest, free, chosen, pull=noise / USUAL_SPREAD)

    def _with_least_patience(self, plain: Trial, chosen: Sequence[int]) -> Trial | None:
        misfit = self._misfit(plain, chosen)
        if len(chosen) < CLOSURES_FOR_LEAST_PATIENCE or misfit < NO_MISFIT * len(chosen):
            return None
        start = plain._replace(least_share=0.3, most_patience=plain.most_patience - 0.3)
        fuller = self._descend(start, [*self._free, "least_share"], chosen)
        return fuller if self._misfit(fuller, chosen) < CLEARLY_BETTER * misfit else None

    def uncertainty(self, trial: Trial, chosen: Sequence[int]) -> dict[str, float]:
        """How far each logarithm may move, with the others free, before the queues change by a tenth."""
        step = 0.02
        here = self._residuals(trial, chosen)
        moved = [trial._replace(**{name: getattr(trial, name) - step}) for name in self._free]
        slopes = np.array([(here - self._residuals(nudged, chosen)) / step for nudged in moved])
        information = slopes @ slopes.T / len(chosen) + 1e-9 * np.eye(len(moved))
        return dict(zip(self._free, 0.1 * np.sqrt(np.diag(np.linalg.inv(information))), strict=True))

    def _residuals(self, trial: Trial, chosen: Sequence[int]) -> Floats:
        predicted = self._predict(self.values(trial))
        episodes = self._predict.episodes
        return np.concatenate(
            [episodes[number].residuals(predicted[number], self._small_length) for number in chosen]
        )

    def _misfit(self, trial: Trial, chosen: Sequence[int]) -> float:
        """SciPy's `soft_l1` loss, which is the sum of squares where those are small."""
        scaled = self._residuals(trial, chosen) / OUTLIER
        return float(2 * OUTLIER**2 * (np.sqrt(1 + scaled**2) - 1).sum())

    def _descend(self, start: Trial, free: list[str], chosen: Sequence[int], pull: float = 0.0) -> Trial:
        def at(point: Floats) -> Trial:
            return start._replace(**dict(zip(free, point.tolist(), strict=True)))

        def residuals(point: Floats) -> Floats:
            trial = at(point)
            unusual = np.subtract(trial, self._usual)[:-1]
            return np.concatenate([self._residuals(trial, chosen), pull * unusual])

        first, lowest, highest = (
            [getattr(trial, name) for name in free] for trial in (start, self.lowest, self.highest)
        )
        found = least_squares(
            residuals,
            np.clip(first, lowest, highest),
            bounds=(lowest, highest),
            loss="soft_l1",
            f_scale=OUTLIER,
            diff_step=1e-4,
            ftol=1e-4,
            xtol=1e-4,
            max_nfev=30,
        )
        return at(found.x)
