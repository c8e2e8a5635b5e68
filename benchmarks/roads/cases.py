"""The closures that every simulator is given. Lengths are km, speeds km/h, flows vph and times hours."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

QUARTER = 0.25
JAM_SPACING = 7.62  # metres from one stopped car's front to the next one's
REACTION_SECONDS = 1.4
YELLOW_SECONDS = 3
DOWNSTREAM = 0.5  # from the closure's end to the entrance ramp
DETOUR_SPEED = 60.0


class Control(NamedTuple):
    """What directs the traffic of a two-lane road, and how SUMO's drivers behave under it."""

    name: str
    switch_seconds: int
    """From one green's end to the next one's start, besides the time to drive through."""
    reaction_seconds: float = REACTION_SECONDS
    gap_seconds: float = 3.0
    """An actuated green ends at such a gap in the traffic."""
    detector_seconds: float = 2.0
    """How far before the stop line that gap is measured, at the road's speed."""
    speed_spread: float = 0.1
    """Of drivers' desired speeds, as a share of the limit. This is SUMO's default."""


FLAGGER = Control("flagger", switch_seconds=5)
SIGNAL = Control("signal", switch_seconds=5)
# SUMO has no pilot car. These drivers all hold one speed, and leave a queue about 3.3 s apart.
# Their queue starts so slowly that a detector far from the stop line would end the green before it moved.
PILOT_CAR = Control(
    "pilot-car",
    switch_seconds=6,
    reaction_seconds=2.6,
    gap_seconds=4.0,
    detector_seconds=0.5,
    speed_spread=0.0,
)


class Detour(NamedTuple):
    name: str
    ramp: float
    """How far before the taper its exit is."""
    length: float
    metered: int | None = None
    """The flow that a signal at its end lets through."""


@dataclass(frozen=True)
class News:
    """How drivers in the other simulators learn the routes' times, which they add up link by link."""

    seconds: int | None = None
    """For how long a link's speed is averaged in SUMO, or kept in UXsim. None is their `USUAL_NEWS`."""
    link: float | None = None
    """The approach is cut into links of this length. Where it is None, it is cut only at the exits."""


@dataclass(frozen=True)
class Case:
    name: str
    demand: tuple[int, ...]
    """The flow that would reach the taper in each quarter of an hour."""
    lanes: int = 2
    """One of them is closed. On a road with one lane each way, the two directions take turns."""
    approach: float = 6.0
    """The road simulated before the taper, which must hold the whole queue."""
    length: float = 2.0
    speed: float = 105.0
    closure_speed: float = 72.0
    lifted: float = 6.0
    """The closure is up from time zero until then."""
    merge_early: bool = False
    detours: tuple[Detour, ...] = ()
    """In the order in which drivers come to their exits."""
    exit_every: int | None = None
    """One driver in so many takes the exit. Where it is None, drivers choose."""
    news: News = News()
    informed_every: int = 1
    """Where drivers choose, one in so many does. The rest keep to the mainline."""
    opposing: tuple[int, ...] = ()
    """On a two-lane road, the other direction's `demand`."""
    control: Control = FLAGGER
    greens: tuple[int, ...] = ()
    """The seconds of green that a signal shows to each direction."""
    poisson: bool = False
    """Whether each quarter's count is random too."""

    @property
    def two_lane(self) -> bool:
        return self.lanes == 1

    @property
    def changeover_seconds(self) -> int:
        """The yellow and the all-red, in SUMO's whole seconds."""
        return round(self.length / self.closure_speed * 3600) + self.control.switch_seconds

    @property
    def reopens(self) -> bool:
        """Whether the lane reopens while traffic is still coming."""
        return 0 < self.lifted <= len(self.demand) * QUARTER

    @property
    def lifted_second(self) -> float:
        """On a simulator's clock, which starts as the first vehicle may enter the approach."""
        return (self.lifted + self.approach / self.speed) * 3600

    @property
    def drivers_choose(self) -> bool:
        return bool(self.detours) and self.exit_every is None

    def cuts(self, default: float) -> list[int]:
        """Metres before the taper at which the approach's links start and end, furthest first."""
        cuts = {round(each.ramp * 1000) for each in self.detours} or {round(default * 1000)}
        if self.news.link:
            cuts |= {*range(0, max(cuts), round(self.news.link * 1000))}
        return sorted(cuts | {0, round(self.approach * 1000)}, reverse=True)

    def unclosed(self) -> Self:
        """The same road and traffic with no closure, against which delay is measured."""
        return replace(
            self,
            name="",
            lifted=0.0,
            merge_early=False,
            detours=(),
            exit_every=None,
            news=News(),
            informed_every=1,
            greens=(),
        )

    def exits(self, vehicle: int) -> bool:
        return self.exit_every is not None and vehicle % self.exit_every == 0

    def chooses(self, vehicle: int) -> bool:
        return self.drivers_choose and vehicle % self.informed_every == 0

    def departures(self, random: np.random.Generator | None = None, way: int = 0) -> NDArray[np.float64]:
        """Seconds at which vehicles set out: each quarter's count, evenly spaced or at random."""
        flows = self.opposing if way else self.demand
        counts = np.diff(np.round(np.cumsum([0, *flows]) * QUARTER)).astype(int)
        if random and self.poisson:
            counts = random.poisson(np.array(flows) * QUARTER)
        shares = [np.sort(random.random(n)) if random else (np.arange(n) + 0.5) / max(n, 1) for n in counts]
        return np.concatenate([(index + each) * QUARTER * 3600 for index, each in enumerate(shares)])


