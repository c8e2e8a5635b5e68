"""What a simulation returns."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from wzsim.results import Priced
from wzsim.road.arrays import Floats
from wzsim.simulation.arrivals import ReusedArrays
from wzsim.simulation.experiment import Experiment
from wzsim.simulation.statistics import Estimate, estimate

if TYPE_CHECKING:
    import pandas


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
    _lengths: Floats = field(repr=False, compare=False)

    @property
    def replications(self) -> int:
        return len(self.samples["total"])

    @property
    def total(self) -> Estimate:
        """Dollars."""
        return estimate(self.samples["total"])

    @property
    def longest_queue(self) -> Estimate:
        """Vehicles, while a closure or its queue is on the road."""
        return estimate(self.samples["longest_queue"])

    @property
    def longest_delay(self) -> Estimate:
        """Minutes in the queue and lost in the closure."""
        return estimate(self.samples["longest_delay"])

    @property
    def chance_over_limit(self) -> dict[str, float]:
        """For `max_queue` and `max_delay`, where they are set, the share of replications that exceed them."""
        road = self._experiment.road
        limits = {
            "max_queue": ("longest_queue", road.max_queue),
            "max_delay": ("longest_delay", road.max_delay * 60),
        }
        return {
            key: float((self.samples[name] > most).mean())
            for key, (name, most) in limits.items()
            if most < np.inf
        }

    def to_dict(self) -> dict[str, Any]:
        estimates = {
            "cost": self.total,
            "longest_queue": self.longest_queue,
            "longest_delay": self.longest_delay,
        }
        return super().to_dict() | {
            "cost_sd": self.total.sd,
            "replications": self.replications,
            "vehicles": self.vehicles,
            "statistics": {name: asdict(value) for name, value in estimates.items()},
            "chance_over_limit": self.chance_over_limit,
            "arrivals": self.arrivals,
            "engine": self.engine,
            "seed": self.seed,
        }

    def to_frame(self) -> "pandas.DataFrame":
        """One row for each replication."""
        import pandas

        return pandas.DataFrame(self.samples)

    def trips(self, replication: int = 0) -> "pandas.DataFrame":
        """One row for each vehicle of a replication, which is run again for the purpose.

        `route` is mainline or detour. The five times are hours from the horizon's start; those at the
        closure are NaN on the detour. `wait` and `delay` are hours too, and `delay` is measured against
        the same vehicle on the road with no closure.
        """
        import pandas

        corridor, vehicles, trips = self._experiment.run(self._lengths, replication, ReusedArrays())
        links, conditions = corridor.links, corridor.conditions
        steps = (trips["entry"] * corridor.steps_an_hour).astype(int).clip(max=len(conditions) - 1)
        inside = np.minimum(conditions["length"][steps] / links.work_zone_speed, trips["onward"])
        stayed = np.where(trips["diverted"], np.nan, 1.0)
        return pandas.DataFrame(
            {
                "vehicle": np.arange(len(trips)),
                "route": np.where(trips["diverted"], "detour", "mainline"),
                "exit_ramp": vehicles["arrival"] - links.approach_time,
                "arrival": vehicles["arrival"] * stayed,
                "closure_entry": trips["entry"] * stayed,
                "closure_exit": (trips["entry"] + inside) * stayed,
                "entrance_ramp": trips["entry"] + trips["onward"],
                "wait": trips["entry"] - vehicles["arrival"],
                "delay": trips["entry"] - vehicles["existing_entry"] + trips["lost"],
            }
        )
