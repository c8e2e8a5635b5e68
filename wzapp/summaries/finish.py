"""The chance of finishing on time, given the weather."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

from wzapp.summaries.cautions import failure, other_broken_rules
from wzapp.summaries.pricings import pricings
from wzapp.view import DETAILS, Block, Fact, Grid, Headline, day_with_year, dollars, plural
from wzsim.analytic.evaluate import evaluate
from wzsim.forecast.statement import chance_text
from wzsim.results import Evaluation, Priced
from wzsim.scenario.checked import Scenario
from wzsim.schedule.closures import Schedule, count_closures
from wzsim.support.messages import say

if TYPE_CHECKING:
    from optimizer.studies.finish import Finish


def finish_of(plan: Priced) -> "Finish | None":
    """When a schedule may end. None with no `[weather]`, with work left undone, or after Ctrl-C."""
    if not plan.scenario.weather:
        return None
    if search := pricings(plan).search:
        return None if search.interrupted else search.finish
    return _finish(plan.scenario, plan.schedule)


@lru_cache(maxsize=8)  # the verdict, the decision and each file all ask
def _finish(scenario: Scenario, schedule: Schedule) -> "Finish | None":
    from optimizer.studies.finish.study import does_the_job, finish

    return finish(scenario, schedule, workers=1) if does_the_job(evaluate(scenario, schedule)) else None


def held_to_on_time(plan: Evaluation) -> Evaluation:
    """The priced schedule, with one more broken rule if it does not keep `limits.on_time`."""
    required, finish = plan.scenario.limits.on_time, finish_of(plan)
    if not (required and finish) or finish.on_time >= required - 1e-9:
        return plan
    broken = say(
        "The chance of finishing by {} is {:.1%}, and `limits.on_time` asks for {:g}%.",
        _when(finish, finish.target),
        finish.on_time,
        required * 100,
    )
    return replace(plan, violations=(*plan.violations, broken))


def describe(finish: "Finish") -> Iterator[Block]:
    """The study's own summary."""
    yield from failure(finish.plan)
    yield Headline(_chance(finish))
    yield from outlook(finish)
    yield from other_broken_rules(finish.plan)
    yield DETAILS
    closures, spare = count_closures(finish.plan.closures), len(finish.spare_nights)
    yield (
        f"If no day is lost, the plan's {plural(closures, 'closure')} will end on "
        f"{_when(finish, finish.plan.closures[-1].end)}, and leave {plural(spare, 'permitted night')} "
        "free before the target. After a lost day, the work goes on by the best plan from where it stands."
    )


def facts(plan: Priced) -> Iterator[Fact]:
    """The chance of finishing on time, if the scenario gives the weather."""
    if not (finish := finish_of(plan)):
        return
    text = f"With the weather, that is the chance of finishing by {_when(finish, finish.target)}."
    if finish.p90 is not None:
        text += f" It is 90% sure by {_when(finish, finish.p90)}."
    yield Fact("Finish", f"{chance_text(finish.on_time).removeprefix('about ')} chance", text)


def cost_of_safety(plan: Priced) -> Iterator[str]:
    """After a search, what `limits.on_time` costs."""
    search = pricings(plan).search
    if search and search.safety_cost is not None and (finish := finish_of(plan)):
        cost = f"{dollars(search.safety_cost)} more than" if round(search.safety_cost) else "no more than"
        yield say(
            "If no day is lost, keeping `limits.on_time` costs {} the cheapest plan found without it. "
            "With the catching up that it needs after lost days, the mean cost is {}.",
            cost,
            dollars(finish.cost),
        )


def outlook(finish: "Finish") -> Iterator[Block]:
    """The likely dates, the mean costs, and the time that a contract should allow."""
    horizon = _when(finish, finish.scenario.project.max_duration)
    rows = [
        ("50% sure to finish by", _when(finish, finish.p50)),
        ("90% sure to finish by", _when(finish, finish.p90)),
        (f"Not finished by the horizon, {horizon}", chance_text(finish.never)),
        ("Mean damages", dollars(finish.damages)),
        ("Mean cost, with the damages", dollars(finish.cost)),
        ("Cost if no day is lost", dollars(finish.plan.cost.total)),
    ]
    yield Grid("With the weather", ("", "Outlook"), rows)
    if finish.working_days:
        yield (
            f"To be 90% sure, a contract should allow {plural(finish.working_days, 'working day')}. That "
            "counts each permitted night from the start, whether it is worked, lost or spare."
        )
    else:
        yield say("To see how many working days a contract should allow, lengthen `project.max_duration`.")
    if finish.never >= 0.01 and finish.scenario.costs.disincentive:
        yield "Work that is not finished counts as ending with the horizon, so the damages are understated."


def spare_nights(plan: Evaluation) -> list[str]:
    """For the contractor: a sentence, then each night that can make up a lost one. It holds no price."""
    if not (finish := finish_of(plan)):
        return []
    target = _when(finish, finish.target)
    if not finish.spare_nights:
        return [f"No permitted night before {target} is free to make up one that is lost to the weather."]
    lead = f"These permitted times before {target} are free to make up nights that are lost to the weather."
    return [lead, *(plan.scenario.clock.span(*night) for night in finish.spare_nights)]


def _chance(finish: "Finish") -> str:
    target = _when(finish, finish.target)
    return f"With the weather, the chance of finishing by {target} is {chance_text(finish.on_time)}."


def _when(finish: "Finish", time: float | None) -> str:
    if time is None:
        return "past the horizon"
    return " ".join(day_with_year(finish.scenario.clock, time))
