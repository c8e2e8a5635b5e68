"""What a schedule does that no rule forbids, but that its author may not have meant."""

import datetime
from collections.abc import Iterator, Sequence

from wzsim.scenario.model import Scenario
from wzsim.schedule.closures import Closure
from wzsim.support.public_holidays import holidays_between

SHOWN = 4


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
