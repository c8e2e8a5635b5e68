"""`limits.on_time`: the cheapest plan found that ends by the target with that chance."""

import math
from collections.abc import Iterator
from dataclasses import replace
from heapq import heappop, heappush
from itertools import count, product

from optimizer.parallel.pool import Pool
from optimizer.result import Result
from optimizer.studies.finish.chain import Chain
from optimizer.studies.finish.plans import Standing, cheapest_schedule, from_standing
from optimizer.studies.finish.study import ROUNDING, Finish, does_the_job, finish_of, time_of
from wzsim.analytic.evaluate import evaluate
from wzsim.results import Evaluation, counted_cost
from wzsim.schedule.closures import Closure, Schedule, closure_numbers
from wzsim.support import stopwatch
from wzsim.support.errors import NoneFoundError
from wzsim.support.messages import say
from wzsim.support.progress import Progress

TASK = "Keeping nights in hand"
LEAST_SAVING = 0.0005  # of the cost. The search does not look for less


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
    """Looks for cheaper safe plans, each of which is a *head* of fixed closures and the best way on."""

    def __init__(self, cheapest: Result, pool: Pool, seconds: float, progress: Progress) -> None:
        self._cheapest = cheapest
        self._scenario = cheapest.scenario
        self._chain = Chain(cheapest, pool)
        self._target = min(self._chain.calendar.target, self._scenario.project.max_duration)
        self._began, self._seconds = stopwatch.seconds(), seconds
        self._progress = progress
        self._safe: list[Evaluation] = []  # each cheaper than the one before
        self._verdicts: dict[Schedule, bool] = {}
        self._tails: dict[Standing, Schedule | None] = {}
        self._shapes: set[tuple[float, float]] = set()  # the hour and the duration of each closure seen

    def candidates(self) -> list[Evaluation]:
        """The plans that seem safe, from the cheapest. If none does, the quickest."""
        if (quickest := self._plan((), deadline=0.0)) is None:
            return []
        if not self._is_safe(quickest):
            return [quickest]
        self._relax(())
        kept = 0
        while (kept := kept + 1) < len(self._safe[-1].closures) and self._is_worth(self._cheapest):
            self._relax(_head(self._safe[-1], kept))
        self._branch()
        return self._safe[::-1]

    def _relax(self, head: Schedule) -> None:
        """Find by bisection the latest deadline that is safe for the work after a head."""
        interval = self._scenario.project.interval_minutes / 60
        early, late = round(head[-1].end / interval) if head else 0, round(self._target / interval) + 1
        deadline = late - 1
        while early + 1 < late and self._is_worth(self._cheapest):
            if (found := self._plan(head, deadline * interval)) is None:
                return
            end = round(found.closures[-1].end / interval)
            if not self._is_worth(found) or self._is_safe(found):
                early = max(deadline, end)
            elif end > deadline:  # it could end no sooner
                return
            else:
                late = end
            deadline = (early + late) // 2

    def _branch(self) -> None:
        """Lengthen heads closure by closure, the most promising first, while they can still be made safe."""
        order = count()
        waiting: list[tuple[float, int, Schedule, Evaluation]] = [(0.0, next(order), (), self._cheapest)]
        while waiting and self._is_worth(waiting[0][-1]):
            _, _, head, best = heappop(waiting)
            if head and (self._is_safe(best) or not self._is_safe(self._plan(head, deadline=0.0))):
                continue
            for closure in self._next_closures(head):
                if not self._is_worth(best):
                    break
                if found := self._plan((*head, closure), self._target):
                    heappush(waiting, (self._cost(found), next(order), (*head, closure), found))

    def _next_closures(self, head: Schedule) -> Iterator[Closure]:
        """Each shape of closure that some plan has had, on every later day and by every crew."""
        scenario = self._scenario
        days = range(math.ceil(self._target / 24))
        for day, (hour, hours), crew in product(days, sorted(self._shapes), scenario.usable_crews):
            start = 24 * day + hour
            if start >= (head[-1].end if head else scenario.not_before) and start + hours <= self._target:
                yield Closure(start, start + hours, scenario.crews[crew].name)

    def _plan(self, head: Schedule, deadline: float) -> Evaluation | None:
        """A head, and then the cheapest closures that end by the deadline, or else as soon as they can."""
        scenario = self._scenario
        standing = Standing(scenario.not_before, scenario.project.completed, deadline)
        if head:
            begun = evaluate(scenario, head)
            if does_the_job(begun) or len(begun.violations) > 1:  # one says that work is left
                return None if begun.violations else begun
            completed = standing.completed + sum(closure.length for closure in begun.closures)
            standing = Standing(head[-1].end + scenario.project.min_break, round(completed, 9), deadline)
        if standing not in self._tails:
            expected = self._cheapest.fitness == "expected" and scenario.days_vary
            rest = from_standing(scenario, standing, self._chain.hurry)
            self._tails[standing] = cheapest_schedule(rest, expected=expected)
        if (tail := self._tails[standing]) is None:
            return None
        self._shapes |= {(round(new.start % 24, 9), round(new.end - new.start, 9)) for new in tail}
        found = evaluate(scenario, head + tail)
        return None if found.violations else found

    def _is_safe(self, plan: Evaluation | None) -> bool:
        """Whether a plan keeps the chance. If it is the cheapest yet to do so, it is noted."""
        if plan is None:
            return False
        if plan.schedule not in self._verdicts:
            outlook = self._chain.follow(plan, self._tell, to_target=True)
            required = self._scenario.limits.on_time or 0.0
            self._verdicts[plan.schedule] = outlook.chance_by(self._target) >= required - ROUNDING
        is_safe = self._verdicts[plan.schedule]
        if is_safe and (not self._safe or self._cost(plan) < self._cost(self._safe[-1])):
            self._safe.append(plan)
        return is_safe

    def _is_worth(self, plan: Evaluation) -> bool:
        """Whether there is time left, and a plan of this cost would save enough against the best safe one."""
        self._tell(TASK, 0.0)
        best = self._cost(self._safe[-1])
        return self._time_used < 1 and self._cost(plan) < best - LEAST_SAVING * abs(best)

    def _cost(self, plan: Evaluation) -> float:
        return counted_cost(plan, self._cheapest.fitness)

    @property
    def _time_used(self) -> float:
        return min(1.0, (stopwatch.seconds() - self._began) / self._seconds)

    def _tell(self, _task: str, _share: float) -> None:
        self._progress(TASK, self._time_used)


def _head(plan: Evaluation, closures: int) -> Schedule:
    """So many of a plan's first whole closures, each in all its parts."""
    numbered = zip(closure_numbers(plan.closures), plan.schedule, strict=True)
    return tuple(part for number, part in numbered if number <= closures)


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
