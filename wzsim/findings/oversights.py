"""What a schedule does that no rule forbids, but that its author may not have meant."""

import datetime
from collections.abc import Iterator, Sequence

from wzsim.scenario.checked import Scenario
from wzsim.schedule.closures import Closure
from wzsim.support.public_holidays import holidays_between

SHOWN = 4
CREDIBLE_WAIT = 20.0  # minutes


def long_wait(scenario: Scenario, minutes: float) -> Iterator[str]:
    """A sentence if drivers who never give up are made to wait longer than real ones would."""
    if scenario.drivers.patience or round(minutes, 1) <= CREDIBLE_WAIT:
        return
    advice = "To let them leave, set drivers.patience, such as [0, 30] minutes in a city."
    if scenario.two_lane:
        advice = (
            "On a two-lane road drivers.patience is not modelled, so lower the traffic by those who would "
            f"leave, or keep the delay short with a limits.max_delay of {CREDIBLE_WAIT:g}."
        )
    elif scenario.conventions == "tang-2008":
        advice = advice.replace("set ", 'set conventions = "standard" and ')
    yield (
        f"Drivers are held up for as long as {minutes:,.0f} minutes. Where they have other roads, real "
        f"drivers would leave before that, so this queue and its cost are likely too high. {advice}"
    )


def holiday_work(scenario: Scenario, closures: Sequence[Closure]) -> Iterator[str]:
    """A sentence if a dated US plan with no `limits.holidays` closes a lane on a federal holiday."""
    clock = scenario.clock
    if scenario.units != "us" or scenario.limits.holidays or clock.date is None or not closures:
        return
    worked = {
        clock.date + datetime.timedelta(day - 1): day
        for each in closures
        for day in range(clock.day_and_time(each.start)[0], clock.day_and_time(each.end - 1 / 60)[0] + 1)
    }
    holidays = holidays_between("US", min(worked), max(worked))
    if names := [
        f"{name} on {clock.day_name(worked[day])}" for day, name in holidays.items() if day in worked
    ]:
        names[SHOWN:] = [f"and {len(names) - SHOWN} more"] if len(names) > SHOWN else []
        yield (
            f"A lane is closed on {'federal holidays' if len(names) > 1 else 'a federal holiday'}: "
            f'{"; ".join(names)}. To keep holidays clear, set limits.holidays = "US".'
        )


def old_news(scenario: Scenario) -> Iterator[str]:
    """Of a result from the analytic model."""
    if scenario.drivers.news_delay and scenario.open_detour:
        yield (
            f"drivers.news_delay is {scenario.drivers.news_delay:g} min, but only the simulation reads it. "
            "The calculated figures are for drivers who know the wait as it is. Old news makes the queue "
            "swing, so simulate the schedule to see how long it gets."
        )


def rental_on_top(scenario: Scenario) -> Iterator[str]:
    costs = scenario.costs
    if costs.user_weight and any(fee.rate for fee in costs.lane_rental):
        yield (
            "costs.lane_rental is counted on top of road users' cost. If it stands for that cost, they are "
            "counted twice. For the contractor's best plan, set costs.user_weight = 0."
        )
