"""The system optimum: the diversion that costs least in all, on the road of the lesson on detours."""

from functools import partial

import wzsim
from wzapp.classroom.lessons import detours
from wzapp.classroom.lessons.detours import around
from wzapp.classroom.lessons.lesson import Answer, Lesson, Part
from wzapp.classroom.lessons.systems import METRIC, System
from wzapp.classroom.predictions import Quantity
from wzapp.figures.traffic import diversion
from wzapp.view import Block, Grid, Headline, dollars, whole
from wzsim.results import SystemOptimum


def system_optimum(demand: float, length: float, system: System = METRIC) -> SystemOptimum:
    scenario = detours.with_detour(demand, 100, length, system)
    result = wzsim.evaluate(scenario, detours.CLOSURES, diversion="system")
    assert isinstance(result, SystemOptimum)
    return result


def _side_by_side(best: SystemOptimum) -> Grid:
    both = (best.equilibrium, best)
    rows = [
        ("Vehicles diverted", *(whole(priced.diverted_vehicles) for priced in both)),
        ("Longest queue (vehicles)", *(whole(priced.longest_queue) for priced in both)),
        ("Mainline at 07:30 (minutes)", *(f"{around(priced, 'mainline_minutes'):.1f}" for priced in both)),
        ("Detour at 07:30 (minutes)", *(f"{around(priced, 'detour_minutes'):.1f}" for priced in both)),
        ("Road users' cost", *(dollars(priced.cost.road_user) for priced in both)),
    ]
    return Grid("Who chooses the routes", ("", "Each driver", "A controller"), rows)


def answer(demand: float, length: float, system: System = METRIC) -> Answer:
    best = system_optimum(demand, length, system)
    own_cost = best.equilibrium.cost.road_user
    saving = round(own_cost) - round(best.cost.road_user)  # as the table has it
    reason: list[Block] = [
        Headline(f"A controller who chose the routes could save road users {dollars(saving)}."),
        "A driver who joins the queue delays everyone behind, and does not count that. So drivers let a "
        "queue build before they divert, and it then stands until the lane reopens.",
        "The system optimum, which is the diversion that costs least in all, diverts the same excess from "
        "the start. It lets a queue form only in the last minutes, since the reopened lane soon clears it.",
    ]
    unfair = (
        "Those whom the controller diverts take longer than those who stay, so they would not do it unasked."
    )
    values = (around(best, "diverted"), 100 * best.saving / own_cost)
    return Answer(values, [Part([*reason, _side_by_side(best), unfair], diversion(best))])


def _start(seed: str, system: System) -> tuple[float, ...]:
    """The student's demand and detour from the lesson before."""
    demand, _, length = detours.lesson(system).start(seed)
    return demand, length


def lesson(system: System) -> Lesson:
    return Lesson(
        "The controller",
        "Who should take the detour?",
        f"{detours.situation(system)} Vehicles arrive evenly. Left alone, every driver takes the quicker "
        "route. Suppose that a controller chooses their routes instead, to make road users' cost least. Give "
        "the saving as a share of that cost when drivers choose.",
        [detours.DEMAND, detours.LENGTH[system]],
        [
            Quantity("What flow does the controller divert at 07:30?", "vph"),
            Quantity("How much could the controller save?", "%", close=0.2),
        ],
        partial(answer, system=system),
        by_hand=False,
        number="4b",
        seeded_start=partial(_start, system=system),
    )
