"""Where along a sweep the advice changes.

A point's best crew is the one that does most of its work. A threshold is the pair of neighbouring values
between which that crew changes or a detour starts to pay, so a finer step locates it better.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

from optimizer.studies.sweeps.cases import LABEL
from optimizer.studies.sweeps.point import Point

CREWS_KEY = "project.use_crews"
PAYS = 0.005  # a detour pays where it saves more than this share of the cost


@dataclass(frozen=True)
class Threshold:
    """The advice changes from `before` to `after` between two neighbouring values of a key."""

    kind: Literal["crew", "detour"]
    key: str
    low: float
    high: float
    before: str
    after: str
    where: dict[str, Any]
    """The other keys' values."""

    @property
    def label(self) -> str:
        """The change in a few words."""
        return f"{self.before} to {self.after}" if self.kind == "crew" else f"detour {self.after}"


def _advice(point: Point) -> dict[Literal["crew", "detour"], str]:
    if point.cost is None or point.best_crew is None:
        return {}
    if point.detour_pays is None:
        return {"crew": point.best_crew}
    return {"crew": point.best_crew, "detour": "pays" if point.detour_pays else "does not pay"}


def _along(key: str, line: list[Point], where: dict[str, Any]) -> Iterator[Threshold]:
    solved = sorted((point for point in line if point.cost), key=lambda point: point.values[key])
    for low, high in pairwise(solved):
        for kind, before in _advice(low).items():
            if (after := _advice(high).get(kind, before)) != before:
                yield Threshold(kind, key, low.values[key], high.values[key], before, after, where)


def numeric_keys(keys: Sequence[str], points: Sequence[Point]) -> list[str]:
    return [key for key in keys if all(type(point.values[key]) in (int, float) for point in points)]


def find_thresholds(keys: Sequence[str], points: Sequence[Point]) -> Iterator[Threshold]:
    """Along the first numeric key, with the others held. If that is just the crew, also for the cheapest."""
    if not (numeric := numeric_keys(keys, points)):
        return
    key = numeric[0]
    others = [other for other in keys if other not in (key, LABEL)]
    lines: dict[str, list[Point]] = defaultdict(list)
    cheapest: dict[float, Point] = {}
    for point in points:
        lines[repr([point.values[other] for other in others])].append(point)
        if point.total < cheapest.setdefault(point.values[key], point).total:
            cheapest[point.values[key]] = point
    if others == [CREWS_KEY]:
        yield from (found for found in _along(key, list(cheapest.values()), {}) if found.kind == "crew")
    for line in lines.values():
        yield from _along(key, line, {other: line[0].values[other] for other in others})
