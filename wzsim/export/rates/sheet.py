"""What closures cost road users, as a contract states it: by the day, by the hour and for reopening late."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import TYPE_CHECKING, Any, TypedDict

from wzsim.road.costs import Cost, Usage
from wzsim.scenario.checked import Scenario
from wzsim.support.clock import DAY, DAY_HEADINGS, WEEK, WEEKDAYS, format_time
from wzsim.support.notebook import Shown

if TYPE_CHECKING:
    import pandas

LATE_MINUTES = tuple(range(15, 121, 15))
LEAST_FEE = 25  # dollars an hour
ROUNDING = f"to two significant figures, with no fee under ${LEAST_FEE}"


class Fee(TypedDict):
    """An entry of `costs.lane_rental`: dollars for each hour closed at these times."""

    when: str
    rate: int


@dataclass(frozen=True)
class Rate:
    """What a closure costs road users, or what keeping it up longer adds. Where days vary, it is the mean."""

    start: int
    """Minutes from Monday 00:00."""
    end: int
    cost: Cost
    usage: Usage = field(repr=False)
    longest_delay: float
    """Minutes. Where days vary, it is the mean of each day's longest."""
    is_understated: bool
    """Whether traffic fills a full closure's detours, or under `tang-2008` a two-lane road's open lane."""

    @property
    def dollars(self) -> float:
        return self.cost.road_user

    @property
    def when(self) -> str:
        return f"{day_and_time(self.start)} to {day_and_time(self.end)}"


@dataclass(frozen=True)
class LateReopening:
    on_time: Rate
    """A closure through the whole of a window."""
    added: dict[int, Rate]
    """By the minutes late."""


