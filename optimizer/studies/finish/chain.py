"""The chance of each way that the work can go, from day to day. See docs/explanation/variation.md.

A state that lies on a plan already made needs no search. Of the others, those that are likeliest and
furthest from a planned state get one. Each of the rest is divided between the planned states on either side
of it, and `merged` is the mean work, in closures, that this moves. What is left at the horizon is priced at
the plan's mean cost.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from optimizer.parallel.pool import Pool
from optimizer.studies.finish.nights import HAIR, Calendar
from optimizer.studies.finish.plans import Shift, Standing, plan_again, shifts_of
from wzsim.results import Evaluation
from wzsim.road.costs import finish_dollars, pause_dollars, prices_of
from wzsim.support.progress import Progress, silent

NEGLIGIBLE = 1e-4  # a state's chance, times the closures of work between it and a planned one
SEARCHES = 50  # for a horizon of `INTERVALS` with one crew. A smaller job has more, as each is quicker
INTERVALS = 8000
FEWEST_A_DAY = 2
DOUBT = 1.0  # closures of work, for a plan that may leave the small hours unused
PAST_TARGET = 0.3  # a day's share of the searches once the target is past, against 1 before
SHARE_OF_RISK = 0.1  # of the risk that `limits.on_time` allows, what one new plan may take


@dataclass(frozen=True, eq=False)
class Step:
    """A plan from one closure on."""

    day: int
    completed: float  # before it
    shift: Shift
    following: "Step | None"


class Planned(NamedTuple):
    """A way to go on from the start of a day."""

    completed: float
    step: Step | None  # None if the work cannot be finished
    doubt: float = 0.0  # closures of work that a search from this very state might gain


class State(NamedTuple):
    step: Step
    idle_since: float  # infinite before a new job's first closure
    was_lost: bool  # of the day before


@dataclass
class Outlook:
    """Each figure is a sum over the ways that the work can go, weighted by their chances."""

    ends: dict[float, float] = field(default_factory=lambda: defaultdict(float))
    never: float = 0.0
    damages: float = 0.0
    cost: float = 0.0
    merged: float = 0.0  # closures of work by which states were moved onto planned ones
    searches: int = 0

    def chance_by(self, time: float) -> float:
        return min(1.0, math.fsum(chance for end, chance in self.ends.items() if end <= time + HAIR))


class Chain:
    """Follows plans of one job through the weather, and remembers what it has planned for later ones."""

    def __init__(self, plan: Evaluation, pool: Pool) -> None:
        """`plan` is any that does all the work. It sets the scale of work and of cost."""
        scenario = self._scenario = plan.scenario
        project, shifts = scenario.project, shifts_of(plan)
        self.calendar = Calendar(plan)
        self.hurry = plan.cost.work + plan.cost.road_user + 1
        """Dollars a day that put an early end before any saving."""
        self._pool = pool
        self._prices = prices_of(scenario)
        self._days = len(self.calendar.weather.after_good)
        self._closure = project.work_left / len(shifts)
        self._unit_price = sum(shift.dollars for shift in shifts) / project.work_left
        size = project.intervals * len(scenario.usable_crews)
        self._searches = max(FEWEST_A_DAY * self._days, SEARCHES * INTERVALS / size)
        weights = np.where(
            np.arange(self._days + 1) <= self.calendar.day_of(self.calendar.target), 1, PAST_TARGET
        )
        self._allowed = self._searches * weights.cumsum() / weights.sum()  # by each day
        self._planned: dict[int, list[Planned]] = defaultdict(list)

    def follow(self, plan: Evaluation, progress: Progress = silent, *, to_target: bool = False) -> Outlook:
        """Follow a plan until its first loss, and the best plans from then on.

        With `to_target` it stops there, so that only the chance of being on time is complete.
        """
        weather, outlook = self.calendar.weather, Outlook()
        first = self._steps(shifts_of(plan), self._scenario.project.completed)[0]
        states = {State(first, self._prices.resumed, was_lost=False): 1.0}
        days = min(self._days, self.calendar.day_of(self.calendar.target) + 1) if to_target else self._days
        for day in range(days):
            progress("Planning for lost days", day / days)
            tomorrow: dict[State, float] = defaultdict(float)
            stopped: dict[tuple[float, float], float] = defaultdict(float)
            for state, chance in states.items():
                after = weather.after_lost if state.was_lost else weather.after_good
                lost = chance * float(after[day] if day else weather.first)
                if state.step.day == day:
                    stopped[round(state.step.completed, 9), state.idle_since] += lost
                else:
                    tomorrow[state._replace(was_lost=True)] += lost
                if worked := self._work(state, day, chance - lost, outlook):
                    tomorrow[worked] += chance - lost
            self._plan(day + 1, stopped, outlook)
            for (completed, idle_since), chance in stopped.items():
                for step, share in self._ways_on(day + 1, completed, chance, outlook):
                    if step:
                        tomorrow[State(step, idle_since, was_lost=True)] += share
                    else:
                        self._give_up(completed, idle_since, share, outlook)
            states = {state: chance for state, chance in tomorrow.items() if chance > 0}
        return outlook

    def _steps(self, shifts: list[Shift], completed: float) -> list[Step]:
        completed += sum(shift.work for shift in shifts)
        steps: list[Step] = []
        for shift in reversed(shifts):
            completed -= shift.work
            following = steps[-1] if steps else None
            steps.append(Step(self.calendar.day_of(shift.start), max(0.0, completed), shift, following))
        return steps[::-1]

    def _work(self, state: State, day: int, chance: float, outlook: Outlook) -> State | None:
        """Do the closures that start on a good day, and return the next state unless the work is done."""
        step: Step | None = state.step
        idle_since = state.idle_since
        while step and step.day == day:
            pause = pause_dollars(self._prices, max(0.0, step.shift.start - idle_since))
            outlook.cost += chance * (pause + step.shift.dollars)
            idle_since = step.shift.end
            step = step.following
        if step:
            return State(step, idle_since, was_lost=False)
        outlook.ends[idle_since] += chance
        self._settle(idle_since, chance, outlook)
        return None

    def _give_up(self, completed: float, idle_since: float, chance: float, outlook: Outlook) -> None:
        """Count the rest at the plan's mean price, as if it ended with the horizon."""
        project = self._scenario.project
        overhead = self._prices.overhead * max(0.0, project.max_duration - idle_since)
        outlook.never += chance
        outlook.cost += chance * ((project.length - completed) * self._unit_price + overhead)
        self._settle(project.max_duration, chance, outlook)

    def _settle(self, end: float, chance: float, outlook: Outlook) -> None:
        dollars = float(finish_dollars(self._prices, end))
        outlook.cost += chance * dollars
        outlook.damages += chance * max(0.0, dollars)

    def _plan(self, day: int, stopped: dict[tuple[float, float], float], outlook: Outlook) -> None:
        """Search from those of a day's states that are likely, and far from any that has a plan."""
        chances: dict[float, float] = defaultdict(float)
        for (completed, _), chance in stopped.items():
            chances[completed] += chance
        if day >= self._days:
            self._planned[day] = [Planned(self._scenario.project.length, None)]
        planned = self._planned[day]
        allowed = self._allowed[day] - outlook.searches
        errors = {work: chance * self._distance(work, planned) for work, chance in chances.items() if chance}
        chosen: list[float] = []
        while errors:
            worst = max(errors, key=errors.__getitem__)
            if (planned or chosen) and (errors[worst] < NEGLIGIBLE or len(chosen) + 1 > allowed):
                break
            chosen.append(worst)
            errors = {
                work: min(error, chances[work] * abs(work - worst) / self._closure)
                for work, error in errors.items()
            }
        deadline = None
        if chosen and (required := self._scenario.limits.on_time):
            deadline = self.calendar.with_nights_in_hand(day, SHARE_OF_RISK * (1 - required))
        standings = [Standing(self.calendar.midnight(day), work, deadline) for work in chosen]
        search = partial(plan_again, self._scenario, self.hurry)
        share = 1 / max(1, self._days - day)
        for work, shifts in zip(chosen, self._pool.map(search, standings, share), strict=True):
            self._remember(day, work, shifts)
        outlook.searches += len(chosen)

    def _remember(self, day: int, completed: float, shifts: list[Shift]) -> None:
        """Note a plan for every later day too, since the rest of a best plan is the best from there."""
        if not shifts:
            for later in range(day, self._days):
                self._planned[later].append(Planned(completed, None))
        free_from = 0.0
        for step in self._steps(shifts, completed):
            for later in range(day, step.day + 1):
                # Had the last closure not run past midnight, another might have started in those hours.
                doubt = DOUBT * self.calendar.could_start(later, before=free_from)
                self._planned[later].append(Planned(step.completed, step, doubt))
            day, free_from = step.day + 1, step.shift.end

    def _distance(self, completed: float, planned: Iterable[Planned]) -> float:
        """Closures of work to the nearest planned state. One that lags a hopeless one needs no search."""
        gaps = (
            abs(completed - way.completed) / self._closure + way.doubt
            if way.step
            else max(0.0, completed - way.completed) / self._closure
            for way in planned
        )
        return min(gaps, default=1e6)

    def _ways_on(
        self, day: int, completed: float, chance: float, outlook: Outlook
    ) -> list[tuple[Step | None, float]]:
        """Share a state's chance between the planned ones on either side, so that no work is won or lost."""
        if not chance:
            return []
        planned = self._planned[day]
        if any(way.step is None and way.completed > completed - HAIR for way in planned):
            return [(None, chance)]

        def nearest(ways: Iterable[Planned]) -> Planned | None:
            return min(ways, key=lambda way: (self._distance(completed, [way]), way.doubt), default=None)

        behind = nearest(way for way in planned if way.completed < completed + HAIR)
        ahead = nearest(way for way in planned if way.completed > completed - HAIR)
        shares = [(way, 1.0) for way in (behind, ahead) if way][:1]
        if behind and ahead and (gap := ahead.completed - behind.completed) > 2 * HAIR:
            forward = min(1.0, max(0.0, (completed - behind.completed) / gap))
            shares = [(behind, 1 - forward), (ahead, forward)]
        for way, share in shares:
            moved = way.completed - completed
            outlook.merged += chance * share * abs(moved) / self._closure
            outlook.cost += chance * share * moved * self._unit_price * bool(way.step)
        return [(way.step, chance * share) for way, share in shares]
