"""What a rate sheet means and rests on, in plain words."""

from collections.abc import Iterator

from wzsim.export.assumptions import road_assumptions
from wzsim.export.items import old_prices
from wzsim.export.rates.sheet import ROUNDING, RateSheet
from wzsim.scenario.derived import closure_kind
from wzsim.scenario.keys.costs import Costs
from wzsim.scenario.lanes import lanes_closed
from wzsim.scenario.stages import stages_left
from wzsim.schedule.turns import longest_cycle_in_words
from wzsim.support.messages import say

DAILY = "A daily rate is for a closure from midnight to midnight."
HOURLY = (
    "An hourly rate is for a closure of that hour alone. A queue builds up over a longer closure, "
    "which then costs more than the sum of its hours."
)
_OF_THE_WORK = ("idling", "daily_overhead", "night_factor", "lane_rental", "target_duration", "user_weight")


def closure_in_words(sheet: RateSheet) -> Iterator[str]:
    if sheet.segments:
        yield f"These rates and the lane rental are for “{sheet.label}”, the dearest segment over the week."
    if sheet.scenario.ramps:
        yield "They leave out the cost of shutting a ramp, which is charged in a schedule's price."
    sheet = sheet.on_own_road
    scenario = sheet.scenario
    tapers = ", with its tapers" if scenario.work_zone.taper_length else ""
    yield (
        f"The rates are for {_closure(sheet)} over {sheet.closed_length:.4g} {scenario.length_unit}{tapers}. "
        "Each closure starts on a clear road, and its cost runs until its queue has cleared."
    )
    if sheet.cycle_seconds:
        yield longest_cycle_in_words(scenario, sheet.cycle_seconds)
    stage, *later = stages_left(scenario)
    if scenario.stages and not sheet.segment:
        others = say(" For a later stage's, give the work before it as `project.completed`.") if later else ""
        yield f"They are for the stage “{stage.name}”, in the {stage.direction} direction." + others
    sorts = {(scenario.width(crew), closure_kind(scenario, scenario.crews[crew])) for crew in stage.crews}
    if len(sorts) > 1:
        yield (
            f"The crews' closures differ, and this is that of crew {scenario.crews[sheet.crew].name}. "
        ) + say("For another's, name that crew alone in `(project.)use_crews`.")
    if scenario.days_vary:
        yield "Each figure is the expected cost over days that vary."
    else:
        yield say(
            "Each figure is for the mean traffic. To allow for busier days, give `variability.demand_cv`."
        )
    yield from old_prices(scenario)


def _closure(sheet: RateSheet) -> str:
    kind = closure_kind(sheet.scenario, sheet.scenario.crews[sheet.crew])
    if kind != "lane":
        return {"full": "a full closure", "crossover": "a crossover"}[kind]
    lanes = lanes_closed(sheet.scenario, sheet.crew, stages_left(sheet.scenario)[0].pass_number)
    return f"a closure of {lanes} lane{'s' * (lanes > 1)}" if lanes else "a closure"


def late_in_words(sheet: RateSheet) -> str:
    if not sheet.late:
        return "A lane may be closed at any time, so there is no cost of reopening late."
    added = "A late rate is what road users lose in all, beyond a closure through the whole of the window."
    if sheet.on_own_road.scenario.limits.windows:
        return added
    night = " to ".join(sheet.scenario.costs.night_hours)
    return say(
        "{} No hours are given in `limits.windows`, so the window is each night from {}.", added, night
    )


def rental_in_words(sheet: RateSheet) -> str:
    weight = sheet.scenario.costs.user_weight
    if weight == 1:
        return (f"The lane rental is each hour's rate, rounded {ROUNDING}. ") + say(
            "To charge only a share of it, give `costs.user_weight`."
        )
    whole = say("The rates are road users' whole cost, which `costs.user_weight` does not change.")
    if weight == 0:
        return whole + " A weight of 0 is a contractor's view, so the lane rental is whole too, but rounded."
    return whole + f" The lane rental is {100 * weight:g}% of each hour's rate, rounded {ROUNDING}."


def rate_assumptions(sheet: RateSheet) -> dict[str, list[str]]:
    """The scenario's assumptions, less those about the work, which plays no part."""
    scenario = sheet.on_own_road.scenario
    costs = scenario.costs.model_copy(update={key: Costs.model_fields[key].default for key in _OF_THE_WORK})
    return road_assumptions(scenario.model_copy(update={"costs": costs}))
