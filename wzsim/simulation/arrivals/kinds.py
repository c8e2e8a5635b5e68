"""The kinds of arrivals that a user can ask for, checked against the scenario."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from wzsim.road.arrays import Road
from wzsim.scenario.checked import Scenario
from wzsim.simulation.arrivals.measured import Measured, load_measured
from wzsim.support.errors import InputError, suggest, warn
from wzsim.support.messages import Weight, say
from wzsim.support.records import Floats

BUILT_IN = ("poisson", "even", "bunched")

Function = Callable[[np.random.Generator, Floats], Any]


@dataclass(frozen=True, eq=False)
class ArrivalKind:
    """How vehicles arrive."""

    name: str
    """One of `BUILT_IN`, "measured" or "function"."""
    function: Function | None = None
    measured: Measured | None = None
    label: str = ""
    """The name of the file or the function, if there is one."""

    @property
    def is_fixed(self) -> bool:
        """Whether every replication has the same times. Drivers' traits are then spread evenly too."""
        return self.name in ("even", "measured")


GivenArrivals = str | Path | Function | ArrivalKind


def kind_of(
    scenario: Scenario, arrivals: GivenArrivals, columns: Mapping[str, str] | None = None
) -> ArrivalKind:
    """The kind that a name, a file of measured times or a function stands for. `columns` is for a file."""
    if isinstance(arrivals, ArrivalKind):
        return arrivals
    if callable(arrivals):
        label = getattr(arrivals, "__name__", type(arrivals).__name__)
        return ArrivalKind("function", function=arrivals, label=label)
    if arrivals not in BUILT_IN:
        if isinstance(arrivals, str) and not (Path(arrivals).suffix or os.path.isfile(arrivals)):
            advice = suggest(arrivals, BUILT_IN)
            raise InputError(f"arrivals cannot be '{arrivals}'. {advice} Or name a file of measured times.")
        measured = load_measured(arrivals, scenario, columns)
        return ArrivalKind("measured", measured=measured, label=Path(arrivals).name)
    if arrivals == "bunched" and not scenario.variability.model_fields_set & {"bunched_share", "min_headway"}:
        doubt = (
            "The scenario gives neither `variability.bunched_share` nor `(variability.)min_headway`, so "
            "bunched arrivals are no different from Poisson's. Give them, such as 0.5 and 1 second."
        )
        warn(say(doubt, weight=Weight.RESULT))
    return ArrivalKind(str(arrivals))


def check_least_headway(scenario: Scenario, roads: Iterable[Road]) -> None:
    """Refuse a least headway at which the mean day's traffic could not pass."""
    seconds = scenario.variability.min_headway
    steps = [roadway.steps for road in roads for roadway in road.roadways if len(roadway.steps)]
    busiest = max(float(own[name].max()) for own in steps for name in ("demand", "opposing"))
    if busiest * seconds > 3600:
        raise InputError(
            say(
                "`variability.min_headway` is {:g s@}, which lets at most {:,.0f} vehicles an hour pass, but "
                "the busiest hour has {:,.0f}. It is the headway of all a direction's lanes together. "
                "Give {:g s@-} or less.",
                seconds,
                3600 / seconds,
                busiest,
                math.floor(3600 / busiest * 100) / 100,
            )
        )
