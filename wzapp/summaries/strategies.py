"""The strategies side by side."""

from collections.abc import Iterator

from optimizer.studies.strategies import Strategies, Strategy
from wzapp.summaries.cautions import cautions
from wzapp.summaries.decision import outline
from wzapp.summaries.pricings import pricings
from wzapp.view import Block, Caution, Grid, Headline, Section, dollars, hours, whole
from wzsim.export.items import ITEMS
from wzsim.findings.doubts import doubts
from wzsim.scenario.keys.strategies import setting_lines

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
        yield _time_and_traffic(comparison)
        yield from notes(comparison)
    yield from reasons(comparison)
    told = doubts(comparison.scenario)  # every study's output adds these
    yield from (Caution(each) for each in all_cautions(comparison) if each not in told)
    yield Section("The strategies")
    if comparison.results:
        yield _items(comparison)
    for strategy in comparison.strategies:
        yield Headline(strategy.name)
        schedule = f"It has {outline(strategy.result)}. " if strategy.result else ""
        yield schedule + changes(strategy)


def conclusion(comparison: Strategies) -> Iterator[Headline | str]:
    done = [each for each in comparison.strategies if each.result]
    if not done:
        yield Headline("No strategy has a schedule.")
        return
    best, *others = done
    cost = dollars(best.minimised) + " on average over days that vary" * (comparison.fitness == "expected")
    cost += ", with road users' cost weighted by costs.user_weight" * comparison.is_weighted
    if not others:
        yield Headline(f"Only “{best.name}” has a schedule, which costs {cost}.")
        return
    saving = others[0].minimised - best.minimised
    margin = f"{dollars(saving)} less than" if round(saving) else "the same as"
    is_sure = all(each.proven or each.status in ("infeasible", "invalid") for each in comparison.strategies)
    cheapest = "The cheapest strategy" if is_sure else "The cheapest strategy found"
    yield Headline(f"{cheapest} is “{best.name}”, at {cost}. That is {margin} “{others[0].name}”.")
    sentences = []
    for figure, merit in (
        ("agency", "costs the agency least"),
        ("road_user", "costs road users least"),
        ("days_to_finish", "finishes first"),
    ):
        values = [each.figures()[figure] for each in done]
        if min(values) < values[0] - 1e-6:
            sentences.append(f"“{done[values.index(min(values))].name}” {merit}.")
    if sentences:
        yield " ".join(sentences)


def reasons(comparison: Strategies) -> list[str]:
    return [
        f"“{each.name}” {_NO_SCHEDULE[each.status]}: {each.reason}"
        for each in comparison.strategies
        if not each.result
    ]


def all_cautions(comparison: Strategies) -> list[str]:
    of_schedules = comparison.gathered(lambda result: cautions(pricings(result)))
    return list(dict.fromkeys([*of_schedules, *comparison.warnings]))


def changes(strategy: Strategy) -> str:
    lines = [
        line if len(line) <= LONGEST_SETTING else f"{line[:LONGEST_SETTING]}..."
        for line in setting_lines(strategy.settings)
    ]
    return f"It sets {'; '.join(lines)}." if lines else "It is the scenario as it stands."


def cost_title(comparison: Strategies) -> str:
    is_expected = comparison.fitness == "expected"
    return "Average cost over days that vary" if is_expected else "Cost with the mean traffic"


def _costs(comparison: Strategies) -> Grid:
    columns = {"agency": "Agency", "road_user": "Road users", "total": "Total"}
    if comparison.is_weighted:
        columns["minimised"] = "Counted"
    rows = [
        [each.name, each.status, *(dollars(each.figures()[key]) if each.result else "-" for key in columns)]
        for each in comparison.strategies
    ]
    return Grid(cost_title(comparison), ("Strategy", "Status", *columns.values()), rows, labels=2)


def notes(comparison: Strategies) -> Iterator[str]:
    yield (
        "Days count from the project's start to the last closure's end. "
        "The queue and the delay are the worst at any closure, with the mean traffic."
    )
    if any(result.cost.lane_rental for result in comparison.results.values()):
        yield "The agency's cost includes the lane rental, which is listed among the items."


def _time_and_traffic(comparison: Strategies) -> Grid:
    rows = []
    for each in comparison.strategies:
        if not (result := each.result):
            continue
        queue = f"{whole(result.longest_queue)} vehicles"
        if result.queue_length is not None:
            queue = f"{result.queue_length:.2f} {result.scenario.length_unit}"
        figures = each.figures()
        days = f"{figures['days_to_finish']:.1f}"
        delay = f"{result.longest_delay:.1f} min"
        rows.append(
            [each.name, days, whole(len(result.closures)), hours(figures["hours_closed"]), queue, delay]
        )
    header = ("Strategy", "Days to finish", "Closures", "Hours closed", "Longest queue", "Longest delay")
    return Grid("Time and traffic", header, rows)


def _items(comparison: Strategies) -> Grid:
    costs = [result.cost.to_dict() for result in comparison.results.values()]

    def row(label: str, item: str) -> list[str]:
        return [label, *(whole(cost[item]) for cost in costs)]

    rows = [row(label, item) for item, label in ITEMS.items() if any(round(cost[item]) for cost in costs)]
    return Grid(
        "Dollars by item, with the mean traffic", ("", *comparison.results), rows, row("Total", "total")
    )
