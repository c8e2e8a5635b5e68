"""Beat the optimiser: the student's own schedule, and then the optimum beside it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import optimizer
import wzsim
from wzapp import figures
from wzapp.classroom.lessons.crews import crews_in
from wzapp.classroom.lessons.lesson import Answer, Part, Problem, pick, rounded_parts, settings_text
from wzapp.classroom.lessons.systems import METRIC, System, bundled
from wzapp.classroom.predictions import Choice, Quantity, Question
from wzapp.view import Block, Grid, Headline, dollars, whole

NUMBER = "8"
TITLE = "Beat the optimiser"
ROADS = {"No detour": "tang-a", "With a service road": "tang-b"}


@dataclass(frozen=True)
class Job:
    """What differs from one student's challenge to the next."""

    system: System = METRIC
    aadt: int = 45_000
    setup_cost: int = 1000
    idling: int = 800

    def on(self, road: str) -> wzsim.Scenario:
        values = {
            "mainline.traffic.aadt": self.aadt,
            "work_zone.setup_cost": self.setup_cost,
            "costs.idling": self.idling,
        }
        return bundled(road, self.system, values)


USUAL_JOB = Job()


def job_for(seed: str, system: System) -> Job:
    """Whatever the seed, both rush hours are far over the open lane's capacity, and the nights far under."""
    if not seed.strip():
        return Job(system)
    return Job(
        system=system,
        aadt=pick(range(42_000, 48_001, 500), seed, "Traffic"),
        setup_cost=pick(range(600, 1501, 100), seed, "Setups"),
        idling=pick(range(600, 1001, 50), seed, "Idling"),
    )


def situation(job: Job) -> str:
    return (
        f"Resurface {job.on('tang-a').project.length:g} {job.system.lengths} of one lane within 64 hours, on "
        f"a road with {job.aadt:,} vehicles a day in both directions together. A closure lasts at least 3 "
        f"hours, of which 2 are setup, and each setup costs {dollars(job.setup_cost)}. A break between "
        f"closures lasts at least 2 hours, and the idle crew costs {dollars(job.idling)} an hour. Make your "
        "schedule as cheap as you can, then predict the cheapest one."
    )


def questions(system: System) -> tuple[Question, ...]:
    return (
        Quantity("What does the cheapest schedule cost?", "dollars", close=0.02),
        Quantity("How many closures does it have?", ""),
        Choice("Which crew does most of its work?", list(crews_in(system).values())),
    )


def problem(road: str, seed: str, system: System) -> Problem:
    job = job_for(seed, system)
    label = next(label for label, name in ROADS.items() if name == road)
    numbers = {
        "Traffic (vehicles a day)": job.aadt,
        "Cost of each setup ($)": job.setup_cost,
        "Idle crew ($ an hour)": job.idling,
    }
    settings = f"{label}; {settings_text(numbers)}"
    return Problem(seed, system, TITLE, settings, is_start=True, questions=questions(system))


@lru_cache(maxsize=128)
def optimum(road: str, job: Job) -> optimizer.Result:
    """The schedule that the student is to beat."""
    return optimizer.solve(job.on(road))


def _price(road: str, closures: Sequence[wzsim.Closure], job: Job) -> wzsim.Evaluation:
    if not closures:
        raise wzsim.InputError("Give at least one closure a crew.")
    return wzsim.evaluate(job.on(road), closures)


def attempt(road: str, closures: Sequence[wzsim.Closure], job: Job = USUAL_JOB) -> Answer:
    """The student's schedule, with its cost and the rules that it breaks. It tells nothing of the optimum."""
    try:
        yours = _price(road, closures, job)
    except wzsim.InputError as error:
        return Answer((), [Part([Headline("This schedule cannot be priced."), _sentence(str(error))])])
    cost = yours.cost
    agency, users = rounded_parts((cost.total - cost.road_user, cost.road_user), cost.total)
    blocks: list[Block] = [
        Headline(f"Your schedule costs {dollars(cost.total)}."),
        f"The agency pays {dollars(agency)} and road users lose {dollars(users)}. The longest queue is "
        f"{whole(yours.longest_queue)} vehicles.",
    ]
    broken = [f"It breaks a rule. {_sentence(violation)}" for violation in yours.violations]
    blocks += broken or ["It keeps every rule."]
    return Answer((), [Part(blocks, figures.schedule(yours).update_layout(title_text="Your schedule"))])


def reveal(road: str, closures: Sequence[wzsim.Closure], job: Job = USUAL_JOB) -> Answer:
    """The optimum, and where the student's schedule costs more."""
    best = optimum(road, job)
    try:
        yours = _price(road, closures, job)
    except wzsim.InputError:
        yours = None
    if yours is None or yours.violations:
        verdict = "Yours does not count until it keeps the rules."
    elif (gap := round(yours.cost.total) - round(best.cost.total)) < 1:
        verdict = "You matched it."
    else:
        verdict = f"Yours costs {dollars(gap)} more, which is {gap / best.cost.total:.1%}."
    span = best.scenario.clock.span
    rows = [[span(closure.start, closure.end), closure.crew] for closure in best.closures]
    blocks: list[Block] = [
        Headline(f"The optimum costs {dollars(best.cost.total)}. {verdict}"),
        "A queue through a rush hour costs far more than an idle crew, so the lane reopens for the worst "
        "hours. Breaks and setups cost money too, so it stays closed where the delay costs less than they "
        "do.",
        Grid("The optimum's closures", ["When", "Crew"], rows, labels=2),
    ]
    parts = [Part(blocks, figures.schedule(best).update_layout(title_text="The optimum"))]
    if yours:
        advice = (
            "Look for the item in which the two differ most. Queuing means that a lane is closed in busy "
            "hours, idling that the breaks are long, and maintenance that the crews or setups differ."
        )
        items = figures.items({"Yours": yours, "Optimum": best}).update_traces(textposition="auto")
        parts.append(Part([advice], items))
    return Answer(answers(road, job), parts)


def answers(road: str, job: Job) -> tuple[float, int, str]:
    """The optimum's cost, its number of closures and the crew that does most of its work."""
    best = optimum(road, job)
    crews = crews_in(job.system)
    crew = max(
        crews, key=lambda name: sum(activity.length for activity in best.activities if activity.crew == name)
    )
    return best.cost.total, len(best.closures), crews[crew]


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
