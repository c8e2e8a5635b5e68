"""A flagger, a signal and a pilot car on a two-lane road, in SUMO and in wzsim."""

from benchmarks.roads.turns import main

__all__ = ["main"]
