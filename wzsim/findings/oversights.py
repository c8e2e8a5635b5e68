"""What a schedule does that no rule forbids, but that its author may not have meant."""

import datetime
from collections.abc import Iterator, Sequence

from wzsim.scenario.checked import Scenario
from wzsim.schedule.closures import Closure, WorkedClosure
from wzsim.schedule.nights import permitted_nights, spare_nights
from wzsim.support.messages import Weight, say
from wzsim.support.public_holidays import holidays_between

SHOWN = 4
CREDIBLE_WAIT = 20.0  # minutes
FEW_SPARE = 0.1  # of the permitted nights


def long_wait(scenario: Scenario, minutes: float) -> Iterator[str]:
    """A sentence if drivers who never give up are made to wait longer than real ones would."""
    if scenario.drivers.patience or round(minutes, 1) <= CREDIBLE_WAIT:
        return
    first = '`set conventions = "standard"` and ' if scenario.conventions == "tang-2008" else "<set |>"
    patience = "<`drivers.patience`, such as [0, 30] minutes in a city|answer “Do drivers have other roads?”>"
    advice = say("To let them leave, " + first + patience + ".")
    if scenario.two_lane:
        advice = say(
            "On a two-lane road `drivers.patience` is not modelled, so lower the traffic by those who would "
            "leave, or keep the delay short with a `limits.max_delay` of {:g}.",
            CREDIBLE_WAIT,
        )
    yield say("Drivers are held up for as long as {:,.0f} minutes. ", minutes, weight=Weight.RESULT) + (
        "Where they have other roads, real drivers would leave before that, so this queue and its cost are "
        "likely too high. " + advice
    )


def holiday_work(scenario: Scenario, closures: Sequence[Closure]) -> Iterator[str]:
    """A sentence if a dated US plan with no `limits.holidays` closes a lane on a federal holiday."""
    clock = scenario.clock
    if scenario.units != "us" or scenario.limits.holidays or clock.date is None or not closures:
        return

    def day_of(hours: float) -> int:
        return clock.day_and_time(hours)[0]

    worked = {
        clock.date + datetime.timedelta(day - 1): day
        for closure in closures
        for day in range(day_of(closure.start), day_of(closure.end - 1 / 60) + 1)
    }
    holidays = holidays_between("US", min(worked), max(worked))
    if names := [
        f"{name} on {clock.day_name(worked[day])}" for day, name in holidays.items() if day in worked
    ]:
        names[SHOWN:] = [f"and {len(names) - SHOWN} more"] if len(names) > SHOWN else []
        noun = "federal holidays" if len(names) > 1 else "a federal holiday"
        mend = say('To keep holidays clear, <`set limits.holidays = "US"`|type US under `limits.holidays`>.')
        yield f"A lane is closed on {noun}: {'; '.join(names)}. " + mend


def no_room_for_weather(scenario: Scenario, closures: Sequence[WorkedClosure]) -> Iterator[str]:
    """A sentence if a plan meets its target with few nights to spare, and no day is taken to be lost."""
    target = scenario.costs.target_duration
    if scenario.weather or target is None or not closures or closures[-1].end > target + 1e-9:
        return
    nights = permitted_nights(scenario, closures)
    if (spare := len(spare_nights(scenario, closures, nights))) < FEW_SPARE * len(nights):
        yield say(
            "The plan has {} of its {} permitted nights or days to spare before `costs.target_duration`, and "
            "allows for no bad weather. For its chance of finishing on time, give `weather.lost_share`.",
            spare or "none",
            len(nights),
        )


def old_news(scenario: Scenario) -> Iterator[str]:
    """A sentence if drivers act on old news, which the analytic model leaves out."""
    if scenario.drivers.news_delay and scenario.open_detour:
        yield say("`drivers.news_delay` is {:g} min", scenario.drivers.news_delay) + (
            ", but only the simulation reads it. "
            "The calculated figures are for drivers who know the wait as it is. Old news makes the queue "
            "swing, so simulate the schedule to see how long it gets."
        )


def rental_on_top(scenario: Scenario) -> Iterator[str]:
    costs = scenario.costs
    if costs.user_weight and any(fee.rate for fee in costs.lane_rental):
        yield say(
            "`costs.lane_rental` is counted on top of road users' cost. If it stands for that cost, they are "
            "counted twice. For the contractor's best plan, set `costs.user_weight` <= 0|to 0%>."
        )
