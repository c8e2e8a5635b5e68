"""What pricing a schedule returns."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from wzsim.findings.cliff import on_the_cliff
from wzsim.findings.doubts import doubts
from wzsim.findings.oversights import holiday_work, long_wait, no_room_for_weather, old_news, rental_on_top
from wzsim.findings.two_lane import against_practice, beyond_the_formula
from wzsim.road.costs import Cost
from wzsim.scenario.corridor import sites
from wzsim.scenario.derived import detour_names, open_detours, typical_weeks
from wzsim.scenario.wording import work_unit
from wzsim.schedule.clock_changes import clock_warnings
from wzsim.schedule.closures import Closure, Schedule, WorkedClosure, exit_distances, holds_up
from wzsim.schedule.ramps import RampClosure
from wzsim.schedule.turns import ClosureTurns, SignalTiming, cycle_in_words, timing_in_words
from wzsim.series import Series
from wzsim.support.messages import gravest_first
from wzsim.support.notebook import Shown

if TYPE_CHECKING:
    import pandas

    from wzsim.forecast.result import Forecast
    from wzsim.scenario.checked import Scenario


@dataclass(frozen=True)
class Activity:
    """A row of the dissertation's tables: a closure, a break, or the last queue's clearing."""

    kind: Literal["closure", "break", "clearing"]
    start: float
    end: float
    crew: str | None
    length: float
    cost: Cost
    diverted_vehicles: float
    queued_hours: float
    longest_queue: float
    """Vehicles."""
    longest_delay: float
    """Minutes."""
    queue_length: float | None = None
    """Of a closure: how far back its queue reaches until it has cleared. None without `mainline.lanes`."""

    chance_over_limit: float | None = None
    """Of a closure, where days vary: the chance that it exceeds `max_queue` or `max_delay`."""
    avoided_vehicles: float = 0.0
    """Vehicles whose drivers gave up and went another way."""
    cycle_seconds: float | None = None
    """Of a closure on a two-lane road: the time for both directions to have a turn, when that is longest."""
    signal_timings: tuple[SignalTiming, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        timings = [asdict(timing) | {"cycle": timing.cycle} for timing in self.signal_timings]
        return vars(self) | {"cost": self.cost.to_dict(), "signal_timings": timings}


@dataclass(frozen=True)
class Expected:
    """What a schedule costs and risks over days that vary, by the analytic model."""

    total: float
    """The mean cost, in dollars."""
    chance_over_limit: dict[str, float | None] = field(hash=False)
    """For `max_queue` and `max_delay`: the chance that any closure passes it. None where it is not set."""
    lower_bound: float | None = None
    """From a search for the least expected cost: no schedule's mean counted cost is less."""


@dataclass(frozen=True)
class Worst:
    """The worst that a schedule does to traffic, as `Evaluation` gives it under the same names."""

    longest_queue: float
    queue_length: float | None
    longest_delay: float


