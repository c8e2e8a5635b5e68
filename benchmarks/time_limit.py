"""By how much a search overshoots a short time limit.

The jobs of many stages have detours, and lie in each direction of a freeway in turn. Those of a year are on
a grid of quarter hours, and the others have six weeks. In the second table, a negative figure means that
the search ended before its limit.
"""

import tempfile
from functools import partial
from itertools import cycle
from pathlib import Path

import wzsim
from benchmarks.measure import USAGE, command, proof, timed
from benchmarks.tables import header, row
from optimizer import solve
from tests.cases import VARYING, a_year_without_limits

LIMITS = (1, 4)
FREEWAY = Path(__file__).parent / "staged-freeway.toml"
STAGED_LIMIT = 3
YEAR = "--set project.max_duration=8760 --set project.interval=0.25"
VARIES = "--set variability.demand_cv=0.1"
RELIABLE = f"{VARIES} --set limits.max_delay=10 --set limits.reliability=0.9"
ALIKE = [2.0] * 100
UNLIKE = [round(1 + 0.03 * number, 2) for number in range(40)]
STAGED = {
    "100 stages in a year": (ALIKE, YEAR),
    "40 stages of different lengths, expected": (UNLIKE, f"{VARIES} --fitness expected"),
    "the same with a reliability": (UNLIKE, f"{RELIABLE} --fitness expected"),
    "100 stages of different lengths in a year": ([0.5 + number / 100 for number in range(100)], YEAR),
    "5 long stages in a year": ([30.0] * 5, YEAR),
    "100 stages in a year, genetic algorithm": (ALIKE, f"{YEAR} --method ga"),
    "100 stages in a year, sequential": (ALIKE, f"{YEAR} --method sequential"),
}


def staged_job(lengths: list[float]) -> str:
    """The scenario file of stages that lie in each direction in turn."""
    stages = (
        f'[[stages]]\nname = "s{number}"\nlength = {length}\ndirection = "{way}"\n'
        for number, (length, way) in enumerate(zip(lengths, cycle(("main", "opposing"))))
    )
    return "\n".join([FREEWAY.read_text(), *stages])


def many_stages() -> None:
    """Each is a whole process, so its time includes starting Python and writing the result."""
    header(f"Whole command, with `--time-limit {STAGED_LIMIT}`", *USAGE, "Total", "Answer")
    with tempfile.TemporaryDirectory() as folder:
        job = Path(folder) / "job.toml"
        for name, (lengths, flags) in STAGED.items():
            job.write_text(staged_job(lengths))
            line = f"optimize {job} {flags} --time-limit {STAGED_LIMIT} --json"
            command(line)
            run = command(line)
            result = run.json
            row(name, *run.cells, f"${result['minimised']:,.0f}", proof(result["proven"], result["gap"]))


def main() -> None:
    many_stages()
    ten_times = {"project.length": 50, "project.max_duration": 640}
    year = wzsim.load_scenario("i94", {"project.length": 150, "project.max_duration": 8760})
    searches = {
        "a year with no limits": partial(solve, a_year_without_limits()),
        "tang-b at ten times the size": partial(solve, wzsim.load_scenario("tang-b", ten_times)),
        "tang-b, expected": partial(solve, wzsim.load_scenario("tang-b", VARYING), fitness="expected"),
        "a year of i94, expected": partial(solve, year, fitness="expected"),
        "a year of i94, genetic algorithm": partial(solve, year, "ga"),
        "i94 on the simulation": partial(solve, wzsim.load_scenario("i94"), fitness="simulation"),
    }
    header("The search alone", *(f"Seconds past a limit of {limit} s" for limit in LIMITS))
    for name, search in searches.items():
        search(time_limit=0.1)
        row(name, *(f"{timed(partial(search, time_limit=limit))[0] - limit:+.2f}" for limit in LIMITS))
