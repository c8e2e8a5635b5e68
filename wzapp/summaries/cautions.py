"""What a reader should know before acting on a result.

The gravest come first: a danger to drivers or the crew, a reason why the figures may be far off, input that
is probably not what was meant, and last the notes on how the input was read.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import TYPE_CHECKING

from wzapp.summaries import sampling
from wzapp.summaries.payers import counted_phrase
from wzapp.summaries.pricings import Pricings
from wzapp.view import Block, Caution, Headline, Section, dollars, plural, whole
from wzsim.export.control import capacity_basis
from wzsim.export.corridor import by_day_and_night, estimated_open_road, spread
from wzsim.results import Evaluation, Priced
from wzsim.scenario.capacity import Width
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import uniform_roads
from wzsim.scenario.derived import closure_kind, open_detours, opposing_capacity, typical_weeks
from wzsim.scenario.lanes import wider_closures
from wzsim.scenario.wording import measured
from wzsim.simulation.measures.reliability import HELD, in_words
from wzsim.support.messages import Message, Weight, gravest_first, say

if TYPE_CHECKING:
    from optimizer.result import Result

RULES_SHOWN = SPANS_SHOWN = 3


def cautions(priced: Pricings) -> Iterator[Caution]:
    """Every warning about a priced schedule, the gravest first."""
    plan, analytic, simulation, search = priced
    sentences = reliability(priced, held=False)
    sentences += spillback(analytic) if analytic else ()
    if simulation:
        sentences += [*sampling.chance_of_spillback(simulation), *sampling.too_few(simulation)]
    sentences = [Message(sentence, Weight.RESULT) for sentence in sentences]
    sentences += plan.warnings
    if search and not (search.proven or search.is_earliest):
        sentences.append(verdict(search))
    sentences += count_doubts(plan.scenario)
    return map(Caution, gravest_first(sentences))


def failure(plan: Priced) -> Iterator[Block]:
    """If the schedule breaks a rule: the verdict, and the first few rules."""
    if not plan.violations:
        return
    yield Headline(f"The schedule fails: it breaks {plural(len(plan.violations), 'rule')}.")
    yield from ("Rule broken: " + violation for violation in plan.violations[:RULES_SHOWN])
    if others := plan.violations[RULES_SHOWN:]:
        yield f"The details hold {plural(len(others), 'more broken rule')}."


def other_broken_rules(plan: Priced) -> Iterator[Block]:
    """The broken rules for which `failure` has no room."""
    if others := plan.violations[RULES_SHOWN:]:
        yield Section("The other broken rules")
        yield from ("Rule broken: " + violation for violation in others)


def untold(messages: Iterable[str], told: Iterable[str]) -> list[str]:
    """The messages that are not among those `told`, with or without their file's name. The gravest lead."""
    told = set(told)
    new = (message for message in dict.fromkeys(messages) if not told & {message, Message(message).bare})
    return gravest_first(new)


def with_warnings(blocks: Iterable[Block], messages: Iterable[str]) -> list[Block]:
    """Add warnings to a result, such as those raised while the files were read."""
    blocks = list(blocks)
    told = [block for block in blocks if isinstance(block, Caution)]
    added = map(Caution, untold(messages, told))
    place = next((index for index, block in enumerate(blocks) if isinstance(block, Section)), len(blocks))
    return [*blocks[:place], *added, *blocks[place:]]


