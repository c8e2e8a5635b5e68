"""One search for each variant of a scenario, as a sweep and a comparison of strategies both need."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from optimizer.parallel.pool import Pool, give_way
from optimizer.result import Interrupted, Result
from optimizer.solve import solve
from wzsim.readers.scenarios.load import load_scenario
from wzsim.readers.scenarios.strategies import Refusal
from wzsim.scenario.checked import Scenario
from wzsim.support.errors import InfeasibleError

_TINY = {
    "conventions": "standard",
    "project.length": 0.4,
    "project.max_duration": 8,
    "variability.demand_cv": 0.1,
}


class Outcome(NamedTuple):
    """A variant's best schedule, or the reason why it has none."""

    status: str  # "proven", "best found", "infeasible" (with a proof), "none found" or "invalid"
    result: Result | None = None
    reason: str | None = None


def search_variant(options: dict[str, Any], variant: Scenario | Refusal) -> Outcome:
    """Search on one core, as a pool's task. The `options` are arguments of `solve`."""
    if isinstance(variant, Refusal):
        return Outcome("invalid", reason=variant.reason)
    try:
        result = solve(variant, workers=1, progress=give_way, **options)
    except InfeasibleError as error:
        return Outcome("infeasible" if error.proven else "none found", reason=str(error))
    except Interrupted:
        raise KeyboardInterrupt from None  # one variant's best so far answers nothing
    return Outcome("proven" if result.proven else "best found", result)


@contextmanager
def pool_for(
    searches: int, options: dict[str, Any], workers: int | None, ray_address: str | None
) -> Iterator[Pool]:
    """A pool for so many searches. A tiny one is run first, so that the workers find the code compiled."""
    with Pool(workers, ray_address) as pool:
        if searches > 1 and (pool.workers > 1 or ray_address):
            search_variant(options, load_scenario("tang-b", _TINY))
        yield pool
