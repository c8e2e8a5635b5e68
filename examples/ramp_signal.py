"""Add a signal where the exit ramp meets the service road, as a SimPy process."""

import wzsim

RED, GREEN = 45 / 3600, 15 / 3600  # hours


def signal(model):
    """Holds the ramp's queue while it is red. Drivers see that queue when they choose their route."""
    while True:
        with model.exit_ramp.request(priority=-1) as red:
            yield red
            yield model.env.timeout(RED)
        yield model.env.timeout(GREEN)


class Signalled(wzsim.Driver):
    @classmethod
    def prepare(cls, model):
        model.env.process(signal(model))


scenario = wzsim.load_scenario("tang-b", {"conventions": "standard", "project.max_duration": 12})
schedule = [wzsim.Closure(0, 10, "M-3")]  # through the morning peak
for name, driver in (("No signal", wzsim.Driver), ("With the signal", Signalled)):
    result = wzsim.simulate(scenario, schedule, driver=driver, replications=1)
    print(f"{name}: {result.diverted_vehicles:,.0f} divert, users pay ${result.cost.road_user:,.0f}")
