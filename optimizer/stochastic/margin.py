"""How seldom a closure must exceed a limit in a search, for `limits.reliability` to hold in its trial too."""

from bisect import bisect_right
from dataclasses import dataclass
from typing import Self

import numpy as np

from wzsim.road.arrays import Records
from wzsim.simulation.measures.reliability import HELD, judge
from wzsim.simulation.measures.statistics import chance_interval

SAFETY = 2.0  # standard errors, of the search's count and the trial's together
HASTE = 0.01  # the chance of giving up early on a schedule that is reliable enough


@dataclass(frozen=True)
class Margin:
    required: float
    replications: int
    """On which a schedule must show it."""
    failures: int
    """The most of them in which any one closure may exceed a limit."""

    @classmethod
    def for_trial(cls, required: float, replications: int, trial: int) -> Self:
        """The search picks what looks best, so its count must lie well under the most that the trial bears.

        With few replications that leaves no failure at all.
        """
        borne = bisect_right(range(trial), 1 - required, key=lambda n: chance_interval(n / trial, trial)[1])
        shares = np.arange(1, replications + 1) / replications
        errors = np.sqrt(shares * (1 - shares) * (1 / replications + 1 / trial))
        failures = np.count_nonzero(shares + SAFETY * errors <= (borne - 1) / trial)
        return cls(required=required, replications=replications, failures=int(failures))

    @property
    def chance(self) -> float:
        return self.failures / self.replications

    def rules_out(self, passed: Records) -> bool:
        """Whether a schedule has failed already, from the limits `passed`, by [replication, closure]."""
        size, closures = passed.shape
        failures = int(passed.sum(axis=0).max())
        if not 0 < failures <= self.failures:
            return failures > 0
        return chance_interval(failures / size, size, HASTE / closures)[0] > self.chance

    def is_kept(self, passed: Records) -> bool:
        """Whether those are all the replications, and show the reliability to hold."""
        if len(passed) < self.replications or self.rules_out(passed):
            return False
        return judge(self.required, passed, is_random=True).verdict == HELD
