"""The queues that the analytic model gives for trial values of the fitted keys."""

from typing import Any, NamedTuple

import numpy as np

from wzsim.analytic.rules import road_of
from wzsim.analytic.series import traffic_series
from wzsim.calibration.episodes import Episode, Traffic
from wzsim.scenario.checked import Scenario
from wzsim.schedule.closures import Schedule
from wzsim.schedule.work import plan_work
from wzsim.series import Series


class Values(NamedTuple):
    """None leaves a key to its default, or the capacity as the scenario has it."""

    patience: tuple[float, float] | None = None
    spacing: float | None = None
    capacity: float | None = None


def spacing_key(scenario: Scenario) -> str:
    return "jam_spacing" if scenario.mainline.vehicle_spacing is None else "vehicle_spacing"


def with_values(scenario: Scenario, values: Values) -> Scenario:
    """A copy that is not checked again, since a fit makes hundreds."""
    changes: dict[str, dict[str, Any]] = {
        "drivers": {"patience": values.patience},
        "mainline": {"jam_spacing": None, spacing_key(scenario): values.spacing},
        "work_zone": {"capacity": values.capacity or scenario.work_zone.capacity},
    }
    tables = {name: getattr(scenario, name).model_copy(update=keys) for name, keys in changes.items()}
    return scenario.model_copy(update=tables)


class Predictor:
    """Runs the whole schedule, so that one closure's queue carries into the next, and remembers each run."""

    def __init__(self, scenario: Scenario, schedule: Schedule, episodes: list[Episode]) -> None:
        self.scenario = scenario
        self.episodes = episodes
        self._plan = plan_work(scenario, road_of(scenario), schedule)
        self._runs: dict[Values, list[Traffic]] = {}

    def __call__(self, values: Values) -> list[Traffic]:
        """The traffic in each episode."""
        if values.spacing is None or self.scenario.open_detour:
            return self._run(values)
        # With no ramp to block, the spacing changes nothing but the queue's length.
        runs = self._run(values._replace(spacing=1.0))
        return [run._replace(length=run.length * values.spacing) for run in runs]

    def series(self, values: Values) -> Series:
        scenario = with_values(self.scenario, values)
        road = road_of(scenario)
        return traffic_series(scenario, "main", road, self._plan.by_step(road))

    def _run(self, values: Values) -> list[Traffic]:
        if values not in self._runs:
            series = self.series(values)
            self._runs[values] = [
                Traffic(
                    length=np.interp(episode.seen.hours, series.end, series.queue_length, left=0, right=0),
                    vehicles=np.interp(episode.seen.hours, series.end, series.queue, left=0, right=0),
                    flow=np.interp(episode.seen.hours, series.end, series.served),
                )
                for episode in self.episodes
            ]
        return self._runs[values]
