"""The search: which lane closure schedule is cheapest?

The names below are the public ones. Modules inside the package may change between releases.
"""

from optimizer.genetic.settings import GeneticSettings
from optimizer.result import Result
from optimizer.solve import solve
from optimizer.studies.compare import compare
from optimizer.studies.frontier import frontier

__all__ = ["GeneticSettings", "Result", "compare", "frontier", "solve"]
