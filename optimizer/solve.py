"""The one entry point to every search."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING

from optimizer.baselines.sequential import sequential_search
from optimizer.baselines.usual import usual_plan
from optimizer.corridor.problem import CorridorProblem, build_corridor
from optimizer.corridor.search import CorridorSearch
from optimizer.exact.feasibility import EarliestFinish, any_schedule, none_fits, single_crew_problems
from optimizer.exact.many_stages import is_large
from optimizer.exact.passes import WIDEST_UNPROVABLE
from optimizer.exact.search import TIME_LIMIT, exact_search, search_or_breed
from optimizer.exact.searcher import GRACE, ExactSearch
from optimizer.exact.sooner import earliest_within, with_much_sooner
from optimizer.genetic.search import genetic_search, independent_runs
from optimizer.genetic.settings import GeneticSettings
from optimizer.parallel.pool import Pool, threads_of
from optimizer.problem.clock import LEEWAY, time_allowed
from optimizer.problem.definition import Problem, build_problem
from optimizer.problem.fitness import earliest_equivalent, priced
from optimizer.result import Interrupted, Result, SearchMonitor, Solution, cheapest, operators_of
from optimizer.settings import SearchSettings, chosen_search, warn_unused
from optimizer.stochastic.batches import Batches
from optimizer.stochastic.budget import budget_for
from optimizer.stochastic.search import OPTIMUM_TIME, RobustSearch
from wzsim.analytic.evaluate import evaluate
from wzsim.results import Evaluation, counted_cost
from wzsim.road.arrays import Records
from wzsim.road.days import for_reliability
from wzsim.scenario.checked import Scenario
from wzsim.scenario.checks.corridor import refuse_corridor
from wzsim.scenario.corridor import is_corridor
from wzsim.schedule.closures import Schedule
from wzsim.simulation.arrivals.kinds import GivenArrivals, kind_of
from wzsim.simulation.experiment import build_experiment
from wzsim.support import stopwatch
from wzsim.support.arguments import check_types
from wzsim.support.errors import InputError
from wzsim.support.interrupts import safe_interrupts
from wzsim.support.messages import say
from wzsim.support.progress import Progress, silent

if TYPE_CHECKING:
    from wzsim.simulation.agents.drivers import Driver


def solve(
    scenario: Scenario,
    method: str | None = None,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    runs: int = 1,
    genetic: GeneticSettings | None = None,
    fitness: str | None = None,
    objective: str = "mean",
    engine: str | None = None,
    driver: "type[Driver] | None" = None,
    replications: int | None = None,
    workers: int | None = None,
    ray_address: str | None = None,
    progress: Progress = silent,
    within: float | None = None,
    arrivals: GivenArrivals = "poisson",
) -> Result:
    """Find the cheapest schedule, and return it as a `Result`, priced in dollars.

        best = solve(wzsim.load_scenario("tang-a"))
        print(best.cost.total, best.proven, best.schedule)

    Args:
        scenario: The road, the job and the rules, from `wzsim.load_scenario`.
        method: "exact" (the default), "ga", "ga-string" or "sequential". See docs/explanation/search.md.
        time_limit: Seconds for each run. By default the exact search has 20, and the others no limit.
        seed: Fixes every random choice. Any number of workers gives the same result, time allowing.
        runs: How many independent runs of a genetic algorithm to take the best of.
        genetic: That algorithm's population, generations and rates, and any operators of your own.
        fitness: The cost to minimise: "analytic", with the mean traffic; "expected", the mean over days that
            vary, for the exact search; or "simulation", under random traffic, for "ga".
        objective: What to minimise of the simulated cost: its "mean", or its "p95".
        engine: The simulation's: "compiled", or "simpy", which is the default with a `driver`.
        driver: A subclass of `wzsim.Driver` to simulate.
        replications: How many a close contender gets in a search on the simulation.
        workers: How many processes to use. By default, as many as repay their start.
        ray_address: The HOST:PORT of a Ray cluster to work on.
        progress: Called with the task's name and the share of it that is done.
        within: Return the schedule that ends first of those at most so many per cent above the least cost.
        arrivals: How vehicles arrive in a search on the simulation, as `wzsim.simulate` takes it.

    `fitness` and `within` are by default those of the scenario's `[search]`.
    With `limits.on_time` it is the cheapest found that keeps it, which may take the time limit once more.

    Raises `InfeasibleError` if no schedule is found to obey the rules, and `Interrupted` on Ctrl-C.
    """
    check_types(solve, locals())
    method, fitness, within = chosen_search(scenario, method, fitness, within)
    settings = SearchSettings(
        method,
        fitness=fitness,
        time_limit=time_limit,
        seed=seed,
        runs=runs,
        genetic=genetic,
        objective=objective,
        engine=engine,
        driver=driver,
        replications=replications,
        within=within,
        arrivals=kind_of(scenario, arrivals) if fitness == "simulation" else arrivals,
    )
    if not scenario.limits.on_time:
        return _cheapest(scenario, settings, workers, ray_address, progress)
    from optimizer.studies.finish.safety import kept_on_time

    if fitness == "simulation":
        raise InputError(say("`--fitness simulation` cannot keep `limits.on_time`. Leave one of them out."))
    best = _cheapest(scenario, settings, workers, ray_address, progress)
    with Pool(workers, ray_address) as pool:
        safe = kept_on_time(best, pool, time_limit or TIME_LIMIT, progress)
    if within is not None and within == scenario.search.within and safe.within is None:
        warn_unused("within", "the search for a plan that ends on time")
    return safe


def _cheapest(
    scenario: Scenario,
    settings: SearchSettings,
    workers: int | None,
    ray_address: str | None,
    progress: Progress,
) -> Result:
    """The best schedule if no day is lost to the weather."""
    fitness, time_limit, runs = settings.fitness, settings.time_limit, settings.runs
    search = _simulated if fitness == "simulation" else _DETERMINISTIC[settings.method]
    if fitness == "simulation" and scenario.limits.reliability:
        refuse_corridor(scenario, say("`--fitness simulation` with `limits.reliability`"))
    if settings.method not in ("exact", "ga"):
        refuse_corridor(scenario, say("`--method {}`", settings.method))
    build = build_corridor if is_corridor(scenario) else build_problem
    monitor = SearchMonitor(progress)
    evaluated = cache(partial(evaluate, scenario))
    seconds = time_limit or (TIME_LIMIT if settings.method == "exact" else math.inf)
    try:
        with safe_interrupts(), Pool(workers, ray_address) as pool, time_allowed(seconds * runs + LEEWAY):
            began = stopwatch.seconds()
            with time_allowed(max(LEEWAY, seconds / 3)):
                problem: Problem | CorridorProblem = build(scenario, expected=fitness == "expected")
            in_turn, timed_out = _usual(problem, max(LEEWAY / 2, seconds / 2))
            before = stopwatch.seconds()
            usual = evaluated(in_turn) if in_turn else None
            began -= stopwatch.seconds() - before  # since the result will take as long to evaluate
            if isinstance(problem, Problem):
                row = _first_schedule(problem, usual, max(LEEWAY / 2, seconds / 8))
                run = partial(search, problem, row)
            else:
                run = partial(
                    _along_corridor, problem, None if usual is None or usual.violations else in_turn
                )
            left = max(1e-9, seconds - (stopwatch.seconds() - began))
            with time_allowed(left * runs + LEEWAY):
                solutions = run(replace(settings, time_limit=left), pool, monitor)
    except KeyboardInterrupt:
        if monitor.best is None:
            raise
        raise Interrupted(replace(_result(evaluated, settings, [monitor.best]), interrupted=True)) from None
    if fitness == "expected" and for_reliability(scenario) is not scenario:
        found = cheapest(solutions)
        if evaluated(found.schedule).violations:
            on_mean_day = replace(settings, fitness="analytic", within=None)
            safe = _cheapest(scenario, on_mean_day, workers, ray_address, silent)
            return _in_place_of(found, safe, evaluated, settings)
    if fitness != "simulation" and isinstance(problem, Problem):
        best = solutions.index(cheapest(solutions))
        earliest = earliest_equivalent(problem, solutions[best].schedule)
        solutions[best] = replace(solutions[best], schedule=earliest)
    with safe_interrupts():
        return replace(_result(evaluated, settings, solutions), usual=usual, usual_timed_out=timed_out)


def _in_place_of(
    found: Solution, safe: Result, evaluated: Callable[[Schedule], Evaluation], settings: SearchSettings
) -> Result:
    """The mean traffic's `safe` plan, where the one `found` for the expected cost is not reliable enough.

    That search prices the days alone, and so cannot hold queues that are handed on to a reliability which
    counts `[uncertainty]` too. It kept fewer rules, so its bound still holds.
    """
    solution = replace(found, schedule=safe.schedule, cost=counted_cost(safe, "expected"))
    return replace(
        _result(evaluated, settings, [solution]), usual=safe.usual, usual_timed_out=safe.usual_timed_out
    )


def _usual(problem: Problem | CorridorProblem, seconds: float) -> tuple[Schedule | None, bool]:
    """The usual plan if there is one, and whether so many seconds were too few to tell."""
    try:
        with time_allowed(seconds):
            return usual_plan(problem), False
    except TimeoutError:
        return None, True


def _first_schedule(problem: Problem, usual: Evaluation | None, seconds: float) -> Records:
    """The row that a search starts from. The usual plan stands in if so many seconds find no quicker one."""
    if usual is None or usual.violations:
        return any_schedule(problem)
    in_turn = problem.row_of(usual.schedule)
    with time_allowed(seconds):
        quick = EarliestFinish(problem).find().row
    if quick is None:
        return in_turn
    if is_large(problem):  # whose search may not have the time to go far from it
        return min(quick, in_turn, key=lambda row: priced(problem, row).cost)
    return quick


# Each method starts from the row of one feasible schedule, and returns the best of each of its runs.


def _exact(
    problem: Problem, row: Records, settings: SearchSettings, pool: Pool, monitor: SearchMonitor
) -> list[Solution]:
    time_limit = settings.time_limit or TIME_LIMIT
    searcher = ExactSearch(problem, 0.8 * time_limit, threads=threads_of(pool))
    found = search_or_breed(searcher, row, 0.2 * time_limit, settings.seed, monitor)
    if settings.within is None:
        return [with_much_sooner(searcher, found)]
    searcher.deadline = max(searcher.began + time_limit, stopwatch.seconds() + GRACE)
    return [earliest_within(searcher, found, settings.within)]


def _along_corridor(
    problem: CorridorProblem,
    usual: Schedule | None,
    settings: SearchSettings,
    pool: Pool,
    monitor: SearchMonitor,
) -> list[Solution]:
    """The exact search or the genetic algorithm, from the usual plan if there is one."""
    seconds = settings.time_limit or math.inf
    deadline = stopwatch.seconds() + seconds
    share = 1.0 if settings.method == "exact" and settings.within is None else 0.5
    searcher = CorridorSearch(
        problem, max(GRACE, share * (seconds if seconds < math.inf else TIME_LIMIT)), monitor
    )
    row = problem.row_of(usual) if usual else None
    if settings.method == "exact":
        if found := searcher.cheapest(row):
            if settings.within is None:
                return [found]
            return [
                searcher.earliest_within(found, settings.within, max(GRACE, deadline - stopwatch.seconds()))
            ]
    elif row is not None or (row := searcher.quickest(any_will_do=True).row) is not None:
        left = max(1e-9, deadline - stopwatch.seconds())
        if settings.fitness == "simulation":
            return _simulated(problem, row, replace(settings, time_limit=left), pool, monitor)
        evolve = partial(genetic_search, method="ga", time_limit=left)
        genetic = settings.genetic or GeneticSettings()
        return independent_runs(
            evolve, [(problem, row)], genetic, settings.seed, settings.runs, pool, monitor
        )
    raise none_fits(problem.scenario, proven=searcher.is_infeasible)


def _genetic(
    problem: Problem, row: Records, settings: SearchSettings, pool: Pool, monitor: SearchMonitor
) -> list[Solution]:
    began = stopwatch.seconds()
    parts = [(problem, row)] if settings.method == "ga" else single_crew_problems(problem)
    seconds = (settings.time_limit or math.inf) - (stopwatch.seconds() - began)
    evolve = partial(genetic_search, method=settings.method, time_limit=seconds / len(parts))
    return independent_runs(
        evolve, parts, settings.genetic or GeneticSettings(), settings.seed, settings.runs, pool, monitor
    )


def _sequential(
    problem: Problem, _: Records, settings: SearchSettings, __: Pool, monitor: SearchMonitor
) -> list[Solution]:
    deadline = stopwatch.seconds() + (settings.time_limit or math.inf)
    parts = single_crew_problems(problem)
    found = []
    for done, part in enumerate(parts):
        with time_allowed((deadline - stopwatch.seconds()) / (len(parts) - done)):
            found.append(sequential_search(*part, monitor.progress))
    return [cheapest(found)]


def _simulated(
    problem: Problem | CorridorProblem,
    row: Records,
    settings: SearchSettings,
    pool: Pool,
    monitor: SearchMonitor,
) -> list[Solution]:
    experiment = build_experiment(
        problem.scenario, settings.arrivals, settings.simulation_engine, settings.driver, settings.seed
    )
    began = stopwatch.seconds()
    seconds = (settings.time_limit or math.inf) * settings.runs
    if isinstance(problem, Problem):
        searcher = ExactSearch(problem, OPTIMUM_TIME * seconds)
        optimum = exact_search(searcher, row, monitor, widest=WIDEST_UNPROVABLE).schedule
    else:
        found = CorridorSearch(problem, min(TIME_LIMIT, OPTIMUM_TIME * seconds), monitor).cheapest(row)
        optimum = found.schedule if found else problem.schedule(row)
    search = RobustSearch(
        problem=problem,
        batches=Batches(experiment, pool),
        objective=settings.objective,
        settings=settings.genetic or GeneticSettings(),
        budget=budget_for(experiment, optimum, settings.objective, settings.replications),
        deadline=began + seconds,
    )
    return search.run(optimum, stopwatch.seconds() - began, settings.runs, monitor)


_DETERMINISTIC = {"exact": _exact, "ga": _genetic, "ga-string": _genetic, "sequential": _sequential}


def _result(
    evaluated: Callable[[Schedule], Evaluation], settings: SearchSettings, solutions: list[Solution]
) -> Result:
    best = cheapest(solutions)
    outcome = evaluated(best.schedule)
    expected = outcome.expected if settings.fitness == "expected" else None
    bound = counted_cost(outcome, settings.fitness) if best.lower_bound == best.cost else best.lower_bound
    if expected:
        outcome = replace(outcome, expected=replace(expected, lower_bound=bound))
    return Result(
        **vars(outcome),
        method=settings.method,
        fitness=settings.fitness,
        lower_bound=None if expected else bound,
        caveat=best.caveat,
        seed=settings.seed,
        run_costs=tuple(solution.cost for solution in solutions),
        history=best.history,
        operators=operators_of(solutions),
        sweeps=best.sweeps,
        trial=best.trial,
        within=settings.within,
        is_earliest=best.is_earliest,
        cheapest=evaluated(best.cheapest.schedule) if best.cheapest else None,
        sooner=evaluated(best.sooner.schedule) if best.sooner else None,
    )
