"""What a search tells its caller while it runs."""

from dataclasses import dataclass

from optimizer.result import Found
from wzsim.progress import Progress, silent


@dataclass
class Watch:
    progress: Progress = silent
    best: Found | None = None
    """What to return if the search is interrupted."""

    def offer(self, found: Found) -> None:
        if self.best is None or found.cost <= self.best.cost:
            self.best = found
