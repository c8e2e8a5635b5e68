"""The answers to a file of permit requests."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from optimizer.studies.permits import Answer, Permits
from wzapp.view import Block, Headline, Section, grid_of, plural
from wzsim.support.messages import Message

MOST_LISTED = 6
_VERDICTS = {"approve": "approved", "move": "to be moved", "deny": "denied", "not checked": "not checked"}


def headline(result: Permits) -> str:
    """How many requests have each verdict."""
    counts = Counter(str(answer.verdict) for answer in result.answers)
    told = ", ".join(f"{counts[verdict]:,} {word}" for verdict, word in _VERDICTS.items() if counts[verdict])
    return f"{plural(len(result.answers), 'request')}: {told}."


def describe(result: Permits) -> Iterator[Block]:
    """The counts, and the first requests that are not approved. Every reason and note follows."""
    yield Headline(headline(result))
    others = [answer for answer in result.answers if answer.verdict != "approve"]
    for answer in others[:MOST_LISTED]:
        offer = [f"Offered: {_nights(answer.offer)}."] if answer.offer else []
        yield _told(answer, [*answer.reasons[:1], *offer])
    if others[MOST_LISTED:]:
        yield f"The details hold {len(others) - MOST_LISTED:,} more that are not approved."
    if result.notes:
        yield f"The details hold {plural(len(result.notes), 'note')} for the agency."
    yield Section("The reasons")
    yield from (_told(answer, answer.reasons) for answer in others)
    yield Section("The notes")
    yield from result.notes


def _told(answer: Answer, reasons: Sequence[str]) -> Message:
    request = answer.request
    return Message(f"{request.id} ({request.place}): {answer.verdict}. {' '.join(reasons)}", kind="item")


def in_full(result: Permits) -> list[Block]:
    """What a page shows under the headline: every answer, and every note."""
    columns = answer_columns(result.answers)
    return [
        replace(grid_of("Every request", columns, labels=len(columns)), ends_in_prose=True),
        *result.notes,
    ]


def answer_columns(answers: Sequence[Answer]) -> dict[str, list[str]]:
    """The answers in words, by heading."""
    requests = [answer.request for answer in answers]
    return {
        "Request": [request.id for request in requests],
        "Verdict": [answer.verdict for answer in answers],
        "Where": [request.place for request in requests],
        "Closes": ["" if request.fault else request.closes for request in requests],
        "Asked for": [_nights(request.spans) for request in requests],
        "Offered": [_nights(answer.offer or ()) for answer in answers],
        "Reasons": [" ".join(answer.reasons) for answer in answers],
    }


def _nights(spans: Sequence[tuple[datetime, datetime]]) -> str:
    if not spans:
        return ""
    start, end = (f"{time:%a} {time.day} {time:%b %Y %H:%M}" for time in spans[0])
    if spans[0][0].date() == spans[0][1].date():
        end = f"{spans[0][1]:%H:%M}"
    return f"{start} to {end}" + (f", and {len(spans) - 1} more" if spans[1:] else "")
