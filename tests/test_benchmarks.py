"""Most benchmarks take too long to run here, but each must at least find everything that it imports."""

import subprocess
import sys
from pathlib import Path

import pytest

import wzsim
from benchmarks.with_highs import highs
from optimizer import solve
from optimizer.problem.definition import build_problem

ROOT = Path(__file__).parents[1]
# The peers come with the `bench` extra, which the tests do without, so mocks stand in for them.
IMPORT_ALL = """
import importlib, importlib.machinery, pkgutil, sys
from unittest.mock import MagicMock

class Peers:
    def find_spec(self, name, *_):
        if name.partition(".")[0] in ("ciw", "pymoo", "sumo", "uxsim"):
            return importlib.machinery.ModuleSpec(name, self, is_package=True)
    def create_module(self, spec):
        return MagicMock()
    def exec_module(self, module):
        pass

sys.meta_path.insert(0, Peers())
for module in pkgutil.walk_packages(["benchmarks"], "benchmarks."):
    if module.name != "benchmarks.__main__":
        print(importlib.import_module(module.name).__name__)
"""


@pytest.mark.slow
def test_every_benchmark_can_be_imported():
    done = subprocess.run([sys.executable, "-c", IMPORT_ALL], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert {"benchmarks.expected", "benchmarks.roads.in_sumo"} <= set(done.stdout.split())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tang-a", "tang-two-lane"])
def test_highs_finds_the_exact_searchs_total_on_a_small_job(name):
    scenario = wzsim.load_scenario(name, {"project.length": 1, "project.max_duration": 24})
    optimum = solve(scenario).cost.total
    _, total = highs(build_problem(scenario), ceiling=2 * optimum, time_limit=600)
    assert total == pytest.approx(optimum, abs=1)


@pytest.mark.slow
def test_the_planners_benchmark_runs_to_its_end():
    line = [sys.executable, "-m", "benchmarks", "planner"]
    done = subprocess.run(line, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "the report, after the click" in done.stdout
