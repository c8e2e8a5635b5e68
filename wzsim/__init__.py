"""The road: what does this lane closure schedule cost?

The names below are the public ones. Modules inside the package may change between releases.
"""

from typing import TYPE_CHECKING

from wzsim.support.errors import InfeasibleError, InputError, InputWarning
from wzsim.support.lazy import on_demand, public_names

if TYPE_CHECKING:
    from wzsim.analytic.evaluate import evaluate
    from wzsim.calibration.calibrate import calibrate
    from wzsim.export.save import save_schedule
    from wzsim.readers.counts.profile import read_counts
    from wzsim.readers.scenarios.load import load_scenario
    from wzsim.readers.schedules.load import load_schedule
    from wzsim.results import Evaluation
    from wzsim.scenario.checked import Scenario
    from wzsim.schedule.closures import Closure
    from wzsim.simulation.agents.drivers import Driver
    from wzsim.simulation.agents.highway import Highway
    from wzsim.simulation.agents.outlook import Outlook
    from wzsim.simulation.result import Simulation
    from wzsim.simulation.simulate import simulate

__version__ = "1.0.0"
__all__ = [
    "Closure",
    "Driver",
    "Evaluation",
    "Highway",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Outlook",
    "Scenario",
    "Simulation",
    "calibrate",
    "evaluate",
    "load_scenario",
    "load_schedule",
    "read_counts",
    "save_schedule",
    "simulate",
]
__dir__ = public_names([*__all__, "__version__"])
__getattr__ = on_demand(
    __name__,
    {
        "Closure": "schedule.closures",
        "Evaluation": "results",
        "Scenario": "scenario.checked",
        "calibrate": "calibration.calibrate",
        "evaluate": "analytic.evaluate",
        "read_counts": "readers.counts.profile",
        "load_scenario": "readers.scenarios.load",
        "load_schedule": "readers.schedules.load",
        "save_schedule": "export.save",
        "Driver": "simulation.agents.drivers",
        "Highway": "simulation.agents.highway",
        "Outlook": "simulation.agents.outlook",
        "Simulation": "simulation.result",
        "simulate": "simulation.simulate",
    },
)
