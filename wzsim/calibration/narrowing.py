"""What past closures leave unknown: Bayes's rule on a grid, with the forecast's spreads as the prior.

A queue tells of capacity against demand, and hardly of either alone. So the grid is of that ratio, its
middle is saved as a factor on the capacity, and the two spreads shrink in the same proportion.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from wzsim.calibration.episodes import QUEUE_MINUTES, Episode, Traffic
from wzsim.calibration.fit import SMALL_LENGTH_FEET
from wzsim.calibration.predictor import Predictor, Values
from wzsim.forecast.result import Range
from wzsim.forecast.spreads import CAPACITY_CV, Spreads, spreads_of
from wzsim.road.arrays import Floats
from wzsim.scenario.checked import Scenario
from wzsim.scenario.units import UNITS

# These are logarithms, or standard deviations of logarithms.
RATIOS = np.linspace(-0.75, 0.75, 51)  # of capacity to demand, around what was expected
SPACINGS = np.linspace(-3, 3, 25)  # in standard deviations of the prior
CLOSURE_ERROR = 0.07  # in the ratio at one closure, on top of `[variability]`
SITE_ERROR = 0.05  # in the ratio, and common to all the closures, so that no number of them removes it
SPACING_ERROR = 0.10  # likewise
SIZE_ERROR = 0.3  # in a longest queue or delay, were the day's ratio known

MISHAP = 0.01  # the likelihood of a closure that nothing explains, such as one with a crash
CLEAR_ODDS = 3.0  # by which it must be likelier that nobody gives up, which no fitted patience can say
OTHER_PATIENCE = (0.5, 2.0)  # factors on a fitted patience, which may have made up for a wrong capacity


class Learnt(NamedTuple):
    """The keys of `[uncertainty]` that the closures set. None leaves a key alone."""

    capacity_factor: float
    capacity_cv: float
    demand_cv: float
    spacing_cv: float | None
    other_roads: str | None


def learn(predict: Predictor, fitted: Scenario, values: Values, fits_capacity: bool) -> Learnt:
    """Weigh each ratio and spacing by how well it explains the episodes, around the `fitted` scenario."""
    scenario = predict.scenario
    prior, drawn = (spreads_of(site, predict.plan.closures) for site in (scenario, fitted))
    if fits_capacity:  # whoever asks for that does not know it
        least = max(prior.capacity.cv, CAPACITY_CV["estimated"])
        prior = replace(prior, capacity=replace(prior.capacity, cv=least))
    spread = _ratio_spread(prior) or 1e-9
    ratios = RATIOS + math.log(prior.capacity_factor * scenario.capacity.day / fitted.capacity.day)
    spacings = SPACINGS * _sigma(prior.spacing.cv)
    saw_queue = any(episode.has_queue for episode in predict.episodes)

    def weigh(patiences: Iterable[tuple[float, float] | None]) -> Floats:
        """The logarithms of the chances, but for a common factor, by [patience, ratio, spacing]."""
        sites = (values._replace(patience=minutes, drop=drawn.capacity_drop) for minutes in patiences)
        logs = np.array([_log_likelihood(predict, site, ratios, spacings) for site in sites])
        return logs - (RATIOS[:, None] / spread) ** 2 / 2 - SPACINGS**2 / 2

    # The middle must suit the patience that the forecast draws, but any patience may widen the spread.
    logs = every = weigh(drawn.patience)
    nobody_leaves = False
    if saw_queue and values.patience:
        least, most = values.patience
        others = weigh([None, *((least * factor, most * factor) for factor in OTHER_PATIENCE)])
        every = np.concatenate([logs, others])
        if nobody_leaves := logsumexp(others[0]) > logsumexp(logs) + math.log(CLEAR_ODDS / len(logs)):
            logs = others[:1]
    as_drawn, by_any = _weights(logs), _weights(every)
    middle = as_drawn.sum(axis=1) @ ratios
    left = max(math.sqrt(weights.sum(axis=1) @ (ratios - middle) ** 2) for weights in (as_drawn, by_any))
    shrink = _with_error(left, SITE_ERROR, spread) / spread
    spacing = _with_error(
        math.sqrt(as_drawn.sum(axis=0) @ spacings**2), SPACING_ERROR, _sigma(prior.spacing.cv)
    )
    return Learnt(
        capacity_factor=round(math.exp(middle), 2),
        capacity_cv=_cv(shrink * _sigma(prior.capacity.cv)),
        demand_cv=_cv(shrink * _sigma(prior.demand.cv)),
        spacing_cv=_cv(spacing) if saw_queue and predict.episodes[0].has_lengths else None,
        other_roads="none" if nobody_leaves else None,
    )


def capacity_range(scenario: Scenario, spreads: Spreads) -> Range:
    """The daytime capacity in vehicles an hour, with any error in the traffic counted as one in capacity."""
    middle = scenario.capacity.day * spreads.capacity_factor
    factor = math.exp(NormalDist().inv_cdf(0.9) * _ratio_spread(spreads))
    most = scenario.mainline.capacity or math.inf
    return Range(*(min(flow, most) for flow in (middle / factor, middle, middle * factor)))


def _log_likelihood(predict: Predictor, site: Values, ratios: Floats, spacings: Floats) -> Floats:
    """Of all the episodes, by [ratio, spacing]. Each has a day of its own, with a ratio near the site's."""
    days = predict.scenario.variability
    daily = math.hypot(_sigma(days.demand_cv), _sigma(days.capacity_cv), CLOSURE_ERROR)
    chance_of_day = np.exp(-(((ratios[:, None] - ratios) / daily) ** 2) / 2)
    chance_of_day /= chance_of_day.sum(axis=1, keepdims=True)
    small_length = SMALL_LENGTH_FEET / UNITS[predict.scenario.units].feet_in_length
    runs = [predict(site._replace(roomier=math.exp(ratio))) for ratio in ratios]
    total = np.zeros((len(ratios), len(spacings)))
    for episode, by_ratio in zip(predict.episodes, zip(*runs, strict=True), strict=True):
        misfit = np.array([_misfit(episode, run, np.exp(spacings), small_length) for run in by_ratio])
        total += np.log(MISHAP + chance_of_day @ np.exp(-misfit / SIZE_ERROR**2 / 2))
    return total


