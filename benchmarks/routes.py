"""Drivers who choose among one or two detours, in SUMO, in UXsim and in wzsim."""

from benchmarks.roads.choices import main

__all__ = ["main"]
