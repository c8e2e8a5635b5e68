"""A replication's random numbers, in a stream for each use."""

import math
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from wzsim.support.records import Floats


class Stream(IntEnum):
    GAPS, HEADWAYS, INFORMED, ERRORS, DEMAND, CAPACITY, DRIVERS, OPPOSING_GAPS, OPPOSING_HEADWAYS = range(9)
    PATIENCE = 9
    EARLIER_DEMAND = 10
    TRUCKS = 11


DAILY = (Stream.DEMAND, Stream.CAPACITY, Stream.EARLIER_DEMAND)  # alike on every roadway and segment


@dataclass(frozen=True)
class RandomStreams:
    """Names one replication's random numbers."""

    seed: int
    replication: int
    is_opposing: bool = False
    """Whether they are for the opposing roadway of a multilane road."""
    since: int = 0
    """The step at which their traffic begins. Each leg of a corridor has vehicles of its own."""

    def rng(self, stream: Stream) -> np.random.Generator:
        roadway = (1,) if self.is_opposing and stream not in DAILY else ()
        leg = (2, self.since) if self.since and stream not in DAILY else ()
        key = (self.replication, stream, *roadway, *leg)
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))

    def factors(self, stream: Stream, variation: float, size: int) -> Floats:
        """A stream's first `lognormal_factors`. Seeding is slow, so one that does not vary goes without."""
        return lognormal_factors(self.rng(stream), variation, size) if variation else np.ones(size)


def lognormal_factors(rng: np.random.Generator, variation: float, size: int) -> Floats:
    """Lognormal factors of mean 1 with this coefficient of variation."""
    variance = math.log1p(variation**2)
    return rng.lognormal(-variance / 2, math.sqrt(variance), size)


class Trait:
    """A way in which drivers differ. It is drawn at random, or with a `stride` spread evenly among them.

    A stride is irrational, and each trait has its own, so that no two traits fall into step.
    """

    def __init__(self, draw: RandomStreams, stream: Stream, stride: float | None) -> None:
        self._draw = draw
        self._stream = stream
        self._stride = stride

    @cached_property
    def _rng(self) -> np.random.Generator:
        return self._draw.rng(self._stream)

    @cached_property
    def _phase(self) -> float:
        return self._rng.random()

    def shares(self, first: int, count: int) -> Floats:
        """From 0 to 1, for so many vehicles from the `first`."""
        if self._stride is None:
            return self._rng.random(count)
        return (np.arange(first, first + count) * self._stride + self._phase) % 1.0

    def normal(self, first: int, count: int, sd: float) -> Floats:
        if self._stride is None:
            return self._rng.normal(0, sd, count)
        from scipy.special import ndtri

        return sd * ndtri(self.shares(first, count).clip(min=1e-12))
