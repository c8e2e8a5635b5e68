"""A case in SUMO, run as a plain process on files in a temporary folder."""

import subprocess
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree.ElementTree import Element, ElementTree, parse

import numpy as np
import pandas as pd
import sumo

from benchmarks.roads import cases
from benchmarks.roads.cases import Case, Detour
from benchmarks.roads.observe import SAMPLE_SECONDS, Run

MERGE_METRES = 200  # the last stretch before the taper, where drivers learn that the lane has reopened
METER_METRES = 100  # from a signal on a detour to the entrance ramp
GREEN_SECONDS = 2  # of that signal: enough for one vehicle
USUAL_NEWS = 180  # seconds, which is SUMO's default
LAST_SECOND = 6 * 3600


def _tag(tag: str, *children: Element, **attributes: object) -> Element:
    element = Element(tag, {key.rstrip("_"): str(value) for key, value in attributes.items()})
    element.extend(children)
    return element


def _edge(name: str, start: str, end: str, lanes: int, speed: float, **more: object) -> Element:
    return _tag("edge", id=name, from_=start, to=end, numLanes=lanes, speed=speed / 3.6, **more)


def _join(start: str, end: str, lanes: dict[int, int]) -> Iterator[Element]:
    for before, after in lanes.items():
        yield _tag("connection", from_=start, to=end, fromLane=before, toLane=after)


def _approach(case: Case) -> list[str]:
    """Its edges, of which all but the first are named for the metres from their start to the taper."""
    return ["before", *(f"approach{metres}" for metres in case.cuts(MERGE_METRES / 1000)[1:-1])]


def _detour(case: Case, detour: Detour, lane: int, entrance: float) -> Iterator[Element]:
    """It joins the mainline at x = `entrance`, in a lane of its own."""
    name = detour.name
    ramp = round(detour.ramp * 1000)
    side = -30 * (lane + 1)
    edges = _approach(case)
    yield from _join(edges[edges.index(f"approach{ramp}") - 1], name, {0: 0})
    shape = f"{-ramp},0 {100 - ramp},{side} {entrance - METER_METRES},{side}"
    metres = detour.length * 1000
    speed = cases.DETOUR_SPEED
    if detour.metered:
        meter = f"{name}-meter"
        yield _tag("node", id=meter, x=entrance - METER_METRES, y=side, type="traffic_light")
        yield _edge(name, f"at{ramp}", meter, 1, speed, length=metres - METER_METRES, shape=shape)
        yield _edge(f"{name}-end", meter, "entrance", 1, speed, length=METER_METRES)
        yield from _join(name, f"{name}-end", {0: 0})
        yield from _join(f"{name}-end", "away", {0: lane})
    else:
        yield _edge(name, f"at{ramp}", "entrance", 1, speed, length=metres, shape=f"{shape} {entrance},0")
        yield from _join(name, "away", {0: lane})


def _freeway(case: Case) -> Iterator[Element]:
    """The taper is at x = 0. Lane 0 is on the right, and the lane on the left is the one that closes.

    A lane cannot reopen at a zipper junction, so the open road is a second edge beside the closure.
    """
    lanes, closed, end = case.lanes, case.lifted > 0, case.length * 1000
    straight = {lane: lane for lane in range(lanes)}
    zipper = closed and not case.merge_early
    places: dict[str, float] = {f"at{metres}": -metres for metres in case.cuts(MERGE_METRES / 1000)[:-1]}
    places["taper"] = 0
    edges = _approach(case)
    approach = edges[-1]
    places |= {"end": end, "entrance": end + cases.DOWNSTREAM * 1000, "finish": end + 800}
    for name, x in places.items():
        yield _tag("node", id=name, x=x, y=0, type="zipper" if zipper and name == "taper" else "unregulated")
    for edge, (start, finish) in zip(edges, pairwise(places), strict=False):
        yield _edge(edge, start, finish, lanes, case.speed)
    for before, after in pairwise(edges):
        yield from _join(before, after, straight)
    if closed:
        narrowed = {lane: lane for lane in range(lanes - 1)}
        yield _edge("closure", "taper", "end", lanes - 1, case.closure_speed, length=end)
        yield from _join(approach, "closure", narrowed | ({lanes - 1: lanes - 2} if zipper else {}))
        yield from _join("closure", "after", narrowed)
    spare = lanes - 1 if case.reopens else 0
    if case.reopens or not closed:
        shape = f"0,0 100,10 {end - 100},10 {end},0"
        yield _edge("open", "taper", "end", lanes, case.speed, length=end, shape=shape)
        yield from _join(approach, "open", straight)
        yield from _join("open", "after", {lane: lane + spare for lane in range(lanes)})
    # Every road that joins gets lanes of its own, so that the taper is the only bottleneck.
    yield _edge("after", "end", "entrance", lanes + spare, case.speed)
    joining = max(1, len(case.detours))
    yield _edge("away", "entrance", "finish", lanes + spare + joining, case.speed)
    yield from _join("after", "away", {lane: lane + joining for lane in range(lanes + spare)})
    for lane, detour in enumerate(case.detours):
        yield from _detour(case, detour, lane, places["entrance"])


