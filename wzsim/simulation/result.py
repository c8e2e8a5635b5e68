"""What a simulation returns."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from wzsim.forecast.statement import LEFT_OUT_OF_RUNS
from wzsim.results import Activity, Priced
from wzsim.road.arrays import Floats, Records
from wzsim.scenario.wording import limit_text
from wzsim.simulation.arrivals import MAX_VEHICLES
from wzsim.simulation.experiment import Experiment
from wzsim.simulation.legs import Leg, runs
from wzsim.simulation.measures.reliability import Reliability, in_words, judge, over_limit
from wzsim.simulation.measures.statistics import FEWEST_TO_TRUST, Estimate, chance_interval, estimate
from wzsim.support.errors import InputError, check_choice
from wzsim.support.messages import say

if TYPE_CHECKING:
    import pandas

    from wzsim.simulation.trips import Roadway


@dataclass(frozen=True)
class Simulation(Priced):
    """A schedule priced vehicle by vehicle. `cost`, `series` and the counts are means over replications."""

    arrivals: str
    engine: str
    seed: int
    vehicles: float
    queue_band: tuple[Floats, Floats] = field(repr=False, compare=False)
    """The 5th and 95th percentiles of `series.queue`, over the first thousand replications."""
    samples: dict[str, Floats] = field(repr=False, compare=False)
    """The columns of `to_frame`."""
    _experiment: Experiment = field(repr=False, compare=False)
    _legs: list[list[Leg]] = field(repr=False, compare=False)
    _by_closure: dict[str, Floats] = field(default_factory=dict, repr=False, compare=False)
    _spills_back: Records | None = field(default=None, repr=False, compare=False)
    opposing_queue_band: tuple[Floats, Floats] | None = field(default=None, repr=False, compare=False)
    """The 5th and 95th percentiles of `opposing_series.queue`, where there are two roadways."""

    @property
    def replications(self) -> int:
        return len(self.samples["total"])

    @property
    def is_random(self) -> bool:
        """False with even arrivals and nothing else that varies, when one replication tells all."""
        return self._experiment.is_random

    @property
    def too_few_replications(self) -> bool:
        """Whether there are too few to trust the intervals of the means."""
        return self.is_random and self.replications < FEWEST_TO_TRUST

    @property
    def total(self) -> Estimate:
        """Dollars. The interval stops at the work's own cost, unless road users were seen to gain."""
        totals = self.samples["total"]
        work = self.cost.total - self.cost.road_user
        lowest = float(totals.min())
        return estimate(totals, min(work if lowest > work - 1e-6 else min(0.0, work), lowest))

    @property
    def longest_queue(self) -> Estimate:
        """Vehicles, while a closure or its queue is on the road."""
        return estimate(self.samples["longest_queue"], 0.0)

    @property
    def longest_delay(self) -> Estimate:
        """Minutes in the queue and lost in the closure, or on the detour round a full closure."""
        return estimate(self.samples["longest_delay"], 0.0)

    @cached_property
    def _calculated(self) -> tuple[Activity, ...]:
        from wzsim.analytic.evaluate import evaluate

        return evaluate(self.scenario, self.schedule).activities

    @property
    def _delay_minutes(self) -> float:
        return self.longest_delay.mean

    @property
    def queue_length(self) -> Estimate | None:
        """Km or miles that the longest queue reaches back. None where `mainline.lanes` is not given."""
        return estimate(self.samples["queue_length"], 0.0) if "queue_length" in self.samples else None

    @property
    def chance_of_spillback(self) -> float | None:
        """The share of replications whose queue passes an exit ramp.

        It is None with no ramp, no lanes given, or only full closures, whose queues start at the exit.
        """
        return None if self._spills_back is None else float(self._spills_back.mean())

    @property
    def chance_over_limit(self) -> dict[str, float]:
        """For each limit that is set, the share of replications that exceed it anywhere in the project."""
        return {key: float(passed.mean()) for key, passed in over_limit(self.scenario, self.samples).items()}

    @property
    def chance_over_limit_by_closure(self) -> dict[str, list[float]]:
        """For each limit, the share of replications that exceed it from each closure's start to the next."""
        return {
            key: passed.mean(axis=0).tolist()
            for key, passed in over_limit(self.scenario, self._by_closure).items()
        }

    def chance_ci95(self, chance: float) -> tuple[float, float]:
        """The 95% interval of any of this simulation's chances."""
        return chance_interval(chance, self.replications) if self.is_random else (chance, chance)

    @property
    def reliability(self) -> Reliability | None:
        """Whether each closure kept the limits as often as `limits.reliability` asks. None without that."""
        required = self.scenario.limits.reliability
        if not (required and self.closures):
            return None
        passed = np.any(list(over_limit(self.scenario, self._by_closure).values()), axis=0)
        return judge(required, passed, is_random=self.is_random)

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints.

        `statistics` has the `mean`, `sd`, `ci95`, `p5` and `p95` of `cost`, `longest_queue`, `queue_length`
        and `longest_delay`. `reliability` has what is `required`; the riskiest `closure`, counted from 0,
        with its `chance` and `ci95`; and the `verdict`, which is "held", "did not hold" or "too few
        replications". The last comes with `replications_to_tell`.
        """
        estimates = {
            "cost": self.total,
            "longest_queue": self.longest_queue,
            "longest_delay": self.longest_delay,
            "queue_length": self.queue_length,
        }
        chances = self.chance_over_limit
        by_closure = self.chance_over_limit_by_closure
        spillback = self.chance_of_spillback
        reliability = self.reliability
        return super().to_dict() | {
            "cost_sd": self.total.sd,
            "replications": self.replications,
            "vehicles": self.vehicles,
            "statistics": {name: value and asdict(value) for name, value in estimates.items()},
            "too_few_replications": self.too_few_replications,
            "chance_over_limit": chances,
            "chance_over_limit_ci95": {key: self.chance_ci95(chance) for key, chance in chances.items()},
            "chance_over_limit_by_closure": by_closure,
            "chance_over_limit_by_closure_ci95": {
                key: list(map(self.chance_ci95, shares)) for key, shares in by_closure.items()
            },
            "reliability": reliability and reliability.to_dict(),
            "chance_of_spillback": spillback,
            "chance_of_spillback_ci95": None if spillback is None else self.chance_ci95(spillback),
            "arrivals": self.arrivals,
            "engine": self.engine,
            "seed": self.seed,
        }

    def _remarks(self) -> list[str]:
        remarks = [f"These are the means of {self.replications:,} simulated replications."]
        if self.too_few_replications:
            remarks.append("That is too few to trust.")
        elif self.is_random and (interval := self.total.ci95):
            remarks.append(f"The mean cost's 95% interval is ${interval[0]:,.0f} to ${interval[1]:,.0f}.")
        if reliability := self.reliability:
            remarks.append(in_words(reliability, self, self.arrivals))
        return [*remarks, *self._risk()]

    def _risk(self) -> list[str]:
        """How often each limit was exceeded, and what that leaves out."""
        shares = (
            f"The limit of {limit_text(self.scenario, key)} was exceeded in {chance:.0%} of the runs."
            for key, chance in self.chance_over_limit.items()
        )
        return [*shares, LEFT_OUT_OF_RUNS]

    def to_frame(self) -> "pandas.DataFrame":
        """One row for each replication."""
        import pandas

        return pandas.DataFrame(self.samples)

    def trips(self, replication: int = 0, direction: str | None = None) -> "pandas.DataFrame":
        """One row for each vehicle of a replication, which is run again for the purpose.

        Times are hours from the horizon's start, and NaN on the route that does not pass that place.
        `exit_ramp` and `arrival` are when it would have reached the ramp and the taper unhindered. `delay`
        is measured against the same vehicle on the road with no closure.
        docs/reference/outputs.md lists the columns.

        With two roadways the opposing one's trips come last, unless `direction` picks "main" or "opposing".
        """
        from wzsim.simulation.trips import all_trips

        if self.vehicles > MAX_VEHICLES:
            raise InputError(
                say(
                    "A replication has {:,.0f} trips, and at most {:,} can be listed. Leave out `--trips`, "
                    "or simulate a part of the schedule with a shorter `project.max_duration`.",
                    self.vehicles,
                    MAX_VEHICLES,
                )
            )
        return all_trips(self._runs(replication, direction))

    def worst_trips(self, replication: int = 0, direction: str | None = None) -> "pandas.DataFrame":
        """The rows of `trips` for the roadway and, of a long project, the weeks with the longest delay."""
        from wzsim.simulation.trips import worst_stretch

        return worst_stretch(self._runs(replication, direction))

    def _runs(self, replication: int, direction: str | None) -> "list[Roadway]":
        roadways = {legs[0].roadway.direction: legs for legs in self._legs}
        if direction is not None:
            check_choice("direction", direction, list(roadways))
        return [runs(legs, replication) for way, legs in roadways.items() if direction in (None, way)]
