"""Demand profiles: how many vehicles an hour want to use a road."""

import math
from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, WrapValidator, model_validator

from wzsim.scenario.declaration import Range, optional
from wzsim.scenario.shapes import ORIGINS, Shape, week_of
from wzsim.scenario.units import DAILY_FLOW, FACTOR, FLOW, SHARE
from wzsim.scenario.values import Amount, KeyProblem, Positive, Section, Share, Span, Word
from wzsim.support.clock import DAY, WEEKDAYS, parse_days
from wzsim.support.messages import Message, recalled, say

PERCENT_TOLERANCE = 2.0
A_DAY, A_WEEK = (24, 96), (168, 672)  # hourly, or by the quarter hour
_TYPICAL: dict[str, str] = {shape: f"Typical {shape.replace('-', ' ')}" for shape in ORIGINS}
MISREAD_COUNT = say(
    "If the column holds vehicles an hour for shorter intervals, <set rate = true beside "
    "counts|say so under “How the file is read”>. If it holds both directions, <choose one with"
    " column or where|name the column there>"
)


def _every_hour(value: Any) -> Any:
    return [value] * 24 if isinstance(value, int | float) else value


def flows_by_day(table: dict[str, Any]) -> dict[int, list[float]]:
    """A table such as {mon-fri = [...], sat = [...]} by the day's number, from 0 for Monday."""
    days: dict[int, list[Any]] = {}
    for key, flows in table.items():
        if not isinstance(flows, list) or len(flows) not in A_DAY:
            raise KeyProblem(key, "must be a list of 24 hourly or 96 quarter-hourly flows")
        for place, flow in enumerate(flows, start=1):
            if type(flow) not in (int, float) or not 0 <= flow < math.inf:
                raise KeyProblem(f"{key}[{place}]", "must be a number of at least 0, not {!r}", flow)
        for day in parse_days(key):
            if days.setdefault(day, flows) is not flows:
                raise KeyProblem(key, "gives {} a second profile. Remove one", WEEKDAYS[day])
    return days


def is_part_of_week(volumes: Any) -> bool:
    """Whether it is a table by day that leaves some days out."""
    try:
        return isinstance(volumes, dict) and len({day for key in volumes for day in parse_days(key)}) < 7
    except ValueError:
        return False


