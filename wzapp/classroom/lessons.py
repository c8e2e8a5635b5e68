"""The lessons: a question, a few controls, and an answer that the library computes. No Streamlit here."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import plotly.graph_objects as go

import optimizer
import wzsim
from wzapp import figures
from wzapp.figures.studies import curve
from wzapp.figures.style import frame
from wzapp.replay import replay_data
from wzapp.summaries import schedule as summary
from wzapp.view import Block, Headline, dollars, hours, plural, whole
from wzsim import Closure


@dataclass(frozen=True)
class Slider:
    label: str
    least: float
    most: float
    value: float
    step: float


@dataclass(frozen=True)
class Answer:
    blocks: Sequence[Block]
    figures: Sequence[go.Figure] = ()
    replay: dict[str, Any] | None = None


@dataclass(frozen=True)
class Lesson:
    topic: str
    title: str
    question: str
    sliders: Sequence[Slider]
    answer: Callable[..., Answer]
    """Takes the sliders' values, in order."""
    idea: str


def _road(base: str, volumes: list[float], duration: float, **values: Any) -> wzsim.Scenario:
    """A bundled road with other traffic, from 06:00. A double underscore in a keyword is a key's dot."""
    common = {"conventions": "standard", "project.start": "06:00", "project.max_duration": duration}
    changes = {key.replace("__", "."): value for key, value in values.items()}
    return wzsim.load_scenario(base, common | {"mainline.traffic.volumes": volumes} | changes)


def _queue(peak: float, capacity: float, duration: float) -> Answer:
    scenario = _road("tang-a", [600] * 7 + [peak] * 2 + [600] * 15, 10, work_zone__capacity=capacity)
    result = wzsim.evaluate(scenario, [Closure(0, duration, "M-1")])
    if result.longest_queue < 1:
        return Answer(
            [Headline("No queue forms: the open lane carries the whole peak.")], [figures.queue(result)]
        )
    gone = result.series.end[result.series.queue > 0][-1]
    answer = (
        f"The queue reaches {whole(result.longest_queue)} vehicles and is gone soon after "
        f"{scenario.clock.day_and_time(gone)[1]}. Drivers lose "
        f"{whole(result.queued_hours)} vehicle-hours in it."
    )
    return Answer([Headline(answer)], [figures.queue(result), figures.cumulative(result)])


def _random_arrivals(demand: float, headway_cv: float) -> Answer:
    scenario = _road("tang-a", [demand] * 24, 6, variability__headway_cv=headway_cv)
    closures = [Closure(0, 6, "M-1")]
    result = wzsim.simulate(scenario, closures, engine="compiled", replications=200)
    answer = (
        f"At {demand / 1200:.0%} of capacity, evenly spaced vehicles never wait. Random ones wait "
        f"{result.queued_hours / result.vehicles * 3600:.1f} s on average, and the queue peaks at about "
        f"{whole(result.longest_queue.mean)} vehicles."
    )
    drawn = figures.queue(wzsim.evaluate(scenario, closures), result)
    return Answer([Headline(answer)], [drawn], replay_data(result, result.trips()))


def _equilibrium(demand: float, informed: float, length: float) -> Answer:
    values = {"drivers__informed": informed / 100, "detour__length": length, "project__interval": 1 / 12}
    scenario = _road(
        "tang-b", [demand] * 24, 2.5, work_zone__setup_time=0, work_zone__taper_length=1, **values
    )
    closures = [Closure(0, 2, "M-1")]
    result = wzsim.simulate(scenario, closures, replications=1)
    trips, ideal = result.trips(), wzsim.evaluate(scenario, closures)
    late = trips[trips["exit_ramp"].between(1, 1.5)]
    minutes = ((late["entrance_ramp"] - late["exit_ramp"]) * 60).groupby(late["route"]).mean()
    detour = (
        f"the detour {minutes['detour']:.1f} minutes" if "detour" in minutes else "nobody takes the detour"
    )
    answer = (
        f"After an hour the mainline takes {minutes['mainline']:.1f} minutes and {detour}. "
        f"In all, {whole(result.diverted_vehicles)} vehicles divert, and the queue "
        f"reaches {whole(result.longest_queue.mean)}."
    )
    benchmark = f"In equilibrium, with everyone informed, {whole(ideal.diverted_vehicles)} would divert."
    drawn = [figures.routes(result), figures.queue(ideal, result)]
    return Answer([Headline(answer), benchmark], drawn, replay_data(result, trips))


