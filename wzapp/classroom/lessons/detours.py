"""The drivers' equilibrium with a detour, and the system optimum beside it."""

from functools import partial

import plotly.graph_objects as go

import wzsim
from wzapp import figures
from wzapp.classroom.lessons.lesson import Answer, Lesson, Slider, road
from wzapp.classroom.lessons.systems import METRIC, US, System
from wzapp.classroom.predictions import Quantity
from wzapp.figures.palette import BAND, BLUE, VERMILION
from wzapp.figures.style import band, line, over_time
from wzapp.figures.traffic import diversion
from wzapp.replay.scene import replay_data
from wzapp.view import Block, Grid, Headline, dollars, whole
from wzsim.results import Priced, SystemOptimum

CAPACITY, SERVICE_FLOW, REPLICATIONS = 1200, 600, 100
HOURS, LOOK = 2, 1.5  # the closure's duration, and the time into it that the questions ask about
NEWS_DELAY = 5  # minutes
CLOSURES = [wzsim.Closure(0, HOURS, "M-1")]
TAPER = {METRIC: 1, US: 0.5}
PACE = {METRIC: 1.1, US: 1.75}  # minutes for each km or mile of the detour
LENGTH = {
    METRIC: Slider("Detour length (km)", 6.0, 11.0, 8.0, 0.5, seeded=(7.0, 10.0)),
    US: Slider("Detour length (miles)", 4.0, 7.0, 5.0, 0.25, seeded=(4.5, 6.25)),
}


def _road(
    demand: float, informed: float, length: float, system: System, more: dict[str, float] | None = None
) -> wzsim.Scenario:
    values = {
        "project.interval": 1 / 12,
        "work_zone.capacity": CAPACITY,
        "work_zone.setup_time": 0,
        "work_zone.taper_length": TAPER[system],
        "detour.length": length,
        "detour.traffic": {"volumes": [SERVICE_FLOW] * 24},
        "drivers.informed": informed / 100,
    }
    return road("tang-b", [demand] * 24, HOURS + 0.5, values | (more or {}), system)


def simulated(demand: float, informed: float, length: float, system: System = METRIC) -> wzsim.Simulation:
    scenario = _road(demand, informed, length, system)
    return wzsim.simulate(scenario, CLOSURES, engine="compiled", replications=REPLICATIONS)


def one_day(
    demand: float, informed: float, length: float, news_delay: float, system: System = METRIC
) -> wzsim.Simulation:
    """Minute by minute, since a mean of days or of five minutes would smooth the surges away."""
    more = {"project.interval": 1 / 60, "drivers.news_delay": news_delay}
    scenario = _road(demand, informed, length, system, more)
    return wzsim.simulate(scenario, CLOSURES, engine="compiled", replications=1)


def swing(result: wzsim.Simulation) -> tuple[float, float]:
    """The shortest and the longest queue in the closure's last hour."""
    series = result.series
    queues = series.queue[abs((series.start + series.end) / 2 - (HOURS - 0.5)) < 0.5]
    return float(queues.min()), float(queues.max())


def system_optimum(demand: float, length: float, system: System = METRIC) -> SystemOptimum:
    result = wzsim.evaluate(_road(demand, 100, length, system), CLOSURES, diversion="system")
    assert isinstance(result, SystemOptimum)
    return result


def around(result: Priced, column: str, hours: float = LOOK) -> float:
    """The mean of one of the series' columns over the half hour around a time."""
    series = result.series
    rows = abs((series.start + series.end) / 2 - hours) < 0.25
    return float(getattr(series, column)[rows].mean())


def _queue(result: wzsim.Simulation) -> go.Figure:
    caption = "A level line is an equilibrium. At each moment, nine days in ten have a queue inside the band."
    figure, timeline = over_time(result, "The queue when drivers choose", caption, "Queue (vehicles)")
    times, (low, high) = timeline.every(result.series.end), result.queue_band
    line(figure, "5%", BAND, width=0, showlegend=False, y=low, **times)
    band(figure, "Nine days in ten", BAND, width=0, y=high, **times)
    line(figure, "Mean of all days", BLUE, y=result.series.queue, **times)
    return figure


def _surges(fresh: wzsim.Simulation, stale: wzsim.Simulation) -> go.Figure:
    caption = "Both lines are the same day's vehicles. Each fall in the queue is a surge onto the detour."
    figure, timeline = over_time(stale, "The queue when the news is old", caption, "Queue (vehicles)")
    line(figure, "Fresh news", BLUE, y=fresh.series.queue, **timeline.every(fresh.series.end))
    name = f"News {NEWS_DELAY} minutes old"
    line(figure, name, VERMILION, y=stale.series.queue, **timeline.every(stale.series.end))
    return figure


def _old_news(fresh: wzsim.Simulation, stale: wzsim.Simulation) -> list[Block]:
    with_fresh, with_stale = (" to ".join(map(whole, swing(day))) for day in (fresh, stale))
    return [
        Headline(f"What if drivers' news of the queue is {NEWS_DELAY} minutes old?"),
        "They then keep joining a queue that is already too long, and keep diverting after it has shrunk. "
        "Where far more are informed than need divert, they go in surges and the queue swings. Where too "
        "few are informed, it grows whatever they know. On one simulated day, the queue between 07:00 and "
        f"08:00 runs from {with_fresh} vehicles with fresh news, and from {with_stale} with old news.",
    ]


