"""Small random scenarios, and every schedule that they allow."""

import math
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from optimizer.problem.definition import CLOSURE, build_problem
from optimizer.problem.fitness import AnalyticFitness
from tests.cases import changed, random_detours

JOB_KEYS = (
    "width",
    "fixed_length",
    "max_lane_volume",
    "max_continuous",
    "holidays",
    "daily_overhead",
    "completed",
    "not_before",
)


def small_scenario(rng):
    """7 to 10 intervals of 2 or 3 hours. The road may have a detour, a night factor and its own queue."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    interval, layout = pick(2, 3), pick("plain", "plain", "detour", "detour", "two-lane")
    values = {
        "conventions": pick("standard", "standard", "tang-2008"),
        "project": {
            "length": rng.uniform(0.8, 3.5),
            "interval": interval,
            "max_duration": interval * int(rng.integers(7, 11)),
            "min_closure": pick(0, 4, 5),
            "min_break": pick(0, 3, 4),
        },
        "costs.night_factor": pick(1, 1, 1.3),
        "costs.idling": pick(0, 100, 800),
        "work_zone.setup_time": pick(0.5, 1, 2),
        "work_zone.setup_cost": pick(0, 1000),
        "crews": [
            {"name": f"crew {n}", "unit_cost": rng.uniform(20_000, 27_000), "unit_time": rng.uniform(3, 7)}
            for n in range(pick(1, 2, 2))
        ],
    }
    if rng.random() < 0.3:
        values["project"]["road_length"] = values["project"]["length"] / 2
    if layout == "two-lane":
        values["work_zone.switch_seconds"] = pick(0, 5, 30)
        for side in ("traffic", "opposing_traffic"):
            values[f"mainline.{side}.volumes"] = rng.uniform(50, 680, 24).tolist()
        return changed("tang-two-lane", values)
    values["mainline.traffic"] = {"volumes": rng.uniform(100, pick(1500, 2300), 24).tolist()}
    values["mainline.capacity"] = pick(1700, 2000, 4500)
    if layout == "plain":
        return changed("tang-a", values)
    values["detour.length"] = values["project"]["length"] + pick(0.5, 2, 5)
    values["detour.upstream"] = pick(0.05, 0.3, 1)
    values["detour.capacity"] = pick(450, 750, 1700)
    return changed("tang-b", values)


def with_agency_rules(scenario, rng):
    """The scenario with a random few of the limits and the contract's costs."""
    if scenario.two_lane:
        queue, delay = rng.uniform(0.1, 1), rng.uniform(3, 20)
    else:
        queue, delay = rng.uniform(0.2, 4), rng.uniform(5, 60)
    shut = 3 * int(rng.integers(8))
    choices = [
        {"limits.windows": f"{(shut + rng.choice([3, 6])) % 24}:00-{shut}:00"},
        {"limits.blackout_dates": "2027-05-08"},
        {"limits.max_queue": queue},
        {"mainline.vehicle_spacing": 7.62},
        {"limits.max_delay": delay},
        {"limits.max_closure": int(rng.integers(5, 12))},
        {"limits.max_closure_length": rng.uniform(1, 2.5)},
        {
            "costs.lane_rental": [
                {"when": "06:30-09:00", "rate": 2000},
                {"when": "Fri 09:00-15:00", "rate": 500},
            ]
        },
        {
            "costs.target_duration": 15,
            "costs.incentive": 8000,
            "costs.disincentive": int(rng.integers(30_000)),
        },
        {"costs.release_after": int(rng.integers(7)), "costs.idling": 1500},
        {"crews.1.setup_time": 1.5, "crews.1.setup_cost": 300},
    ]
    values = {"project.start": f"2027-05-07 {rng.choice(['00:00', '02:30'])}", "mainline.lanes": 2}
    for choice in choices:
        values |= choice if rng.random() < 0.35 else {}
    return changed(scenario, values)