def _two_lane(case: Case) -> Iterator[Element]:
    """The two directions never meet, so they are drawn as two roads side by side under one signal."""
    closed, end = case.lifted > 0, case.length * 1000
    for way in (0, 1):
        signal = {"type": "traffic_light", "tl": "turns"} if closed else {}
        for name, x in {"start": -case.approach * 1000, "taper": 0, "end": end, "finish": end + 500}.items():
            yield _tag("node", id=f"{name}{way}", x=x, y=50 * way, **(signal if name == "taper" else {}))
        speed = case.closure_speed if closed else case.speed
        yield _edge(f"approach{way}", f"start{way}", f"taper{way}", 1, case.speed)
        yield _edge(f"closure{way}", f"taper{way}", f"end{way}", 1, speed)
        yield _edge(f"away{way}", f"end{way}", f"finish{way}", 1, case.speed)


def _signal(case: Case) -> Element:
    """With no greens given, each lasts until its queue has gone, as under a flagger or behind a pilot car."""
    actuated = {"duration": 5, "minDur": 5, "maxDur": 3600}
    detection = {"max-gap": case.control.gap_seconds, "detector-gap": case.control.detector_seconds}
    parts = [] if case.greens else [_tag("param", key=key, value=value) for key, value in detection.items()]
    for way, green in enumerate(("Gr", "rG")):
        timing = {"duration": case.greens[way]} if case.greens else actuated
        parts.append(_tag("phase", state=green, **timing))
        parts.append(_tag("phase", state=green.replace("G", "y"), duration=cases.YELLOW_SECONDS))
        parts.append(_tag("phase", state="rr", duration=case.changeover_seconds - cases.YELLOW_SECONDS))
    return _tag("tlLogic", *parts, id="turns", programID="ours", type="static" if case.greens else "actuated")


def _controls(case: Case) -> Iterator[Element]:
    if case.two_lane and case.lifted:
        yield _signal(case)
    for detour in case.detours:
        if detour.metered:
            green = _tag("phase", state="G", duration=GREEN_SECONDS)
            stop = _tag("phase", state="r", duration=3600 / detour.metered - GREEN_SECONDS)
            yield _tag("tlLogic", green, stop, id=f"{detour.name}-meter", programID="meter", type="static")
    if case.reopens:
        closing = _tag("closingReroute", id="closure")
        interval = _tag("interval", closing, begin=round(case.lifted_second), end=LAST_SECOND)
        yield _tag("rerouter", interval, id="reopening", edges=_approach(case)[-1])


def _vehicles(case: Case, seed: int) -> pd.DataFrame:
    random = np.random.default_rng(seed)
    ways = [
        pd.DataFrame({"depart": case.departures(random, way), "direction": way})
        for way in range(1 + case.two_lane)
    ]
    vehicles = pd.concat(ways).sort_values("depart", ignore_index=True)
    # Desired speeds are drawn here, so that a driver keeps the same one in both runs.
    return vehicles.assign(factor=random.normal(1, case.control.speed_spread, len(vehicles)).clip(0.2, 2))