def _drivers(result: wzsim.Simulation, demand: float, informed: float) -> list[Block]:
    excess, willing = demand - CAPACITY, demand * informed / 100
    supply = f"Demand exceeds the open lane's capacity by {whole(excess)} vph, and "
    supply += f"{whole(willing)} vph are informed."
    if willing < excess - 1e-9:
        headline = "Too few drivers are informed, so the queue keeps growing."
        reason = (
            "Even if all of them divert, more traffic stays than the lane can carry. Once the queue's tail "
            "passes the exit ramp, those who want the detour must queue to reach it, and fewer get away."
        )
    elif willing < excess + 1e-9:
        headline = "Only just enough drivers are informed, and the queue creeps up."
        reason = (
            "With all of them diverting, the rest fill the lane exactly. Arrivals are random, and no spare "
            "capacity is left to work off a bunch, so the queue wanders, and on average it grows."
        )
    else:
        headline = "The queue grows until the detour is as quick as the mainline, and then drivers divert."
        reason = (
            "A longer queue sends more of them to the detour and a shorter one fewer, so the diverted flow "
            "settles near the excess. This is the user equilibrium: no driver can gain by switching. The "
            "fewer informed drivers there are to spare, the longer a chance bunch takes to clear."
        )
    times = (
        f"At 07:30 the mainline takes {around(result, 'mainline_minutes'):.1f} minutes and the detour "
        f"{around(result, 'detour_minutes'):.1f}. The first two answers are means of {REPLICATIONS} "
        f"simulated days."
    )
    return [Headline(headline), f"{supply} {reason}", times]


def _controller(best: SystemOptimum) -> list[Block]:
    rows = [
        [
            name,
            *map(whole, (priced.diverted_vehicles, priced.longest_queue)),
            *(f"{around(priced, column):.1f}" for column in ("mainline_minutes", "detour_minutes")),
            dollars(priced.cost.road_user),
        ]
        for name, priced in (("Each driver", best.equilibrium), ("A controller", best))
    ]
    title = "With even arrivals and every driver informed. Travel times are at 07:30"
    header = ["Who chooses", "Vehicles diverted", "Longest queue", "Mainline (min)", "Detour (min)"]
    return [
        Headline(f"A controller who chose the routes could save road users {dollars(best.saving)}."),
        "A driver who joins the queue delays everyone behind, and does not count that. So drivers let a "
        "queue build before they divert, and it then stands until the lane reopens. The system optimum, "
        "which is the diversion that costs least in all, diverts the excess from the start. Those who are "
        "diverted now take longer than those who stay, so they would not do it unasked.",
        Grid(title, [*header, "Road users' cost"], rows),
        "The controller lets a queue form only in the last minutes, since the reopened lane soon clears it.",
    ]


def answer(demand: float, informed: float, length: float, system: System = METRIC) -> Answer:
    result = simulated(demand, informed, length, system)
    best = system_optimum(demand, length, system)
    days = [one_day(demand, informed, length, news_delay, system) for news_delay in (0, NEWS_DELAY)]
    saved = 100 * best.saving / best.equilibrium.cost.road_user
    return Answer(
        (around(result, "diverted"), around(result, "queue"), saved),
        [*_drivers(result, demand, informed), *_old_news(*days), *_controller(best)],
        [_queue(result), figures.routes(result), _surges(*days), diversion(best)],
        replay_data(result, result.trips()),
    )


def _reaches_equilibrium(demand: float, informed: float, length: float) -> bool:
    """At least twice as many drivers are informed as need divert."""
    return demand * informed / 100 >= 2 * (demand - CAPACITY)


def lesson(system: System) -> Lesson:
    return Lesson(
        "Detours",
        "Who takes the detour, and who should?",
        f"A lane is closed from 06:00 to 08:00 and leaves {CAPACITY:,} vehicles an hour (vph). With no "
        "queue, the mainline takes about 6 minutes from the exit ramp to the entrance ramp. The detour takes "
        f"about {PACE[system]} minutes a {system.length}, and half a minute on the ramps. Informed drivers "
        "take whichever route is quicker, and the rest stay on the mainline. The last question asks for a "
        "share of the road users' cost. For it, suppose that all are informed, and that a controller then "
        "chooses their routes for them.",
        [
            Slider("Demand (vph)", 1300, 2000, 1600, 50, seeded=(1400, 1900)),
            Slider("Informed drivers (%)", 0, 100, 100, 5),
            LENGTH[system],
        ],
        [
            Quantity("What flow takes the detour at 07:30?", "vph"),
            Quantity("How long is the queue at 07:30?", "vehicles", close=0.2),
            Quantity("How much could the controller save?", "%", close=0.2),
        ],
        partial(answer, system=system),
        _reaches_equilibrium,
        by_hand=False,
        number="4",
    )
