"""Give the genetic algorithm an operator of your own, and see how it fares beside the built-in ones."""

from dataclasses import replace

import optimizer
import wzsim


def hand_over(rng, schedule):
    """End one closure up to an hour sooner, and let the last one make up the time."""
    closures = list(schedule)
    place, hours = rng.integers(len(closures)), rng.uniform(0, 1)
    closures[place] = replace(closures[place], end=closures[place].end - hours)
    closures[-1] = replace(closures[-1], end=closures[-1].end + hours)
    return closures


genetic = optimizer.GeneticSettings(population=200, generations=60, operators=[hand_over])
best = optimizer.solve(wzsim.load_scenario("tang-a"), "ga", genetic=genetic, runs=4)
print(f"The best schedule costs ${best.cost.total:,.0f}.")
for name, tried, improved in best.operators:
    print(f"{name:>18} improved {improved:,} of {tried:,}")