def _misfit(episode: Episode, predicted: Traffic, spacings: Floats, small_length: float) -> Floats:
    """The squared logarithms of the longest queue and delay over those seen, by factor on the spacing."""
    seen = episode.seen
    timed = ~np.isnan(seen.delay)
    misses = []
    if episode.has_lengths:
        misses.append((predicted.length.max() * spacings + small_length) / (seen.length.max() + small_length))
    if timed.any():
        misses.append(
            (predicted.delay[timed].max() + QUEUE_MINUTES) / (seen.delay[timed].max() + QUEUE_MINUTES)
        )
    most = 1.0 if episode.is_lower_bound else np.inf
    return sum((np.log(np.minimum(miss, most)) ** 2 for miss in misses), np.zeros(len(spacings)))


def _weights(logs: Floats) -> Floats:
    """The chances by [ratio, spacing], from their logarithms by [patience, ratio, spacing]."""
    weights: Floats = np.exp(logs - logs.max()).sum(axis=0)
    return weights / weights.sum()


def _with_error(spread: float, error: float, prior: float) -> float:
    """A spread with the model's own error, which the prior already holds."""
    return min(math.hypot(spread, error), max(spread, prior))


def _ratio_spread(spreads: Spreads) -> float:
    return math.hypot(_sigma(spreads.capacity.cv), _sigma(spreads.demand.cv))


def _sigma(cv: float) -> float:
    """The standard deviation of a lognormal's logarithm."""
    return math.sqrt(math.log1p(cv**2))


def _cv(sigma: float) -> float:
    """The reverse, within what a key of `[uncertainty]` may hold."""
    return min(round(math.sqrt(math.expm1(sigma**2)), 3), 0.99)
