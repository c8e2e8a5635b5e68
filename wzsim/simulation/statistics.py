"""What replications say about a quantity."""

import math
from dataclasses import dataclass

import numpy as np

from wzsim.results import Floats


@dataclass(frozen=True)
class Estimate:
    mean: float
    sd: float
    ci95: tuple[float, float] | None
    """Student's interval for the mean. None from a single replication."""
    p5: float
    p95: float


def estimate(samples: Floats) -> Estimate:
    from scipy.special import stdtrit

    size, mean = len(samples), float(samples.mean())
    low, high = np.percentile(samples, [5, 95]).tolist()
    if size == 1:
        return Estimate(mean, 0.0, None, low, high)
    sd = float(samples.std(ddof=1))
    half = float(stdtrit(size - 1, 0.975)) * sd / math.sqrt(size)
    return Estimate(mean, sd, (mean - half, mean + half), low, high)
