"""The same closures in SUMO, in UXsim and in wzsim, with delay and queue length side by side."""

from benchmarks.roads.table import main

__all__ = ["main"]