def verdict(result: "Result") -> str:
    """How good the schedule is known to be."""
    if result.interrupted:
        return "The search was interrupted. This is the best schedule that it had found."
    expected = result.expected if result.fitness == "expected" else None
    counting = counted_phrase(result.scenario)
    if result.proven and expected:
        from wzsim.road.days import sample_size

        samples = f"the model's {sample_size(result.scenario)} samples of days"
        return (
            "For the figures given, it is proven that no schedule costs less on average over "
            f"{samples}{counting}."
        )
    if result.proven:
        basis = ", with the mean traffic" if result.scenario.days_vary else ""
        return f"This schedule is proven optimal: the cheapest for the figures given{basis}{counting}."
    if result.is_earliest:
        return (
            "For the figures given, it is proven that no schedule is cheaper by more than "
            f"{result.within:g}%{counting}."
        )
    found = "This is the best schedule found, but it is not proven to be the cheapest"
    if (lower_bound := expected.lower_bound if expected else result.lower_bound) is not None:
        if result.caveat:
            found += ", as " + result.caveat
        least = f"{dollars(lower_bound)} on average" if expected else dollars(lower_bound)
        return found + (
            f". No schedule costs less than {least}{counting}, "
            f"so at most {result.gap:.3%} more could be saved."
        )
    if result.caveat:
        return say("{}. No proof is possible here: {}.", found, result.caveat)
    seed = f", run with seed {result.seed}," if result.history else ""
    return f"{found}. The method '{result.method}'{seed} gives no proof."


def reliability(priced: Pricings, *, held: bool) -> list[str]:
    """The simulation's verdict on `limits.reliability`, if it is that it `held`, or else if it is not."""
    _, _, simulation, search = priced
    if not (simulation and (found := simulation.reliability)) or (found.verdict == HELD) != held:
        return []
    if search and search.trial:
        return search.trial.on_reliability()
    return [in_words(found, simulation, simulation.arrivals)]


def spillback(result: Evaluation) -> Iterator[str]:
    spillback = result.spillback_by_detour
    for key, detour in open_detours(result.scenario).items():
        if not (spans := spillback[detour.name]):
            continue
        times = "; ".join(result.scenario.clock.span(*span) for span in spans[:SPANS_SHOWN])
        more = f"; and {plural(len(spans) - SPANS_SHOWN, 'more time')}" if len(spans) > SPANS_SHOWN else ""
        exit_ramp = "the exit ramp" if key == "detour" else f"the exit to {detour.name}"
        if result.opposing_series:
            exit_ramp += f" in the {detour.direction} direction"
        if not result.scenario.segments:  # along which the distance changes
            exit_ramp += f", {measured(detour.upstream)} {result.scenario.length_unit} before the taper"
        yield f"The queue reaches {exit_ramp}, and blocks it: {times}{more}."


def estimated_capacity(scenario: Scenario) -> Iterator[str]:
    """One line on the capacities that are estimates, if any is. The assumptions give each by itself."""
    by_lanes = defaultdict(list)
    for width in _past_closures(scenario):
        if width.capacity.estimated:
            by_lanes[width.open_lanes or 1].append(width.capacity)
    flows, basis = [], "by the Highway Capacity Manual"
    for lanes, estimates in sorted(by_lanes.items(), reverse=True):
        day, night = by_day_and_night(estimates)
        if scenario.two_lane:
            flows, basis = (
                [f"{whole(estimates[0].day)} vph in the open lane"],
                f"from {capacity_basis(scenario)}",
            )
        else:
            flows.append(f"{day} vph by day and {night} at night with {plural(lanes, 'lane')} open")
    if open_road := estimated_open_road(scenario):
        flows.append(f"{spread(open_road)} vph on the open road")
    if flows:
        yield f"Capacity is not measured, but estimated {basis}: {'; '.join(flows)}."


def _past_closures(scenario: Scenario) -> Iterator[Width]:
    """What each closure that the job may have leaves open, and in both directions of a crossover."""
    for road, crew in product(uniform_roads(scenario).values(), scenario.crews):
        kind = closure_kind(scenario, crew)
        if kind != "full":
            yield road.width(crew.name)
        if kind == "crossover":
            yield road.width(crew.name)._replace(capacity=opposing_capacity(road, crew))
    yield from wider_closures(scenario)


def count_doubts(scenario: Scenario) -> Iterator[str]:
    for source in scenario.count_sources.values():
        yield from (Message(note).about(source.file) for note in source.notes)


def counts_read(scenario: Scenario) -> Iterator[str]:
    """Where the traffic came from. The notes on it are among `count_doubts`."""
    yield from (source.sentences()[0] for source in scenario.count_sources.values())
    yield from typical_weeks(scenario)
