"""A fixed sample of days that vary, laid end to end as one long road.

The long road repeats the scenario's day or week many times, and scales each calendar day's demand and
work zone capacity as the simulation does. A closure is priced once in each repeat. The road is a ring, so
a closure a week later meets the same days, and costs the same.

The samples are spread evenly over the range of demand to capacity, and are the same in every run. A
reliability above 0.996 means that none of 256 may fail. Queues carry over from day to day. The road's own
does so even from before the horizon, so the expected cost does not depend on `project.start`.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from wzsim.road.arrays import FULL, Floats, Records, Road
from wzsim.road.point_queue import point_queue
from wzsim.road.travel_times import Links, open_pace, slowdown
from wzsim.scenario.checked import Scenario
from wzsim.scenario.derived import once_per_scenario
from wzsim.scenario.keys.drivers import Variability
from wzsim.support.clock import DAY
from wzsim.support.jit import compiled, shared

SAMPLES = 256
DETOUR_SAMPLES = 64  # an equilibrium takes long to solve, and it evens out the busy days' cost


class Days(NamedTuple):
    road: Road
    samples: int
    cycle: int  # intervals in each repeat
    failures_allowed: int  # the samples in which a closure may exceed a limit


@shared
def sample_time(days: Days, time: int, sample: int) -> int:
    """The interval of the long road that stands for one of the horizon's, in one sample."""
    return time + sample * days.cycle


class _DaysAtSite(Variability):
    """Days that vary around a multiple of the scenario's capacity."""

    capacity_factor: float = 1.0


def sample_size(scenario: Scenario) -> int:
    return DETOUR_SAMPLES if scenario.open_detour and not scenario.limits.reliability else SAMPLES


def failures_allowed(scenario: Scenario) -> int:
    """The samples in which a closure may exceed a limit."""
    return math.floor((1 - (scenario.limits.reliability or 0.0)) * sample_size(scenario) + 1e-9)


@once_per_scenario
def for_reliability(scenario: Scenario) -> Scenario:
    """The scenario on whose days `limits.reliability` is judged. It is the same one without `[uncertainty]`.

    One closure cannot tell an unusual site from an unusual day, so the two add as variances.
    """
    days, site = scenario.variability, scenario.uncertainty
    if not (
        scenario.limits.reliability and (site.demand_cv or site.capacity_cv or site.capacity_factor != 1)
    ):
        return scenario
    both = {
        key: math.hypot(getattr(days, key), getattr(site, key) or 0) for key in ("demand_cv", "capacity_cv")
    }
    wider = _DaysAtSite.model_construct(None, **dict(days) | both, capacity_factor=site.capacity_factor)
    return scenario.model_copy(update={"variability": wider})


def judges_reliability(scenario: Scenario) -> bool:
    """Whether the analytic model has a `limits.reliability` to keep, and days or sites that differ."""
    return bool(scenario.limits.reliability) and for_reliability(scenario).days_vary


def no_days(road: Road) -> Days:
    """An empty sample, for where only the mean day counts."""
    return Days(road=road, samples=0, cycle=1, failures_allowed=0)


def sample_days(scenario: Scenario, road: Road) -> Days:
    """The days that vary around this road's mean day."""
    variability = scenario.variability
    cycle = len(road.steps) - road.repeat_from
    samples = sample_size(scenario)
    minutes = round(road.step * 60)
    dates = (scenario.clock.minute + np.arange(samples * cycle) * minutes) // DAY
    factors = _factors(variability.demand_cv, variability.capacity_cv, samples, cycle * minutes // DAY)
    busier, roomier = (factor.take(dates, mode="wrap") for factor in factors)
    if isinstance(variability, _DaysAtSite):
        roomier *= variability.capacity_factor
    roadways = []
    for roadway in road.roadways:
        layouts = np.empty((len(roadway.layouts), len(dates)), dtype=road.steps.dtype)
        for usual, steps in zip(roadway.layouts, layouts, strict=True):
            vary_steps(road.links, road.step, usual[road.repeat_from :], busier, roomier, steps)
        roadways.append(roadway._replace(repeat_from=0).with_layouts(layouts))
    return Days(
        road=road.with_roadways(roadways),
        samples=samples,
        cycle=cycle // road.stride,
        failures_allowed=failures_allowed(scenario),
    )


def normal_scores(samples: int) -> Floats:
    """The means of equally likely slices of a standard normal. The outer two make up its variance."""
    normal = NormalDist()
    density = [0.0, *(normal.pdf(normal.inv_cdf(edge / samples)) for edge in range(1, samples)), 0.0]
    scores = -np.diff(density) * samples
    scores[-1] = math.sqrt(scores[-1] ** 2 + (samples - scores @ scores) / 2)
    scores[0] = -scores[-1]
    return scores


def _factors(demand_cv: float, capacity_cv: float, samples: int, days_in_cycle: int) -> tuple[Floats, Floats]:
    """Lognormal factors of mean 1 on demand and on capacity, for each calendar day of the long road.

    A queue depends above all on demand over capacity, so each weekday gets every slice of that ratio once.
    """
    demand, capacity = (math.sqrt(math.log1p(cv**2)) for cv in (demand_cv, capacity_cv))
    spread = math.hypot(demand, capacity) or 1.0
    scores = normal_scores(samples)
    # What is left is paired by the golden ratio, with the middle of its range for the busiest day.
    pairing = (0.5 + np.arange(samples)[::-1] * (math.sqrt(5) - 1) / 2) % 1
    others = scores[pairing.argsort().argsort()]
    busier = np.exp(demand * (demand * scores + capacity * others) / spread)
    roomier = np.exp(capacity * (demand * others - capacity * scores) / spread)
    order = np.random.default_rng(0).random((samples, days_in_cycle)).argsort(axis=0).ravel()
    return (busier / busier.mean())[order], (roomier / roomier.mean())[order]


@compiled
def vary_steps(
    links: Links, hours: float, cycle: Records, busier: Floats, roomier: Floats, steps: Records
) -> None:
    """Fill `steps` with repeats of the `cycle`, with each step's factors on its demand and its capacity."""
    queue = 0.0
    for index in range(len(steps)):
        steps[index] = usual = cycle[index % len(cycle)]
        step = steps[index]
        step.demand = usual.demand * busier[index]
        step.opposing = usual.opposing * busier[index]
        if step.kind != FULL:
            step.capacity = min(usual.capacity * roomier[index], links.capacity)
        step.slowdown = slowdown(links, step.speed, step.demand)
        step.open_pace = open_pace(links, step.demand)
    for _ in range(2):  # the second lap starts with the queue that the first ends with
        for step in steps:
            step.existing_queue = queue
            queue, step.existing_queuing = point_queue(queue, step.demand, links.capacity, hours)
