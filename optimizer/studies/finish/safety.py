"""`limits.on_time`: the cheapest plan found that ends by the target with that chance."""

from dataclasses import replace

from optimizer.parallel.pool import Pool
from optimizer.result import Result
from optimizer.studies.finish.chain import Chain
from optimizer.studies.finish.plans import Standing, cheapest_schedule, from_standing, shifts_of
from optimizer.studies.finish.study import ROUNDING, Finish, does_the_job, finish_of, time_of
from wzsim.analytic.evaluate import evaluate
from wzsim.results import Evaluation, counted_cost
from wzsim.schedule.closures import Schedule
from wzsim.support import stopwatch
from wzsim.support.errors import NoneFoundError
from wzsim.support.messages import say
from wzsim.support.progress import Progress

TASK = "Keeping nights in hand"


def kept_on_time(cheapest: Result, pool: Pool, seconds: float, progress: Progress) -> Result:
    """The `cheapest` plan if it keeps `limits.on_time`, or else the best that does, found in so many seconds.

    Raises `NoneFoundError` if even the quickest plan does not keep it.
    """
    required = (cheapest.scenario.limits.on_time or 0.0) - ROUNDING
    nearest = finish_of(cheapest, pool, progress)
    if nearest.on_time >= required:
        return _with_finish(replace(cheapest, safety_cost=0.0), nearest)
    # The search shares plans among its candidates, so the winner is judged again, as `finish` would.
    for plan in _Search(cheapest, pool, seconds, progress).candidates():
        outlook = finish_of(plan, pool, progress)
        if outlook.on_time >= required:
            return _with_finish(_in_place_of(cheapest, plan), outlook)
        nearest = max(outlook, nearest, key=lambda found: found.on_time)
    raise NoneFoundError(_shortfall(nearest))


class _Search:
    """Plans to earlier deadlines: first the whole job, and then what follows each closure of a safe plan."""

    def __init__(self, cheapest: Result, pool: Pool, seconds: float, progress: Progress) -> None:
        self._cheapest = cheapest
        self._scenario = cheapest.scenario
        self._chain = Chain(cheapest, pool)
        self._began, self._seconds = stopwatch.seconds(), seconds
        self._progress = progress
        self._safe: list[Evaluation] = []  # each cheaper than the one before
        self._verdicts: dict[Schedule, bool] = {}
        self._tried: set[Schedule] = set()

    def candidates(self) -> list[Evaluation]:
        """The plans that seem safe, from the cheapest, and last the quickest whether it does or not."""
        quickest = self._plan(self._cheapest, 0, deadline=0.0)
        if quickest is None:
            return []
        if self._may_end_later(quickest):
            self._relax(quickest, 0)
            for kept in range(1, len(shifts_of(self._cheapest)) + len(shifts_of(quickest))):
                for plan in (self._safe[-1], quickest):
                    self._relax(plan, kept)
        return self._safe[::-1] or [quickest]

    @property
    def _time_used(self) -> float:
        return (stopwatch.seconds() - self._began) / self._seconds

    def _relax(self, plan: Evaluation, kept: int) -> None:
        """Keep a plan's first closures, and find by bisection the latest safe deadline for the rest."""
        shifts = shifts_of(plan)
        if kept >= len(shifts) or (head := _before(plan, shifts[kept].start)) in self._tried:
            return
        self._tried.add(head)
        project = self._scenario.project
        interval = project.interval_minutes / 60
        early, late = round(shifts[kept].start / interval), project.intervals + 1
        deadline = late - 1
        while early + 1 < late and self._time_used < 1:
            self._progress(TASK, self._time_used)
            found = self._plan(plan, kept, deadline * interval)
            end = round(found.closures[-1].end / interval) if found else deadline
            if found is None or self._may_end_later(found):
                early = max(deadline, end)
            elif end > deadline:  # it could end no sooner
                return
            else:
                late = end
            deadline = (early + late) // 2

    def _plan(self, plan: Evaluation, kept: int, deadline: float) -> Evaluation | None:
        """A plan's first closures, and then the cheapest that end by the deadline or as soon as they can."""
        scenario, shifts = self._scenario, shifts_of(plan)
        standing = Standing(
            shifts[kept - 1].end + scenario.project.min_break if kept else scenario.not_before,
            scenario.project.completed + sum(shift.work for shift in shifts[:kept]),
            min(deadline, self._chain.calendar.target),
        )
        rest = from_standing(scenario, standing, self._chain.hurry)
        tail = cheapest_schedule(rest, expected=self._cheapest.fitness == "expected" and scenario.days_vary)
        if tail is None:
            return None
        found = evaluate(scenario, _before(plan, shifts[kept].start) + tail)
        return found if does_the_job(found) and not found.violations else None

    def _may_end_later(self, plan: Evaluation) -> bool:
        """Whether a plan is safe, or else too dear to matter. A safe one that is the cheapest yet is kept."""
        costs = [counted_cost(priced, self._cheapest.fitness) for priced in (plan, *self._safe[-1:])]
        if self._safe and costs[0] >= costs[1]:
            return True
        if plan.schedule not in self._verdicts:
            outlook = self._chain.follow(
                plan, lambda *_: self._progress(TASK, min(1, self._time_used)), to_target=True
            )
            chance = outlook.chance_by(self._chain.calendar.target)
            self._verdicts[plan.schedule] = chance >= (self._scenario.limits.on_time or 0.0) - ROUNDING
        if self._verdicts[plan.schedule]:
            self._safe.append(plan)
        return self._verdicts[plan.schedule]


def _before(plan: Evaluation, time: float) -> Schedule:
    return tuple(closure for closure in plan.schedule if closure.start < time)


def _in_place_of(cheapest: Result, plan: Evaluation) -> Result:
    """The safe plan as a result. The cheapest kept fewer rules, so its bound still holds."""
    if plan.expected and cheapest.expected:
        plan = replace(plan, expected=replace(plan.expected, lower_bound=cheapest.expected.lower_bound))
    cost = counted_cost(plan, cheapest.fitness)
    return Result(
        **vars(plan),
        method="exact",
        fitness=cheapest.fitness,
        lower_bound=cheapest.lower_bound,
        caveat=say("only some of the plans that keep `limits.on_time` were tried"),
        seed=cheapest.seed,
        run_costs=(cost,),
        history=(),
        sweeps=(),
        usual=cheapest.usual,
        usual_timed_out=cheapest.usual_timed_out,
        safety_cost=cost - cheapest.minimised,
    )


def _with_finish(result: Result, outlook: Finish) -> Result:
    vars(result)["finish"] = replace(outlook, plan=result)  # which it would otherwise work out again
    return result


def _shortfall(nearest: Finish) -> str:
    scenario = nearest.plan.scenario
    required, label = scenario.limits.on_time or 0.0, scenario.clock.label
    fault = say(
        "no plan was found with the {:g}% chance of finishing by {} that `limits.on_time` asks for. The best "
        "chance found is {:.1%}.",
        required * 100,
        label(nearest.target),
        nearest.on_time,
    )
    later = say("Allow more time with `costs.target_duration` and `project.max_duration`")
    if sure := time_of(nearest.curve, required):
        later = say("A `costs.target_duration` of {:g h@costs.target_duration+} would give that chance", sure)
    return say("{} {}. More permitted hours or a faster crew would help too.", fault, later)
