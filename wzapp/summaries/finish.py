"""What an earlier finish costs."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from wzapp.summaries.payers import is_weighted
from wzapp.view import dollars, hours
from wzsim.results import Priced

if TYPE_CHECKING:
    from optimizer.result import Result


def earlier_finish(result: "Result") -> Iterator[str]:
    label = result.scenario.clock.label
    if cheapest := result.cheapest:
        allowed = f"within {result.within:g}% of the least {'counted ' * is_weighted(result.scenario)}cost"
        standing = (
            f"No schedule {allowed} ends sooner."
            if result.is_earliest
            else f"It is the earliest found {allowed}."
        )
        end = label(cheapest.closures[-1].end)
        yield (
            f"This schedule ends {_sooner_by(result, cheapest)} sooner than the cheapest, which would end "
            f"{end} and save {dollars(-result.cost_beside(cheapest))}. {standing}"
        )
    elif result.is_earliest:
        yield f"No schedule within {result.within:g}% of its cost ends sooner."
    elif sooner := result.sooner:
        yield (
            f"For only {dollars(result.cost_beside(sooner))} more, the job could end "
            f"{_sooner_by(sooner, result)} sooner, on {label(sooner.closures[-1].end)}. "
            "To get such a schedule, add --within 0.1."
        )


def _sooner_by(earlier: Priced, later: Priced) -> str:
    gained = later.closures[-1].end - earlier.closures[-1].end
    return f"{gained / 24:.1f} days" if gained >= 48 else f"{hours(gained)} h"
