"""A season's result, and the function that plans it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optimizer.parallel.pool import Pool
from optimizer.result import Result
from optimizer.settings import for_least_cost
from optimizer.solve import solve
from optimizer.studies.season.file import read_season
from optimizer.studies.season.plans import Planner
from optimizer.studies.season.rules import Rules
from optimizer.studies.season.search import plan_together
from wzsim.analytic.evaluate import evaluate
from wzsim.export.places import places
from wzsim.results import Evaluation, counted_cost
from wzsim.scenario.checked import Scenario
from wzsim.support.arguments import check_types
from wzsim.support.clock import Clock, format_minute
from wzsim.support.errors import InfeasibleError
from wzsim.support.messages import Message, say
from wzsim.support.notebook import Shown
from wzsim.support.progress import Progress, silent

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class SeasonJob:
    name: str
    plan: Evaluation = field(repr=False)
    """Its schedule in the season, priced on its own scenario. Times are hours from its own start."""
    alone: Result = field(repr=False)
    """Its optimum if there were no other job."""
    offset: float
    """Hours from the earliest job's start to its own."""
    crews: tuple[str, ...]
    """The shared crews that stay with it from its first closure to its last."""

    @property
    def extra(self) -> float:
        """The dollars that it costs more than alone, as the search counts them."""
        return self.alone.cost_beside(self.plan)

    def to_dict(self) -> dict[str, Any]:
        whole = self.plan.to_dict(forecast=False)
        for closure, place in zip(whole["closures"], places(self.plan), strict=True):
            closure |= {side: closure[side] + self.offset for side in ("start", "end")}
            closure |= {"from_milepost": place.from_milepost, "to_milepost": place.to_milepost}
        own = {"name": self.name, "offset": self.offset, "crews": list(self.crews), "extra": self.extra}
        return own | {key: whole[key] for key in ("closures", "cost", "warnings")}


@dataclass(frozen=True)
class Season(Shown):
    """Several jobs' schedules that go together. Costs are in dollars."""

    name: str
    jobs: tuple[SeasonJob, ...]
    """In the file's order."""
    crews: dict[str, int]
    """How many there are of each shared crew."""
    clock: Clock
    """That of the earliest job."""

    @property
    def total(self) -> float:
        return sum(job.plan.cost.total for job in self.jobs)

    @property
    def minimised(self) -> float:
        """The total, with only each job's share `costs.user_weight` of road users' cost."""
        return sum(counted_cost(job.plan) for job in self.jobs)

    @property
    def lower_bound(self) -> float:
        """The sum of the jobs' own optima, in the terms of `minimised`."""
        return sum(min(job.alone.minimised, counted_cost(job.plan)) for job in self.jobs)

    @property
    def gap(self) -> float:
        """The share of `minimised` by which it passes `lower_bound`."""
        return (self.minimised - self.lower_bound) / (abs(self.minimised) or 1.0)

    @property
    def warnings(self) -> list[str]:
        """The jobs' own, and any doubt of the bound."""
        found = [f"{job.name}: " + warning for job in self.jobs for warning in job.plan.warnings]
        found += [
            say(
                "{}: `search.{}` is left aside. A season seeks the least cost with the mean traffic.",
                job.name,
                key,
            )
            for job in self.jobs
            for key in job.plan.scenario.search.model_dump(exclude_defaults=True)
        ]
        return found + [
            f"{job.name}: its own optimum is not proven, so the lower bound may be too high."
            for job in self.jobs
            if not job.alone.proven
        ]

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints. Times are hours from the earliest job's start."""
        figures = {
            key: getattr(self, key) for key in ("total", "minimised", "lower_bound", "gap", "warnings")
        }
        jobs = [job.to_dict() for job in self.jobs]
        return {"name": self.name, "start": str(self.clock), "crews": self.crews, "jobs": jobs} | figures

    def to_frame(self) -> "pandas.DataFrame":
        """One row for each closure of each job, with its dates and times."""
        import pandas

        origin = self.clock.calendar_minute
        return pandas.DataFrame(
            {"job": job.name}
            | {side: format_minute(origin + round(closure[side] * 60)) for side in ("start", "end")}
            | {key: closure[key] for key in ("crew", "length", "from_milepost", "to_milepost")}
            for job in self.jobs
            for closure in job.to_dict()["closures"]
        )

    def _shown(self) -> tuple[list[str], "pandas.DataFrame"]:
        gap = f"The gap to the jobs' own optima is {self.gap:.2%}."
        return [f"{self.name}: ${self.total:,.0f}", gap, *self.warnings], self.to_frame()


def season(
    file: str | Path,
    *,
    workers: int | None = None,
    ray_address: str | None = None,
    progress: Progress = silent,
) -> Season:
    """Plan several jobs together, with the crews, the spacing and the detours that they share.

        planned = season("season.toml")
        print(planned.total, planned.gap, planned.jobs[0].plan.schedule)

    Args:
        file: A season's TOML file, as docs/guides/season.md describes it.
        workers: How many processes to use. By default, as many as repay their start.
        ray_address: The HOST:PORT of a Ray cluster to work on.
        progress: Called with the task's name and the share of it that is done.

    Returns a `Season`, with costs in dollars for the mean traffic. Raises `InfeasibleError`, which names
    the jobs that clash, if no way is found to do them all. Its `proven` says whether there is surely none.
    """
    check_types(season, locals())
    rules = read_season(Path(file))
    with Pool(workers, ray_address) as pool:
        return plan_season(rules, pool, progress)


def plan_season(rules: Rules, pool: Pool, progress: Progress = silent) -> Season:
    """As `season`, for jobs that have been read."""
    progress("Planning each job alone", 0.0)
    alone = []
    for found in pool.map(_alone, rules.jobs):
        if isinstance(found, InfeasibleError):
            raise found
        alone.append(found)
    optima = [rules.plan(job, best) for job, best in enumerate(alone)]
    plans = plan_together(Planner(rules, pool, optima), progress)
    clock = min((job.clock for job in rules.jobs), key=lambda clock: clock.calendar_minute)
    jobs = []
    for job, plan, best in zip(rules.jobs, plans, alone, strict=True):
        offset = (job.clock.calendar_minute - clock.calendar_minute) / 60
        jobs.append(SeasonJob(job.name, evaluate(job, plan.schedule), best, offset, plan.crews))
    return Season(rules.name, tuple(jobs), rules.crews, clock)


def _alone(job: Scenario) -> Result | InfeasibleError:
    """The error is returned, since a worker cannot raise it as itself."""
    try:
        return solve(for_least_cost(job), workers=1)
    except InfeasibleError as error:
        return type(error)(f"'{job.name}' has none even alone: " + Message(error))