@dataclass(frozen=True)
class Priced(Shown):
    """A schedule with its cost, by whichever model."""

    scenario: "Scenario" = field(repr=False)
    closures: tuple[WorkedClosure, ...]
    cost: Cost
    diverted_vehicles: float
    queued_hours: float
    """Vehicle-hours of queuing that the closures add."""
    violations: tuple[str, ...]
    """The rules that the schedule breaks, each as a sentence."""
    series: Series = field(repr=False, compare=False)
    opposing_series: Series | None = field(default=None, kw_only=True, repr=False, compare=False)
    """The other direction's traffic, on a multilane road with a crossover or a stage in that direction."""
    avoided_vehicles: float = field(default=0.0, kw_only=True)
    """Vehicles whose drivers gave up and went another way."""
    diverted_by_detour: dict[str, float] = field(default_factory=dict, kw_only=True, hash=False)
    """The parts of `diverted_vehicles`, by the detours' names."""
    ramp_closures: tuple[RampClosure, ...] = field(default=(), kw_only=True)
    """Each time that a ramp is shut."""

    @property
    def schedule(self) -> Schedule:
        """The closures' times and crews alone, as `evaluate` and `simulate` take them."""
        return tuple(Closure(closure.start, closure.end, closure.crew) for closure in self.closures)

    @property
    def duration(self) -> float:
        """Hours from the first closure's start to the last one's end."""
        return self.closures[-1].end - self.closures[0].start if self.closures else 0.0

    @property
    def warnings(self) -> tuple[str, ...]:
        """What breaks no rule of the scenario, but may be an oversight. The gravest come first."""
        return tuple(gravest_first(self._findings()))

    def _findings(self) -> Iterator[str]:
        yield from doubts(self.scenario)
        yield from rental_on_top(self.scenario)
        for series in self._drivers_choice:
            yield from on_the_cliff(self.scenario, series, self.closures)
        yield from long_wait(self.scenario, self._longest_wait)
        yield from against_practice(self.scenario, turns_of(self))
        yield from holiday_work(self.scenario, self.closures)
        yield from no_room_for_weather(self.scenario, self.closures)
        yield from clock_warnings(self.scenario, self.closures)

    @property
    def _drivers_choice(self) -> list[Series]:
        """The traffic where drivers choose their own routes."""
        return list(series_by_direction(self).values())

    @property
    def _longest_wait(self) -> float:
        """Minutes that a closure adds. A two-lane road's series holds only means, so its longest delay."""
        if self.scenario.two_lane:
            return self._delay_minutes
        longest = 0.0
        for series in series_by_direction(self).values():
            # The queue at a full closure drains onto the detours.
            draining = np.where(series.capacity > 0, series.capacity, series.diverted)
            added = series.queue - series.existing_queue
            longest = max(longest, float((added[draining > 0] / draining[draining > 0]).max(initial=0.0)))
        return longest * 60

    @property
    def _delay_minutes(self) -> float:
        """The longest delay as one number."""
        raise NotImplementedError

    @property
    def _calculated(self) -> tuple[Activity, ...]:
        """The schedule's activities by the analytic model."""
        raise NotImplementedError

    def _shown(self) -> tuple[list[str], "pandas.DataFrame"]:
        import pandas

        cost = self.cost
        label = self.scenario.clock.label
        turns = turns_of(self)
        sentences = [
            f"{self.scenario.name}: ${cost.total:,.0f}",
            f"The agency bears ${cost.work:,.0f} and road users ${cost.road_user:,.0f}.",
            *([f"Lane rental and incentives come to ${cost.contract:,.0f}."] if cost.contract else []),
            *([f"Of road users' cost, ${cost.ramps:,.0f} is for the ramps shut."] if cost.ramps else []),
            *self._remarks(),
            *cycle_in_words(self.scenario, turns),
            *timing_in_words(self.scenario, turns),
            *self.violations,
            *self.warnings,
            *(line for source in self.scenario.count_sources.values() for line in source.sentences()),
            *typical_weeks(self.scenario),
        ]
        rows = [(label(c.start), label(c.end), c.crew, c.end - c.start, c.length) for c in self.closures]
        work = work_unit(self.scenario).capitalize()
        frame = pandas.DataFrame(rows, columns=["From", "To", "Crew", "Hours", work])
        plain = {"stage": None, "direction": "main", "kind": "lane", "segment": None, "carries_on": False}
        for name, usual in plain.items():
            if (values := [getattr(closure, name) for closure in self.closures]).count(usual) < len(values):
                frame[name.replace("_", " ").capitalize()] = values
        return sentences, frame

    def _remarks(self) -> list[str]:
        """What a kind of result adds to its summary in a notebook."""
        return []

    @property
    def idle_fuel(self) -> float:
        """Litres, or gallons in US units, burnt in the added queue."""
        return self.scenario.idling_emissions(self.queued_hours)[0]

    @property
    def co2(self) -> float:
        """Tonnes of carbon dioxide from the fuel that is burnt in the added queue."""
        return self.scenario.idling_emissions(self.queued_hours)[1]

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints. It leaves out the series."""
        span = self.scenario.clock.span
        return {
            "scenario": self.scenario.name,
            "units": self.scenario.units,
            "closures": [
                vars(closure) | {"when": span(closure.start, closure.end)} for closure in self.closures
            ],
            "ramp_closures": [
                vars(shut) | {"when": span(shut.start, shut.end)} for shut in self.ramp_closures
            ],
            "duration": self.duration,
            "cost": self.cost.to_dict(),
            "diverted_vehicles": self.diverted_vehicles,
            "diverted_by_detour": self.diverted_by_detour,
            "avoided_vehicles": self.avoided_vehicles,
            "idle_fuel": self.idle_fuel,
            "co2": self.co2,
            "work_zone_capacity": None if self.scenario.segments else self.scenario.capacity._asdict(),
            "segments": [
                {
                    "name": site.name,
                    "mileposts": [site.low, site.high],
                    "lanes": site.scenario.mainline.lanes,
                    "capacity": site.scenario.mainline.capacity,
                    "work_zone_capacity": site.scenario.capacity._asdict(),
                }
                for site in sites(self.scenario)
                if site.name
            ],
            "violations": list(self.violations),
            "warnings": list(self.warnings),
            "lower_bound": None,
        }


@dataclass(frozen=True)
class Evaluation(Priced):
    """A schedule priced by the analytic model, as `evaluate` returns it.

    `cost` is in dollars by item, for the mean traffic. `closures` gives each one's times, in hours from the
    horizon's start, and its work, in lane-km or lane-miles. `violations` lists the rules that are broken,
    `series` holds the traffic over time, and `forecast` gives ranges for what is not known of the site.
    """

    activities: tuple[Activity, ...] = field(repr=False)
    expected: Expected | None = field(default=None, kw_only=True)
    """None unless the scenario has `demand_cv` or `capacity_cv`."""
    if_nobody_left: Worst | None = field(default=None, kw_only=True)
    """With `drivers.patience`: the queue if all drivers stayed in it, by which warning signs are placed."""

    def _findings(self) -> Iterator[str]:
        yield from super()._findings()
        yield from beyond_the_formula(self.scenario, turns_of(self))
        yield from old_news(self.scenario)

    @property
    def _calculated(self) -> tuple[Activity, ...]:
        return self.activities

    @cached_property
    def forecast(self) -> "Forecast":
        """How far the queues and their cost may differ, given what is not known of the site and the days.

        It is worked out on first use, and always with drivers who choose their own routes.
        """
        from wzsim.forecast.study import forecast

        return forecast(self.scenario, self.closures)

    @property
    def longest_queue(self) -> float:
        """Vehicles, while a closure or its queue is on the road."""
        return max((activity.longest_queue for activity in self.activities), default=0.0)

    @property
    def longest_delay(self) -> float:
        """Minutes in the queue and lost in the closure."""
        return max((activity.longest_delay for activity in self.activities), default=0.0)

    @property
    def _delay_minutes(self) -> float:
        return self.longest_delay

    @property
    def cycle_seconds(self) -> float | None:
        """On a two-lane road: the time for both directions to have a turn, when that is longest."""
        return max(filter(None, (activity.cycle_seconds for activity in self.activities)), default=None)

    @property
    def queue_length(self) -> float | None:
        """Km or miles that the longest queue reaches back. None where `mainline.lanes` is not given."""
        lengths = (activity.queue_length for activity in self.activities)
        return max(
            (length for length in lengths if length is not None), default=self.scenario.queue_length(0)
        )

    @property
    def spillback(self) -> list[tuple[float, float]]:
        """The stretches of time in which the queue reaches back past an exit ramp to a detour."""
        exits = {way: detour_names(self.scenario, way) for way in series_by_direction(self)}
        return sorted(span for way, names in exits.items() for span in self._queue_passes(way, names))

    @property
    def spillback_by_detour(self) -> dict[str, list[tuple[float, float]]]:
        """By each detour's name: the spans, in hours, in which the queue reaches back past its exit."""
        detours = open_detours(self.scenario).values()
        return {detour.name: self._queue_passes(detour.direction, [detour.name]) for detour in detours}

    def _queue_passes(self, direction: str, detours: list[str]) -> list[tuple[float, float]]:
        """The spans in which a direction's queue reaches back past the nearest of these detours' exits."""
        if not detours or (series := series_by_direction(self).get(direction)) is None:
            return []
        exits = [exit_distances(self.scenario, self.closures, series.start, name) for name in detours]
        upstream = np.min(exits, axis=0)
        past = series.queue_length > upstream + 1e-9
        # A peak that passes the ramp between two rows' ends is given the row that comes nearest.
        for peak in peaking_in(self, direction):
            if (peak.queue_length or 0.0) > upstream[np.searchsorted(series.end, peak.start + 1e-9)] + 1e-9:
                rows = np.flatnonzero((series.end > peak.start + 1e-9) & (series.end < peak.end + 1e-9))
                past[rows[series.queue_length[rows].argmax()]] = True
        # A full closure's queue starts at the exit, so it blocks nobody's way there.
        closures = [closure for closure in self.closures if holds_up(closure, direction)]
        latest = np.searchsorted([closure.start for closure in closures], series.start + 1e-9)
        past &= np.array([True, *(closure.kind != "full" for closure in closures)])[latest]
        edges = np.flatnonzero(np.diff(past, prepend=False, append=False)).reshape(-1, 2)
        return [(float(series.start[first]), float(series.end[stop - 1])) for first, stop in edges]

    def to_dict(self, *, forecast: bool = True) -> dict[str, Any]:
        """The form that `--json` prints. It leaves out the series, and is quicker without the `forecast`.

        Each of `closures` also has its `closed_length` and `open_lanes`. Along a corridor each is a part,
        with its `segment`, and `carries_on` if it has no setup. A ramp closure's `closure` is a position in
        `closures`. The items of `cost` are `maintenance`, `idling`, `queuing`, `moving`, `detour`,
        `vehicle_operating`, `crash`, `emissions`, `lane_rental`, `incentive` (negative when earned),
        `overhead`, `avoided`, `distance` and `ramps`.

        Each of `activities` has its own `queue_length`, `cycle_seconds`, `chance_over_limit` and
        `signal_timings`. A timing has `start` and `end`, and in seconds `green`, `opposing_green`, `all_red`
        and `cycle`. `queue_length` is null on a multilane road without `mainline.lanes`.

        `expected` is null unless days vary. It has the `total`, and the `chance_over_limit` in the whole
        project for `max_queue` and `max_delay`.
        """

        def listed(spans: list[tuple[float, float]]) -> list[dict[str, Any]]:
            span = self.scenario.clock.span
            return [{"start": start, "end": end, "when": span(start, end)} for start, end in spans]

        whole = super().to_dict()
        if forecast:
            whole["forecast"] = self.forecast.to_dict()
            for closure, risk in zip(whole["closures"], self.forecast.closures, strict=True):
                closure["forecast"] = risk.to_dict()
        return whole | {
            "passes": not self.violations,
            "longest_queue": self.longest_queue,
            "queue_length": self.queue_length,
            "spillback": listed(self.spillback),
            "spillback_by_detour": {name: listed(spans) for name, spans in self.spillback_by_detour.items()},
            "longest_delay": self.longest_delay,
            "cycle_seconds": self.cycle_seconds,
            "if_nobody_left": self.if_nobody_left and asdict(self.if_nobody_left),
            "expected": self.expected and asdict(self.expected),
            "activities": [activity.to_dict() for activity in self.activities],
        }

    def _remarks(self) -> list[str]:
        from wzsim.forecast.statement import risk_statement

        def in_words(worst: Evaluation | Worst) -> str:
            queue = f"{worst.longest_queue:,.0f} vehicles"
            if worst.queue_length is not None:
                queue = f"{worst.queue_length:.2f} {self.scenario.length_unit}"
            return f"longest queue is {queue}, and the longest delay {worst.longest_delay:.1f} minutes."

        remarks = [f"The {in_words(self)}"]
        if self.if_nobody_left:
            remarks.append(f"If nobody gives up, the {in_words(self.if_nobody_left)}")
        if self.expected:
            remarks.append(f"Over days that vary, it costs ${self.expected.total:,.0f} on average.")
        return [*remarks, *risk_statement(self).sentences()]

    def to_frame(self) -> "pandas.DataFrame":
        """One row for each activity, with its cost by item."""
        import pandas

        rows = [vars(activity) | activity.cost.to_dict() for activity in self.activities]
        return pandas.DataFrame(rows).drop(columns=["cost", "signal_timings"], errors="ignore")


