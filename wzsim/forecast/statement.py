"""The one statement of a schedule's risk, as every summary, page, workbook and notebook words it."""

from typing import NamedTuple

from wzsim.results import Evaluation, SystemOptimum
from wzsim.scenario.wording import limit_text
from wzsim.schedule.closures import closure_numbers

LIMITS = ("max_queue", "max_delay")
NOTABLE = 0.1  # the least chance with which a closure may queue
CLOSURES_NAMED = 6
LEFT_OUT_OF_RUNS = (
    "The runs leave out any error in the scenario's capacity, demand and patience, so the real risk may be "
    "greater."
)
_UNKNOWNS = {
    "capacity": "the closure's capacity",
    "demand": "the demand",
    "patience": "whether drivers leave a queue",
}


class Outlook(NamedTuple):
    """One figure's range, with its limit and the chance of exceeding that. They are empty with no limit."""

    name: str
    span: str
    limit: str = ""
    chance: str = ""

    def sentence(self) -> str:
        over = f" The chance of exceeding {self.limit} at least once is {self.chance}." if self.limit else ""
        return f"{self.name}, from a good day to a bad one: {self.span}.{over}"


class Statement(NamedTuple):
    queues: str
    """Which closures may queue."""
    outlooks: list[Outlook]
    """Of the longest queue, the longest delay and road users' cost."""
    to_measure: str
    """What the range means, where it comes from and what would narrow it."""

    def sentences(self) -> list[str]:
        """All of it, for where there is no table."""
        outlooks = (outlook.sentence() for outlook in self.outlooks)
        return [self.queues, *outlooks, self.to_measure]


def risk_statement(result: Evaluation) -> Statement:
    """Which closures may queue, how badly, the chance of exceeding each limit, and what to measure."""
    meaning = "One outcome in ten is worse than the bad day"
    if isinstance(result, SystemOptimum):
        meaning += ", with drivers who choose their own routes"
    return Statement(_queues(result), _outlooks(result), f"{meaning}. {_to_measure(result)}".strip())


def chance_text(chance: float | None) -> str:
    """A chance from a sample, which cannot tell one of under 1% from none. None is a dash."""
    if chance is None:
        return "-"
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"about {chance:.0%}"


def _queues(result: Evaluation) -> str:
    forecast, numbers = result.forecast, closure_numbers(result.closures)
    overall = f"The chance of a queue is {chance_text(forecast.chance_of_queue)}"
    if len(set(numbers)) < 2:
        return f"{overall}."
    overall += " in the whole project"
    chances = [closure.chance_of_queue for closure in forecast.closures]
    risky = sorted({number for number, chance in zip(numbers, chances, strict=True) if chance >= NOTABLE})
    if not risky:
        return f"{overall}, and under {NOTABLE:.0%} at each closure."
    worst = chances.index(max(chances))
    start = result.scenario.clock.label(result.closures[numbers.index(numbers[worst])].start)
    likeliest = f"{numbers[worst]} (from {start}, {chance_text(chances[worst])})"
    if len(risky) == 1:
        return f"{overall}. Closure {likeliest} may queue."
    which = f"Of the {numbers[-1]:,} closures, {len(risky):,}"
    if len(risky) == numbers[-1]:
        which = "Every closure"
    elif len(risky) <= CLOSURES_NAMED:
        which = f"Closures {', '.join(map(str, risky[:-1]))} and {risky[-1]}"
    return f"{overall}. {which} may queue, above all number {likeliest}."


def _outlooks(result: Evaluation) -> list[Outlook]:
    forecast, scenario = result.forecast, result.scenario

    def limited(name: str, span: str, key: str) -> Outlook:
        if limit := limit_text(scenario, key):
            return Outlook(name, span, limit, chance_text(forecast.chance_over_limit.get(key)))
        return Outlook(name, span)

    queue, delay, cost = forecast.queue_length, forecast.longest_delay, forecast.road_user
    reach = f"{queue.p10:.1f} to {queue.p90:.1f} {scenario.length_unit}" if queue else "not known"
    low, high = (f"${float(f'{round(dollars):.2g}'):,.0f}" for dollars in (cost.p10, cost.p90))
    return [
        limited("Longest queue", reach, "max_queue"),
        limited("Longest delay", f"{delay.p10:,.0f} to {delay.p90:,.0f} min", "max_delay"),
        Outlook("Users' cost", f"{low} to {high}"),
    ]


def _to_measure(result: Evaluation) -> str:
    forecast = result.forecast
    if (chief := forecast.chief_unknown) is None:
        return ""
    if chief == "days":
        return "The range comes chiefly from days that vary, which no measurement would narrow."
    remedy = "the speeds at a past closure, given to wzsim calibrate,"
    if chief == "demand":
        remedy = "a longer or newer count" if forecast.spreads.demand.basis == "counted" else "a week's count"
    elif result.scenario.two_lane:
        remedy = "a count of the flow out of a queue at a past closure"
    return f"The range comes chiefly from not knowing {_UNKNOWNS[chief]}, and {remedy} would narrow it."
