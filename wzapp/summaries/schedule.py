"""A priced schedule."""

from collections.abc import Iterator

from wzapp.view import ITEMS, Block, Grid, Headline, dollars, hours, plural, whole
from wzsim.results import Evaluation, Priced


def outline(result: Priced) -> str:
    """The schedule in a phrase."""
    label, closures = result.scenario.clock.label, result.closures
    return (
        f"{plural(len(closures), 'closure')} from {label(closures[0].start)} to {label(closures[-1].end)} "
        f"({hours(result.duration)} h)"
    )


def activities(result: Evaluation) -> Grid:
    """The cost by closure and break, as in the dissertation's Table 5.5."""
    label, cost = result.scenario.clock.label, result.cost
    rows = [
        (
            label(each.start),
            label(each.end),
            each.crew or f"({each.kind})",
            f"{each.end - each.start:.2f}",
            f"{each.length:.3f}" if each.crew else "",
            *map(whole, (each.cost.agency, each.cost.road_user, each.cost.total)),
        )
        for each in result.activities
    ]
    done = f"{sum(closure.length for closure in result.closures):.3f}"
    return Grid(
        "Schedule",
        ("From", "To", "Crew", "Hours", result.scenario.length_unit, "Agency $", "Users $", "Total $"),
        rows,
        ("Total", "", "", "", done, *map(whole, (cost.agency, cost.road_user, cost.total))),
        labels=3,
    )


def items(*results: Priced, names: tuple[str, ...] = ("$",)) -> Grid:
    """The cost by item, of one result or of several side by side. Items that are zero in all are left out."""
    costs = [result.cost.to_dict() for result in results]
    rows = [
        (name, *(whole(cost[item]) for cost in costs))
        for item, name in ITEMS.items()
        if any(cost[item] for cost in costs)
    ]
    return Grid("Cost by item", ("Item", *names), rows, ("Total", *(whole(cost["total"]) for cost in costs)))


def broken_rules(result: Priced) -> Iterator[Block]:
    if result.violations:
        yield Headline(f"It breaks {plural(len(result.violations), 'rule')}:")
        yield from (f"- {violation}" for violation in result.violations)


def details(result: Evaluation) -> Iterator[Block]:
    yield activities(result)
    yield items(result)
    queue = f"{whole(result.longest_queue)} vehicles"
    yield f"Longest queue: {queue}. Longest delay: {result.longest_delay:.1f} min."
    if result.scenario.open_detour:
        yield f"Diverted to the detour: {whole(result.diverted_vehicles)} vehicles."


def describe(result: Evaluation) -> Iterator[Block]:
    yield Headline(f"{outline(result)}, costing {dollars(result.cost.total)}.")
    yield from broken_rules(result)
    yield from details(result)
