"""One replication's traffic: when each vehicle comes, and what kind of day it is.

Random numbers belong to the seed, the replication and the vehicle, never to the schedule, so any two
schedules meet the same traffic. It is the same whether it is drawn at once or a stretch at a time.

`kinds` says what the user asked for, which may be `measured` times or an `own_function`. `timing` gives the
hours at which vehicles come, and `traffic` makes `vehicles` of them, with the random numbers of `streams`.
"""

from wzsim.simulation.arrivals.vehicles import INFORMED, MAX_VEHICLES, TRUCK, VEHICLE, ReusedArrays, Vehicle

__all__ = ["INFORMED", "MAX_VEHICLES", "TRUCK", "VEHICLE", "ReusedArrays", "Vehicle"]
