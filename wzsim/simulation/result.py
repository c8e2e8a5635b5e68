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
    def queue_length(self) -> Estimate | None:
        """Km or miles that the longest queue reaches back. None where `mainline.lanes` is not given."""
        return estimate(self.samples["queue_length"]) if "queue_length" in self.samples else None

    @property
    def chance_of_spillback(self) -> float | None:
        """The share of replications whose queue passes the exit ramp. None with no ramp or no lanes given."""
        detour = self.scenario.open_detour
        if detour is None or "queue_length" not in self.samples:
            return None
        return float((self.samples["queue_length"] > detour.upstream - 1e-9).mean())

    @property
    def chance_over_limit(self) -> dict[str, float]:
        """For `max_queue` and `max_delay`, where they are set, the share of replications that exceed them."""
        limits, columns = self.scenario.limits, {"max_queue": "queue_length", "max_delay": "longest_delay"}
        return {
            key: float((self.samples[name] > most + 1e-9).mean())
            for key, name in columns.items()
            if (most := getattr(limits, key)) is not None
        }

    def to_dict(self) -> dict[str, Any]:
        estimates = {
            "cost": self.total,
            "longest_queue": self.longest_queue,
            "longest_delay": self.longest_delay,
            "queue_length": self.queue_length,
        }
        return super().to_dict() | {
            "cost_sd": self.total.sd,
            "replications": self.replications,
            "vehicles": self.vehicles,
            "statistics": {name: value and asdict(value) for name, value in estimates.items()},
            "chance_over_limit": self.chance_over_limit,
            "chance_of_spillback": self.chance_of_spillback,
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

        Times are hours from the horizon's start, and NaN on the route that does not pass that place.
        `exit_ramp` and `arrival` are when it would have reached the ramp and the taper unhindered. `delay`
        is measured against the same vehicle on the road with no closure. docs/commands.md lists the columns.
        """
        import pandas

        corridor, vehicles, trips = self._experiment.run(self._lengths, replication, ReusedArrays())
        stayed = np.where(trips["diverted"], np.nan, 1.0)
        return pandas.DataFrame(
            {
                "vehicle": np.arange(len(trips)),
                "route": np.where(trips["diverted"], "detour", "mainline"),
                "exit_ramp": vehicles["arrival"] - corridor.approach_time,
                "arrival": vehicles["arrival"] * stayed,
                "closure_entry": trips["entry"] * stayed,
                "closure_exit": trips["exit"],
                "entrance_ramp": trips["rejoin"],
                "wait": trips["entry"] - vehicles["arrival"],
                "delay": trips["entry"] - vehicles["existing_entry"] + trips["lost"],
                "diverge": trips["diverge"],
                "service_road": np.where(trips["diverted"], trips["entry"] - corridor.approach_time, np.nan),
                "direction": np.where(vehicles["opposing"], "opposing", "forward"),
                "headway": vehicles["headway"],
            }
        )
