"""Speed, memory and quality, measured. Run `python -m benchmarks [NAME ...]`."""

from pathlib import Path

RESULTS = Path(__file__).with_name("results")
NAMES = (
    "first_run",
    "genetic",
    "exact",
    "simulation",
    "expected",
    "corridor",
    "time_limit",
    "diversion",
    "calibration",
    "forecast",
    "finish",
    "permits",
    "district",
    "rates",
    "season",
    "robust",
    "parallel",
    "long_search",
    "project",
    "strategies",
    "teaching",
    "planner",
    "roads",
    "routes",
    "two_lane",
)
