"""`[weather]`: the days on which nobody can work."""

import calendar
import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wzsim.scenario.declaration import Range, optional
from wzsim.scenario.units import CHANCE, RAIN, SHARE, TEMPERATURE
from wzsim.scenario.values import Amount, KeyProblem, Name, OneOrMore, Section, Share, Word
from wzsim.support.messages import say

RECORD_KEYS = ("record", "max_rain", "min_temperature", "record_units", "station")


class RecordSource(Section):
    """What was read from a daily record to make the monthly shares."""

    file: str
    units: str  # of the scenario when it was read, and so of its rule
    rule: dict[str, object]  # the other `RECORD_KEYS` that were given
    notes: tuple[str, ...] = ()

    def __hash__(self) -> int:
        """A scenario is a cache's key, and `rule` has no hash."""
        return hash((self.file, self.notes))


class Weather(Section):
    """The days on which nobody can work.

    They change no price of a schedule, and give [the chance of finishing on time](../guides/weather.md). A
    saved scenario holds the shares in place of a record, with a `source` that names its `file`, `units`
    and `rule`.
    """

    lost_share: OneOrMore[Share] | None = optional(
        None,
        "Days lost to weather",
        SHARE,
        Range(0, 1),
        "weather 1",
        blank="None",
        example=0.2,
        kind="one_or_more",
    )
    """One figure for the whole year, or 12 from January. A lost day loses every closure that would start in
    it.

    Twelve need a date in `project.start`. See [weather](../guides/weather.md)."""
    lost_again: OneOrMore[Share] | None = optional(
        None,
        "Chance of losing the day after a lost day",
        CHANCE,
        Range(0, 1),
        "weather 2",
        blank="As for any day",
        example=0.5,
        kind="one_or_more",
    )
    """Bad days come in runs, so this is usually more than the share of days lost. Give one figure, or 12
    from January."""
    record: Annotated[str, Field(strict=True)] | None = optional(None, "Daily weather record", form=None)
    """A file of each day's rain and temperature, such as NOAA's daily summaries, in place of `lost_share`.

    Loading it gives `lost_share` and `lost_again` for each month, so a saved scenario needs no other file."""
    max_rain: Amount | None = optional(
        None, "Most rain on a working day", RAIN, form=None, blank="No limit", example=0.2
    )
    """A day of the record with more rain than this is lost."""
    min_temperature: Annotated[float, Field(strict=True, ge=-100, le=100)] | None = optional(
        None, "Lowest mean temperature of a working day", TEMPERATURE, form=None, blank="No limit"
    )
    """A day of the record whose mean is under this is lost."""
    record_units: Word[Literal["us", "metric", "tenths"]] | None = optional(
        None, "Units of the record", form=None, blank="The scenario's"
    )
    """Inches and °F, which NOAA calls standard; mm and °C; or tenths of a mm and of a °C, as in NOAA's raw
    files. A heading that names its unit needs none."""
    station: Name | None = optional(None, "Weather station", form=None)
    """Its code or its name, where the record holds several."""
    source: RecordSource | None = optional(None, "The record behind it", form=None)
    """wzsim writes it when it saves a scenario with a record's shares."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.record is not None:
            if self.lost_share is not None:
                raise KeyProblem("record", "gives `(weather.)lost_share`, which is there too. Remove one")
            if self.max_rain is None and self.min_temperature is None:
                raise KeyProblem(
                    "record",
                    "needs the contract's rule for a lost day. Give `(weather.)max_rain`, such as 0.2 inches "
                    "or 5 mm, `(weather.)min_temperature`, such as 40°F or 4.4°C, or both",
                )
            return self
        for key in RECORD_KEYS:
            if getattr(self, key) is not None:
                raise KeyProblem(key, "is for reading a file. Name that in `weather.record`, or remove this")
        if self.lost_share is None:
            raise KeyProblem("lost_share", "is missing. Give it<, or a daily `weather.record`|>")
        for key in ("lost_share", "lost_again"):
            if (values := getattr(self, key)) is not None and len(values) not in (1, 12):
                raise KeyProblem(key, "has {} entries. Give one, or 12 from January", len(values))
        self._check_runs()
        return self

    def _check_runs(self) -> None:
        for month, (share, again) in enumerate(self.by_month, start=1):
            when = f" in {calendar.month_name[month]}" if self.is_seasonal else ""
            if again == 1 and share < 1:
                raise KeyProblem(
                    "lost_again", "is {:g@}{}, so bad weather would never end. Lower it", 1, when
                )
            if again < (least := least_lost_again(share)) - 1e-9:
                clash = say("is {:g@}{}, too low to lose {:.3g}% of the days", again, when, share * 100)
                mend = say("Make it at least {:g@}, or leave it out", math.ceil(least * 1000 - 1e-6) / 1000)
                raise KeyProblem("lost_again", "{}. {}", clash, mend)

    @property
    def by_month(self) -> list[tuple[float, float]]:
        """From January: the share of days that are lost, and the chance of losing one after a lost one."""
        shares = self.lost_share or (0.0,)
        again = self.lost_again or shares
        return [(shares[month % len(shares)], again[month % len(again)]) for month in range(12)]

    @property
    def is_seasonal(self) -> bool:
        """Whether the months differ."""
        return len(set(self.by_month)) > 1


def least_lost_again(share: float) -> float:
    """Where over half the days are lost, some must follow a lost one, even if every good day stands alone."""
    return 2 - 1 / max(share, 0.5)
