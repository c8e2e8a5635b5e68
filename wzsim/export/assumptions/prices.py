"""The prices of road users and of the agency, in plain words."""

from collections.abc import Iterator

from wzsim.export.assumptions.figures import figure, money
from wzsim.scenario.checked import Scenario
from wzsim.scenario.corridor import uniform_roads
from wzsim.scenario.declaration import keys_of
from wzsim.scenario.keys.work_zone import WorkZone
from wzsim.scenario.prices import source_of


def of_prices(scenario: Scenario) -> Iterator[str]:
    costs = scenario.costs
    yield from _users_prices(scenario)
    if costs.idling:
        after = costs.release_after
        free = "" if after is None else f", but a break of over {figure(after)} h costs nothing"
        yield f"The crew costs {money(costs.idling)} an hour between closures{free}."
    if costs.daily_overhead:
        since = "the first closure's start"
        if scenario.project.completed:
            since = scenario.clock.label(scenario.not_before)
        yield (
            f"Overhead costs {money(costs.daily_overhead)} a day, pro rata, "
            f"from {since} to the last closure's end."
        )
    if costs.night_factor != 1:
        yield f"Work from {' to '.join(costs.night_hours)} costs {figure(costs.night_factor)} times as much."
    for fee in costs.lane_rental:
        yield f"Lane rental is {money(fee.rate)} an hour ({fee.when})."
    if costs.target_duration is not None and (costs.incentive or costs.disincentive):
        yield (
            f"Finishing before {scenario.clock.label(costs.target_duration)} earns {money(costs.incentive)} "
            f"a day, and finishing later costs {money(costs.disincentive)} a day."
        )
    if scenario.conventions == "tang-2008":
        yield "Delay is counted by the conventions of Tang's dissertation of 2008."


def _users_prices(scenario: Scenario) -> Iterator[str]:
    costs = scenario.costs
    length = "mile" if scenario.units == "us" else "km"

    def price(key: str) -> str:
        dollars = getattr(costs, key)
        shown = (
            f"${dollars:.3f}" if dollars < 1 and round(dollars, 2) != round(dollars, 3) else money(dollars)
        )
        return f"{shown} ({source_of(costs, key)})"

    yield f"An hour of delay for a vehicle costs {price('value_of_time')}."
    has_trucks = any(road.costs.truck_share for road in uniform_roads(scenario).values())
    if has_trucks and costs.truck_value_of_time is not None:
        yield f"An hour of delay for a truck costs {price('truck_value_of_time')}."
    yield f"Running a vehicle in a queue for an hour costs {price('vehicle_operating')}."
    if costs.distance_cost:
        yield f"Each {length} that a detour adds for a vehicle costs {price('distance_cost')}."
    if has_trucks and costs.truck_distance_cost is not None:
        yield f"Each {length} that a detour adds for a truck costs {price('truck_distance_cost')}."
    if costs.crash_distance_cost:
        yield f"For each vehicle-{length}, crashes usually cost {price('crash_distance_cost')}."
        zone = scenario.work_zone
        declared = keys_of(WorkZone)["crash_factor"]
        source = f"after {declared.about.source}" if zone.crash_factor == declared.default else "as given"
        yield (
            f"Past a closure they cost {figure(zone.crash_factor)} times as much ({source}). The added risk "
            "is charged on the closed length, and the usual risk on a detour's extra length."
        )
    if costs.crash_rate * costs.crash_cost:
        yield (
            f"In 100 million vehicle-hours of delay there are {figure(costs.crash_rate)} crashes "
            f"({source_of(costs, 'crash_rate')}). Each costs {price('crash_cost')}."
        )
    if costs.user_weight != 1:
        yield (
            f"A search counts {figure(costs.user_weight * 100)}% of road users' cost. "
            "The costs shown hold all of it."
        )