def _traffic(case: Case, vehicles: pd.DataFrame) -> Iterator[Element]:
    # Early mergers look ten times as far ahead as SUMO's own drivers, and never change lanes to pass.
    manners = {"lcStrategic": 10, "lcSpeedGain": 0} if case.merge_early else {}
    reaction = case.control.reaction_seconds
    yield _tag("vType", id="car", length=5, minGap=cases.JAM_SPACING - 5, tau=reaction, **manners)
    approach = _approach(case)
    for vehicle, depart, way, factor in vehicles.itertuples():
        if case.two_lane:
            edges = f"approach{way} closure{way} away{way}"
        elif case.exits(vehicle):
            edges = f"{approach[0]} {case.detours[0].name} away"
        else:
            edges = f"{' '.join(approach)} {'closure' if case.lifted else 'open'} after away"
        entry = {"depart": f"{depart:.2f}", "departLane": "free", "departSpeed": "desired"}
        device = _tag("param", key="has.rerouting.device", value=str(case.chooses(vehicle)).lower())
        yield _tag(
            "vehicle", _tag("route", edges=edges), device, id=vehicle, type="car", speedFactor=factor, **entry
        )


def _call(folder: Path, program: str, options: str) -> None:
    # With validation off, SUMO never looks for a schema.
    line = [str(Path(sumo.SUMO_HOME, "bin", program)), "--xml-validation", "never", *options.split()]
    done = subprocess.run(line, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)


def _read(folder: Path, vehicles: pd.DataFrame, detours: set[str]) -> Run:
    passed, arrived = np.full((2, len(vehicles)), np.nan)
    taken = [""] * len(vehicles)
    for trip in parse(folder / "trips.xml").iter("vehicle"):
        vehicle, route = int(trip.attrib["id"]), list(trip.iter("route"))[-1].attrib
        arrived[vehicle] = float(trip.attrib["arrival"])
        for edge, second in zip(route["edges"].split(), route["exitTimes"].split(), strict=True):
            if edge.startswith("approach"):
                passed[vehicle] = float(second)
            elif edge in detours:
                passed[vehicle] = np.nan
                taken[vehicle] = edge
    if np.isnan(arrived).any():
        raise RuntimeError("Some of SUMO's vehicles never arrived.")
    trips = vehicles[["direction"]].assign(passed=passed, seconds=arrived - vehicles.depart, detour=taken)
    seen = pd.read_csv(folder / "samples.csv", sep=";", dtype={"vehicle_lane": str}).dropna()
    seen = seen[seen.vehicle_lane.str.startswith(("before", "approach"))]
    columns = {"time": seen.timestep_time, "vehicle": seen.vehicle_id.astype(int)}
    return Run(trips, pd.DataFrame(columns | {"back": -seen.vehicle_x, "speed": seen.vehicle_speed}))


@cache
def run(case: Case, seed: int) -> Run:
    vehicles = _vehicles(case, seed)
    parts = list(_two_lane(case) if case.two_lane else _freeway(case))
    files = {f"{tag}s": [each for each in parts if each.tag == tag] for tag in ("node", "edge", "connection")}
    files |= {"routes": list(_traffic(case, vehicles)), "additional": list(_controls(case))}
    options = (
        f"-n net.xml -r routes.xml -a additional.xml --seed {seed} --end {LAST_SECOND} --time-to-teleport -1"
        " --xml-validation.net never --xml-validation.routes never --no-step-log --no-warnings"
        " --vehroute-output trips.xml --vehroute-output.exit-times --vehroute-output.last-route"
        " --fcd-output samples.csv --fcd-output.attributes x,speed,lane"
        f" --device.fcd.period {SAMPLE_SECONDS}"
    )
    if case.drivers_choose:
        options += " --device.rerouting.period 10"
        options += f" --device.rerouting.adaptation-steps {case.news.seconds or USUAL_NEWS}"
    with TemporaryDirectory() as name:
        folder = Path(name)
        for root, children in files.items():
            ElementTree(_tag(root, *children)).write(folder / f"{root}.xml")
        sources = "-n nodes.xml -e edges.xml -x connections.xml --no-internal-links"
        _call(folder, "netconvert", f"{sources} -o net.xml --offset.disable-normalization --no-turnarounds")
        _call(folder, "sumo", options)
        return _read(folder, vehicles, {each.name for each in case.detours})
