"""The chance of finishing on time, as a result."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from optimizer.parallel.pool import Pool
from optimizer.solve import solve
from optimizer.studies.finish.chain import Chain
from optimizer.studies.finish.nights import HAIR
from wzsim.analytic.evaluate import evaluate
from wzsim.results import Evaluation
from wzsim.scenario.checked import Scenario
from wzsim.scenario.values import SMALLEST
from wzsim.schedule.closures import Closure
from wzsim.schedule.nights import Night, spare_nights
from wzsim.support.arguments import check_types
from wzsim.support.errors import InputError
from wzsim.support.messages import say
from wzsim.support.notebook import Shown
from wzsim.support.progress import Progress, portion, silent

if TYPE_CHECKING:
    import pandas

ROUNDING = 1e-9  # of a chance


@dataclass(frozen=True)
class Finish(Shown):
    """When the work ends if days are lost to the weather. Times are hours from the horizon's start."""

    plan: Evaluation = field(repr=False)
    """The schedule that is followed until its first loss, priced as if there were none."""
    target: float
    """`costs.target_duration`, or else `project.max_duration`."""
    on_time: float
    """The chance of ending by the target."""
    p50: float | None
    p90: float | None
    """The time by which it is 90% sure to have ended. None if the horizon ends before that."""
    never: float
    """The chance that the work cannot be finished within the horizon."""
    damages: float
    """The mean disincentive, in dollars. Work that is never finished counts as ending with the horizon."""
    cost: float
    """The mean total, with the damages. Work that is left undone counts at the plan's mean price."""
    lost_share: tuple[float, ...]
    """Of the days in each month, from January."""
    curve: tuple[tuple[float, float], ...] = field(repr=False)
    """Each time at which the work may end, with the chance of having finished by then."""
    spare_nights: tuple[Night, ...] = field(repr=False)
    """The permitted nights before the target that the plan leaves free."""
    working_days: int | None
    """The permitted nights that a contract should allow: all until `p90`, be they worked, lost or spare."""
    searches: int
    """How many states were planned by a search of their own."""
    merged: float
    """The mean work, in closures, by which other states were moved to share those plans. 0 is exact."""

    @property
    def scenario(self) -> Scenario:
        return self.plan.scenario

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints.

        `p50` and `p90` are null if they lie past the horizon. `lost_share` has 12 values from January, and
        `curve` has `hours` and `chance`. `searches` and `merged` say how much was planned.
        """
        figures = {name: value for name, value in vars(self).items() if name != "plan"}
        return figures | {
            "scenario": self.scenario.name,
            "lost_share": list(self.lost_share),
            "curve": [{"hours": hours, "chance": chance} for hours, chance in self.curve],
            "spare_nights": [{"start": start, "end": end} for start, end in self.spare_nights],
        }

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each time at which the work may end: `hours`, `when`, and the `chance` by then."""
        import pandas

        label = self.scenario.clock.label
        rows = [(hours, label(hours), chance) for hours, chance in self.curve]
        return pandas.DataFrame(rows, columns=["hours", "when", "chance"])

    def _shown(self) -> tuple[list[str], "pandas.DataFrame"]:
        target = self.scenario.clock.label(self.target)
        return [
            f"The chance of finishing by {target} is {self.on_time:.1%}.",
            f"The mean cost is ${self.cost:,.0f}, of which ${self.damages:,.0f} is damages.",
        ], self.to_frame()


def finish(
    scenario: Scenario,
    schedule: Iterable[Closure] | None = None,
    *,
    workers: int | None = None,
    ray_address: str | None = None,
    progress: Progress = silent,
) -> Finish:
    """The chance of finishing on time, the likely dates and the mean cost, when days are lost to weather.

    Args:
        scenario: One with `[weather]`, from `wzsim.load_scenario`.
        schedule: The closures to follow until the first is lost, by default those that `solve` finds. From
            then on the work follows the best plan, which keeps nights in hand if `limits.on_time` is set.
        workers: How many processes share the planning. Any number gives the same result, time allowing.
        ray_address: The HOST:PORT of a Ray cluster to work on.
        progress: Called with the task's name and the share of it that is done.

    Raises `InputError` if the schedule does not do all the work within the horizon.
    """
    check_types(finish, locals())
    if scenario.weather is None:
        fault = say(
            "has no [weather]. Add that table, with `weather.lost_share` set to the share of days that are "
            "lost, such as 0.15, or with a daily `weather.record`."
        )
        raise InputError(fault.about("scenario"))
    if schedule is None:
        plan: Evaluation = solve(
            scenario, workers=workers, ray_address=ray_address, progress=portion(progress, 0, 0.1)
        )
        if known := vars(plan).get("finish"):  # from keeping `limits.on_time`
            return known
    else:
        plan = evaluate(scenario, schedule)
    with Pool(workers, ray_address) as pool:
        return finish_of(plan, pool, portion(progress, 0.1, 1))


def does_the_job(plan: Evaluation) -> bool:
    """Whether a schedule does all the work within the horizon, without which it has no finish to study."""
    project = plan.scenario.project
    left = project.work_left - sum(closure.length for closure in plan.closures)
    return bool(plan.closures) and left < SMALLEST and plan.closures[-1].end <= project.max_duration + HAIR


def finish_of(plan: Evaluation, pool: Pool, progress: Progress = silent) -> Finish:
    """The study of a schedule that is already priced."""
    if not does_the_job(plan):
        raise InputError(
            say(
                "The schedule does not do all the work within `project.max_duration`, even if no day is "
                "lost. Complete it, or lengthen that."
            )
        )
    chain = Chain(plan, pool)
    calendar, outlook = chain.calendar, chain.follow(plan, progress)
    ends = sorted(end for end, chance in outlook.ends.items() if chance > 0)
    chances = accumulate(outlook.ends[end] for end in ends)
    curve = tuple((end, min(1.0, chance)) for end, chance in zip(ends, chances, strict=True))
    p90 = time_of(curve, 0.9)
    return Finish(
        plan=plan,
        target=calendar.target,
        on_time=outlook.chance_by(calendar.target),
        p50=time_of(curve, 0.5),
        p90=p90,
        never=min(1.0, outlook.never),
        damages=outlook.damages,
        cost=outlook.cost,
        lost_share=calendar.weather.lost_share,
        curve=curve,
        spare_nights=tuple(spare_nights(plan.scenario, plan.closures)),
        working_days=None if p90 is None else sum(start < p90 for start, _ in calendar.nights),
        searches=outlook.searches,
        merged=outlook.merged,
    )


def time_of(curve: Iterable[tuple[float, float]], chance: float) -> float | None:
    """The first time by which the work has ended with this chance, if there is one."""
    return next((end for end, reached in curve if reached >= chance - ROUNDING), None)
