"""Try another rule of route choice: drivers who leave only when the queue looks long, and not all of them."""

import wzsim


class QueueWatcher(wzsim.Driver):
    """Knows nothing of the detour's time. Of those who face a wait of over five minutes, half leave."""

    def takes_detour(self, outlook):
        return outlook.wait_minutes > 5 and self.random.random() < 0.5


scenario = wzsim.load_scenario("tang-b", {"conventions": "standard", "project.max_duration": 12})
schedule = [wzsim.Closure(0, 10, "M-3")]  # through the morning peak
for driver in (wzsim.Driver, QueueWatcher):
    result = wzsim.simulate(scenario, schedule, driver=driver, replications=2)
    print(
        f"{driver.__name__}: {result.diverted_vehicles:,.0f} divert, users pay ${result.cost.road_user:,.0f}"
    )
