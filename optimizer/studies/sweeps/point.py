"""One point of a sweep: the values tried, and the optimum there."""

import math
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Point:
    values: dict[str, Any]
    status: str
    """One of "proven", "best found", "infeasible" (which is proven too), "none found" and "invalid"."""
    reason: str | None = None
    """Why there is no schedule."""
    cost: dict[str, float] | None = None
    best_crew: str | None = None
    """The crew that does most of the work."""
    duration: float | None = None
    diverted_vehicles: float | None = None
    detour_saving: float | None = None
    """Dollars, against the optimum of the same road with no detour."""
    detour_pays: bool | None = None
    closures: list[dict[str, Any]] = field(default_factory=list)
    expected: dict[str, Any] | None = None
    """With the expected cost as the fitness: as `expected` in the JSON of `optimize`."""
    avoided_vehicles: float | None = None
    minimised: float | None = None
    """Where `costs.user_weight` is under 1: the cost that the search counted."""
    simulated: dict[str, Any] | None = None
    """With the simulation as the fitness, on traffic that the search never saw: the `total`, which is the
    mean or the 95th percentile as `objective` says; the mean's 95% interval, from `mean_low` to `mean_high`;
    the `replications`; and the `saving` there against the deterministic optimum."""

    @property
    def setups(self) -> int:
        """The number of whole closures. Along a corridor, `closures` lists their parts."""
        return sum(not closure.get("carries_on") for closure in self.closures)

    @property
    def total(self) -> float:
        """The cost that was minimised."""
        return self.whole_cost if self.minimised is None else self.minimised

    @property
    def whole_cost(self) -> float:
        """The total with all of road users' cost."""
        return (self.simulated or self.expected or self.cost or {"total": math.inf})["total"]
