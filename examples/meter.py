"""Put a meter ahead of the taper, so that no queue stands there and the lane keeps its capacity."""

import simpy

import wzsim


class Metered(wzsim.Highway):
    rate = 1175  # vehicles an hour

    def __init__(self, inputs):
        super().__init__(inputs)
        self.meter = simpy.Resource(self.env)
        self.next_green = self.env.now

    def before_taper(self, driver):
        """While a closure is up, let one vehicle go at each green."""
        with self.meter.request() as turn:
            yield turn
            if self.closure_is_up:
                yield self.env.timeout(max(0, self.next_green - self.env.now))
                self.next_green = self.env.now + 1 / self.rate


# The open lane carries 1,200 vph while traffic flows, and a tenth less once a queue stands.
changes = {
    "conventions": "standard",
    "mainline.traffic.volumes": [1140] * 24,
    "work_zone.capacity": 1080,
    "work_zone.capacity_drop": 0.1,
    "project.max_duration": 6,
}
scenario = wzsim.load_scenario("tang-a", changes)
schedule = [wzsim.Closure(0, 4, "M-3")]
for name, model in (("No meter", wzsim.Highway), ("With the meter", Metered)):
    result = wzsim.simulate(scenario, schedule, model=model, replications=4)
    print(f"{name}: {result.queued_hours:,.0f} vehicle-hours of queuing")