def _rush(offpeak: int, peak: int) -> tuple[int, ...]:
    """A peak from 00:30 to 01:30, and lighter traffic around it until 02:45."""
    return (offpeak,) * 2 + (peak,) * 4 + (offpeak,) * 5


def _turns(
    control: Control, length: float, flow: int, opposing: int = 0, greens: tuple[int, ...] = ()
) -> Case:
    """Two hours of steady traffic on a two-lane road, the same each way unless `opposing` is given."""
    flows = f"{flow} and {opposing}" if opposing else flow
    timing = f", green {' and '.join(map(str, dict.fromkeys(greens)))} s" if greens else ""
    return Case(
        f"{length:g} km, {flows} vph{timing}",
        (flow,) * 8,
        opposing=(opposing or flow,) * 8,
        lanes=1,
        approach=4.0 if length * flow > 1000 else 2.0,
        length=length,
        speed=80.0,
        closure_speed=50.0,
        control=control,
        greens=greens,
    )


def release(lanes: int) -> Case:
    """A lane that reopens on a long queue, which then leaves at the open road's capacity."""
    return Case("", (1700 * lanes,) * 2, lanes=lanes, approach=5.0, length=1.0, lifted=QUARTER)


CHOICES = (
    Case("Exit at 1 km, drivers choose", _rush(800, 2200), detours=(Detour("near", 1.0, 5.0),)),
    Case(
        "Two detours, drivers choose",
        _rush(800, 2400),
        detours=(Detour("far", 2.0, 6.5), Detour("near", 1.0, 4.5, metered=360)),
    ),
)
# The first of those again, with one thing after another changed in what their drivers know.
_FRESH = News(seconds=10, link=0.2)
EXPERIMENTS = (
    replace(CHOICES[0], name="Speeds of the last 10 s", news=News(seconds=10)),
    replace(CHOICES[0], name="Speeds of the last 3 minutes", news=News(seconds=180)),
    replace(CHOICES[0], name="10 s, on links of 200 m", news=_FRESH),
    replace(CHOICES[0], name="The same, and only half choose", news=_FRESH, informed_every=2),
)
CLOSURES = (
    Case("2 lanes to 1, 1,650 vph", _rush(800, 1650), approach=3.0),
    Case("2 lanes to 1, 1,750 vph", _rush(800, 1750), approach=4.0),
    Case("2 lanes to 1, 1,900 vph", _rush(800, 1900), approach=5.0),
    Case("2 lanes to 1, 2,200 vph", _rush(800, 2200), approach=6.0),
    Case("3 lanes to 2, 3,900 vph", _rush(1600, 3900), lanes=3, approach=6.0),
    Case("Reopens on a queue, 1,900 vph", _rush(0, 1900), approach=4.0, lifted=1.0),
    Case(
        "Exit at 0.5 km, 1 in 6 takes it", _rush(800, 2200), detours=(Detour("near", 0.5, 5.0),), exit_every=6
    ),
)
SUMO_ONLY = (Case("Early merge, 1,900 vph", _rush(800, 1900), approach=8.0, merge_early=True),)
# The heavier flows take about 0.8 of the lane's saturation flow, or 0.9 of a signal's capacity.
TWO_LANE = (
    _turns(FLAGGER, 0.3, 200),
    _turns(FLAGGER, 0.3, 500),
    _turns(FLAGGER, 0.3, 620),
    _turns(FLAGGER, 1.0, 200),
    _turns(FLAGGER, 1.0, 620),
    _turns(FLAGGER, 1.0, 600, opposing=200),
    _turns(FLAGGER, 2.0, 200),
    _turns(FLAGGER, 2.0, 400),
    _turns(FLAGGER, 2.0, 620),
    _turns(SIGNAL, 0.3, 150, greens=(30, 30)),
    _turns(SIGNAL, 0.3, 380, greens=(30, 30)),
    _turns(SIGNAL, 0.3, 480, opposing=200, greens=(40, 20)),
    _turns(SIGNAL, 0.6, 150, greens=(45, 45)),
    _turns(SIGNAL, 0.6, 350, greens=(45, 45)),
    _turns(SIGNAL, 1.0, 150, greens=(60, 60)),
    _turns(SIGNAL, 1.0, 320, greens=(60, 60)),
    _turns(PILOT_CAR, 0.3, 150),
    _turns(PILOT_CAR, 0.3, 430),
    _turns(PILOT_CAR, 1.5, 150),
    _turns(PILOT_CAR, 1.5, 430),
    _turns(PILOT_CAR, 1.5, 400, opposing=150),
    _turns(PILOT_CAR, 3.0, 150),
    _turns(PILOT_CAR, 3.0, 430),
)
# Near a signal's capacity, delay depends on chance runs of heavy traffic, which exact counts leave out.
BUSY_SIGNALS = tuple(replace(each, poisson=True) for each in TWO_LANE if each.greens and each.demand[0] > 300)
# A signal whose greens never clear the queue, which shows how much of a green drivers use.
OVERLOADED_SIGNAL = _turns(SIGNAL, 0.3, 500, greens=(30, 30))
