"""A fit to past closures: the values, how far to trust them, and each closure beside its prediction."""

from collections.abc import Iterator

from wzapp.view import Block, Caution, Grid, Headline, plural, whole
from wzsim.calibration.episodes import Measures
from wzsim.calibration.result import Calibration
from wzsim.support.messages import say

MEASURES = {"longest_queue": "Longest queue", "mean_queue": "Mean queue", "vehicle_hours": "Vehicle-hours"}
PREDICTIONS = {
    "left_out": "Fitted to the other closures",
    "median": "The median of the others",
    "defaults": "The defaults",
    "fitted": "Fitted to all",
}
COLUMNS = {"fitted": "Fitted", "left_out": "Left out", "defaults": "Defaults"}


def describe(result: Calibration) -> Iterator[Block]:
    yield Headline(_headline(result))
    yield from _verdict(result)
    yield _errors(result)
    if len(result.closures) > 1:
        yield "The first row shows what to expect at a new closure, since each was left out of its own fit."
    yield "With the defaults nobody gives up, and the spacing follows the share of trucks."
    unit = result.scenario.length_unit
    yield _by_closure(result, "longest_queue", f"Longest queue, {unit}")
    yield _by_closure(result, "mean_queue", f"Mean queue while the lane was closed, {unit}")
    if any(closure.observed.vehicle_hours is not None for closure in result.closures):
        yield _by_closure(result, "vehicle_hours", "Vehicle-hours queued")
        yield "The vehicle-hours seen are the measured delay times the model's flow."
    if any(closure.episode.is_lower_bound for closure in result.closures):
        yield "A + marks a queue that passed the last sensor. A prediction of more counts as no error there."
    settings = (f'--set "{key}={value}"' for key, value in result.fitted.items())
    yield say("To plan with these values, save the scenario with `--out`, or add {}", " ".join(settings))
    yield from map(Caution, result.cautions)


def _headline(result: Calibration) -> str:
    scenario = result.scenario
    least, most = result.fitted["drivers.patience"]
    spacing = scenario.mainline.vehicle_spacing or scenario.mainline.jam_spacing
    capacity = result.fitted.get("work_zone.capacity")
    return (
        f"Fitted to {plural(len(result.closures), 'closure')}, drivers give up at waits of "
        f"{least:g} to {most:g} minutes, "
        f"and a queued vehicle takes up {spacing:g} {'ft' if scenario.units == 'us' else 'm'}."
    ) + (f" The work zone carries {whole(capacity)} vph." if capacity else "")


def _verdict(result: Calibration) -> Iterator[str]:
    errors = {prediction: by_measure["longest_queue"] for prediction, by_measure in result.errors.items()}
    left_out = errors["left_out"]
    guess = errors["median"]
    if left_out is None or guess is None:
        return
    yield (
        f"At a closure left out of the fit, the longest queue is off by {left_out:.0%} at the median, "
        f"against {_percent(errors['defaults'])} with the defaults."
    )
    if round(guess, 2) <= round(left_out, 2):
        yield (
            "Guessing the median of the other closures does as well or better, so these closures do not show "
            "that the fit carries over to other hours or traffic."
        )


def _percent(error: float | None) -> str:
    return "-" if error is None else f"{error:,.0%}"


def _errors(result: Calibration) -> Grid:
    errors = result.errors
    measures = [measure for measure in MEASURES if errors["fitted"][measure] is not None]
    rows = [
        [label, *(_percent(errors[prediction][measure]) for measure in measures)]
        for prediction, label in PREDICTIONS.items()
        if errors[prediction]["longest_queue"] is not None
    ]
    return Grid("Median error", ["Prediction", *(MEASURES[measure] for measure in measures)], rows)


def _figure(measures: Measures | None, measure: str) -> str:
    if (value := getattr(measures, measure, None)) is None:
        return "-"
    return whole(value) if measure == "vehicle_hours" else f"{value:,.1f}"


def _by_closure(result: Calibration, measure: str, title: str) -> Grid:
    rows = [
        [
            closure.when,
            _figure(closure.observed, measure) + ("+" if closure.episode.is_lower_bound else ""),
            *(_figure(getattr(closure, prediction), measure) for prediction in COLUMNS),
        ]
        for closure in result.closures
    ]
    return Grid(title, ["Closure", "Seen", *COLUMNS.values()], rows)
