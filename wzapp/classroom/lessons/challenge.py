"""Beat the optimiser: the student's own schedule, and then the optimum beside it."""

from collections.abc import Sequence
from functools import cache

import optimizer
import wzsim
from wzapp import figures
from wzapp.classroom.lessons.crews import CREWS
from wzapp.classroom.lessons.lesson import Answer
from wzapp.classroom.predictions import Choice, Quantity
from wzapp.view import Block, Grid, Headline, dollars, whole

TITLE = "Beat the optimiser"
SITUATION = (
    "Resurface 5 km of one lane within 64 hours. A closure lasts at least 3 hours, of which 2 are setup, and "
    "each setup costs $1,000. A break between closures lasts at least 2 hours, and the idle crew costs $800 "
    "an hour. Make your schedule as cheap as you can, then predict the cheapest one."
)
ROADS = {"No detour": "tang-a", "With a service road": "tang-b"}
QUESTIONS = (
    Quantity("What does the cheapest schedule cost?", "dollars", close=0.02),
    Quantity("How many closures does it have?", ""),
    Choice("Which crew does most of its work?", list(CREWS.values())),
)


@cache
def optimum(road: str) -> optimizer.Result:
    """The schedule that the student is to beat."""
    return optimizer.solve(wzsim.load_scenario(road, {"conventions": "standard"}))


def _price(road: str, closures: Sequence[wzsim.Closure]) -> wzsim.Evaluation:
    if not closures:
        raise wzsim.InputError("Give at least one closure a crew.")
    return wzsim.evaluate(optimum(road).scenario, closures)


def attempt(road: str, closures: Sequence[wzsim.Closure]) -> Answer:
    """The student's schedule, with its cost and the rules that it breaks. It tells nothing of the optimum."""
    try:
        yours = _price(road, closures)
    except wzsim.InputError as error:
        return Answer((), [Headline("This schedule cannot be priced."), _sentence(str(error))])
    cost = yours.cost
    blocks: list[Block] = [
        Headline(f"Your schedule costs {dollars(cost.total)}."),
        f"The agency pays {dollars(cost.total - cost.road_user)} and road users lose "
        f"{dollars(cost.road_user)}. The longest queue is {whole(yours.longest_queue)} vehicles.",
    ]
    blocks += [f"It breaks a rule. {_sentence(each)}" for each in yours.violations] or [
        "It keeps every rule."
    ]
    return Answer((), blocks, [figures.schedule(yours).update_layout(title_text="Your schedule")])


def reveal(road: str, closures: Sequence[wzsim.Closure]) -> Answer:
    """The optimum, and where the student's schedule costs more."""
    best = optimum(road)
    try:
        yours = _price(road, closures)
    except wzsim.InputError:
        yours = None
    if yours is None or yours.violations:
        verdict = "Yours does not count until it keeps the rules."
    elif (gap := yours.cost.total - best.cost.total) < 0.5:
        verdict = "You matched it."
    else:
        verdict = f"Yours costs {dollars(gap)} more, which is {gap / best.cost.total:.1%}."
    span = best.scenario.clock.span
    rows = [[span(each.start, each.end), each.crew] for each in best.closures]
    blocks: list[Block] = [
        Headline(f"The optimum costs {dollars(best.cost.total)}. {verdict}"),
        "A queue through a rush hour costs far more than an idle crew, so the lane reopens for the worst "
        "hours. Breaks and setups cost money too, so it stays closed where the delay costs less than they "
        "do.",
        Grid("The optimum's closures", ["When", "Crew"], rows, labels=2),
    ]
    drawn = [figures.schedule(best).update_layout(title_text="The optimum")]
    if yours:
        drawn.append(figures.items({"Yours": yours, "Optimum": best}))
    crew = max(CREWS, key=lambda name: sum(each.length for each in best.activities if each.crew == name))
    return Answer((best.cost.total, len(best.closures), CREWS[crew]), blocks, drawn)


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
