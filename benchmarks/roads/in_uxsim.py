"""A case in UXsim, vehicle by vehicle, with nothing shown or saved."""

from functools import cache

import numpy as np
import pandas as pd
import uxsim

from benchmarks.roads import cases
from benchmarks.roads.cases import Case
from benchmarks.roads.observe import SAMPLE_SECONDS, Run

LANE_DISCHARGE = 1550  # UXsim has no merging behaviour, so it must be told what an open lane carries
CLEARING_HOURS = 0.75


def _road(case: Case, seed: int) -> uxsim.World:
    world = uxsim.World(
        deltan=1,
        reaction_time=cases.REACTION_SECONDS,
        tmax=(len(case.demand) * cases.QUARTER + CLEARING_HOURS) * 3600,
        duo_update_time=10,
        random_seed=seed,
        vehicle_logging_timestep_interval=0,
        print_mode=0,
        save_mode=0,
        show_mode=0,
        cpp=True,
    )

    def link(name: str, start: str, end: str, km: float, lanes: int, speed: float, **more: float) -> None:
        shape = {"number_of_lanes": lanes, "jam_density_per_lane": 1 / cases.JAM_SPACING}
        world.addLink(name, start, end, km * 1000, free_flow_speed=speed / 3.6, **shape, **more)

    for name in ("start", "fork", "taper", "end", "entrance", "finish"):
        world.addNode(name, 0, 0)
    link("before", "start", "fork", case.approach - _fork(case), case.lanes, case.speed)
    link("approach", "fork", "taper", _fork(case), case.lanes, case.speed)
    if case.lifted:
        # The closure keeps every lane and limits its inflow, so that it can reopen during a run.
        limit = LANE_DISCHARGE * (case.lanes - 1) / 3600
        link("closure", "taper", "end", case.length, case.lanes, case.closure_speed, capacity_in=limit)
    else:
        link("closure", "taper", "end", case.length, case.lanes, case.speed)
    link("after", "end", "entrance", cases.DOWNSTREAM, case.lanes, case.speed)
    link("away", "entrance", "finish", 0.3, case.lanes + 1, case.speed)
    if case.ramp:
        link("detour", "fork", "entrance", cases.DETOUR_LENGTH, 1, cases.DETOUR_SPEED)
    return world


def _fork(case: Case) -> float:
    return case.ramp or 1.0


@cache
def run(case: Case, seed: int) -> Run:
    world = _road(case, seed)
    vehicles = [
        world.addVehicle("start", "finish", second, attribute=number)
        for number, second in enumerate(case.departures())
    ]
    if case.exit_every:
        for number, vehicle in enumerate(vehicles):
            middle = ["detour"] if case.exits(number) else ["approach", "closure", "after"]
            vehicle.enforce_route(["before", *middle, "away"])
    starts = {"before": case.approach * 1000, "approach": _fork(case) * 1000}
    closure, passed, samples = world.get_link("closure"), np.full(len(vehicles), np.nan), []
    stops = {*range(SAMPLE_SECONDS, int(world.TMAX), SAMPLE_SECONDS)}
    # UXsim's own log of every step would take gigabytes, so the run pauses for each sample.
    for second in sorted(stops | ({case.lifted_second} if case.reopens else set())):
        world.exec_simulation(until_t=second)
        if second == case.lifted_second:
            closure.change_free_flow_speed(case.speed / 3.6)
            closure.capacity_in = 2 * closure.capacity
        for vehicle in world.VEHICLES_RUNNING.values():
            number, link = vehicle.attribute, vehicle.link
            if link is closure:
                passed[number] = vehicle.link_arrival_time
            elif link.name in starts and second in stops:
                samples.append((second, number, starts[link.name] - vehicle.x, vehicle.v))
    if any(vehicle.state != "end" for vehicle in vehicles):
        raise RuntimeError("Some of UXsim's vehicles never arrived.")
    seconds = [vehicle.travel_time for vehicle in vehicles]
    return Run(
        pd.DataFrame({"direction": 0, "passed": passed, "seconds": seconds}),
        pd.DataFrame(samples, columns=["time", "vehicle", "back", "speed"]),
    )
