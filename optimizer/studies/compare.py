"""The analytic cost beside the simulated one: what is due to the model, to arrivals and to days that vary."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from optimizer.parallel.pool import Pool
from optimizer.solve import solve
from wzsim.analytic.evaluate import evaluate
from wzsim.results import Evaluation, Priced
from wzsim.road.arrays import Floats
from wzsim.scenario.checked import Scenario
from wzsim.scenario.keys.drivers import Variability
from wzsim.schedule.closures import Closure, checked_schedule
from wzsim.simulation.arrivals.kinds import BUILT_IN, ArrivalKind, GivenArrivals, kind_of
from wzsim.simulation.experiment import MAX_REPLICATIONS, build_experiment
from wzsim.simulation.measures.reliability import Reliability, in_words
from wzsim.simulation.measures.statistics import estimate
from wzsim.simulation.result import Simulation
from wzsim.simulation.simulate import simulate
from wzsim.support.arguments import check_type, check_types
from wzsim.support.errors import InputError, check_count
from wzsim.support.messages import say
from wzsim.support.notebook import Shown
from wzsim.support.progress import Progress, silent

if TYPE_CHECKING:
    import pandas

    from wzsim.simulation.agents.drivers import Driver


@dataclass(frozen=True)
class Cause:
    """A part of the gap between the analytic cost and the simulated mean."""

    dollars: float
    ci95: tuple[float, float] | None
    """Of no width where nothing random enters. None where a single replication leaves it unknown."""


@dataclass(frozen=True)
class Comparison(Shown):
    analytic: Evaluation
    """A `Result` where the schedule was optimised for the comparison."""
    even: Simulation
    """Evenly spaced arrivals, with no variability."""
    random: Simulation
    """The first kind of arrivals asked for that is not even, with the scenario's variability."""
    mean_day: Simulation
    """The same random arrivals and headways, with every day's demand and capacity at their means."""
    by_arrivals: Mapping[str, Simulation] = field(default_factory=dict)
    """Even arrivals and each kind asked for, on the mean day. A file or a function goes by its name."""

    @property
    def shifts(self) -> dict[str, Cause]:
        """How far each kind of arrivals moves the analytic cost, on the mean day."""
        analytic = self.analytic.cost.total
        return {
            name: _cause(run.samples["total"] - analytic, run.is_random)
            for name, run in self.by_arrivals.items()
        }

    @property
    def causes(self) -> dict[str, Cause]:
        """The parts of `difference`. Each is a step from one pricing to the next, on paired replications."""
        even, mean_day, random = (run.samples["total"] for run in (self.even, self.mean_day, self.random))
        steps = {
            "model": (even - self.analytic.cost.total, self.even.is_random),
            "random_arrivals": (mean_day - even, self.mean_day.is_random),
            "days_that_vary": (random - mean_day, self.analytic.scenario.days_vary),
        }
        return {name: _cause(gaps, is_random) for name, (gaps, is_random) in steps.items()}

    @property
    def reliability(self) -> Reliability | None:
        """Whether `limits.reliability` held under random arrivals. None if the scenario states none."""
        return self.random.reliability

    @property
    def difference_ci95(self) -> tuple[float, float] | None:
        if not self.random.is_random:
            return self.difference, self.difference
        interval = self.random.total.ci95
        analytic = self.analytic.cost.total
        return interval and (interval[0] - analytic, interval[1] - analytic)

    @property
    def difference(self) -> float:
        """Dollars by which the simulated mean exceeds the analytic cost."""
        return self.random.cost.total - self.analytic.cost.total

    @property
    def hours(self) -> list[tuple[float, float]]:
        """Up to three stretches of time in which the added queue differs most, the way that the cost does."""
        random = self.random.series
        gap = _added_queue(self.random, random.end) - _added_queue(self.analytic, random.end)
        gap *= np.sign(self.difference)
        if gap.max() < 0.5:
            return []
        marked = np.flatnonzero(gap >= max(0.5, gap.max() / 4))
        parts = np.split(marked, np.flatnonzero(np.diff(random.start[marked]) > 1) + 1)
        largest = sorted(parts, key=lambda part: -gap[part].sum())[:3]
        return sorted((float(random.start[part[0]]), float(random.end[part[-1]])) for part in largest)

    def _shown(self) -> tuple[list[str], "pandas.DataFrame"]:
        import pandas

        analytic = self.analytic.cost.total
        simulated = self.random.cost.total
        rows = [
            (name.replace("_", " ").capitalize(), cause.dollars, *(cause.ci95 or (None, None)))
            for name, cause in self.causes.items()
        ]
        sentences = [
            f"{self.analytic.scenario.name}: ${analytic:,.0f} analytic, ${simulated:,.0f} simulated",
            f"The table gives the causes of the difference, from {self.random.replications:,} replications.",
            *self.random._risk(),
        ]
        if reliability := self.reliability:
            sentences.insert(1, in_words(reliability, self.random, self.random.arrivals))
        return sentences, pandas.DataFrame(rows, columns=["Cause", "Dollars", "95% interval from", "to"])

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints.

        `mean_day` has random arrivals alone, and in `random` the days vary too. `causes` has the `dollars`
        and `ci95` of `model`, `random_arrivals` and `days_that_vary`. `arrivals` has each kind's `name`, the
        `dollars` and `ci95` that it adds, and its `simulation`.
        """
        return {
            "analytic": self.analytic.to_dict(),
            "even": self.even.to_dict(),
            "random": self.random.to_dict(),
            "mean_day": self.mean_day.to_dict(),
            "difference": self.difference,
            "difference_ci95": self.difference_ci95,
            "reliability": self.reliability and self.reliability.to_dict(),
            "causes": {name: asdict(cause) for name, cause in self.causes.items()},
            "arrivals": [
                {"name": name, **asdict(shift), "simulation": self.by_arrivals[name].to_dict()}
                for name, shift in self.shifts.items()
            ],
            "hours": [{"start": start, "end": end} for start, end in self.hours],
        }


def _cause(gaps: Floats, is_random: bool) -> Cause:
    gap = estimate(gaps)
    return Cause(gap.mean, gap.ci95 if is_random else (gap.mean, gap.mean))


def _kinds(scenario: Scenario, arrivals: GivenArrivals | Iterable[GivenArrivals]) -> dict[str, ArrivalKind]:
    """The kinds asked for, less even ones, by their names. Files or functions of one name are numbered."""
    listed = (
        list(arrivals) if isinstance(arrivals, Iterable) and not isinstance(arrivals, str) else [arrivals]
    )
    kinds: dict[str, ArrivalKind] = {}
    for number, given in enumerate(listed, start=1):
        check_type("arrivals", given, GivenArrivals)
        kind = kind_of(scenario, given)
        name = kind.label or kind.name
        if kind.label and name in (*kinds, *BUILT_IN):
            name = f"{name} ({number})"
        kinds[name] = kind
    kinds.pop("even", None)
    if not kinds:
        raise InputError(
            say("Even arrivals are always compared. Give `--arrivals` another kind, such as bunched.")
        )
    return kinds


def _added_queue(result: Priced, times: Floats) -> Floats:
    """The vehicles that the closures add to the queue at these times, in both directions together."""
    roadways = [series for series in (result.series, result.opposing_series) if series is not None]
    return np.sum(
        [np.interp(times, series.end, series.queue - series.existing_queue) for series in roadways], axis=0
    )


def compare(
    scenario: Scenario,
    schedule: Iterable[Closure] | None = None,
    *,
    arrivals: GivenArrivals | Sequence[GivenArrivals] = "poisson",
    replications: int | None = None,
    engine: str = "compiled",
    driver: "type[Driver] | None" = None,
    seed: int = 0,
    workers: int | None = None,
    ray_address: str | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Price a schedule by the analytic model, with even and random arrivals, and over days that vary.

        comparison = compare(scenario, replications=200)
        print(comparison.difference, comparison.causes["random_arrivals"].dollars)

    Args:
        scenario: The road, the job and the rules.
        schedule: The closures to price. By default, those of the optimum.
        arrivals: One kind as `wzsim.simulate` takes it, or a list. The causes are those of the first, and
            `shifts` says how far each moves the analytic cost.
        replications, engine, driver, seed: As `wzsim.simulate` takes them.
        workers, ray_address, progress: As `solve` takes them.

    Returns a `Comparison`: the four pricings, and the dollars of their difference that each cause makes.
    """
    check_types(compare, locals())
    kinds = _kinds(scenario, arrivals)
    for kind in kinds.values():
        build_experiment(scenario, kind, engine, driver, seed)  # refuse before the search, not after it
    (first_name, first), *others = kinds.items()
    check_count("replications", 1 if replications is None else replications, 1, MAX_REPLICATIONS)
    if schedule is not None:
        schedule = checked_schedule(scenario, schedule)
    steady = scenario.model_copy(update={"variability": Variability()})
    same_days = scenario.variability.model_copy(update={"demand_cv": 0.0, "capacity_cv": 0.0})
    average = scenario.model_copy(update={"variability": same_days}) if scenario.days_vary else scenario
    with Pool(workers, ray_address) as pool:
        analytic = solve(scenario, progress=progress) if schedule is None else evaluate(scenario, schedule)
        run = partial(simulate, engine=engine, driver=driver, seed=seed, pool=pool, progress=progress)
        closures = analytic.schedule
        random = mean_day = run(scenario, closures, arrivals=first, replications=replications)
        if scenario.days_vary:
            mean_day = run(average, closures, arrivals=first, replications=random.replications)
        drivers_vary = build_experiment(steady, "even", engine, driver, seed).is_random
        even = run(steady, closures, arrivals="even", replications=random.replications if drivers_vary else 1)
        by_arrivals = {"even": even, first_name: mean_day}
        for name, kind in others:
            by_arrivals[name] = run(average, closures, arrivals=kind, replications=replications)
        return Comparison(analytic, even, random, mean_day, by_arrivals)
