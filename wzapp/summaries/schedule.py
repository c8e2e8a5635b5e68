"""A priced schedule."""

from collections.abc import Iterator

from wzapp.view import ITEMS, Block, Grid, Headline, dollars, hours, plural, whole
from wzsim.results import Evaluation, Priced
from wzsim.scenario.lanes import lanes_shown_closed
from wzsim.scenario.model import Scenario
from wzsim.scenario.units import UNITS

SPANS_SHOWN = 3


def outline(result: Priced) -> str:
    """The schedule in a phrase."""
    label, closures = result.scenario.clock.label, result.closures
    return (
        f"{plural(len(closures), 'closure')} from {label(closures[0].start)} to {label(closures[-1].end)} "
        f"({hours(result.duration)} h)"
    )


def activities(result: Evaluation) -> Grid:
    """The cost by closure and break, as in the dissertation's Table 5.5."""
    scenario, label, cost = result.scenario, result.scenario.clock.label, result.cost
    crews = {
        *(scenario.crews[each].name for each in scenario.usable_crews),
        *(each.crew for each in result.closures),
    }
    lanes = {crew: str(lanes_shown_closed(scenario, crew)) for crew in crews}
    heading = ["Lanes\nclosed"] if len(set(lanes.values())) > 1 else []
    rows = [
        (
            label(each.start),
            label(each.end),
            each.crew or f"({each.kind})",
            *(lanes.get(each.crew or "", "") for _ in heading),
            f"{each.end - each.start:.2f}",
            f"{each.length:.3f}" if each.crew else "",
            *map(whole, (each.cost.agency, each.cost.road_user, each.cost.total)),
        )
        for each in result.activities
    ]
    done = f"{sum(closure.length for closure in result.closures):.3f}"
    return Grid(
        "Schedule",
        ("From", "To", "Crew", *heading, "Hours", scenario.length_unit, "Agency $", "Users $", "Total $"),
        rows,
        (
            "Total",
            "",
            "",
            *[""] * len(heading),
            "",
            done,
            *map(whole, (cost.agency, cost.road_user, cost.total)),
        ),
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


def side_effects(result: Priced) -> Iterator[Block]:
    scenario = result.scenario
    if scenario.open_detour:
        yield f"Diverted to the detour: {whole(result.diverted_vehicles)} vehicles."
    fuel = f"{whole(result.idle_fuel)} {UNITS[scenario.units].fuel}"
    yield f"Idling in the queue: {fuel} of fuel, {result.co2:.2f} t of CO2."
    yield from estimated_capacity(scenario)


def estimated_capacity(scenario: Scenario) -> Iterator[Block]:
    """One line for each number of open lanes whose capacity is an estimate."""
    widths = [scenario.width(crew) for crew in range(len(scenario.crews))]
    estimates = {each.open_lanes or 1: each.capacity for each in widths if each.capacity.estimated}
    all_alike = len({(each.open_lanes, each.capacity) for each in widths}) == 1
    for lanes, (day, night, _) in sorted(estimates.items(), reverse=True):
        name = "Work zone capacity" if all_alike else f"Capacity with {plural(lanes, 'lane')} open"
        yield f"{name}, estimated: {whole(day)} vph by day and {whole(night)} vph at night."


def on_days_that_vary(result: Evaluation) -> Iterator[Block]:
    """The expected cost and the chance of passing each limit, which stand beside the headline."""
    if not (expected := result.expected):
        return
    scenario, users = result.scenario, expected.total - result.cost.agency
    yield (
        f"Over days that vary it costs {dollars(expected.total)} on average. Road users bear "
        f"{dollars(users)} of that, against {dollars(result.cost.road_user)} with the mean traffic."
    )
    for key, chance in expected.chance_over_limit.items():
        if chance is not None:
            what, unit = ("queue", scenario.length_unit) if key == "max_queue" else ("delay", "min")
            yield (
                f"The chance that the {what} passes its limit of {getattr(scenario.limits, key):g} {unit} "
                f"at least once in the project is {sampled_chance(chance)}."
            )
    if worst := max((each.chance_over_limit or 0.0 for each in result.activities), default=0.0):
        yield f"For the riskiest closure alone, the chance of passing a limit is {sampled_chance(worst)}."


def sampled_chance(chance: float) -> str:
    """A chance from the sample of days, which cannot tell one of under 1% from none."""
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"about {chance:.0%}"


def spillback(result: Evaluation) -> Iterator[Block]:
    if (spans := result.spillback) and (detour := result.scenario.open_detour):
        times = "; ".join(result.scenario.clock.span(*span) for span in spans[:SPANS_SHOWN])
        more = f"; and {plural(len(spans) - SPANS_SHOWN, 'more time')}" if len(spans) > SPANS_SHOWN else ""
        ramp = f"the exit ramp, {detour.upstream:g} {result.scenario.length_unit} before the taper"
        yield f"The queue reaches {ramp}, and blocks it: {times}{more}."


def details(result: Evaluation) -> Iterator[Block]:
    yield activities(result)
    yield items(result)
    queue = f"{whole(result.longest_queue)} vehicles"
    if result.queue_length:
        queue += f", reaching back {result.queue_length:.2f} {result.scenario.length_unit}"
    yield f"Longest queue: {queue}. Longest delay: {result.longest_delay:.1f} min."
    yield from spillback(result)
    yield from side_effects(result)


def describe(result: Evaluation) -> Iterator[Block]:
    yield Headline(f"{outline(result)}, costing {dollars(result.cost.total)}.")
    yield from on_days_that_vary(result)
    yield from broken_rules(result)
    yield from details(result)
