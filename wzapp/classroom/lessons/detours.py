"""The drivers' equilibrium with a detour."""

from functools import partial

import pandas
import plotly.graph_objects as go

import wzsim
from wzapp import figures
from wzapp.classroom.lessons.lesson import Answer, Lesson, Part, Slider, road
from wzapp.classroom.lessons.systems import METRIC, US, System
from wzapp.classroom.predictions import Quantity
from wzapp.figures.palette import BAND, BLUE, VERMILION
from wzapp.figures.style import band, line, over_time
from wzapp.replay.scene import replay_data
from wzapp.view import Block, Headline, plural, whole
from wzsim.results import Priced

CAPACITY, SERVICE_FLOW, REPLICATIONS = 1200, 600, 100
HOURS, LOOK = 2, 1.5  # the closure's duration, and the time into it that the questions ask about
NEWS_DELAY = 5  # minutes
CLOSURES = [wzsim.Closure(0, HOURS, "M-1")]
TAPER = {METRIC: 1, US: 0.5}
PACE = {METRIC: 1.1, US: 1.75}  # minutes for each km or mile of the detour
DEMAND = Slider("Demand (vph)", 1300, 2000, 1600, 50, seeded=(1400, 1900))
LENGTH = {
    METRIC: Slider("Detour length (km)", 6.0, 11.0, 8.0, 0.5, seeded=(7.0, 10.0)),
    US: Slider("Detour length (miles)", 4.0, 7.0, 5.0, 0.25, seeded=(4.5, 6.25)),
}


def with_detour(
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
    scenario = with_detour(demand, informed, length, system)
    return wzsim.simulate(scenario, CLOSURES, engine="compiled", replications=REPLICATIONS)


def one_day(
    demand: float, informed: float, length: float, news_delay: float, system: System = METRIC
) -> wzsim.Simulation:
    """Minute by minute, since a mean of days or of five minutes would smooth the surges away."""
    more = {"project.interval": 1 / 60, "drivers.news_delay": news_delay}
    scenario = with_detour(demand, informed, length, system, more)
    return wzsim.simulate(scenario, CLOSURES, engine="compiled", replications=1)


def swing(result: wzsim.Simulation) -> tuple[float, float]:
    """The shortest and the longest queue in the closure's last hour."""
    series = result.series
    queues = series.queue[abs((series.start + series.end) / 2 - (HOURS - 0.5)) < 0.5]
    return float(queues.min()), float(queues.max())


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
        "Where far more are informed than need divert, they go in surges and the queue swings. On one "
        f"simulated day, the queue between 07:00 and 08:00 runs from {with_fresh} vehicles with fresh news, "
        f"and from {with_stale} with old news.",
    ]


def _drivers(demand: float, informed: float) -> list[Block]:
    excess, willing = demand - CAPACITY, demand * informed / 100
    supply = f"Demand exceeds the open lane's capacity by {whole(excess)} vph, and "
    supply += f"{whole(willing)} vph are informed."
    if not willing:
        headline = "Nobody is informed, so nobody diverts, and the queue keeps growing."
        reason = "The whole excess joins the queue, as in lesson 1, however much quicker the detour is."
    elif willing < excess - 1e-9:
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
    means = f"The answers above are means of {REPLICATIONS} simulated days."
    return [Headline(headline), f"{supply} {reason}", means]


def wait_before_ramp(trips: pandas.DataFrame) -> float:
    """The minutes already queued by those who pass the exit ramp around 07:30 and stay on the mainline."""
    passing = trips[(trips["route"] == "mainline") & (abs(trips["diverge"] - LOOK) < 0.25)]
    return float((passing["diverge"] - passing["exit_ramp"]).mean()) * 60


def _times(result: wzsim.Simulation, trips: pandas.DataFrame) -> list[Block]:
    """The two routes' times, and why the mainline's may be shorter than the wait in its queue."""
    blocks: list[Block] = [
        f"At 07:30 the mainline takes {around(result, 'mainline_minutes'):.1f} minutes and the detour "
        f"{around(result, 'detour_minutes'):.1f}. Both are timed from the exit ramp, where the routes part."
    ]
    if (before := round(wait_before_ramp(trips))) >= 1:
        blocks.append(
            "The queue has grown back past that ramp, so the mainline's time counts only the front of the "
            "queue, and stops rising while the queue still grows. On the day of the replay, a driver who "
            f"passes the ramp at 07:30 has already queued for {plural(before, 'minute')} to reach it. That "
            "wait comes on top, whichever route they then take."
        )
    return blocks


def answer(demand: float, informed: float, length: float, system: System = METRIC) -> Answer:
    result = simulated(demand, informed, length, system)
    trips = result.trips()
    parts = [
        Part(_drivers(demand, informed), _queue(result)),
        Part(_times(result, trips), figures.routes(result)),
    ]
    if demand * informed / 100 > demand - CAPACITY + 1e-9:  # or the queue grows whatever drivers know
        days = [one_day(demand, informed, length, news_delay, system) for news_delay in (0, NEWS_DELAY)]
        parts.append(Part(_old_news(*days), _surges(*days)))
    return Answer((around(result, "diverted"), around(result, "queue")), parts, replay_data(result, trips))


def _reaches_equilibrium(demand: float, informed: float, length: float) -> bool:
    """At least twice as many drivers are informed as need divert."""
    return demand * informed / 100 >= 2 * (demand - CAPACITY)


def situation(system: System) -> str:
    """The road, which the next lesson shares."""
    return (
        f"A lane is closed from 06:00 to 08:00 and leaves {CAPACITY:,} vehicles an hour (vph). Demand is "
        "steady. With no queue, the mainline takes about 6 minutes from the exit ramp to the entrance ramp. "
        f"The detour takes about {PACE[system]} minutes a {system.length}, and half a minute on the ramps."
    )


def lesson(system: System) -> Lesson:
    return Lesson(
        "Detours",
        "Who takes the detour?",
        f"{situation(system)} Informed drivers take whichever route is quicker, and the rest stay on the "
        "mainline.",
        [
            DEMAND,
            Slider("Informed drivers (%)", 0, 100, 100, 5),
            LENGTH[system],
        ],
        [
            Quantity("What flow takes the detour at 07:30?", "vph"),
            Quantity("How long is the queue at 07:30?", "vehicles", close=0.2),
        ],
        partial(answer, system=system),
        _reaches_equilibrium,
        number="4",
    )
