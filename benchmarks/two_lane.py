"""A flagger, a signal and a pilot car on a two-lane road, in SUMO and in wzsim.

Delay and queue are measured as in `roads`. The road's speed is 80 km/h and the closure's 50. The named flow
comes each way for two hours, unless two are named. The heavier flows take about 0.8 of the saturation flow,
or 0.9 of a signal's capacity. SUMO's vehicles come at random, with an exact count in each quarter of an
hour, and its figures are from one run. wzsim is given the saturation flow of that run, measured from the
fifth vehicle of each platoon on.

- **A flagger** is an actuated signal in SUMO, which holds each green until the queue has gone. It loses 5 s
  at each change.
- **A signal** has fixed greens, and then 3 s of yellow and an all-red that together last the crossing time
  and 5 s. `green_seconds` is the effective green. At an overloaded signal, SUMO's drivers lose a little
  more in moving off than they use of the yellow. So every case takes that from the green and adds it to
  `switch_seconds`, which keeps the cycle.
- **A pilot car** does not exist in SUMO. The stand-in is the actuated signal, which likewise never rests,
  with 6 s lost at each change and drivers who all want one speed and follow about 3.4 s apart. It checks
  the turns and queues at those settings, and says nothing of how a real pilot car turns round.

A flagger's analytic delay is under SUMO's because SUMO's platoons keep the pace of their slowest driver,
and lose about 14 s a km. The wait before the stop line agrees. At a short closure in light traffic, wzsim's
simulated flagger is further under, since it rests while nobody waits at the other end, and SUMO's does not.

Near a signal's capacity, much of the delay comes from chance runs of heavy traffic, which exact counts
leave out. So the last table runs the busy signals again with Poisson arrivals, as wzsim assumes. It gives
means of eight runs, with the standard error of the delay. Half a second of green moves that delay by 4% to
12%, and wzsim's simulation passes a whole number of vehicles in a green.
"""

from benchmarks.roads.turns import main

__all__ = ["main"]