def with_job_rules(scenario, rng, only=None):
    """The scenario with some of the keys for real jobs, or with just one of `JOB_KEYS`."""
    lanes = 1 if scenario.two_lane else 3
    wide = {"open_lanes": 1, "capacity": rng.uniform(700, 1400), "speed": rng.uniform(25, 50)}
    volume = np.mean(scenario.mainline.traffic.volumes) * (2 if scenario.two_lane else 1)
    fixed = rng.uniform(0.3, 1) * min(scenario.road_length, (scenario.limits.max_closure_length or 9) - 0.5)
    choices = {
        "width": {f"crews.1.{key}": value for key, value in wide.items()} | {"crews.1.unit_time": 3},
        "fixed_length": {"work_zone.fixed_length": fixed},
        "max_lane_volume": {"limits.max_lane_volume": volume * rng.uniform(0.9, 1.9)},
        "max_continuous": {"limits.max_continuous": int(rng.integers(6, 16)), "costs.idling": 2000},
        "holidays": {"limits.holidays": "US", "project.start": f"2027-05-30 {rng.choice([3, 6, 8]):02d}:00"},
        "daily_overhead": {"costs.daily_overhead": rng.uniform(500, 30_000)},
        "completed": {"project.completed": scenario.project.length * rng.uniform(0.1, 0.6)},
        "not_before": {"project.not_before": rng.uniform(0, 8)},
    }
    values = {"mainline.lanes": lanes}
    for key, choice in choices.items():
        values |= choice if key == only or (only is None and rng.random() < 0.4) else {}
    if "limits.holidays" in values:
        values["limits.blackout_dates"] = []
    return changed(scenario, values)


def with_several_detours(scenario, rng):
    """A multilane scenario with random detours in place of its own, trucks, and drivers who may differ."""
    if scenario.two_lane:
        return scenario
    return changed(scenario.model_copy(update={"detour": None}), random_detours(rng, scenario.road_length))


def with_real_drivers(scenario, rng):
    """The scenario with drivers who give up, a capacity drop or both, where those are modelled."""
    if scenario.two_lane:
        return scenario
    least = rng.choice([0, 0, 5]).item()
    patience = {"drivers.patience": [least, least + rng.choice([0, 15, 30, 60]).item()]}
    drop = {"work_zone.capacity_drop": rng.uniform(0.04, 0.25)}
    return changed(scenario, {"conventions": "standard"} | [patience, drop, patience | drop][rng.integers(3)])


def two_lane_scenario(rng, control):
    """A small scenario under this control, perhaps with limits, a fixed length or greens that are given."""
    while not (scenario := small_scenario(rng)).two_lane:
        pass
    values = {"conventions": "standard", "work_zone.control": control}
    if control == "signal":
        values["work_zone.capacity"] = 1800
        if rng.random() < 0.5:
            values["work_zone.green_seconds"] = rng.integers(40, 200, 2).tolist()
    scenario = changed(scenario, values)
    scenario = with_agency_rules(scenario, rng) if rng.random() < 0.5 else scenario
    return with_job_rules(scenario, rng) if rng.random() < 0.4 else scenario


def with_whole_job(scenario, rng):
    """A multilane scenario in two or three stages, on both roadways, with mixed kinds of closure."""
    if scenario.two_lane:
        return scenario
    parts = rng.dirichlet([3] * rng.integers(2, 4)) * min(scenario.project.length, 2.2)
    stages = [
        {"name": f"part {n}", "length": part, "direction": rng.choice(["main", "opposing"]).item()}
        for n, part in enumerate(parts)
    ]
    if rng.random() < 0.3:
        stages[-1]["use_crews"] = [scenario.crews[-1].name]
    detour = {
        "length": 4.5,
        "speed": 60,
        "capacity": rng.uniform(900, 2500),
        "upstream": 0.5,
        "downstream": 0.5,
    }
    values = {
        "conventions": "standard",
        "project.length": parts.sum(),
        "stages": stages,
        "mainline.lanes": 2,
        "mainline.opposing_traffic": {"volumes": rng.uniform(100, 1600, 24).tolist()},
        "detours": [detour | {"name": way, "direction": way} for way in ("main", "opposing")],
        "work_zone.opposing_capacity": 1300,
    }
    for number in range(1, len(scenario.crews) + 1):
        values[f"crews.{number}.closure"] = rng.choice(["lane", "full", "crossover"]).item()
    project = scenario.project.model_copy(update={"road_length": None})
    return changed(scenario.model_copy(update={"detour": None, "project": project}), values)


