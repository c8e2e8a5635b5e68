"""Few long closures or many short ones, and which crew."""

import math
from functools import cache, partial
from typing import Any

import plotly.graph_objects as go

import wzsim
from wzapp.classroom.lessons.lesson import Answer, Lesson, Part, Slider, road, rounded_parts
from wzapp.classroom.lessons.systems import METRIC, System, bundled
from wzapp.classroom.predictions import Choice, Quantity
from wzapp.figures.palette import BLUE, GREEN, INK, ORANGE, PURPLE
from wzapp.figures.style import frame, line
from wzapp.view import Block, Grid, Headline, dollars, plural

CAPACITY, COUNTS = 1200, range(1, 13)


@cache
def crews_in(system: System) -> dict[str, str]:
    """Each crew's name, with its pace and price as a student is offered them."""
    return {
        crew.name: f"{crew.name}: {crew.unit_time:g} h and {dollars(crew.unit_cost)} a {system.length}"
        for crew in bundled("tang-a", system).crews
    }


def _back_to_back(scenario: wzsim.Scenario, crew: str, unit_time: float, count: int) -> wzsim.Evaluation:
    """The whole project in so many closures, which are equal to within a minute."""
    duration = scenario.work_zone.setup_time + scenario.project.length / count * unit_time
    edges = [math.ceil(number * duration * 60 - 1e-9) / 60 for number in range(count + 1)]
    return wzsim.evaluate(scenario, [wzsim.Closure(edges[n], edges[n + 1], crew) for n in range(count)])


def _figure(plans: dict[str, list[wzsim.Evaluation]], best: wzsim.Evaluation, system: System) -> go.Figure:
    caption = "Each curve is one crew. The ring marks the cheapest plan of all."
    figure = frame("Cost of the project", caption, "Number of closures", "Total cost ($)", 430)
    styles = zip((BLUE, ORANGE, GREEN, PURPLE), ("circle", "square", "diamond", "triangle-up"), strict=True)
    for (crew, results), (colour, symbol) in zip(plans.items(), styles, strict=True):
        points: dict[str, Any] = {"x": list(COUNTS), "y": [plan.cost.total for plan in results]}
        points |= {"mode": "lines+markers", "marker": {"symbol": symbol}, "yhoverformat": ",.0f"}
        line(figure, crews_in(system)[crew], colour, **points)
    ring = {"symbol": "circle-open", "size": 18, "color": INK, "line": {"width": 2}}
    figure.add_scatter(x=[len(best.closures)], y=[best.cost.total], marker=ring, name="", showlegend=False)
    return figure.update_xaxes(dtick=1)


def _row(plan: wzsim.Evaluation) -> list[str]:
    cost = plan.cost
    setups = len(plan.closures) * plan.scenario.work_zone.setup_cost
    parts = rounded_parts((cost.maintenance - setups, setups, cost.road_user), cost.total)
    money = map(dollars, (*parts, cost.total))
    return [plan.closures[0].crew, str(len(plan.closures)), f"{plan.duration:.1f}", *money]


def answer(demand: float, setup_cost: float, value_of_time: float, system: System = METRIC) -> Answer:
    values = {
        "project.interval": 1 / 60,
        "work_zone.capacity": CAPACITY,
        "work_zone.setup_cost": setup_cost,
        "costs.value_of_time": value_of_time,
    }
    scenario = road("tang-a", [demand] * 24, 60, values, system)
    plans = {
        crew.name: [_back_to_back(scenario, crew.name, crew.unit_time, count) for count in COUNTS]
        for crew in scenario.crews
    }
    cheapest = [min(results, key=lambda plan: plan.cost.total) for results in plans.values()]
    best = min(cheapest, key=lambda plan: plan.cost.total)
    count, crew = len(best.closures), best.closures[0].crew
    reason = (
        f"Demand exceeds the open lane's capacity by {demand - CAPACITY:,.0f} vph, so a queue grows for as "
        "long as the lane is closed, and its delay grows with the square of those hours. Every extra setup "
        "adds hours, and every hour that a faster crew saves is worth a great deal."
        if demand > CAPACITY
        else "Demand is within the open lane's capacity, so no queue forms. Drivers lose time only by "
        "driving slowly past the work. With more closures, each closes less road and slows them less, but "
        "each needs another setup. A faster crew slows fewer drivers, and is worth hiring only if that saves "
        "more than its higher price."
    )
    header = ["Crew", "Closures", "Hours closed", "Work", "Setups", "Road users", "Total"]
    blocks: list[Block] = [
        Headline(
            f"The cheapest plan is {plural(count, 'closure')} with crew {crew}, which takes "
            f"{best.duration:.1f} hours and costs {dollars(best.cost.total)}."
        ),
        reason,
    ]
    table = Grid("Each crew's cheapest plan", header, list(map(_row, cheapest)))
    parts = [Part(blocks, _figure(plans, best, system)), Part([table])]
    return Answer((count, crews_in(system)[crew]), parts)


def _balances(demand: float, setup_cost: float, value_of_time: float, scenario: wzsim.Scenario) -> bool:
    """With any crew, the best number of closures lies well inside the range on offer.

    With no queue, n closures cost a / n + b n, and a part that n does not change. That is least at √(a / b).
    """
    zone = scenario.work_zone
    slowing = demand * value_of_time * (1 / zone.speed - 1 / scenario.mainline.speed)  # $ an hour a length
    each_closure = setup_cost + slowing * zone.setup_time * zone.taper_length
    return all(
        2 <= math.sqrt(slowing * scenario.project.length**2 * crew.unit_time / each_closure) <= COUNTS[-1] - 2
        for crew in scenario.crews
    )


def lesson(system: System) -> Lesson:
    scenario = bundled("tang-a", system)
    zone = scenario.work_zone
    crashes = scenario.costs.crash_rate * scenario.costs.crash_cost / 1e8  # $ a vehicle-hour of delay
    return Lesson(
        "Closures and crews",
        "A few long closures, or many short ones?",
        f"A crew must resurface {scenario.project.length:g} {system.lengths} of one lane, in 1 to "
        f"{COUNTS[-1]} equal closures that follow each other with no break. Each begins with 2 hours of "
        f"setup, and throughout it closes the length that it resurfaces plus {zone.taper_length:g} "
        f"{system.lengths} of tapers. Traffic arrives evenly, day and night. It slows from "
        f"{scenario.mainline.speed:g} to {zone.speed:g} {system.speed} in the open lane, which carries "
        f"{CAPACITY:,} vehicles an hour (vph). The cost is the work, the setups and the road users' time "
        f"together, and crashes add {crashes * 100:.0f} cents to each vehicle-hour of delay. The crews are "
        f"{'; '.join(crews_in(system).values())}.",
        [
            Slider("Demand (vph)", 100, 1300, 900, 50, seeded=(500, 1150)),
            Slider("Cost of each setup ($)", 0, 5000, 500, 100, seeded=(300, 2000)),
            Slider("Value of time ($ a vehicle-hour)", 5, 60, 25, 5, seeded=(15, 40)),
        ],
        [
            Quantity("How many closures cost least?", "", close=0.25),
            Choice("Which crew costs least in all?", list(crews_in(system).values())),
        ],
        partial(answer, system=system),
        partial(_balances, scenario=scenario),
        number="6",
    )
