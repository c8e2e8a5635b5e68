"""Whether each closure kept the limits as often as `limits.reliability` asks, in a simulation.

The verdict rests on the closure that failed most often. The worst of many can look bad by luck, so the
lower end of its interval shares its 2.5% of doubt among all the closures.
"""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from wzsim.results import Priced
from wzsim.road.arrays import Floats, Records
from wzsim.road.days import for_reliability
from wzsim.scenario.checked import Scenario
from wzsim.schedule.closures import closure_numbers
from wzsim.simulation.measures.statistics import chance_interval
from wzsim.support.messages import joined, say

HELD = "held"
DID_NOT_HOLD = "did not hold"
TOO_FEW = "too few replications"
MOST_TO_ADVISE = 20_000  # replications
_LIMITED = {"max_queue": "queue_length", "max_delay": "longest_delay"}


@dataclass(frozen=True)
class Reliability:
    """The verdict on `limits.reliability`. It rests on the closure that exceeded a limit most often."""

    required: float
    closure: int
    """That closure's place in `closures`, from 0."""
    chance: float
    """The share of replications in which it exceeded either limit."""
    ci95: tuple[float, float]
    """The 95% interval of the riskiest closure's chance, allowing for its being picked as the worst."""
    replications: int

    @property
    def allowed(self) -> float:
        """The greatest chance that a closure may have of exceeding a limit."""
        return round(1 - self.required, 12)

    @property
    def verdict(self) -> str:
        """It is "held" or "did not hold" if the whole interval says so, or else "too few replications"."""
        if self.ci95[1] <= self.allowed:
            return HELD
        return DID_NOT_HOLD if self.ci95[0] > self.allowed else TOO_FEW

    @property
    def replications_to_tell(self) -> int | None:
        """About how many would settle an open verdict. None if it is settled, or too close ever to be."""
        if self.verdict != TOO_FEW or self.chance == self.allowed:
            return None
        reach = self.ci95[self.chance < self.allowed] - self.chance  # towards the chance that is allowed
        needed = 2 * max(
            self.replications * (reach / (self.allowed - self.chance)) ** 2 * (0 < self.chance < 1),
            self.replications,
            fewest_to_show(self.required),
        )
        digit = 10 ** math.floor(math.log10(needed))
        return math.ceil(needed / digit) * digit if needed <= MOST_TO_ADVISE else None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"verdict": self.verdict, "replications_to_tell": self.replications_to_tell}


def over_limit(scenario: Scenario, samples: dict[str, Floats]) -> dict[str, Any]:
    """For each limit that is set, whether each of these queue lengths or delays passes it."""
    return {
        key: samples[name] > most + 1e-9
        for key, name in _LIMITED.items()
        if (most := getattr(scenario.limits, key)) is not None
    }


def fewest_to_show(required: float) -> int:
    """The replications that show a reliability to hold, if no closure exceeds a limit in any of them."""
    return math.ceil(math.log(0.025) / math.log(required))


def judge(required: float, passed: Records, *, is_random: bool) -> Reliability:
    """From whether a limit was exceeded, by [replication, closure]."""
    replications, closures = passed.shape
    chances = passed.mean(axis=0)
    chance = float(chances.max())
    low = high = chance
    if is_random:
        low = chance_interval(chance, replications, 0.025 / closures)[0]  # any might look bad by luck
        high = chance_interval(chance, replications)[1]
    return Reliability(
        required=required,
        closure=int(chances.argmax()),
        chance=chance,
        ci95=(low, high),
        replications=replications,
    )


def percent(share: float) -> str:
    """Only what is certain is called 0% or 100%."""
    if 0 < share < 0.001 or 0.999 < share < 1:
        return "under 0.1%" if share < 0.5 else "over 99.9%"
    return f"{share:.{0 if share in (0, 1) else 1}%}"


ARRIVALS_IN_WORDS = {
    "poisson": "random arrivals",
    "even": "even arrivals",
    "bunched": "bunched arrivals",
    "measured": "measured arrivals",
    "function": "the function's arrivals",
}


def traffic_in_words(scenario: Scenario, arrivals: str) -> str:
    """What was simulated, in a phrase."""
    return ARRIVALS_IN_WORDS[arrivals] + " and days that vary" * scenario.days_vary


def in_words(found: Reliability, result: Priced, arrivals: str, *, searched: bool = False) -> str:
    """The verdict, its grounds and what to do. If `searched`, the schedule was chosen on the simulation."""
    stated = f"reliability of {found.required * 100:g}%"
    under = f"with {traffic_in_words(result.scenario, arrivals)}"
    verdict = {
        HELD: f"The {stated} held {under}.",
        DID_NOT_HOLD: f"The {stated} did not hold {under}.",
        TOO_FEW: f"There are too few replications to tell whether the {stated} holds {under}.",
    }[found.verdict]
    sentences = [verdict, _grounds(result, found), *_advice(found, searched)]
    if for_reliability(result.scenario) is not result.scenario:
        left_out = "The simulation leaves out `uncertainty.capacity_cv` and `(uncertainty.)demand_cv`."
        sentences.append(say(left_out + " Only the analytic model counts them."))
    return joined(" ", sentences)


def _grounds(result: Priced, found: Reliability) -> str:
    runs = f"{found.replications:,} replication{'s' * (found.replications != 1)}"
    low, high = found.ci95
    interval = f"95% interval {percent(low)} to {percent(high)}; " * (low < high)
    allowed = f"({interval}{found.allowed * 100:g}% is allowed)"
    if not found.chance:
        return f"No closure exceeded a limit in {runs} {allowed}."
    riskiest = result.closures[found.closure]
    span = result.scenario.clock.span(riskiest.start, riskiest.end)
    return (
        f"The riskiest closure, number {closure_numbers(result.closures)[found.closure]} ({span}), "
        f"exceeded a limit in {percent(found.chance)} of {runs} {allowed}."
    )


def _advice(found: Reliability, searched: bool) -> Iterator[str]:
    if found.verdict == HELD:
        return
    if needed := found.replications_to_tell:
        yield say(
            "To tell, {} `--replications {}`.", "simulate this schedule with" if searched else "give", needed
        )
    elif found.verdict == TOO_FEW:
        yield "That is so near what is allowed that more replications will hardly tell."
    if not searched:
        yield say("For a schedule that keeps it under random arrivals, use optimize `--fitness simulation`.")
    elif found.verdict == DID_NOT_HOLD:
        yield "To make room for a safer schedule, allow more time or more hours of work, or ease the limits."
