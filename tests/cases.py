"""The published problems, and strategies for random scenarios and schedules."""

import csv
import warnings

from hypothesis import strategies as st

import wzsim
from wzsim import Closure
from wzsim.support import bundle

PRINTED = {
    row["schedule"]: row
    for row in csv.DictReader(bundle.PRINTED_COSTS.read_text(encoding="utf-8").splitlines())
}

# The least totals known, from an exact search in a separate implementation of the model.
BEST_KNOWN = {
    "A1-1": 157_366,
    "A1-2": 149_291,
    "A1-3": 143_375,
    "A1-4": 145_146,
    "B1-1": 146_029,
    "B1-2": 141_558,
    "B1-3": 141_082,
    "B1-4": 144_917,
    "B2": 141_082,
    "two-lane": 626_829,
}
VARYING = {"conventions": "standard", "variability.demand_cv": 0.1}
# The best schedule known for tang-a with those keys.
BEST_ON_VARIABLE_DAYS = (Closure(19, 31.25, "M-3"), Closure(34, 37, "M-3"), Closure(42.75, 55, "M-4"))


def published(name, **overrides):
    """A published schedule's problem, and the schedule."""
    row = PRINTED[name]
    if row["crews"] != "all":
        overrides["project.use_crews"] = row["crews"]
    scenario = wzsim.load_scenario(row["scenario"], overrides)
    return scenario, wzsim.load_schedule(name, scenario)


def long_closures(values=None):
    """Twenty lane-miles in a year with slow crews and a dear setup, so that closures last for weeks."""
    crews = [("standard", 95_000, 200), ("large", 98_000, 170), ("double", 104_000, 150)]
    slow = {
        "project.length": 20,
        "project.max_duration": 8760,
        "mainline.vehicle_spacing": 25,
        "mainline.traffic.factor": 0.55,
        "work_zone.setup_cost": 150_000,
        "work_zone.setup_time": 24,
        "limits": {"max_queue": 2},
        "crews": [dict(zip(("name", "unit_cost", "unit_time"), crew, strict=True)) for crew in crews],
    }
    return wzsim.load_scenario("i94", slow | (values or {}))


def week_long_closures(values=None):
    """The same under a queue limit that only Thursday's evening peak would pass."""
    limited = {"project.length": 45, "mainline.traffic.factor": 0.54, "limits": {"max_queue": 0.33}}
    return long_closures(limited | (values or {}))


def a_year_without_limits():
    values = {"mainline.capacity": 6000, "project.length": 150, "project.max_duration": 8760, "limits": {}}
    return wzsim.load_scenario("i94", values)


def changed(source, overrides):
    """`load_scenario` for random inputs, which may well deserve a warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", wzsim.InputWarning)
        return wzsim.load_scenario(source, overrides)


DETOURS = [
    {"name": "Frontage Road", "length": 7, "speed": 55, "capacity": 900, "upstream": 1, "downstream": 1},
    {"name": "Mill Street", "length": 6, "speed": 55, "capacity": 700, "upstream": 0.4, "downstream": 0.5}
    | {"trucks": False, "traffic": {"volumes": [200] * 24}},
    {"name": "Route 9", "length": 11, "speed": 70, "capacity": 400, "upstream": 3, "downstream": 2},
]


def with_detours(count=2, values=None):
    """tang-b under `standard`, with trucks, drivers who differ and so many of `DETOURS`."""
    common = {"conventions": "standard", "costs.truck_share": 0.1, "drivers.perception_sd": 2}
    common |= {"detour": None, "detours": DETOURS[:count]}
    return wzsim.load_scenario("tang-b", common | (values or {}))


def peak_road(peak, **overrides):
    """Two lanes with a peak from 01:00 to 03:00, and an empty detour two minutes slower than a closure."""
    values = {
        "conventions": "standard",
        "project.max_duration": 6,
        "mainline.traffic.volumes": [600] + [peak] * 2 + [600] * 21,
        "detour.traffic.volumes": [0] * 24,
        "detour.speed": 80,
        "detour.length": 9.2 + overrides.get("detour.upstream", 1),
    }
    return changed("tang-b", values | overrides)


def random_detours(rng, road_length):
    """Keys for one to four detours, of which some bar trucks, and for drivers who may differ."""
    detours = []
    for number in range(rng.integers(1, 5)):
        upstream = rng.choice([0.1, 0.4, 1, 3]).item()
        detours.append(
            {
                "name": f"route {number + 1}",
                "length": upstream + road_length + 1 + rng.uniform(0, 3),
                "speed": rng.uniform(50, 80),
                "capacity": rng.uniform(400, 1200),
                "upstream": upstream,
                "downstream": 1,
                "ramp_length": 0.3,
                "trucks": bool(rng.random() < 0.6),
                "traffic": {"volumes": [rng.choice([0, 100, 350]).item()] * 24},
            }
        )
    return {
        "conventions": "standard",
        "detours": detours,
        "mainline.lanes": 2,
        "costs.truck_share": rng.choice([0, 0.1, 0.3]).item(),
        "costs.truck_value_of_time": 40,
        "drivers.perception_sd": rng.choice([0, 1, 3]).item(),
        "drivers.informed": rng.choice([0.5, 1, 1]).item(),
    }


def profiles(low, high):
    return st.lists(st.integers(low, high), min_size=24, max_size=24)


@st.composite
def scenarios(draw, *, layouts=("plain", "detour", "two-lane"), conventions=("standard", "tang-2008")):
    """A project that takes about a day, on a road that may queue with no closure."""
    layout = draw(st.sampled_from(layouts))
    values = {
        "conventions": draw(st.sampled_from(conventions)),
        "project.length": draw(st.integers(5, 30)) / 10,
        "project.max_duration": draw(st.integers(24, 50)),
        "project.interval": draw(st.sampled_from([0.25, 0.5, 1, 2])),
        "project.min_closure": draw(st.sampled_from([0, 3, 4.5])),
        "project.min_break": draw(st.sampled_from([0, 1, 2.25])),
        "costs.night_factor": draw(st.sampled_from([1, 1.2])),
        "costs.idling": draw(st.sampled_from([0, 200, 800])),
    }
    if layout == "two-lane":
        values["mainline.traffic.volumes"] = draw(profiles(0, 700))
        values["mainline.opposing_traffic.volumes"] = draw(profiles(0, 600))
        return changed("tang-two-lane", values)
    volumes = draw(profiles(0, 1900))
    values["mainline.traffic"] = {"volumes": volumes}
    values["mainline.capacity"] = max(draw(st.sampled_from([1700, 3000, 4500])), sum(volumes) / 20)
    if layout == "plain":
        return changed("tang-a", values)
    values["detour.length"] = values["project.length"] + draw(st.sampled_from([1, 2, 4]))
    values["detour.capacity"] = draw(st.sampled_from([800, 1200, 1700]))
    return changed("tang-b", values)


@st.composite
def schedules(draw, scenario, longest=14):
    """One to four closures, some touching. They need not do the project or obey its rules."""
    interval, closures = scenario.project.interval, []
    end = draw(st.integers(0, int(24 / interval)))
    for _ in range(draw(st.integers(1, 4))):
        start = end + draw(st.one_of(st.just(0), st.integers(1, int(8 / interval))))
        end = start + draw(st.integers(int(4 / interval), int(longest / interval)))
        closures.append(Closure(start * interval, end * interval, draw(st.sampled_from(scenario.crews)).name))
    return tuple(closures)


@st.composite
def scheduled(draw, **kinds):
    scenario = draw(scenarios(**kinds))
    return scenario, draw(schedules(scenario))
