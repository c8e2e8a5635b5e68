"""A two-lane road with a job of fixed length, on which little is given."""

import wzsim
from wzsim.readers.scenarios.load import parse_scenario

ROAD = """
name = "County road"
units = "us"
costs = { value_of_time = 25 }
mainline = { layout = "two-lane", speed = 55, traffic = { aadt = 8000, shape = "arterial", split = 0.6 } }
work_zone.speed = 25
work_zone.taper_length = 0.1
"""
JOB = """
work_zone.setup_cost = 500
work_zone.setup_time = 0
work_zone.fixed_length = 0.4
project = { length = 400, max_duration = 500, start = "Mon 00:00" }
crews = [{ name = "deck", unit_cost = 400, unit_time = 1 }]
"""


def county_road(values=None, **work_zone):
    values = {f"work_zone.{key}": value for key, value in work_zone.items()} | (values or {})
    return parse_scenario(ROAD + JOB, "road.toml", values, None)


def steady(forward, opposing):
    flows = {"traffic": forward, "opposing_traffic": opposing}
    return {f"mainline.{key}": {"volumes": [flow] * 24} for key, flow in flows.items()}


def closed(scenario, *spans):
    return wzsim.evaluate(scenario, [wzsim.Closure(start, end, "deck") for start, end in spans])
