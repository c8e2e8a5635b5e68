"""Scenarios for the rate sheet."""

import re
from pathlib import Path

INTERSTATE = re.findall(
    r"(?s)```toml \S+\n(.*?)```",
    (Path(__file__).parents[1] / "docs/guides/rates.md").read_text(encoding="utf-8"),
)[0]
STEADY = """
units = "us"
mainline = {{ lanes = 2, capacity = 4000, speed = 60, traffic.volumes = {volumes} }}
work_zone = {{ capacity = 1200, speed = 40, fixed_length = 2 }}
costs = {{ prices = "usdot-2024", truck_share = 0.2 }}
"""


def steady(folder, flow):
    path = folder / "steady.toml"
    path.write_text(STEADY.format(volumes=[flow] * 24))
    return path
