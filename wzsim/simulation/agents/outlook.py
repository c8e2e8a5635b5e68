"""What a driver at an exit sees of the routes."""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self


class Route(NamedTuple):
    """A detour that is open to the driver."""

    name: str
    minutes: float
    """By this detour to the last entrance ramp, with the waits before its exit and on its ramp."""
    leaves_here: bool
    """If not, it leaves from a later exit, where the driver will be asked again."""


class _Times(NamedTuple):
    mainline_minutes: float
    """From here to the last entrance ramp, with the wait. It is infinite at a full closure."""
    detour_minutes: float
    """From here to the last entrance ramp by the quickest of the `routes`, with its waits."""
    wait_minutes: float
    """The wait behind every vehicle ahead that is bound for the taper, queued or still approaching."""


class Outlook(_Times):
    """What lies ahead of a driver at an exit. As a tuple it is its three times, in minutes.

    Make one to test a rule by itself: `Outlook(mainline_minutes=9, detour_minutes=8, wait_minutes=2)`.
    """

    routes: tuple[Route, ...] = ()
    """The detours that this driver can still take, in the order of their exits."""

    def __new__(
        cls, mainline_minutes: float, detour_minutes: float, wait_minutes: float, routes: Iterable[Route] = ()
    ) -> Self:
        outlook = tuple.__new__(cls, (mainline_minutes, detour_minutes, wait_minutes))
        outlook.routes = tuple(routes)
        return outlook

    @property
    def quickest(self) -> Route | None:
        """The route with the fewest minutes, or None if there are no `routes`."""
        return min(self.routes, key=lambda route: route.minutes, default=None)

    def _replace(self, **changes: Any) -> Self:
        fields: dict[str, Any] = {**self._asdict(), "routes": self.routes, **changes}
        return type(self)(**fields)

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}, routes={self.routes})"