def _join_days(value: Any) -> Any:
    """A table by day as one week from Monday."""
    if not isinstance(value, dict):
        return value
    days = flows_by_day(value)
    if missing := [name for day, name in enumerate(WEEKDAYS) if day not in days]:
        raise ValueError(f"has no profile for {', '.join(missing)}. Give every day one")
    finest = max(map(len, days.values()))
    return [flow for day in range(7) for flow in days[day] for _ in range(finest // len(days[day]))]


def _as_message(note: Any, as_text: Callable[[Any], str]) -> Message:
    return note if isinstance(note, Message) else recalled(as_text(note))


class CountSource(Section):
    """What was read from a count file to make a profile."""

    file: str
    columns: tuple[str, ...] = ()
    rows: tuple[str, ...] = ()  # the filters that chose them, such as "Direction=NB"
    first_date: str | None = None
    last_date: str | None = None
    daily_total: Amount  # the mean, with each hour of the day at the mean of its counts
    notes: tuple[Annotated[str, WrapValidator(_as_message)], ...] = ()
    uncounted: tuple[Span, ...] = ()  # no closure may be up then

    def sentences(self) -> list[str]:
        columns = self.columns if len(self.columns) <= 4 else (f"{self.columns[0]} to {self.columns[-1]}",)
        parts = [self.file]
        if columns:
            parts.append(f"{'columns' if len(self.columns) > 1 else 'column'} {', '.join(columns)}")
        if self.rows:
            parts.append(f"where {' and '.join(self.rows)}")
        parts += [f"from {self.first_date} to {self.last_date}" if self.first_date else "with no dates"]
        return [
            f"Traffic was counted in {', '.join(parts)}: {self.daily_total:,.0f} vehicles a day.",
            *self.notes,
        ]


class Traffic(Section):
    """A [profile](scenario-files.md#profiles), which is the demand in one direction. Every `traffic` and
    `opposing_traffic` has these keys.

    Give `aadt` with `split` and either `percent` or `shape`, or give `volumes`. A scenario file may name
    `counts` instead. Loading it turns them into `volumes`, with their `source`.
    """

    aadt: Amount | None = optional(
        None, "AADT, both directions", DAILY_FLOW, Range(200, 500_000), "aadt", required=True
    )
    """Annual average daily traffic, as on your state's traffic map. For a one-way figure, send all of it in
    this direction."""
    percent: tuple[Amount, ...] | None = optional(
        None, "Percent of the day's traffic in each hour", form="shares", required=True
    )
    """24 numbers from 00:00, or 96 by the quarter hour, that add up to 100, give or take 2.

    They go with `aadt`."""
    shape: Word[Shape] | None = optional(
        None, "Traffic by the hour", form="aadt", blank="My own shares", choices=_TYPICAL
    )
    """A typical week has its own weekend. It is no count of your road.

    It goes with `aadt`, in place of `percent`."""
    split: Annotated[tuple[Share, ...], BeforeValidator(_every_hour)] = optional(
        (0.5,) * 24, "Share in this direction", SHARE, Range(0.1, 1), "aadt", kind="one_or_more"
    )
    """One number, or 24 for the hours from 00:00, or 96.

    It goes with `aadt`."""
    volumes: Annotated[tuple[Amount, ...] | None, BeforeValidator(_join_days)] = optional(
        None, "Flows in this direction", FLOW, form="flows", required=True
    )
    """24 numbers from 00:00, or 168 for a week from Monday. For quarter hours, give 96 or 672 numbers, still
    in vehicles an hour.

    A table by day will do too."""
    factor: Positive = optional(1.0, "Growth or season factor", FACTOR, Range(0.3, 2.5), "growth")
    """It multiplies the traffic: 1.03 adds 3%."""
    source: CountSource | None = optional(None, "The count behind it", form=None)
    """Its `file`, `columns`, `rows`, `first_date`, `last_date`, `daily_total` and `notes`. wzsim writes it
    when it saves a scenario with a count's `volumes`. Its `uncounted` spans allow no closure."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.volumes is not None:
            if clash := sorted(self.model_fields_set & {"aadt", "percent", "shape", "split"}):
                raise KeyProblem(clash[0], "cannot stand beside volumes or counts. Give one form of profile")
        elif self.aadt is None or (self.percent is None and self.shape is None):
            missing = "aadt" if self.aadt is None else "percent"
            advice = "Give aadt with percent or shape, or volumes, or counts"
            raise KeyProblem(missing, "is missing. {}", advice, kind="missing")
        elif self.percent is not None and self.shape:
            raise KeyProblem("shape", "cannot stand beside percent. Remove one")
        for key, sizes in (("percent", A_DAY), ("split", A_DAY), ("volumes", A_DAY + A_WEEK)):
            if (values := getattr(self, key)) is not None and len(values) not in sizes:
                advice = "Give 24, one for each hour from 00:00, or 96 by the quarter hour"
                raise KeyProblem(key, "has {} values. {}", len(values), advice)
        if self.percent is not None and abs(sum(self.percent) - 100) > PERCENT_TOLERANCE:
            raise KeyProblem("percent", "adds up to {:g}. Make it add up to 100", sum(self.percent))
        return self

    @property
    def weekly(self) -> bool:
        return self.shape is not None or len(self.volumes or ()) in A_WEEK

    @property
    def minutes(self) -> int:
        """For how long each flow holds."""
        sizes = {len(values or ()) for values in (self.percent, self.split, self.volumes)}
        return 15 if sizes & {96, 672} else 60

    def flows(self, *, whole_vehicles: bool = False) -> list[float]:
        """Vehicles an hour through the day, or the week from Monday. Those from AADT can be rounded down."""
        if self.volumes is not None:
            return [volume * self.factor for volume in self.volumes]
        if self.shape:
            week = week_of(self.shape)
            flows = [flow for day in range(7) for flow in self._day(week[day * 24 : (day + 1) * 24])]
        else:
            flows = self._day(self.percent or ())
        return [float(math.floor(flow + 1e-9)) for flow in flows] if whole_vehicles else flows

    def _day(self, percent: tuple[float, ...]) -> list[float]:
        assert self.aadt is not None
        size = DAY // self.minutes
        split = self.split
        shares = (percent[n * len(percent) // size] * split[n * len(split) // size] for n in range(size))
        return [self.aadt * self.factor * share / 100 * len(percent) / 24 for share in shares]

    def other_direction(self) -> Self:
        """The rest of the AADT."""
        return self.model_copy(update={"split": tuple(1 - share for share in self.split)})

    def typical_week(self, subject: str) -> str | None:
        """The caution that goes with a shape."""
        if not self.shape:
            return None
        return f"{subject} by the hour is typical of {ORIGINS[self.shape]}, and was not counted on this road."
