"""Small corridors whose figures can be worked by hand, and random ones for brute force."""

import numpy as np

import wzsim
from wzsim import Scenario

BY_HAND = {
    "units": "us",
    "project": {"start": "2027-06-07 20:00", "max_duration": 72, "mileposts": [0, 2], "length": 2},
    "mainline": {"lanes": 2, "capacity": 4000, "speed": 60},
    "segments": [
        {"name": "quiet", "mileposts": [0, 1], "traffic": {"volumes": [600] * 24}},
        {"name": "busy", "mileposts": [1, 2], "traffic": {"volumes": [1000] * 24}},
    ],
    "work_zone": {"capacity": 1500, "speed": 30, "setup_cost": 1000, "setup_time": 1},
    "costs": {"value_of_time": 20, "vehicle_operating": 0, "crash_rate": 0},
    "crews": [{"name": "paver", "unit_cost": 10_000, "unit_time": 4}],
}
RAMP = {
    "name": "on",
    "mileposts": [0.5, 0.8],
    "traffic": {"volumes": [200] * 24},
    "extra_minutes": 6,
    "extra_length": 2,
}


def by_hand(values=None):
    """Two miles of one lane at 4 hours a mile, after an hour's setup. Traffic rises at milepost 1."""
    return wzsim.load_scenario(Scenario.model_validate(BY_HAND), values)


def random_corridor(rng, *, queues):
    """8 to 11 intervals of 2 hours on two to four segments, perhaps with ramps, windows and limits."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def windows():
        shut = 2 * int(rng.integers(12))
        return f"{(shut + pick(2, 4, 6)) % 24:02}:00-{shut:02}:00"

    def flows(most):
        return {"volumes": rng.uniform(100, most, 24).tolist()}

    unit_time = pick(4, 5, rng.uniform(3, 6))
    posts = np.append(0, rng.choice([0.1, 0.25, 0.5, rng.uniform(0.2, 0.7)], rng.integers(2, 5)).cumsum())
    segments = []
    for number, ends in enumerate(zip(posts.tolist(), posts[1:].tolist(), strict=False)):
        lanes = pick(2, 2, 3)
        segment = {"name": f"s{number}", "mileposts": ends, "lanes": lanes}
        segment["traffic"] = flows(2300 * (lanes - 1) if queues else 1300)
        segment |= pick({}, {}, {"windows": windows()}, {"speed": 55, "truck_share": 0.2})
        segments.append(segment)
    ramps = []
    for number in range(pick(0, 1, 1, 2)):
        start = rng.uniform(0, posts[-1] - 0.05)
        ramp = RAMP | {"name": f"r{number}", "mileposts": [start, start + 0.2], "traffic": flows(900)}
        ramps.append(ramp | pick({}, {"windows": windows()}, {"side": "left"}))
    crews = [{"name": "a", "unit_cost": 20_000, "unit_time": unit_time}]
    crews += pick([], [], [{"name": "b", "unit_cost": 24_000, "unit_time": rng.uniform(2.5, 4)}])
    return Scenario.model_validate(
        {
            "units": "us",
            "project": {
                "start": "2027-06-07 00:00",
                "length": min(2.2, posts[-1] * pick(1, 1, 1.5, 2)),
                "interval": 2,
                "max_duration": 2 * int(rng.integers(8, 12)),
                "min_closure": pick(0, 4),
                "min_break": pick(0, 4),
            },
            "mainline": {"speed": 65},
            "segments": segments,
            "ramps": ramps,
            "work_zone": {
                "speed": 45,
                "taper_length": 0.2,
                "setup_cost": pick(0, 1000),
                "setup_time": pick(0, 1, 2),
                "interior_lane": pick("alone", "with-neighbour"),
            },
            "costs": {"value_of_time": 20, "distance_cost": 0.4, "idling": pick(0, 100, 800)}
            | pick({}, {"daily_overhead": 5000}, {"night_factor": 1.2}, {"release_after": 4}),
            "limits": pick({}, {}, {"max_continuous": 10}, {"max_closure": 8}, {"max_queue": 1.5}),
            "crews": crews,
        }
    )


_VARYING = {"variability.demand_cv": 0.15}
_DETOUR = {"upstream": 1, "downstream": 1, "length": 5, "speed": 40, "capacity": 1500}
_BACK = {"name": "Back", "length": 0.3, "direction": "opposing"}
_BOTH_WAYS = {"stages": [{"name": "Out", "length": 0.7}, _BACK], "project.length": 1.0}
_RENTAL = [{"rate": 900, "when": "06:00-15:00"}]
VARIANTS = {
    "both ways": (_BOTH_WAYS | {"mainline.opposing_traffic": {"volumes": [900, 1900] * 12}}, "analytic"),
    "brief work": ({"work_zone.setup_time": 1.9, "costs.lane_rental": _RENTAL}, "analytic"),
    "plain": ({}, "analytic"),
    "expected": (_VARYING, "expected"),
    "reliable": (_VARYING | {"limits.max_delay": 30, "limits.reliability": 0.8}, "analytic"),
    "weighted": (
        {"costs.user_weight": 0.3, "costs.target_duration": 10, "costs.disincentive": 9000},
        "analytic",
    ),
    "again": ({"project.completed": 0.13, "project.not_before": 2}, "analytic"),
    "detour": ({"detour": _DETOUR | {"traffic": {"volumes": [600] * 24}}}, "analytic"),
}
"""What to change in a `random_corridor`, and the fitness to search it with."""