def with_interior_lane(scenario, rng):
    """A multilane scenario as three passes, of which those in an interior lane take its neighbour."""
    if scenario.two_lane:
        return scenario
    lanes = int(rng.choice([3, 3, 4]))
    length = min(scenario.project.length, 1.8)
    values = {
        "mainline.lanes": lanes,
        "project.length": length,
        "project.road_length": length / 3,
        "work_zone.interior_lane": "with-neighbour",
        "work_zone.capacity": min(scenario.mainline.capacity, rng.uniform(1500, 3500)),
    }
    if rng.random() < 0.4:
        values["limits.max_lane_volume"] = np.mean(scenario.mainline.traffic.volumes) * rng.uniform(0.9, 1.6)
    if rng.random() < 0.3:
        values |= {"crews.1.open_lanes": lanes - 2, "crews.1.capacity": rng.uniform(900, 1500)}
    return changed(scenario, values)


def _stages(scenario):
    """Each stage's work, the most that a closure covers in it, its crews and its pass. Written out anew."""
    project, fixed = scenario.project, scenario.work_zone.fixed_length
    stages, done = [], project.completed
    for length, names in [(each.length, each.use_crews) for each in scenario.stages] or [
        (project.length, None)
    ]:
        crews = [index for index, crew in enumerate(scenario.crews) if not names or crew.name in names]
        number = 0
        while length > 1e-6:
            number += 1
            whole = length if fixed else min(length, project.road_length or math.inf)
            if whole > done:
                stages.append((whole - done, fixed or whole - done, crews, number))
            length, done = length - whole, max(0, done - whole)
    return stages


def _closures(scenario, longest, crews, pass_number):
    """Each closure that is allowed by itself, with the work that it can do, written out from the model."""
    project, limits, hours = scenario.project, scenario.limits, scenario.project.interval
    barred = [_barred(scenario, crew, pass_number) for crew in scenario.crews]
    unclear = _unclear_times(scenario)
    for start in range(project.intervals):
        for end in range(start + max(1, math.ceil(project.min_closure / hours)), project.intervals + 1):
            if start in unclear or end in unclear:
                continue
            for index in crews:
                crew = scenario.crews[index]
                setup = scenario.work_zone.setup_time if crew.setup_time is None else crew.setup_time
                work = ((end - start) * hours - setup) / crew.unit_time
                if (end - start) * hours > (limits.max_closure or math.inf) or barred[index][start:end].any():
                    continue
                closed = scenario.work_zone.fixed_length or min(work, longest)
                if closed + scenario.work_zone.taper_length <= (limits.max_closure_length or math.inf):
                    yield (start, end, index), work


def _unclear_times(scenario):
    """The times whose two readings in the scenario's zone differ."""
    if not scenario.project.timezone:
        return set()
    start = datetime.fromisoformat(scenario.project.start).replace(tzinfo=ZoneInfo(scenario.project.timezone))
    times = [
        start + timedelta(hours=n * scenario.project.interval) for n in range(scenario.project.intervals + 1)
    ]
    return {n for n, time in enumerate(times) if time.utcoffset() != time.replace(fold=1).utcoffset()}


