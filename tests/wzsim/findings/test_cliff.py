import pytest

import wzsim

CLIFF = {"conventions": "standard", "detour.upstream": 0.25}


def priced(values, price=wzsim.evaluate, **options):
    scenario = wzsim.load_scenario("tang-b", CLIFF | values)
    return price(scenario, wzsim.load_schedule("B1-1", scenario), **options)


def cliffs(result):
    return [each for each in result.to_dict()["warnings"] if "cliff" in each]


@pytest.mark.parametrize("values", [{}, {"work_zone.capacity": 1300}, {"detour.upstream": 0.21}])
def test_the_cliff_is_told_for_drivers_who_are_alike_and_only_for_them(values):
    (warning,) = cliffs(priced(values))
    assert "drivers.perception_sd" in warning and "detour.upstream" in warning
    assert not cliffs(priced(values | {"drivers.perception_sd": 2}))


@pytest.mark.parametrize("upstream", [0.1, 0.5, 3])
def test_an_exit_far_from_the_edge_draws_no_warning_and_needs_none(upstream):
    here, nearer = (priced({"detour.upstream": upstream * share}) for share in (1, 0.85))
    assert not cliffs(here)
    assert nearer.cost.road_user == pytest.approx(here.cost.road_user, rel=0.2)


@pytest.mark.slow
def test_the_simulation_and_the_system_optimum_tell_it_too():
    assert cliffs(priced({}, wzsim.simulate, arrivals="even", replications=1))
    assert cliffs(priced({}, diversion="system"))


def test_one_of_several_detours_is_named_unless_an_earlier_one_holds_the_queue():
    near = wzsim.load_scenario("tang-b", CLIFF).detour.model_dump(exclude_unset=True) | {"name": "Near"}
    far = near | {"name": "Far", "upstream": 3, "length": 40}
    (warning,) = cliffs(priced({"detour": None, "detours": [far, near]}))
    assert "Near is within" in warning and "detours[2].upstream" in warning
    assert not cliffs(priced({"detour": None, "detours": [far | {"length": 9.5}, near]}))


def test_more_capacity_costs_less_where_drivers_differ():
    low, high = (priced({"drivers.perception_sd": 2, "work_zone.capacity": each}) for each in (1200, 1300))
    assert high.cost.road_user < low.cost.road_user
