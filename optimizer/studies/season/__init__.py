"""Several jobs planned together. `file` reads them, `rules` says what they share, and `search` plans them."""

from optimizer.studies.season.study import Season, season

__all__ = ["Season", "season"]
