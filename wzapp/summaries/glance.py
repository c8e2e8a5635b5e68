"""A result split into what is read at a glance and what waits behind a tab, a flag or a later page."""

from collections.abc import Iterable

from wzapp.view import WARNINGS, Block, Caution, Section, plural
from wzsim.support.messages import Message, Weight, gravest_first

WARNINGS_SHOWN = 3
SHORT = 220
"""The letters that a warning may take in the lead, unless its first sentence needs more."""


def apart(blocks: Iterable[Block], *, shorten: bool = True) -> tuple[list[Block], list[Block]]:
    """The lead of a result's summary, and the rest.

    The lead is what comes before the first `Section`, then the three gravest warnings, wherever they stood,
    and a count of the others. The rest has each section once, and none that is empty. It opens with the
    other warnings, and with the whole text of any that the lead has cut short. Where the two are
    shown together, `shorten=False` keeps a warning from being told twice.
    """
    lead: list[Block] = []
    sections: dict[Section, list[Block]] = {WARNINGS: []}
    warnings, part = [], lead
    for block in blocks:
        if isinstance(block, Section):
            part = sections.setdefault(block, [])
        elif isinstance(block, Caution):
            warnings.append(block)
        else:
            part.append(block)
    warnings = gravest_first(dict.fromkeys(warnings))
    shown = warnings[:WARNINGS_SHOWN]
    if shorten:
        shown = list(map(_short, shown))
    lead += shown
    if others := warnings[WARNINGS_SHOWN:]:
        lead.append(_count(others))
    sections[WARNINGS] += (warning for warning in warnings if warning not in shown)
    return lead, [block for section, part in sections.items() if part for block in (section, *part)]


def _short(warning: Caution) -> Caution:
    """As many of its first sentences as are short. A warning about safety is never cut."""
    if len(warning) <= SHORT or warning.weight == Weight.SAFETY:
        return warning
    kept, *others = warning.apart_from_listing()[0].sentences()
    for sentence in others:
        if len(kept + sentence) > SHORT:
            break
        kept += sentence
    return Caution(kept)


def _count(warnings: list[Caution]) -> Message:
    text = f"The details hold {plural(len(warnings), 'more warning')}"
    if grave := sum(warning.weight == Weight.SAFETY for warning in warnings):
        text += f", {grave:,} about safety"
    return Message(f"{text}.", kind="more")
