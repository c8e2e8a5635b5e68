import subprocess
import sys

from wzsim.support import jit


def test_the_digest_follows_an_edit_to_a_module_imported_at_one_remove(tmp_path):
    package = tmp_path / "wzsim"
    package.mkdir()
    (package / "a.py").write_text("from wzsim.b import f\n")
    (package / "b.py").write_text("from wzsim.c import g\n")
    digests = set()
    for name, text in [("c", "g = 1"), ("unrelated", "h = 1"), ("c", "g = 2")]:
        (package / f"{name}.py").write_text(text)
        digests.add(jit.source_digest(package / "a.py", tmp_path))
    assert len(digests) == 2


def test_code_compiles_where_no_folder_can_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(jit, "_cache_homes", lambda source: [tmp_path / "file" / "cache"])

    @jit.compiled
    def double(number):
        return 2 * number

    assert double(21) == 42
    assert double.stats.cache_path is None


EVERY_KERNEL = """
import optimizer, wzsim
for name in ("tang-b", "tang-two-lane"):
    scenario = wzsim.load_scenario(name, {"project.length": 1, "conventions": "standard"})
    for method in ("ga", "ga-string"):
        optimizer.solve(scenario, method, genetic=optimizer.GeneticSettings(20, 2), workers=1)
    for method in ("sequential", "exact"):
        schedule = optimizer.solve(scenario, method).schedule
    print(wzsim.simulate(scenario, schedule, engine="compiled", replications=2).cost.total)
"""


def test_code_from_the_cache_runs_in_a_process_that_has_compiled_nothing():
    first, second = (subprocess.check_output([sys.executable, "-c", EVERY_KERNEL]) for _ in range(2))
    assert first == second
