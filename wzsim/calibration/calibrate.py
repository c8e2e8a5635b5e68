"""Fit a scenario to the queues at past closures, and check the fit on closures left out of it."""

import math
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from wzsim.analytic.rules import road_of
from wzsim.calibration import cautions
from wzsim.calibration.episodes import Episode, Measures, episodes_of
from wzsim.calibration.fit import LEAST_CAPACITY, Fitter
from wzsim.calibration.narrowing import capacity_range, learn
from wzsim.calibration.predictor import Predictor, Values, spacing_key, with_values
from wzsim.calibration.result import Calibration, ComparedClosure, Outlook, median_of
from wzsim.forecast.study import forecast
from wzsim.readers.observed.observations import Observations, read_observations
from wzsim.readers.scenarios.load import load_scenario
from wzsim.scenario.checked import Scenario
from wzsim.scenario.checks.corridor import refuse_corridor
from wzsim.scenario.keys.work_zone import KINDS
from wzsim.scenario.lanes import wider_closures
from wzsim.schedule.closures import Closure, Schedule, checked_schedule
from wzsim.schedule.work import plan_work
from wzsim.support.arguments import check_types
from wzsim.support.errors import InputError, check_positive, gathering, warn
from wzsim.support.messages import Message, Weight, say

MOST_FOLDS = 10  # with more closures than this, several are left out at a time


def calibrate(
    scenario: Scenario,
    schedule: Iterable[Closure],
    observed: str | Path,
    *,
    fit_capacity: bool = False,
    queue_speed: float | None = None,
    columns: Mapping[str, str] | None = None,
    positions: str | Path | None = None,
    taper: str | float | None = None,
) -> Calibration:
    """Fit `drivers.patience` and the spacing, and `work_zone.capacity` if asked, to past closures.

    `observed` is a CSV file, a workbook or a bundled name. It holds queue lengths over time, or speeds by
    position and time, of which those under `queue_speed` (by default 40 mph) count as queued.
    A probe export needs `positions`, the table of its segments. `taper` is the taper's milepost, or the code
    of the segment that ends there.
    `columns` gives its heading for any field, as in `{"time": "Reported_On"}`. The result has the fitted
    scenario, whose `[uncertainty]` holds what is still not known, and each closure's observed and predicted
    queues. Delays alone fit no spacing, and closures with no queue only bound the capacity from below.
    """
    check_types(calibrate, locals())
    _check_road(scenario)
    if queue_speed is not None:
        _check_queue_speed(scenario, queue_speed)
    if not (schedule := checked_schedule(scenario, schedule)):
        raise InputError("The schedule has no closures. Give those at which the queues were seen.")
    _check_closures(scenario, schedule)
    if fit_capacity:
        _check_crews(scenario, schedule)
    seen = read_observations(observed, scenario, schedule, queue_speed, columns, positions, taper)
    predict = Predictor(scenario, schedule, _episodes(scenario, schedule, seen, str(observed)))
    has_queue = any(episode.has_queue for episode in predict.episodes)
    if has_queue and not (fit_capacity or any(run.length.any() for run in predict(Values()))):
        clash = f"{observed}: shows queues, but the scenario's traffic stays under the work zone's capacity "
        clash += "at those times. Check the traffic and the closures' times"
        lowest = Values(capacity=LEAST_CAPACITY * scenario.capacity.day)
        if not (scenario.capacity.estimated and any(run.length.any() for run in predict(lowest))):
            raise InputError(clash + say("<, or add `--fit-capacity`|>."))
        warn(Message(f"{clash}. That capacity was only an estimate, so it is fitted too.", Weight.RESULT))
        _check_crews(scenario, schedule)
        fit_capacity = True
    fitter = Fitter(predict, fit_capacity) if has_queue else None
    values = predict.given._replace(capacity=scenario.capacity.day if fit_capacity else None)
    if fitter:
        trial = fitter.fit(range(len(predict.episodes)))
        values = _rounded(fitter.values(trial))
    left: dict[str, Any] = {}
    if fitter and scenario.uncertainty.other_roads:  # the forecast would take that answer before the fit
        left["uncertainty.other_roads"] = None
    learnt = learn(predict, _changed(scenario, _keys(predict, values) | left), values, fit_capacity)
    if values.capacity and not fitter:  # a bound fits no figure, so the middle of what is left stands for one
        capacity = min(values.capacity * learnt.capacity_factor, scenario.mainline.capacity or math.inf)
        values = values._replace(capacity=float(int(capacity)))
        learnt = learnt._replace(capacity_factor=1.0)
    fitted = _keys(predict, values)
    left |= {f"uncertainty.{key}": value for key, value in learnt._asdict().items() if value is not None}
    narrowed = _changed(scenario, fitted | left)
    closures = tuple(_compared(predict, fitter, values))
    doubts = list(cautions.about_closures(closures, len(schedule), fit_capacity))
    if fitter:
        doubts += cautions.about_values(fitter, trial, closures)
    return Calibration(
        scenario=narrowed,
        fitted=fitted,
        uncertainty=left,
        before=_outlook(scenario, schedule),
        after=_outlook(narrowed, schedule),
        closures=closures,
        cautions=tuple(doubts),
        series=predict.series(values),
        default_series=predict.series(Values()),
    )


def _changed(scenario: Scenario, keys: dict[str, Any]) -> Scenario:
    with gathering():  # the result tells of its scenario's doubts
        return load_scenario(scenario, keys)


