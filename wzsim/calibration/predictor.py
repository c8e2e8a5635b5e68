"""The queues that the analytic model gives for trial values of the fitted keys."""

from typing import Any, NamedTuple

import numpy as np

from wzsim.analytic.rules import road_of
from wzsim.analytic.series import traffic_series
from wzsim.calibration.episodes import Episode, Traffic
from wzsim.road.arrays import Floats
from wzsim.scenario.checked import Scenario
from wzsim.schedule.closures import Schedule
from wzsim.schedule.work import plan_work
from wzsim.series import Series

LEAST_FLOW = 1e-6  # so that an empty road has a delay of 0


class Values(NamedTuple):
    """None leaves a key to its default, or the capacity as the scenario has it."""

    patience: tuple[float, float] | None = None
    spacing: float | None = None
    capacity: float | None = None
    roomier: float = 1.0  # a factor on the capacity past every closure
    drop: float = 0.0  # the capacity drop, where the scenario has none


def spacing_key(scenario: Scenario) -> str:
    return "jam_spacing" if scenario.mainline.vehicle_spacing is None else "vehicle_spacing"


def with_values(scenario: Scenario, values: Values) -> Scenario:
    """A copy that is not checked again, since a fit makes hundreds."""
    changes: dict[str, dict[str, Any]] = {
        "drivers": {"patience": values.patience},
        "mainline": {"jam_spacing": None, spacing_key(scenario): values.spacing},
        "work_zone": {
            "capacity": values.capacity or scenario.work_zone.capacity,
            "capacity_drop": values.drop or scenario.work_zone.capacity_drop,
        },
    }
    tables = {name: getattr(scenario, name).model_copy(update=keys) for name, keys in changes.items()}
    return scenario.model_copy(update=tables)


class Predictor:
    """Runs the whole schedule, so that one closure's queue carries into the next, and remembers each run."""

    def __init__(self, scenario: Scenario, schedule: Schedule, episodes: list[Episode]) -> None:
        self.scenario = scenario
        self.episodes = episodes
        self.given = Values(scenario.drivers.patience, getattr(scenario.mainline, spacing_key(scenario)))
        self.plan = plan_work(scenario, road_of(scenario), schedule)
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
        if values.roomier != 1:
            layouts = road.layouts.copy()
            layouts["capacity"] = np.minimum(layouts["capacity"] * values.roomier, road.links.capacity)
            road = road.with_layouts(layouts)
        return traffic_series(scenario, "main", road, self.plan.by_step(road))

    def _run(self, values: Values) -> list[Traffic]:
        if values not in self._runs:
            series = self.series(values)
            self._runs[values] = [traffic_at(series, episode.seen.hours) for episode in self.episodes]
        return self._runs[values]


def traffic_at(series: Series, hours: Floats) -> Traffic:
    return Traffic(
        length=np.interp(hours, series.end, series.queue_length, left=0, right=0),
        vehicles=np.interp(hours, series.end, series.queue, left=0, right=0),
        flow=np.interp(hours, series.end, series.served).clip(min=LEAST_FLOW),
    )
