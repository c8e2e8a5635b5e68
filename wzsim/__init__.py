"""The road: what does this lane closure schedule cost?

The names below are the public ones. Modules inside the package may change between releases.
"""

from typing import TYPE_CHECKING

from wzsim.errors import InfeasibleError, InputError, InputWarning
from wzsim.lazy import on_demand

if TYPE_CHECKING:
    from wzsim.analytic.evaluate import evaluate
    from wzsim.counts.profile import read_counts
    from wzsim.results import Evaluation
    from wzsim.scenario.load import load_scenario
    from wzsim.scenario.model import Scenario
    from wzsim.schedule import Closure, load_schedule, save_schedule
    from wzsim.simulation.drivers import Driver
    from wzsim.simulation.result import Simulation
    from wzsim.simulation.simulate import simulate

__version__ = "0.1.0"
__all__ = [
    "Closure",
    "Driver",
    "Evaluation",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Scenario",
    "Simulation",
    "evaluate",
    "load_scenario",
    "load_schedule",
    "read_counts",
    "save_schedule",
    "simulate",
]
__getattr__ = on_demand(
    __name__,
    {
        "Closure": "schedule",
        "Evaluation": "results",
        "Scenario": "scenario.model",
        "evaluate": "analytic.evaluate",
        "read_counts": "counts.profile",
        "load_scenario": "scenario.load",
        "load_schedule": "schedule",
        "save_schedule": "schedule",
        "Driver": "simulation.drivers",
        "Simulation": "simulation.result",
        "simulate": "simulation.simulate",
    },
)