@dataclass(frozen=True)
class RateSheet(Shown):
    """The dollars that road users lose to a closure of `closed_length` km or miles, through the week."""

    scenario: Scenario = field(repr=False)
    crew: int = field(repr=False)
    """The position of the crew whose closure is priced."""
    closed_length: float
    days: tuple[Rate, ...] = field(repr=False)
    hours: tuple[Rate, ...] = field(repr=False)
    """From Monday 00:00."""
    late: tuple[LateReopening, ...] = field(repr=False)
    warnings: tuple[str, ...] = ()
    cycle_seconds: float | None = None
    """On a two-lane road, the longest time in which each direction has one turn, with the mean traffic."""
    segments: tuple["RateSheet", ...] = field(default=(), repr=False)
    """Those of each segment, in each direction that is worked. This sheet then repeats the dearest."""
    segment: str | None = None
    """The name of the segment that is priced."""
    direction: str = "main"
    """In which that segment is priced."""

    @property
    def label(self) -> str:
        """The segment's name, with its direction if that is the opposing one."""
        suffix = " (opposing)" * (self.direction == "opposing")
        return (self.segment or "").removesuffix(suffix) + suffix

    @property
    def on_own_road(self) -> "RateSheet":
        """The same rates, with the scenario of the one segment that they are for."""
        return next((sheet for sheet in self.segments if sheet.label == self.label), self)

    @property
    def daily(self) -> dict[str, float]:
        """Dollars for a closure from midnight to midnight, by day."""
        return {day: rate.dollars for day, rate in zip(WEEKDAYS, self.days, strict=True)}

    @property
    def hourly(self) -> dict[str, list[float]]:
        """Dollars for a closure of one hour alone, by day and then from 00:00."""
        dollars = [rate.dollars for rate in self.hours]
        return {day: dollars[24 * number : 24 * (number + 1)] for number, day in enumerate(WEEKDAYS)}

    @property
    def rental_share(self) -> float:
        """The share of the cost that the lane rental charges. A weight of 0 is a contractor's, not a rate."""
        return self.scenario.costs.user_weight or 1.0

    @property
    def lane_rental(self) -> list[Fee]:
        """The hourly rates, rounded, as `costs.lane_rental` takes them."""
        return fees([rate.dollars * self.rental_share for rate in self.hours])

    def lane_rental_toml(self) -> str:
        """The lane rental as lines to paste into a scenario file."""
        lines = [
            "# Dollars for each hour that the lane is closed. Paste this under [costs] in a scenario.",
            "lane_rental = [",
            *(f'    {{ when = "{fee["when"]}", rate = {fee["rate"]} }},' for fee in self.lane_rental),
            "]",
        ]
        return "\n".join(lines) + "\n"

    def to_dict(self) -> dict[str, Any]:
        """The rates in dollars, as `wzsim rates --json` prints them. Times are hours from Monday 00:00.

        `daily` and `hourly` go by day, from `mon` to `sun`. `late` has, for each window, the cost of closing
        through it `on_time`, and the dollars `added` by the minutes late. `expected` is true where days vary.
        A corridor adds the `segment` and `direction` that those are for, and `segments`, each with these
        keys, its `name`, `direction` and `mileposts`.
        """
        return {
            "scenario": self.scenario.name,
            "units": self.scenario.units,
            "closed_length": self.closed_length,
            "cycle_seconds": self.cycle_seconds,
            "expected": self.scenario.days_vary,
            "daily": self.daily,
            "hourly": self.hourly,
            "late": [
                {
                    "when": window.on_time.when,
                    "start": window.on_time.start / 60,
                    "end": window.on_time.end / 60,
                    "on_time": window.on_time.dollars,
                    "added": {str(minutes): rate.dollars for minutes, rate in window.added.items()},
                }
                for window in self.late
            ],
            "lane_rental": self.lane_rental,
            "rental_share": self.rental_share,
            "warnings": list(self.warnings),
        } | self._places()

    def _places(self) -> dict[str, Any]:
        if self.segments:
            listed = [sheet.to_dict() for sheet in self.segments]
            return {"segment": self.segment, "direction": self.direction, "segments": listed}
        own = {
            "name": self.segment,
            "direction": self.direction,
            "mileposts": self.scenario.project.mileposts,
        }
        return own if self.segment else {}

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each figure, with its items."""
        import pandas

        rows = []
        for sheet in self.segments or (self,):
            own = [_row("daily", rate) for rate in sheet.days] + [
                _row("hourly", rate) for rate in sheet.hours
            ]
            for window in sheet.late:
                own += [_row("late", rate, minutes) for minutes, rate in window.added.items()]
            place = {"segment": sheet.segment, "direction": sheet.direction} if self.segments else {}
            rows += [place | row for row in own]
        frame = pandas.DataFrame(rows)
        return frame.drop(columns=[item for item in vars(Cost()) if not frame[item].any()])

    def _shown(self) -> tuple[list[str], "pandas.DataFrame"]:
        import pandas

        frame = pandas.DataFrame({"hour": [*map(format_time, range(0, DAY, 60)), "All day"]})
        for day, dollars in self.hourly.items():
            frame[day] = [*dollars, self.daily[day]]
        meaning = "The table gives the dollars that road users lose to a closure of that hour alone."
        if self.segments:
            meaning += f" It is for the dearest segment, “{self.label}”, and `segments` has each one's."
        return [f"{self.scenario.name}: road user costs", meaning], frame


def day_and_time(minute: int) -> str:
    day, minute = divmod(minute % WEEK, DAY)
    return f"{DAY_HEADINGS[day]} {format_time(minute)}"


def _row(kind: str, rate: Rate, minutes_late: int = 0) -> dict[str, Any]:
    return {
        "rate": kind,
        "start": day_and_time(rate.start),
        "end": day_and_time(rate.end),
        "minutes_late": minutes_late,
        "dollars": rate.dollars,
        **vars(rate.cost),
    }


def rounded(dollars: float) -> int:
    """An hour's fee, as `ROUNDING` describes it."""
    if dollars < LEAST_FEE:
        return LEAST_FEE if dollars >= LEAST_FEE / 2 else 0
    return round(float(f"{dollars:.2g}"))


def fees(hourly: Sequence[float]) -> list[Fee]:
    """The fees for a week's 168 rates. Neighbouring hours and days with the same rounded rate share a fee."""
    days_with: dict[tuple[int, int, int], list[int]] = defaultdict(list)
    for day in range(7):
        rates = [rounded(dollars) for dollars in hourly[24 * day : 24 * (day + 1)]]
        for rate, run in groupby(range(24), rates.__getitem__):
            hours = list(run)
            if rate:
                days_with[hours[0], hours[-1] + 1, rate].append(day)
    spans = []
    for (start, end, rate), days in days_with.items():
        for _, adjacent in groupby(enumerate(days), lambda numbered: numbered[1] - numbered[0]):
            neighbours = [day for _, day in adjacent]
            names = "-".join(dict.fromkeys(DAY_HEADINGS[neighbours[place]] for place in (0, -1)))
            spans.append((neighbours[0], start, f"{names} {start:02d}:00-{end:02d}:00", rate))
    return [Fee(when=when, rate=rate) for _, _, when, rate in sorted(spans)]