@dataclass(frozen=True)
class SystemOptimum(Evaluation):
    """A schedule priced with the diversion that costs road users least in all, for the mean traffic.

    `series.diverted` is the flow to divert. `expected` is None, here and in `equilibrium`.
    """

    equilibrium: Evaluation = field(kw_only=True, repr=False)
    """The same schedule where drivers choose their own routes."""

    @property
    def saving(self) -> float:
        """Dollars, against the equilibrium. All of it goes to road users."""
        return self.equilibrium.cost.total - self.cost.total

    @property
    def _drivers_choice(self) -> list[Series]:
        return self.equilibrium._drivers_choice

    def _remarks(self) -> list[str]:
        return [f"This diversion saves ${self.saving:,.0f} against the drivers' own.", *super()._remarks()]

    def to_dict(self, *, forecast: bool = True) -> dict[str, Any]:
        own_choice = self.equilibrium.to_dict(forecast=False)
        keys = (
            "cost",
            "diverted_vehicles",
            "avoided_vehicles",
            "longest_queue",
            "queue_length",
            "longest_delay",
            "violations",
        )
        return super().to_dict(forecast=forecast) | {
            "diversion": "system",
            "equilibrium": {key: own_choice[key] for key in keys},
            "saving": self.saving,
        }


def turns_of(result: Priced) -> list[ClosureTurns]:
    """Each closure's cycle and signal timings, as calculated. A multilane road has none."""
    if not result.scenario.two_lane:
        return []
    activities = (activity for activity in result._calculated if activity.kind == "closure")
    return [
        ClosureTurns(
            number=number,
            closure=closure,
            cycle_seconds=activity.cycle_seconds or 0.0,
            timings=activity.signal_timings,
        )
        for number, (closure, activity) in enumerate(zip(result.closures, activities, strict=True), start=1)
    ]


