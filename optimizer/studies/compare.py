"""The analytic model beside even and random arrivals: what is a difference of model, and what of chance."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from optimizer.pool import Pool
from optimizer.solve import solve
from wzsim.analytic.evaluate import evaluate
from wzsim.results import Evaluation
from wzsim.scenario.model import Scenario
from wzsim.scenario.sections import Variability
from wzsim.schedule.closures import Closure
from wzsim.simulation.experiment import MAX_REPLICATIONS, build_experiment
from wzsim.simulation.result import Simulation
from wzsim.simulation.simulate import simulate
from wzsim.support.errors import check_count
from wzsim.support.progress import Progress, silent

if TYPE_CHECKING:
    from wzsim.simulation.drivers import Driver


@dataclass(frozen=True)
class Comparison:
    analytic: Evaluation
    """A `Result` where the schedule was optimised for the comparison."""
    even: Simulation
    """Evenly spaced arrivals, with no variability."""
    random: Simulation
    """Poisson arrivals, with the scenario's variability."""

    @property
    def difference(self) -> float:
        """Dollars by which the mean cost with random arrivals exceeds the analytic cost."""
        return self.random.cost.total - self.analytic.cost.total

    @property
    def hours(self) -> list[tuple[float, float]]:
        """Up to three stretches of time in which the added queue differs most, the way that the cost does."""
        analytic, random = self.analytic.series, self.random.series
        expected = np.interp(random.end, analytic.end, analytic.queue - analytic.existing_queue)
        gap = (random.queue - random.existing_queue - expected) * np.sign(self.difference)
        if gap.max() < 0.5:
            return []
        marked = np.flatnonzero(gap >= max(0.5, gap.max() / 4))
        parts = np.split(marked, np.flatnonzero(np.diff(random.start[marked]) > 1) + 1)
        largest = sorted(parts, key=lambda part: -gap[part].sum())[:3]
        return sorted((float(random.start[part[0]]), float(random.end[part[-1]])) for part in largest)

    def to_dict(self) -> dict[str, Any]:
        return {
            "analytic": self.analytic.to_dict(),
            "even": self.even.to_dict(),
            "random": self.random.to_dict(),
            "difference": self.difference,
            "hours": [{"start": start, "end": end} for start, end in self.hours],
        }


def compare(
    scenario: Scenario,
    schedule: Iterable[Closure] | None = None,
    *,
    replications: int | None = None,
    engine: str = "compiled",
    driver: "type[Driver] | None" = None,
    seed: int = 0,
    workers: int | None = None,
    ray_address: str | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Price a schedule three ways. With no schedule, optimise first."""
    build_experiment(scenario, "poisson", engine, driver, seed)  # refuse before the search, not after it
    check_count("replications", 1 if replications is None else replications, 1, MAX_REPLICATIONS)
    steady = scenario.model_copy(update={"variability": Variability()})
    with Pool(workers, ray_address) as pool:
        analytic = solve(scenario, progress=progress) if schedule is None else evaluate(scenario, schedule)
        run = partial(simulate, engine=engine, driver=driver, seed=seed, pool=pool, progress=progress)
        even = run(steady, analytic.schedule, arrivals="even")
        return Comparison(analytic, even, run(scenario, analytic.schedule, replications=replications))
