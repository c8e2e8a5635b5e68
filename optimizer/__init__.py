"""The search: which lane closure schedule is cheapest?

The names below are the public ones. Modules inside the package may change between releases.
"""

from optimizer.genetic.settings import GeneticSettings
from optimizer.parallel.pool import Pool
from optimizer.result import Interrupted, Result
from optimizer.solve import solve
from optimizer.studies.chart.windows import windows
from optimizer.studies.compare import compare
from optimizer.studies.finish import finish
from optimizer.studies.frontier import frontier
from optimizer.studies.permits import permits
from optimizer.studies.policy import policy
from optimizer.studies.rank import rank
from optimizer.studies.rates import rates
from optimizer.studies.season import season
from optimizer.studies.strategies import strategies
from optimizer.studies.sweeps.sweep import sweep
from wzsim.support.lazy import public_names

__all__ = [
    "GeneticSettings",
    "Interrupted",
    "Pool",
    "Result",
    "compare",
    "finish",
    "frontier",
    "permits",
    "policy",
    "rank",
    "rates",
    "season",
    "solve",
    "strategies",
    "sweep",
    "windows",
]
__dir__ = public_names(__all__)
