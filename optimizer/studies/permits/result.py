"""The answers to a file of requests."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal

from wzsim.readers.requests import Request
from wzsim.scenario.checked import Scenario
from wzsim.support.notebook import Shown

if TYPE_CHECKING:
    import pandas

Spans = tuple[tuple[datetime, datetime], ...]
Verdict = Literal["approve", "move", "deny", "not checked"]


@dataclass(frozen=True)
class Answer:
    """Its figures are for the hours that were asked for, on the worst segment. None if not checked."""

    request: Request
    verdict: Verdict
    reasons: tuple[str, ...]
    """Sentences that can be sent to the applicant."""
    offer: Spans | None = None
    """For "move": each of the request's spans, all moved alike."""
    queue_length: float | None = None
    """Km or miles, with the mean traffic."""
    longest_delay: float | None = None
    """Minutes, with the mean traffic."""
    chance_of_queue: float | None = None
    """Of an added wait of 3 minutes or more, as in a forecast."""

    def to_dict(self) -> dict[str, Any]:
        """An offer's `start` and `end` are its first night's, and its `spans` are every night's."""
        offered = _written(self.offer or ())
        return {
            "id": self.request.id,
            "verdict": self.verdict,
            "reasons": list(self.reasons),
            "offer": offered[0] | {"spans": offered} if offered else None,
            "road": self.request.road,
            "spans": _written(self.request.spans),
            "lanes_closed": self.request.lanes_closed,
            "queue_length": self.queue_length,
            "longest_delay": self.longest_delay,
            "chance_of_queue": self.chance_of_queue,
        }


def _written(spans: Spans) -> list[dict[str, str]]:
    return [{"start": f"{start:%Y-%m-%d %H:%M}", "end": f"{end:%Y-%m-%d %H:%M}"} for start, end in spans]


@dataclass(frozen=True)
class Permits(Shown):
    rules: Scenario = field(repr=False)
    """On a stand-in road. It serves for the name, the units, the limits and the time zone."""
    answers: tuple[Answer, ...]
    """In the order of the requests."""
    reach: float
    """The most hours by which an offer may be earlier or later than its request."""
    notes: tuple[str, ...] = ()
    """For the agency: how the inventory was understood, what was assumed, and rows that could not be used."""

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints.

        The requests are in the file's order. Each has `id`, `verdict`, `reasons`, `road`, `spans` and
        `lanes_closed`, and for the hours asked for, `queue_length`, `longest_delay` and `chance_of_queue`.
        One to move has an `offer`, with its first night's `start` and `end`, and all its `spans`.
        """
        return {
            "scenario": self.rules.name,
            "units": self.rules.units,
            "reach": self.reach,
            "notes": list(self.notes),
            "requests": [answer.to_dict() for answer in self.answers],
        }

    def to_frame(self) -> "pandas.DataFrame":
        """One row for each request, with the times of its first night."""
        import pandas

        rows = []
        for answer in self.answers:
            row = answer.to_dict()
            asked: dict[str, str] = next(iter(row.pop("spans")), {})
            offer = row.pop("offer") or {}
            for side in ("start", "end"):
                row[side] = asked.get(side)
            for side in ("start", "end"):
                row[f"offer_{side}"] = offer.get(side)
            row["reasons"] = " ".join(row.pop("reasons"))
            rows.append(row)
        return pandas.DataFrame(rows)

    def _shown(self) -> tuple[list[str], "pandas.DataFrame"]:
        counts = Counter(answer.verdict for answer in self.answers)
        verdicts = ", ".join(f"{verdict} {count}" for verdict, count in counts.items())
        return [f"{self.rules.name}: {verdicts}"], self.to_frame()
