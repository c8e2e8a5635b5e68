"""Where taking turns on a two-lane road goes against practice, or beyond what its formulas hold for."""

from collections.abc import Iterator, Sequence

import numpy as np

from wzsim.road.arrays import Floats
from wzsim.scenario.checked import Scenario
from wzsim.scenario.units import UNITS
from wzsim.schedule.turns import ClosureTurns, minutes_of_week
from wzsim.support.messages import Message, Weight, say

FEW_ARRIVALS = 1.5  # vehicles at the quieter end in one changeover. With more, the formula errs by under 10%
ONE_DIRECTIONS_SHARE = 0.9  # of the lane's capacity
LONGEST_ROUND_TRIP = 15.0  # minutes, by Kansas's policy for pilot cars
FASTEST_PILOT_CAR = 40.0  # mph, likewise
LONGEST_RED = 4.0  # minutes. It is an assumption


def against_practice(scenario: Scenario, turns: Sequence[ClosureTurns]) -> Iterator[str]:
    """Sentences on a pilot car or a signal that goes against practice, by whichever model it is priced."""
    if turns and scenario.work_zone.control == "pilot-car":
        yield from _long_round_trip(scenario, turns)
        yield from _fast_pilot_car(scenario, turns)
    if turns and scenario.work_zone.control == "signal":
        yield from _short_greens(scenario, turns)
        yield from _long_red(scenario, turns)


def beyond_the_formula(scenario: Scenario, turns: Sequence[ClosureTurns]) -> Iterator[str]:
    """Sentences on where the analytic wait is rough. The dissertation's formula is given as published."""
    if not turns or scenario.conventions == "tang-2008":
        return
    if scenario.work_zone.control == "flagger":
        yield from _light_traffic(scenario, turns)
    yield from _one_busy_direction(scenario, turns)


class _Flows:
    """Both directions' mean traffic, in vph."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        profiles = filter(None, (scenario.mainline.traffic, scenario.mainline.opposing_traffic))
        self._by_minute = [np.repeat(profile.flows(), profile.minutes) for profile in profiles]

    def between(self, start: float, end: float) -> Floats:
        """The flows from `start` to `end`, in hours, by direction and by minute."""
        span = minutes_of_week(self._scenario, start, end)
        minutes = np.arange(span.start, span.stop)
        return np.array([flows[minutes % len(flows)] for flows in self._by_minute])


def _light_traffic(scenario: Scenario, turns: Sequence[ClosureTurns]) -> Iterator[str]:
    flows = _Flows(scenario)
    by_closure = []
    for closure in (turn.closure for turn in turns):
        crossing = closure.closed_length / scenario.width(closure.crew).speed
        changeover = crossing + scenario.work_zone.switch_seconds / 3600
        by_closure.append(flows.between(closure.start, closure.end) * changeover)
    arrivals = np.concatenate(by_closure, axis=1)
    if arrivals.any() and np.median(arrivals.min(axis=0)) < FEW_ARRIVALS:
        yield Message(
            "For most of the time, traffic is so light in at least one direction that often nobody waits "
            "there. A flagger then waves the others through as they come, so the calculated wait may be far "
            "too long: simulate the schedule for a better figure.",
            Weight.RESULT,
        )


def _one_busy_direction(scenario: Scenario, turns: Sequence[ClosureTurns]) -> Iterator[str]:
    flows = _Flows(scenario)
    peaks = []
    for closure in (turn.closure for turn in turns):
        shares = flows.between(closure.start, closure.end).max(axis=0)
        shares = shares / scenario.width(closure.crew).capacity.day
        peaks.append((float(shares.max()), closure.start + int(shares.argmax()) / 60))
    share, time = max(peaks, key=lambda peak: peak[0])
    if share > ONE_DIRECTIONS_SHARE:
        yield Message(
            f"At {scenario.clock.label(time)}, one direction alone needs {share:.0%} of the open lane's "
            f"capacity. Above {ONE_DIRECTIONS_SHARE:.0%} the calculated wait is rough, so simulate the "
            "schedule, or keep closures out of that time.",
            Weight.RESULT,
        )


def _long_round_trip(scenario: Scenario, turns: Sequence[ClosureTurns]) -> Iterator[str]:
    longest = max(turns, key=lambda turn: turn.cycle_seconds)
    if (minutes := round(longest.cycle_seconds / 60, 1)) > LONGEST_ROUND_TRIP:
        yield (
            f"The pilot car's round trip takes up to {minutes:,.1f} minutes at closure {longest.number} "
            f"({scenario.clock.label(longest.closure.start)}), where Kansas, for one, allows "
            f"{LONGEST_ROUND_TRIP:g}. "
        ) + say("Shorten the closures with `limits.max_closure_length`, or set `limits.max_delay`.")


def _fast_pilot_car(scenario: Scenario, turns: Sequence[ClosureTurns]) -> Iterator[str]:
    speed = max(scenario.width(turn.closure.crew).speed for turn in turns)
    mph = speed * UNITS[scenario.units].feet_in_length / UNITS["us"].feet_in_length
    if round(mph) > FASTEST_PILOT_CAR:
        pace = f"{speed:.3g} mph" if scenario.units == "us" else f"{speed:.3g} km/h ({mph:.0f} mph)"
        yield Message(
            f"The pilot car drives at {pace}, where Kansas, for one, allows {FASTEST_PILOT_CAR:g} mph. "
            "If it will be slower, lower the speed past the closure, since the waits grow with its trip.",
            Weight.SAFETY,
        )


def _short_greens(scenario: Scenario, turns: Sequence[ClosureTurns]) -> Iterator[str]:
    flows = _Flows(scenario)
    times: list[float] = []
    for turn in turns:
        capacity = scenario.width(turn.closure.crew).capacity.day
        for timing in turn.timings:
            passed = np.array([[timing.green], [timing.opposing_green]]) * capacity / timing.cycle
            is_short = (flows.between(timing.start, timing.end) > passed + 1e-6).any(axis=0)
            times += (timing.start + np.flatnonzero(is_short) / 60).tolist()
    if times:
        advice = "Lengthen `work_zone.green_seconds`, or <leave it out|clear it> to have the greens chosen."
        if not scenario.work_zone.green_seconds:
            advice = "Shorten the closure, keep it out of those hours, or give `work_zone.green_seconds`."
        yield (
            f"The signal's greens pass less than the traffic for {round(len(times) / 60, 2):,g} h in all, "
            f"first at {scenario.clock.label(times[0])}, so the queue grows with each cycle. "
        ) + say(advice, weight=Weight.RESULT)


def _long_red(scenario: Scenario, turns: Sequence[ClosureTurns]) -> Iterator[str]:
    timings = (timing for turn in turns for timing in turn.timings)
    reds = {timing.start: timing.cycle - min(timing.green, timing.opposing_green) for timing in timings}
    start = max(reds, key=reds.__getitem__)
    if (minutes := round(reds[start] / 60, 1)) > LONGEST_RED:
        yield Message(
            f"The signal's red lasts up to {minutes:,.1f} minutes, from {scenario.clock.label(start)}, and "
            f"drivers are assumed to take a red of over {LONGEST_RED:g} minutes for a broken signal. "
            "Shorten the closure, or use a flagger or a pilot car.",
            Weight.SAFETY,
        )