def counted_of(plan: Priced, totals: Any) -> Any:
    """What a search counts of a total cost of this plan, or of each of several."""
    return totals - (1 - plan.scenario.costs.user_weight) * (totals - plan.cost.agency)


def counted_cost(plan: Evaluation, fitness: str = "analytic") -> float:
    """The cost that a search with this fitness minimises. Of road users' cost it holds `user_weight`."""
    return counted_of(plan, ((fitness == "expected" and plan.expected) or plan.cost).total)


def series_by_direction(result: Priced) -> dict[str, Series]:
    """The traffic on each roadway."""
    return {"main": result.series} | ({"opposing": result.opposing_series} if result.opposing_series else {})


def peaking_in(result: Evaluation, direction: str) -> Iterator[Activity]:
    """The closures whose `queue_length` is that of this direction. A crossover's is that of the worse."""
    ways = series_by_direction(result)
    activities = (activity for activity in result.activities if activity.crew)
    for closure, activity in zip(result.closures, activities, strict=True):
        worse = closure.direction if len(ways) > 1 else "main"
        if closure.kind == "crossover":
            worse = max(ways, key=lambda way: _reach(ways[way], closure))
        if worse == direction:
            yield activity


def _reach(series: Series, closure: Closure) -> float:
    during = (series.end > closure.start + 1e-9) & (series.end < closure.end + 1e-9)
    return float(series.queue_length[during].max())
