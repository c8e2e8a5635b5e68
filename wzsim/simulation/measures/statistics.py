"""What replications say about a quantity.

A mean's interval stops at zero for a queue or a delay, and at the work's own cost for the total, unless
road users gained in some replication.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from wzsim.road.arrays import Floats

FEWEST_TO_TRUST = 10  # replications; with fewer, the spread that an interval rests on is itself a guess


@dataclass(frozen=True)
class Estimate:
    mean: float
    sd: float
    ci95: tuple[float, float] | None
    """Student's interval for the mean. None from a single replication."""
    p5: float
    p95: float


def interval(centre: float, error: float, size: int) -> tuple[float, float]:
    """Student's 95% interval, from a standard error over so many replications."""
    from scipy.special import stdtrit

    half = float(stdtrit(size - 1, 0.975)) * error
    return centre - half, centre + half


def estimate(samples: Floats, least: float = -math.inf) -> Estimate:
    """The interval stops at `least`, below which the quantity cannot go."""
    size = len(samples)
    mean = float(samples.mean())
    low, high = np.percentile(samples, [5, 95]).tolist()
    if size == 1:
        return Estimate(mean=mean, sd=0.0, ci95=None, p5=low, p95=high)
    sd = float(samples.std(ddof=1))
    lower, upper = interval(mean, sd / math.sqrt(size), size)
    return Estimate(mean=mean, sd=sd, ci95=(max(least, lower), upper), p5=low, p95=high)


def chance_interval(share: float, size: int, tail: float = 0.025) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval for a chance that came up in this share of so many replications.

    It holds the true chance at least 95 times in 100, however few the replications or rare the event.
    `tail` is how often each end may be wrong.
    """
    from scipy.special import betaincinv

    times = round(share * size)
    low = float(betaincinv(times, size - times + 1, tail)) if times else 0.0
    return low, float(betaincinv(times + 1, size - times, 1 - tail)) if times < size else 1.0


STATISTICS: dict[str, Callable[..., Any]] = {"mean": np.mean, "p95": partial(np.percentile, q=95)}


def paired_difference(one: Floats, other: Floats, statistic: str) -> tuple[float, float]:
    """By how much a statistic of one sample exceeds the other's, and the standard error of that.

    The samples come from the same replications. A percentile's error is found by a seeded bootstrap.
    """
    of = STATISTICS[statistic]
    difference = float(of(one) - of(other))
    if len(one) < 2:
        return difference, math.inf
    if statistic == "mean":
        return difference, float((one - other).std(ddof=1)) / math.sqrt(len(one))
    again = np.random.default_rng(0).integers(len(one), size=(200, len(one)))
    return difference, float((of(one[again], axis=1) - of(other[again], axis=1)).std(ddof=1))
