"""What a search tells its caller while it runs."""

from dataclasses import dataclass

from optimizer.result import Solution
from wzsim.support.progress import Progress, silent


@dataclass
class SearchMonitor:
    progress: Progress = silent
    best: Solution | None = None
    """What to return if the search is interrupted."""

    def offer(self, found: Solution) -> None:
        if self.best is None or found.cost <= self.best.cost:
            self.best = found
