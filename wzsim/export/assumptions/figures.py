"""Figures as the assumptions write them, with their units."""

from wzsim.scenario.checked import Scenario
from wzsim.scenario.units import SPEED
from wzsim.scenario.wording import measured


def figure(number: float) -> str:
    return f"{round(number, 4):,.12g}"


def money(dollars: float) -> str:
    return f"${dollars:,.2f}".removesuffix(".00")


def length_text(scenario: Scenario, length: float) -> str:
    return f"{measured(length)} {scenario.length_unit}"


def speed_text(scenario: Scenario, speed: float) -> str:
    return SPEED.unit(scenario.units).figure.format(measured(speed))