def _rows(scenario):
    """Each series of those closures that does the project, in order. All grow together, a closure a turn."""
    project, hours, horizon = scenario.project, scenario.project.interval, scenario.project.intervals
    longest_run = scenario.limits.max_continuous or math.inf
    stages = _stages(scenario)
    lengths = np.array([length for length, *_ in stages] + [0.0])
    later = np.array([sum(lengths[number + 1 :]) for number in range(len(stages))])
    options = [
        (number, *closure, work)
        for number, (_, *stage) in enumerate(stages)
        for closure, work in _closures(scenario, *stage)
        if work > 0
    ]
    options = np.array(options, dtype=[("stage", "i8"), *CLOSURE.descr, ("work", "f8")])
    rests = options["start"] - np.arange(horizon + 1)[:, None]
    may_follow = (rests == 0) | ((rests > 0) & (rests * hours >= project.min_break))
    may_follow[0] = True  # the first closure follows none
    in_stage = options["stage"] == np.arange(len(stages))[:, None]

    # For each unfinished schedule: its closures, last end, when the lane was shut, stage and work left in it.
    rows, left, found = np.zeros((1, 3 * (horizon + 1)), dtype=np.int16), lengths[:1], []
    end = shut_since = stage = np.zeros(1, dtype=int)
    while len(rows):
        before, chosen = np.nonzero(may_follow[end] & in_stage[stage])
        closure, rows, place = options[chosen], rows[before], 3 * len(found)
        for offset, field in enumerate(CLOSURE.names):
            rows[:, place + offset] = closure[field]
        shut_since = np.where(end[before] == closure["start"], shut_since[before], closure["start"])
        end, stage, left = closure["end"], closure["stage"], left[before] - closure["work"]
        is_allowed = (end - shut_since) * hours <= longest_run
        has_time = (horizon - end) * hours / 3 >= np.maximum(0, left) + later[stage]
        ends_stage = left <= 1e-9
        stage = stage + ends_stage
        left = np.where(ends_stage, lengths[stage], left)
        found.append(rows[is_allowed & (stage == len(stages))])
        goes_on = is_allowed & has_time & (stage < len(stages))
        rows, end, shut_since, stage, left = (part[goes_on] for part in (rows, end, shut_since, stage, left))
    rows = np.concatenate(found)
    return rows[np.lexsort(rows.T[: 3 * len(found)][::-1])].astype(np.int64).view(CLOSURE)


def everything(scenario, expected=False):
    """Every feasible schedule's row, and its cost."""
    return _feasible(build_problem(scenario, expected=expected), _rows(scenario))


def _feasible(problem, batch):
    costs = AnalyticFitness(problem)(batch)
    return batch[np.isfinite(costs)], costs[np.isfinite(costs)]


def _barred(scenario, crew, pass_number):
    """For each interval, whether the lane must be open."""
    hours = (scenario.clock.minute + 30 * np.arange(2 * int(scenario.project.max_duration))) // 60
    timed = [text.split(" to ") for text in scenario.limits.blackout_dates if ":" in text]
    barred = (hours >= 24) & bool(
        len(scenario.limits.blackout_dates) > len(timed) or scenario.limits.holidays
    )
    for ends in timed:
        start = datetime.fromisoformat(scenario.project.start)
        first, last = ((datetime.fromisoformat(end) - start) / timedelta(minutes=30) for end in ends)
        barred[max(0, math.floor(first)) : max(0, math.ceil(last))] = True
    barred |= np.arange(len(hours)) / 2 < round((scenario.project.not_before or 0) * 60) / 60
    flows = np.array(scenario.mainline.traffic.volumes)
    for window in scenario.limits.windows or ():
        opens, shuts = (int(time.split(":")[0]) for time in window.split("-"))
        barred |= (hours - shuts) % 24 < (opens - shuts) % 24
    if scenario.two_lane:
        flows += scenario.mainline.opposing_traffic.volumes
        if scenario.conventions == "tang-2008":
            barred |= flows[hours % 24] >= (crew.capacity or scenario.work_zone.capacity)
    if scenario.limits.max_lane_volume:
        lanes = 1 if scenario.two_lane else crew.open_lanes or scenario.mainline.lanes - 1
        if scenario.work_zone.interior_lane == "with-neighbour":  # traffic keeps the wider side
            lanes = min(lanes, max(pass_number - 1, scenario.mainline.lanes - pass_number))
        barred |= flows[hours % 24] / lanes > scenario.limits.max_lane_volume
    return barred.reshape(scenario.project.intervals, -1).any(axis=1)


def varied_problems(seed, count):
    """Small problems of every kind, each with every feasible schedule's row and its cost."""
    rng = np.random.default_rng(seed)
    for number in range(count):
        scenario = with_agency_rules(small_scenario(rng), rng) if number % 2 else small_scenario(rng)
        if number % 3 == 0:
            reliability = {"limits.reliability": 0.8} if build_problem(scenario).road.is_limited else {}
            scenario = changed(scenario, {"variability.demand_cv": 0.08} | reliability)
        problem, (batch, _) = build_problem(scenario, expected=number % 9 in (0, 3)), everything(scenario)
        yield problem, *_feasible(problem, batch)