def _outlook(scenario: Scenario, schedule: Schedule) -> Outlook:
    risk = forecast(scenario, schedule)
    return Outlook(capacity_range(scenario, risk.spreads), risk.longest_delay, risk.queue_length)


def _check_road(scenario: Scenario) -> None:
    refuse_corridor(scenario, "calibrate")
    if scenario.two_lane:
        raise InputError(say("calibrate fits `drivers.patience`, which is not modelled on a two-lane road."))
    if scenario.conventions == "tang-2008":
        raise InputError(
            say(
                "calibrate fits `drivers.patience`, which is not part of the tang-2008 conventions. "
                "Add `--set conventions=standard`."
            )
        )
    if scenario.mainline.lanes is None:
        raise InputError(
            say("`mainline.lanes` is missing. calibrate compares queue lengths, so it needs them.")
        )


def _check_closures(scenario: Scenario, schedule: Schedule) -> None:
    """The observations are of one queue, at a taper."""
    for number, closure in enumerate(plan_work(scenario, road_of(scenario), schedule).closures, start=1):
        name = f"closure {number} ({scenario.clock.label(closure.start)})"
        if closure.kind != "lane":
            advice = "Leave it out"
            if closure.kind == "crossover":
                advice = "Pose each direction as a lane closure, in a scenario of its own"
            kind = KINDS[closure.kind].lower()
            raise InputError(f"calibrate fits lane closures, but {name} is a {kind}. {advice}.")
        if closure.direction != "main":
            raise InputError(
                f"calibrate fits the main direction, but {name} is in stage '{closure.stage}', in the "
                + say("opposing one. Fit that direction in a scenario of its own, as `mainline.traffic`.")
            )


def _check_queue_speed(scenario: Scenario, queue_speed: float) -> None:
    check_positive("--queue-speed", queue_speed)
    if queue_speed >= scenario.mainline.speed:
        raise InputError(
            say(
                "`--queue-speed` is {:g}, so traffic that flows freely would count as queued. "
                "Give less than `mainline.speed`, which is {:g@}.",
                queue_speed,
                scenario.mainline.speed,
            )
        )


def _check_crews(scenario: Scenario, schedule: Schedule) -> None:
    other = with_values(scenario, Values(capacity=1.0))
    if wider_closures(scenario):
        raise InputError(
            say(
                "`--fit-capacity` fits one width of closure, but `work_zone.interior_lane` makes some "
                "passes wider. Fit each width in a scenario of one pass, with its own "
                "`work_zone.open_lanes`."
            )
        )
    for closure in schedule:
        if other.width(closure.crew).capacity != other.capacity:
            raise InputError(
                say(
                    "`--fit-capacity` fits `work_zone.capacity`, but crew '{}' has a capacity or "
                    "open_lanes of its own. Move that to [work_zone], or leave out its closures.",
                    closure.crew,
                )
            )


def _episodes(scenario: Scenario, schedule: Schedule, seen: Observations, name: str) -> list[Episode]:
    if not (episodes := episodes_of(schedule, seen)):
        span = scenario.clock.span
        raise InputError(
            f"{name}: has no observation during any closure. The closures run from "
            f"{span(schedule[0].start, schedule[-1].end)}. "
            + say("Check the dates, their year and `project.start`.")
        )
    return episodes


def _rounded(values: Values) -> Values:
    least, most = values.patience or (0.0, 0.0)
    return Values(
        patience=(round(least, 1), round(most, 1)),
        spacing=values.spacing and float(f"{values.spacing:.3g}"),
        capacity=values.capacity and float(int(values.capacity)),  # down, to stay within the open road's
    )


def _keys(predict: Predictor, values: Values) -> dict[str, Any]:
    """The keys that the observations could fit."""
    scenario = predict.scenario
    queued = [episode for episode in predict.episodes if episode.has_queue]
    keys: dict[str, Any] = {}
    if queued:
        keys["drivers.patience"] = list(values.patience or ())
    if any(episode.has_lengths for episode in queued):
        keys[f"mainline.{spacing_key(scenario)}"] = values.spacing
    if values.capacity:
        keys["work_zone.capacity"] = values.capacity
    return keys


def _compared(predict: Predictor, fitter: Fitter | None, values: Values) -> Iterator[ComparedClosure]:
    episodes = predict.episodes
    numbers = range(len(episodes))
    folds = min(len(episodes), MOST_FOLDS)
    others = [[number for number in numbers if number % folds != fold] for fold in range(folds)]
    without = [predict(fitter.values(fitter.fit(kept))) for kept in others if kept and fitter]
    fitted = predict(values)
    observed = [
        episode.measures(episode.observed(ours.flow)) for episode, ours in zip(episodes, fitted, strict=True)
    ]
    for number, episode in enumerate(episodes):
        fold = number % folds
        yield ComparedClosure(
            episode=episode,
            when=predict.scenario.clock.span(episode.closure.start, episode.closure.end),
            observed=observed[number],
            fitted=episode.measures(fitted[number]),
            defaults=episode.measures(predict(Values())[number]),
            left_out=episode.measures(without[fold][number]) if without else None,
            median=_median([observed[other] for other in others[fold]]) if without else None,
        )


def _median(measures: list[Measures]) -> Measures:
    return Measures(*map(median_of, zip(*measures, strict=True)))
