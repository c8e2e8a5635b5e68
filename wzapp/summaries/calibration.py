"""A fit to past closures: the values, how far to trust them, and each closure beside its prediction."""

from collections.abc import Iterator

from wzapp.view import Block, Caution, Grid, Headline, Section, plural, whole
from wzsim.calibration.episodes import Measures
from wzsim.calibration.predictor import spacing_key
from wzsim.calibration.result import Calibration
from wzsim.forecast.result import Range
from wzsim.support.messages import say

MEASURES = {
    "longest_queue": "Longest queue",
    "mean_queue": "Mean queue",
    "longest_delay": "Longest delay",
    "vehicle_hours": "Vehicle-hours",
}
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
    yield from _narrowing(result)
    yield say("The scenario that `--out` saves has these values, to plan with.")
    yield from map(Caution, result.cautions)
    yield Section("Each closure")
    if "drivers.patience" in result.fitted:
        yield _errors(result)
    if result.closures[0].left_out:
        yield "The first row shows what to expect at a new closure, since each was left out of its own fit."
    yield "With the defaults nobody gives up, and the spacing follows the share of trucks."
    unit = result.scenario.length_unit
    if result.closures[0].episode.has_lengths:
        yield _by_closure(result, "longest_queue", f"Longest queue, {unit}")
        yield _by_closure(result, "mean_queue", f"Mean queue while the lane was closed, {unit}")
    else:
        yield _by_closure(result, "longest_delay", "Longest delay, minutes")
    if any(closure.observed.vehicle_hours is not None for closure in result.closures):
        yield _by_closure(result, "vehicle_hours", "Vehicle-hours queued")
        yield "The vehicle-hours seen are the measured delay times the model's flow."
    if any(closure.episode.is_lower_bound for closure in result.closures):
        yield "A + marks a queue that passed the last sensor. A prediction of more counts as no error there."
    if None not in (keys := result.fitted | result.uncertainty).values():  # `--set` cannot remove a key
        settings = (f'--set "{key}={value}"' for key, value in keys.items())
        yield say("In place of `--out`, you can add {}", " ".join(settings))


def _headline(result: Calibration) -> str:
    scenario = result.scenario
    closures = plural(len(result.closures), "closure")
    if patience := result.fitted.get("drivers.patience"):
        text = f"Fitted to {closures}, drivers give up at waits of {patience[0]:g} to {patience[1]:g} minutes"
    else:
        least = whole(result.after.capacity.p10)
        text = f"No queue formed at {closures}, and the capacity is likely to be at least {least} vph"
    if spacing := result.fitted.get(f"mainline.{spacing_key(scenario)}"):
        text += f", and a queued vehicle takes up {spacing:g} {'ft' if scenario.units == 'us' else 'm'}"
    if capacity := result.fitted.get("work_zone.capacity"):
        text += f". The work zone {'carries' if patience else 'is taken to carry'} {whole(capacity)} vph"
    return text + "."


def _narrowing(result: Calibration) -> Iterator[Block]:
    labels = (
        "Capacity for this traffic, vph",
        "Longest delay, minutes",
        f"Longest queue, {result.scenario.length_unit}",
    )
    rows = [
        [label, _span(before, digits), _span(after, digits)]
        for label, digits, before, after in zip(labels, (0, 0, 1), result.before, result.after, strict=True)
        if before and after
    ]
    yield Grid("The forecast for these closures", ["8 times in 10", "Before the fit", "After it"], rows)
    if (factor := result.uncertainty["uncertainty.capacity_factor"]) != 1:
        text = "The forecast now centres on {:.0%} of the scenario's capacity, which prices still use."
        if "work_zone.capacity" not in result.fitted:
            text += "< Add `--fit-capacity` to change that too.|>"
        yield say(text, factor)
    if result.uncertainty.get("uncertainty.other_roads"):
        yield "These queues are best explained if nobody gives up, so the forecast assumes that."


def _span(span: Range, digits: int) -> str:
    return f"{span.p10:,.{digits}f} to {span.p90:,.{digits}f}"


def _verdict(result: Calibration) -> Iterator[str]:
    measure = result.closures[0].episode.chief_measure
    errors = {prediction: by_measure[measure] for prediction, by_measure in result.errors.items()}
    left_out = errors["left_out"]
    guess = errors["median"]
    if left_out is None or guess is None:
        return
    yield (
        f"At a closure left out of the fit, the {MEASURES[measure].lower()} is off by {left_out:.0%} "
        f"at the median, against {_percent(errors['defaults'])} with the defaults."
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
        if errors[prediction][measures[0]] is not None
    ]
    return Grid("Median error", ["Prediction", *(MEASURES[measure] for measure in measures)], rows)


def _figure(measures: Measures | None, measure: str) -> str:
    if (value := getattr(measures, measure, None)) is None:
        return "-"
    return whole(value) if measure == "vehicle_hours" else f"{value:,.1f}"


def _by_closure(result: Calibration, measure: str, title: str) -> Grid:
    rows = [
        [
            str(closure.episode.number),
            closure.when,
            _figure(closure.observed, measure) + ("+" if closure.episode.is_lower_bound else ""),
            *(_figure(getattr(closure, prediction), measure) for prediction in COLUMNS),
        ]
        for closure in result.closures
    ]
    return Grid(title, ["No.", "Closure", "Seen", *COLUMNS.values()], rows, labels=2)
