"""The same freeway closures in SUMO, in UXsim and in wzsim, with delay and queue length side by side.

Their figures come from one run each, and stand before wzsim's analytic and simulated ones.

- A closure is 2 km long and is driven at 72 km/h, on a 105 km/h road. The peak lasts an hour, at the flow
  in the case's name or at 2,200 vph where there is an exit. The queue spills back past that exit.
- Their delay is measured against the same vehicles with no closure. Their queue is the furthest reach of
  traffic slower than 53% of the speed limit.
- wzsim is given the discharge and the open road's capacity that the other simulator showed, so this checks
  delay and length, and not the estimate of capacity.
- *Simulated* has even arrivals beside UXsim. Beside SUMO it is the mean of 200 replications with Poisson
  arrivals, or of 20 where the routes are assigned. The analytic model cannot assign routes.
- In the early merge, drivers leave the closing lane empty.
"""

from benchmarks.roads.table import main

__all__ = ["main"]
