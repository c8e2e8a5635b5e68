"""A case in wzsim, given the capacities that another simulator showed."""

from dataclasses import replace
from typing import Any

import wzsim
from benchmarks.roads import cases
from benchmarks.roads.cases import Case
from benchmarks.roads.observe import Capacities, Outcome
from wzsim import Outlook
from wzsim.results import Priced

REPLICATIONS = {"compiled": 200, "simpy": 20}


def _traffic(flows: tuple[int, ...]) -> dict[str, list[int]]:
    return {"volumes": [*flows, *[0] * (96 - len(flows))]}


def _control(case: Case, capacities: Capacities) -> dict[str, Any]:
    """A signal gets SUMO's effective greens, and an all-red that leaves the cycle as it is in SUMO."""
    if not case.greens:
        return {"control": case.control.name, "switch_seconds": case.control.switch_seconds}
    crossing = case.length / case.closure_speed * 3600
    return {
        "control": case.control.name,
        "green_seconds": [green + capacities.extra_green for green in case.greens],
        "switch_seconds": case.changeover_seconds - crossing - capacities.extra_green,
    }


def _scenario(case: Case, capacities: Capacities, news_delay: float = 0.0) -> wzsim.Scenario:
    traffic = _traffic(case.demand)
    tables: dict[str, Any] = {
        "conventions": "standard",
        "project": {"length": case.length, "max_duration": 12},
        "mainline": {"speed": case.speed, "jam_spacing": cases.JAM_SPACING, "traffic": traffic},
        "work_zone": {
            "capacity": capacities.discharge,
            "speed": case.closure_speed,
            "setup_cost": 0,
            "setup_time": 0,
        },
        # At a dollar an hour, a cost of delay is a count of vehicle-hours.
        "costs": {"value_of_time": 1, "vehicle_operating": 0, "crash_rate": 0},
        "crews": [{"name": "fast", "unit_cost": 0, "unit_time": case.lifted / case.length}],
    }
    if capacities.open_road is None:
        tables["mainline"] |= {"layout": "two-lane", "opposing_traffic": _traffic(case.opposing)}
        tables["work_zone"] |= _control(case, capacities)
        return wzsim.Scenario.model_validate(tables)
    tables["mainline"] |= {"lanes": case.lanes, "capacity": capacities.open_road}
    tables["drivers"] = {"informed": 1 / case.informed_every, "news_delay": news_delay}
    tables["detours"] = [
        {
            "name": detour.name,
            "length": detour.length,
            "speed": cases.DETOUR_SPEED,
            "capacity": detour.metered or capacities.open_road / case.lanes,
            "upstream": detour.ramp,
            "downstream": cases.DOWNSTREAM,
        }
        for detour in case.detours
    ]
    return wzsim.Scenario.model_validate(tables)


def _schedule(case: Case) -> list[wzsim.Closure]:
    return [wzsim.Closure(0, case.lifted, "fast")]


def _outcome(result: Priced, queue: float) -> Outcome:
    cost = result.cost
    return Outcome(
        delay=cost.queuing + cost.moving + cost.detour,
        queue=queue,
        unbroken_queue=queue,
        diverted=result.diverted_vehicles,
        by_detour=result.diverted_by_detour,
    )


def _assigned(case: Case) -> type[wzsim.Driver]:
    class Assigned(wzsim.Driver):
        def takes_detour(self, outlook: Outlook) -> bool:
            return case.exits(self.unique_id)

    return Assigned


def analytic(case: Case, capacities: Capacities) -> Outcome | None:
    """None where routes are assigned, since drivers always choose in the analytic model."""
    if case.exit_every:
        return None
    result = wzsim.evaluate(_scenario(case, capacities), _schedule(case))
    return _outcome(result, result.queue_length)


def simulated(
    case: Case, capacities: Capacities, arrivals: str, seed: int, news_delay: float = 0.0
) -> Outcome:
    engine = "simpy" if case.exit_every else "compiled"
    result = wzsim.simulate(
        _scenario(case, capacities, news_delay),
        _schedule(case),
        arrivals=arrivals,
        engine=engine,
        driver=_assigned(case) if case.exit_every else None,
        replications=1 if arrivals == "even" else REPLICATIONS[engine],
        seed=seed,
    )
    outcome = _outcome(result, result.queue_length.mean)
    if not case.detours:
        return outcome
    trips = (result.trips(each) for each in range(min(result.replications, REPLICATIONS["simpy"])))
    minutes = [60 * each.delay[each.route != "mainline"].mean() for each in trips]
    return replace(outcome, diverted_minutes=sum(minutes) / len(minutes))
