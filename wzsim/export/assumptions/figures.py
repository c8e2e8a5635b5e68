"""Figures as the assumptions write them, with their units."""

from wzsim.scenario.checked import Scenario
from wzsim.scenario.units import SPEED
from wzsim.scenario.wording import measured


def figure(number: float) -> str:
    """Four significant digits, or else to a tenth, which spares a converted unit its long tail."""
    whole_digits = len(str(abs(int(number)))) if abs(number) >= 1 else 0
    return f"{round(number, max(1, 4 - whole_digits)):,.12g}"


def money(dollars: float) -> str:
    return f"${dollars:,.2f}".removesuffix(".00")


def length_text(scenario: Scenario, length: float) -> str:
    return f"{measured(length)} {scenario.length_unit}"


def speed_text(scenario: Scenario, speed: float) -> str:
    return SPEED.unit(scenario.units).figure.format(measured(speed))
