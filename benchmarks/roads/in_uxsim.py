"""A case in UXsim, vehicle by vehicle, with nothing shown or saved."""

from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
import uxsim

from benchmarks.roads import cases
from benchmarks.roads.cases import Case
from benchmarks.roads.observe import SAMPLE_SECONDS, Run

LANE_DISCHARGE = 1550  # UXsim has no merging behaviour, so it must be told what an open lane carries
CLEARING_HOURS = 0.75
USUAL_NEWS = 10  # seconds
LAST_LINK = 1.0  # km before the taper, on a road with no exit


def _road(case: Case, seed: int) -> uxsim.World:
    world = uxsim.World(
        deltan=1,
        reaction_time=cases.REACTION_SECONDS,
        tmax=(len(case.demand) * cases.QUARTER + CLEARING_HOURS) * 3600,
        duo_update_time=case.news.seconds or USUAL_NEWS,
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

    for name in (*(f"at{metres}" for metres in case.cuts(LAST_LINK)), "end", "entrance", "finish"):
        world.addNode(name, 0, 0)
    for start, end in pairwise(case.cuts(LAST_LINK)):
        link(f"approach{start}", f"at{start}", f"at{end}", (start - end) / 1000, case.lanes, case.speed)
    if case.lifted:
        # The closure keeps every lane and limits its inflow, so that it can reopen during a run.
        limit = LANE_DISCHARGE * (case.lanes - 1) / 3600
        link("closure", "at0", "end", case.length, case.lanes, case.closure_speed, capacity_in=limit)
    else:
        link("closure", "at0", "end", case.length, case.lanes, case.speed)
    link("after", "end", "entrance", cases.DOWNSTREAM, case.lanes, case.speed)
    link("away", "entrance", "finish", 0.3, case.lanes + max(1, len(case.detours)), case.speed)
    for detour in case.detours:
        meter = {"capacity_out": detour.metered / 3600} if detour.metered else {}
        exit_ramp = f"at{round(detour.ramp * 1000)}"
        link(detour.name, exit_ramp, "entrance", detour.length, 1, cases.DETOUR_SPEED, **meter)
    return world


@cache
def run(case: Case, seed: int) -> Run:
    world = _road(case, seed)
    cuts = case.cuts(LAST_LINK)
    starts = {f"approach{metres}": metres for metres in cuts[:-1]}
    vehicles = [
        world.addVehicle(f"at{cuts[0]}", "finish", second, attribute=number)
        for number, second in enumerate(case.departures())
    ]
    before, *approach = starts
    for number, vehicle in enumerate(vehicles):
        if case.detours and not case.chooses(number):
            middle = [case.detours[0].name] if case.exits(number) else [*approach, "closure", "after"]
            vehicle.enforce_route([before, *middle, "away"])
    detours = {each.name for each in case.detours}
    taken = [""] * len(vehicles)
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
            elif link.name in detours:
                taken[number] = link.name
            elif link.name in starts and second in stops:
                samples.append((second, number, starts[link.name] - vehicle.x, vehicle.v))
    if any(vehicle.state != "end" for vehicle in vehicles):
        raise RuntimeError("Some of UXsim's vehicles never arrived.")
    seconds = [vehicle.travel_time for vehicle in vehicles]
    return Run(
        pd.DataFrame({"direction": 0, "passed": passed, "seconds": seconds, "detour": taken}),
        pd.DataFrame(samples, columns=["time", "vehicle", "back", "speed"]),
    )
