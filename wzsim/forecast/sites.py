"""A fixed, stratified sample of the sites that a scenario might describe, each with its own days.

A plan therefore always gets the same forecast. No drawn day fills more than 95% of the open road's daily
capacity, unless the scenario's own traffic does.
"""

import math
from typing import NamedTuple

import numpy as np

from wzsim.forecast.spreads import Spreads
from wzsim.road.days import normal_scores
from wzsim.scenario.keys.drivers import Variability
from wzsim.support.records import Floats, Records

UNKNOWNS = ("capacity", "demand", "patience", "days")
_STRIDES = 1.2207440846 ** -np.arange(1.0, 4.0)  # Roberts's sequence, any start of which fills a cube evenly


class Sites(NamedTuple):
    """Factors on the scenario's figures, by site."""

    capacity: Floats
    demand: Floats
    spacing: Floats
    patience: Records  # the position in `Spreads.patience`
    days: Floats  # [site, demand or capacity, calendar day]

    def first(self, count: int) -> "Sites":
        return Sites(*(factors[:count] for factors in self))

    def knowing(self, unknown: str) -> "Sites":
        """The same sites, if one of the `UNKNOWNS` were known to have its middle value."""
        middle = {"patience": self.patience.max() // 2, "capacity": self.capacity.mean()}.get(unknown, 1)
        return self._replace(**{unknown: np.full_like(getattr(self, unknown), middle)})


def draw_sites(spreads: Spreads, variability: Variability, count: int, days: int) -> Sites:
    """So many sites, in which each factor has every equally likely slice of its spread once."""
    scores = normal_scores(count)
    points = (0.5 + np.outer(_STRIDES, np.arange(count))) % 1
    capacity, demand, spacing = scores[points.argsort().argsort()]
    daily = np.random.default_rng(0).permuted(np.tile(scores[:, None, None], (2, days)), axis=0)
    busier = _lognormal(variability.demand_cv, daily[:, 0])
    roomier = _lognormal(variability.capacity_cv, daily[:, 1])
    return Sites(
        capacity=spreads.capacity_factor * _lognormal(spreads.capacity.cv, capacity),
        demand=_lognormal(spreads.demand.cv, demand),
        spacing=_lognormal(spreads.spacing.cv, spacing),
        patience=np.arange(count) % len(spreads.patience),
        days=np.stack([busier, roomier], axis=1),
    )


def _lognormal(cv: float, scores: Floats) -> Floats:
    variance = math.log1p(cv**2)
    return np.exp(math.sqrt(variance) * scores - variance / 2)
