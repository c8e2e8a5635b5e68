"""Plotly figures of results. The report and the classroom draw them, and so can a notebook."""

from wzapp.figures.costs import convergence, distribution, items
from wzapp.figures.paths import paths
from wzapp.figures.queues import cumulative, queue
from wzapp.figures.studies import frontier
from wzapp.figures.sweeps import sweep
from wzapp.figures.traffic import routes, schedule
from wzapp.figures.weekly import closure_chart, week

__all__ = [
    "closure_chart",
    "convergence",
    "cumulative",
    "distribution",
    "frontier",
    "items",
    "paths",
    "queue",
    "routes",
    "schedule",
    "sweep",
    "week",
]
