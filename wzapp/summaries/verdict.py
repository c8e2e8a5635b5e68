"""Whether a given schedule keeps the scenario's rules. It leads the check of a contractor's schedule."""

from collections.abc import Iterable, Sequence

from wzapp.summaries.cautions import cautions, first_broken_rules
from wzapp.summaries.pricings import pricings
from wzapp.summaries.schedule import broken_rules
from wzapp.view import Block, Caution, Headline, plural
from wzsim.results import Evaluation


def verdict(result: Evaluation, notes: Sequence[str] = ()) -> list[Block]:
    """Whether it passes, then each broken rule.

    `notes` are the warnings raised while the schedule was read, as of rows that were left out. They follow.
    """
    blocks: list[Block] = []
    if result.violations:
        blocks.append(Headline(f"The schedule fails: it breaks {plural(len(result.violations), 'rule')}."))
        blocks += (f"Rule broken: {violation}" for violation in result.violations)
    elif notes or any(cautions(pricings(result))):
        blocks.append(Headline("The schedule passes, with warnings: it keeps every rule of the scenario."))
    else:
        blocks.append(Headline("The schedule passes: it keeps every rule of the scenario."))
    if notes:
        closures = plural(len(result.closures), "closure")
        blocks.append(
            f"The check covers only what was read, which is {closures}. See the warnings on the file."
        )
    return [*blocks, *map(Caution, notes)]


def led_by_verdict(result: Evaluation, summary: Iterable[Block], notes: Sequence[str] = ()) -> list[Block]:
    """The verdict, then the schedule's summary less its own mentions of the broken rules."""
    repeated = [*first_broken_rules(result), *broken_rules(result)]
    return [*verdict(result, notes), *(block for block in summary if block not in repeated)]
