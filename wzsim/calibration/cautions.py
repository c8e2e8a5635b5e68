"""Why a fit may not be trusted."""

from collections.abc import Iterator, Sequence

from wzsim.calibration.fit import Fitter, Trial
from wzsim.calibration.result import ComparedClosure, median_of
from wzsim.support.messages import say

ENOUGH_CLOSURES = 5
LOOSE = 0.4  # in the logarithm: a value that may be half as large again with little change in the queues
POOR_ERROR = 0.5
NAMES = {"most_patience": "patience", "spacing": "spacing", "capacity": "capacity"}


def about_closures(closures: Sequence[ComparedClosure], scheduled: int, fits_capacity: bool) -> Iterator[str]:
    queued = [closure for closure in closures if closure.episode.has_queue]
    if not queued:
        yield (
            "Closures with no queue show only that the capacity was enough for their traffic. They tell "
            "nothing of busier hours, nor of drivers' patience or a queue's spacing."
        )
    elif len(queued) < ENOUGH_CLOSURES:
        count = "1 closure" if len(queued) == 1 else f"{len(queued)} closures"
        check = " None can be left out to check the fit." if len(closures) == 1 else ""
        yield (
            f"A queue was seen at only {count}, which is too few to trust the fit. "
            f"Give at least {ENOUGH_CLOSURES}, both short and long.{check}"
        )
    if unseen := scheduled - len(closures):
        yield f"Nothing was observed during {unseen} of the {scheduled} closures, so the fit leaves them out."
    advice = say("Check the traffic and the times.")
    if not fits_capacity:
        advice = say("Check the traffic and the times<, or add `--fit-capacity`|>.")
    measure = closures[0].episode.chief_measure
    error = median_of([closure.error("fitted", measure) for closure in queued]) or 0
    if missed := [closure.when for closure in queued if not getattr(closure.fitted, measure)]:
        yield f"The model misses {len(missed)} of the queues altogether, first on {missed[0]}. " + advice
    elif error > POOR_ERROR:
        yield (
            f"Even when fitted, the {measure.replace('_', ' ')} is off by {error:.0%} at the median. "
            + advice
        )
    if queued and all(closure.episode.is_lower_bound for closure in queued):
        yield "Every queue passed the last sensor, so real queues may be far longer than the fitted ones."


def about_values(fitter: Fitter, trial: Trial, closures: Sequence[ComparedClosure]) -> Iterator[str]:
    uncertainty = fitter.uncertainty(trial, range(len(closures)))
    for name in uncertainty:
        for end, bound in (("least", fitter.lowest), ("most", fitter.highest)):
            if abs(getattr(trial, name) - getattr(bound, name)) < 0.01:
                yield (
                    f"The fitted {NAMES[name]} is the {end} that is tried, so the observations ask for "
                    "something that it cannot explain. Check the traffic, the lanes and the capacity."
                )
    if loose := [NAMES[name] for name, spread in uncertainty.items() if spread > LOOSE]:
        has_delays = any(closure.observed.vehicle_hours for closure in closures)
        advice = "Longer closures would help" if has_delays else "Speeds or a column delay_min would help"
        yield (
            f"These observations hardly settle the {' or the '.join(loose)}: other values give much the same "
            f"queues, but another delay and cost. The fit leans on usual values. {advice}."
        )
