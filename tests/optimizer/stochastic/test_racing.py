"""The standard errors by which a race gives up its contenders."""

import math
from statistics import NormalDist

import numpy as np
import pytest

from optimizer.stochastic import racing
from wzsim.simulation.measures.statistics import paired_difference


@pytest.mark.parametrize(("objective", "replications"), [("mean", 5000), ("p95", 1536)])
def test_the_error_of_a_mean_or_of_a_small_sample_uses_every_replication(objective, replications):
    one, other = np.random.default_rng(0).normal(size=(2, replications))
    assert racing.quick_error(one, other, objective) == paired_difference(one, other, objective)[1]


def test_a_large_samples_percentile_has_on_average_the_error_that_theory_gives():
    replications = 32_000
    normal = NormalDist()
    expected = math.sqrt(2 * 0.95 * 0.05 / replications) / normal.pdf(normal.inv_cdf(0.95))
    pairs = np.random.default_rng(0).normal(size=(20, 2, replications))
    errors = [racing.quick_error(one, other, "p95") for one, other in pairs]
    assert np.mean(errors) == pytest.approx(expected, rel=0.1)
