"""How a search is to be run. The settings check themselves, and each other."""

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

from optimizer.genetic.settings import GeneticSettings
from wzsim.scenario.checked import Scenario
from wzsim.scenario.keys.search import Search
from wzsim.simulation.arrivals.kinds import GivenArrivals
from wzsim.simulation.experiment import check_engine
from wzsim.simulation.measures.statistics import STATISTICS
from wzsim.support.errors import InputError, check_choice, check_count, check_positive, warn
from wzsim.support.messages import Weight, say

if TYPE_CHECKING:
    from wzsim.simulation.agents.drivers import Driver

METHODS = ("exact", "ga", "ga-string", "sequential")
EXACT_FITNESSES = ("analytic", "expected")
FITNESSES = (*EXACT_FITNESSES, "simulation")


def fitness_of(scenario: Scenario, given: str | None = None) -> str:
    """The fitness that is given, or else the scenario's, in which days that do not vary have no mean."""
    if given is not None:
        return given
    if scenario.search.fitness == "expected" and not scenario.days_vary:
        return "analytic"
    return scenario.search.fitness


def exact_fitness_of(scenario: Scenario, given: str | None, study: str) -> str:
    """As `fitness_of`, for a study that has only the exact search, and so refuses the simulation."""
    fitness = fitness_of(scenario, given)
    if given is None and fitness == "simulation":
        fault = "`search.fitness` asks for the simulation, which {} cannot use. Choose another."
        raise InputError(say(fault, study))
    check_choice("fitness", fitness, EXACT_FITNESSES)
    return fitness


def chosen_search(
    scenario: Scenario, method: str | None, fitness: str | None, within: float | None
) -> tuple[str, str, float | None]:
    """The method, the fitness and `within`: as given, or else from the scenario's `[search]`.

    A key that cannot go with what is given yields to it, with a warning.
    """
    if fitness is None:
        fitness = fitness_of(scenario)
        needs = {"expected": "exact", "simulation": "ga"}.get(fitness)
        wanted = method or ("exact" if within is not None else needs)
        if needs and wanted != needs:
            warn_unused("fitness", f"the method {wanted}")
            fitness = "analytic"
    method = method or ("ga" if fitness == "simulation" else "exact")
    if within is None and scenario.search.within is not None:
        if method == "exact":
            within = scenario.search.within
        else:
            warn_unused("within", f"the method {method}")
    return method, fitness, within


def warn_unused(key: str, user: str) -> None:
    """Say that a method or a study cannot follow a key of `[search]`."""
    warn(say("`search.{}` is left aside, since {} cannot use it.", key, user, weight=Weight.NOTE))


def for_least_cost(scenario: Scenario) -> Scenario:
    """The scenario without its `[search]`, so that the cheapest plan for the mean traffic is sought."""
    return scenario.model_copy(update={"search": Search()})


@dataclass(frozen=True)
class SearchSettings:
    """The arguments of `solve` that decide its result."""

    method: str
    _: KW_ONLY
    fitness: str
    time_limit: float | None
    seed: int
    runs: int
    genetic: GeneticSettings | None
    objective: str
    engine: str | None
    driver: "type[Driver] | None"
    replications: int | None
    within: float | None = None
    arrivals: GivenArrivals = "poisson"

    def __post_init__(self) -> None:
        self._check_each()
        self._check_together()
        if self.fitness == "simulation":
            check_engine(self.simulation_engine, self.driver)

    @property
    def simulation_engine(self) -> str:
        return self.engine or ("simpy" if self.driver else "compiled")

    def _check_each(self) -> None:
        check_choice("fitness", self.fitness, FITNESSES)
        check_choice("method", self.method, METHODS)
        check_choice("objective", self.objective, STATISTICS)
        check_count("seed", self.seed, 0, 2**63 - 1)
        check_count("runs", self.runs, 1, 10_000)
        if self.replications is not None:
            check_count("replications", self.replications, 2, 50_000)
        if self.time_limit is not None:
            check_positive("time_limit", self.time_limit)
        if self.within is not None and not 0 <= self.within <= 100:
            raise InputError(f"within must be a percentage from 0 to 100, such as 0.1, not {self.within}.")

    def _check_together(self) -> None:
        method = self.method
        for_simulation = self.engine or self.driver or self.replications or self.objective != "mean"
        if self.within is not None and method != "exact":
            fault = "Method {} cannot take `--within`. Use `--method exact`, or leave it out."
        elif self.fitness == "simulation" and method != "ga":
            fault = "Method {} cannot use the simulation as its fitness. Use `--method ga`."
        elif self.fitness == "expected" and method != "exact":
            fault = "Method {} cannot minimise the expected cost. Use `--method exact`."
        elif not method.startswith("ga") and (self.runs > 1 or self.genetic):
            fault = "runs, population and generations are for a genetic algorithm. Add `--method ga`."
        elif self.fitness != "simulation" and for_simulation:
            fault = "engine, replications and objective are for the simulation. Add `--fitness simulation`."
        elif self.fitness != "simulation" and self.arrivals != "poisson":
            fault = "`--arrivals` is for the search on the simulation. Add `--fitness simulation`."
        else:
            return
        raise InputError(say(fault, method))