def _long_or_short(demand: float, setup_cost: float, value_of_time: float) -> Answer:
    scenario = _road(
        "tang-a", [demand] * 24, 1, work_zone__setup_cost=setup_cost, costs__value_of_time=value_of_time
    )
    caption = "Few closures are long, so every driver is slowed for longer. Many closures repeat the setup."
    figure = frame(
        "Cost of the project", caption, "Equal closures, back to back (number)", "Total cost ($)", 430
    )
    counts, options = range(1, 11), []
    for index, crew in enumerate(scenario.crews):
        totals = []
        for count in counts:
            each = (
                math.ceil(
                    (scenario.work_zone.setup_time + scenario.project.length / count * crew.unit_time) * 4
                )
                / 4
            )
            closures = [Closure(n * each, (n + 1) * each, crew.name) for n in range(count)]
            totals.append(wzsim.evaluate(scenario, closures).cost.total)
            options.append((totals[-1], count, each, crew.name))
        curve(figure, index, f"{crew.name}, {crew.unit_time:g} h a km", x=list(counts), y=totals)
    total, count, each, name = min(options)
    answer = (
        f"Cheapest: {plural(count, 'closure')} of {hours(each)} h with crew {name}, for {dollars(total)}."
    )
    return Answer([Headline(answer)], [figure.update_xaxes(dtick=1)])


LESSONS = (
    Lesson(
        "Queues",
        "How a queue builds and clears",
        "A lane closes at 06:00. Traffic is 600 vehicles an hour, but for a peak from 07:00 to 09:00. "
        "How long does the queue get, and when is it gone?",
        [
            Slider("Peak demand (vph)", 800, 2400, 1600, 50),
            Slider("Capacity left (vph)", 900, 1800, 1200, 50),
            Slider("Closure lasts (hours)", 2.0, 8.0, 6.0, 0.5),
        ],
        _queue,
        "The queue is longest when the peak ends, not when it is highest. Delay is an area: a peak that is "
        "twice as far over capacity builds twice the queue, which also takes twice as long to clear.",
    ),
    Lesson(
        "Random arrivals",
        "Why random arrivals queue below capacity",
        "The open lane carries 1,200 vehicles an hour, and fewer than that arrive. Does anyone wait?",
        [
            Slider("Demand (vph)", 600, 1190, 1140, 10),
            Slider("Variation between headways", 0.0, 1.0, 0.0, 0.1),
        ],
        _random_arrivals,
        "Vehicles come in bunches, and capacity that goes unused in a gap is lost for good. The closer "
        "demand is to capacity, the longer a bunch takes to work off.",
    ),
    Lesson(
        "Detours",
        "How drivers reach equilibrium with a detour",
        "A lane is closed for two hours and leaves room for 1,200 vehicles an hour. "
        "Each informed driver takes "
        "whichever route is quicker. Nobody directs them. What happens?",
        [
            Slider("Demand (vph)", 1200, 2000, 1600, 50),
            Slider("Informed drivers (%)", 0, 100, 100, 5),
            Slider("Detour length (km)", 6.0, 12.0, 8.0, 0.5),
        ],
        _equilibrium,
        "The queue grows until the routes take equally long, and then holds. "
        "That needs only as many informed "
        "drivers as there is excess demand. With fewer, all of them leave and the queue still grows.",
    ),
    Lesson(
        "Closures and crews",
        "Long closures or many short ones",
        "Five km must be resurfaced under steady traffic. Each closure "
        "costs money and two hours to set up, and "
        "faster crews cost more. How many closures, and which crew?",
        [
            Slider("Demand (vph)", 100, 1300, 900, 50),
            Slider("Setup cost ($)", 0, 5000, 500, 100),
            Slider("Value of time ($ an hour)", 5, 60, 25, 5),
        ],
        _long_or_short,
        "Setups favour few closures and delay favours short ones. The more traffic there is, the more a fast "
        "crew's hours are worth. Past capacity, only the total hours closed matter.",
    ),
)


@cache
def challenge(name: str) -> optimizer.Result:
    """The optimum that the student is to beat."""
    return optimizer.solve(wzsim.load_scenario(name, {"conventions": "standard"}))


def beat_the_optimiser(name: str, closures: Sequence[Closure], reveal: bool) -> Answer:
    """The student's schedule, its cost and the rules that it breaks, and on request the optimum."""
    optimum = challenge(name)
    if not closures:
        return Answer([Headline("Give at least one closure a crew.")])
    try:
        yours = wzsim.evaluate(optimum.scenario, closures)
    except wzsim.InputError as error:
        return Answer([Headline("This schedule cannot be priced."), str(error).capitalize()])
    blocks: list[Block] = [Headline(f"Your schedule costs {dollars(yours.cost.total)}.")]
    blocks += list(summary.broken_rules(yours)) or ["It keeps every rule."]
    drawn = [figures.schedule(yours).update_layout(title_text="Your schedule"), figures.queue(yours)]
    if reveal:
        gap = yours.cost.total - optimum.cost.total
        verdict = "You matched it." if gap < 0.5 else f"Yours costs {dollars(gap)} more."
        verdict = "Yours does not count until it keeps the rules." if yours.violations else verdict
        blocks += [
            Headline(f"The optimum costs {dollars(optimum.cost.total)}. {verdict}"),
            summary.activities(optimum),
        ]
        drawn[1:] = [
            figures.schedule(optimum).update_layout(title_text="The optimum"),
            figures.items({"Yours": yours, "Optimum": optimum}),
        ]
    return Answer(blocks, drawn)
