"""The strategies side by side."""

from collections.abc import Iterator
from pathlib import PureWindowsPath

from optimizer.studies.strategies import Strategies, Strategy
from wzapp.summaries.cautions import cautions, estimated_capacity
from wzapp.summaries.decision import outline
from wzapp.summaries.pricings import pricings
from wzapp.summaries.risk import side_by_side
from wzapp.view import Block, Caution, Grid, Headline, Section, by_item, dollars, hours, queue_text, whole
from wzsim.findings.doubts import doubts
from wzsim.forecast.statement import chance_text
from wzsim.scenario.keys.strategies import setting_lines
from wzsim.schedule.closures import count_closures
from wzsim.support.messages import Key, Message, joined, say

LONGEST_SETTING = 160  # letters. A week of traffic is left to the scenario file
_NO_SCHEDULE = {
    "infeasible": "is infeasible",
    "none found": "has no schedule that the search could find",
    "invalid": "cannot be done as it is posed",
}


def describe(comparison: Strategies) -> Iterator[Block]:
    yield from conclusion(comparison)
    yield _costs(comparison)
    if comparison.results:
        yield side_by_side("Strategy", list(comparison.results), list(comparison.results.values()))
    yield from reasons(comparison)
    told = doubts(comparison.scenario)  # every study's output adds these
    for warning in map(Caution, all_cautions(comparison)):
        if warning not in told and warning.kind != "assumed":  # the scenario's own count of them is enough
            yield warning
    yield Section("The strategies")
    if comparison.results:
        yield _time_and_traffic(comparison)
        yield from notes(comparison)
        costs = [result.cost for result in comparison.results.values()]
        yield by_item("Dollars by item, with the mean traffic", ("", *comparison.results), costs)
    for strategy in comparison.strategies:
        yield Headline(strategy.name)
        schedule = f"It has {outline(strategy.result)}. " if strategy.result else ""
        yield schedule + changes(strategy)


def conclusion(comparison: Strategies) -> Iterator[Headline | str]:
    done = [strategy for strategy in comparison.strategies if strategy.result]
    if not done:
        yield Headline("No strategy has a schedule.")
        return
    best, *others = done
    cost = dollars(best.minimised)
    if comparison.fitness == "expected":
        cost += " on average over days that vary"
    if comparison.is_weighted:
        cost += say(", with road users' cost weighted by `costs.user_weight`")
    if not others:
        yield Headline(say("Only “{}” has a schedule, which costs {}.", best.name, cost))
        return
    saving = others[0].minimised - best.minimised
    margin = f"{dollars(saving)} less than" if round(saving) else "the same as"
    is_sure = all(
        strategy.proven or strategy.status in ("infeasible", "invalid") for strategy in comparison.strategies
    )
    cheapest = "The cheapest strategy" if is_sure else "The cheapest strategy found"
    yield Headline(f"{cheapest} is “{best.name}”, at " + cost + f". That is {margin} “{others[0].name}”.")
    sentences = []
    for figure, merit in (
        ("agency", "costs the agency least"),
        ("road_user", "costs road users least"),
        ("days_to_finish", "finishes first"),
    ):
        values = [strategy.figures()[figure] for strategy in done]
        if min(values) < values[0] - 1e-6:
            sentences.append(f"“{done[values.index(min(values))].name}” {merit}.")
    if sentences:
        yield " ".join(sentences)


def reasons(comparison: Strategies) -> list[str]:
    return [
        say("“{}” {}: {}", strategy.name, _NO_SCHEDULE[strategy.status], strategy.reason)
        for strategy in comparison.strategies
        if not strategy.result
    ]


def all_cautions(comparison: Strategies) -> list[str]:
    of_schedules = comparison.gathered(lambda result: cautions(pricings(result)))
    return list(dict.fromkeys([*of_schedules, *comparison.warnings]))


def changes(strategy: Strategy) -> str:
    settings = dict(strategy.settings)
    if source := settings.get("weather.source"):  # its record and rule say more than the monthly figures
        settings = {key: value for key, value in settings.items() if not key.startswith("weather.")}
        settings["weather.record"] = PureWindowsPath(source["file"]).name
        settings |= {f"weather.{key}": value for key, value in source["rule"].items()}
    if not settings:
        return "It is the scenario as it stands."
    return say("It sets {}.", joined("; ", map(_setting, settings, setting_lines(settings))))


def _setting(key: str, line: str) -> Message:
    """A line of `key = value`. A report gives the key's label, and the value unless that is a table."""
    line = line if len(line) <= LONGEST_SETTING else f"{line[:LONGEST_SETTING]}..."
    value = line.partition(" = ")[2]
    plain = "" if "{" in value else value.strip("[]").replace('"', "")
    return Message().with_parts([Key(line, key, plain)])


def cost_title(comparison: Strategies) -> str:
    is_expected = comparison.fitness == "expected"
    return "Average cost over days that vary" if is_expected else "Cost with the mean traffic"


def _costs(comparison: Strategies) -> Grid:
    columns = {"agency": "Agency", "road_user": "Road users", "total": "Total"}
    if comparison.is_weighted:
        columns["minimised"] = "Counted"
    rows = [
        [
            strategy.name,
            strategy.status,
            *(dollars(strategy.figures()[key]) if strategy.result else "-" for key in columns),
        ]
        for strategy in comparison.strategies
    ]
    return Grid(cost_title(comparison), ("Strategy", "Status", *columns.values()), rows, labels=2)


def in_brief(comparison: Strategies) -> Grid:
    """A table of the strategies that have a schedule, narrow enough for a phone."""
    rows = []
    for strategy in comparison.strategies:
        if strategy.result:
            figures = strategy.figures()
            days, delay = f"{figures['days_to_finish']:.1f}", f"{figures['longest_delay']:.1f} min"
            rows.append((strategy.name, dollars(figures["total"]), days, delay))
    return Grid(cost_title(comparison), ("Strategy", "Total", "Days", "Longest delay"), rows)


def notes(comparison: Strategies) -> Iterator[str]:
    yield (
        "Days count from the project's start to the last closure's end. "
        "The queue and the delay are the worst at any closure, with the mean traffic."
    )
    if any(strategy.proven for strategy in comparison.strategies):
        yield "A proven schedule is the cheapest for the figures given."
    yield from comparison.gathered(lambda result: estimated_capacity(result.scenario))
    if any(result.cost.lane_rental for result in comparison.results.values()):
        yield "The agency's cost includes the lane rental, which is listed among the items."


def _time_and_traffic(comparison: Strategies) -> Grid:
    rows = []
    for strategy in comparison.strategies:
        if not (result := strategy.result):
            continue
        queue = queue_text(result.longest_queue, result.queue_length, result.scenario.length_unit)
        figures = strategy.figures()
        days = f"{figures['days_to_finish']:.1f}"
        delay = f"{result.longest_delay:.1f} min"
        rows.append(
            [
                strategy.name,
                days,
                whole(count_closures(result.closures)),
                hours(figures["hours_closed"]),
                queue,
                delay,
                *([chance_text(strategy.on_time)] if comparison.has_weather else []),
            ]
        )
    header = ("Strategy", "Days to finish", "Closures", "Hours closed", "Longest queue", "Longest delay")
    return Grid("Time and traffic", (*header, "Chance on time") if comparison.has_weather else header, rows)
