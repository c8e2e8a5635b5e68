"""`[search]`: which schedule counts as the best."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wzsim.scenario.declaration import Range, optional
from wzsim.scenario.values import Amount, KeyProblem, Section, Word

_AIMS = {
    "analytic": "The cost with the mean traffic",
    "expected": "The mean cost over days that vary",
    "simulation": "The simulated cost (slow)",
}


class Search(Section):
    """Which plan is the best, so that a saved job gives one answer in the planner and on the command line.

    A new job in the planner has `fitness = "expected"` and `within = 0.1`. The flags of the same names
    override them.

    `optimize`, `compare`, `finish`, `rank`, `sweep` and `strategies` follow both keys, and a strategy may
    set its own. `frontier` follows only `fitness`, and `season` neither. A study or a `--method` that
    leaves a key aside says so. `frontier`, `rank` and `strategies` refuse `"simulation"`.
    """

    fitness: Word[Literal["analytic", "expected", "simulation"]] = optional(
        "analytic", "Cost to make least", form="search", choices=_AIMS
    )
    """Busy days cost more than quiet days save, so a plan for days that vary keeps further from the peaks.

    It is as `--fitness` takes it. Where days do not vary, "expected" is the same as "analytic"."""
    within: Annotated[Amount, Field(le=100)] | None = optional(
        None,
        "Extra cost allowed for an earlier finish, in per cent",
        usual=Range(0, 25),
        form="search",
        example=0.1,
    )
    """The plan is the one that ends first of those that cost at most so many per cent more than the least.

    It is as `--within` takes it, so 0.1 is one part in a thousand."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.fitness == "simulation" and self.within is not None:
            raise KeyProblem("within", "cannot be kept by a search on the simulation. Remove it")
        return self
