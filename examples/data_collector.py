"""Watch a run with Mesa's DataCollector: every five minutes, who is on which route?"""

import mesa

import wzsim


def on_route(route):
    return lambda model: sum(driver.trip.route == route for driver in model.agents)


collector = mesa.DataCollector(
    model_reporters={
        "hour": lambda model: round(model.env.now, 2),
        "mainline": on_route("mainline"),
        "detour": on_route("detour"),
        "behind the ramp": on_route(None),  # they have not been able to choose yet
    }
)


def collect(model):
    while True:
        collector.collect(model)
        yield model.env.timeout(5 / 60)


class Watched(wzsim.Driver):
    @classmethod
    def prepare(cls, model):
        model.env.process(collect(model))


scenario = wzsim.load_scenario(
    "tang-b", {"detour.upstream": 0.3, "detour.length": 5.5, "project.max_duration": 12}
)
wzsim.simulate(scenario, [wzsim.Closure(5, 9, "M-3")], driver=Watched, replications=1)
print(collector.get_model_vars_dataframe().query("6 < hour < 9.5").to_string(index=False))
