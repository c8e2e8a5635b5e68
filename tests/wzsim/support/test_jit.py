import errno
import subprocess
import sys
from pathlib import Path

import pytest

from wzsim.support import installation, jit
from wzsim.support.compiler import code_cache


def test_the_digest_follows_an_edit_to_a_module_imported_at_one_remove(tmp_path):
    package = tmp_path / "wzsim"
    package.mkdir()
    (package / "a.py").write_text("from wzsim.b import f\n")
    (package / "b.py").write_text("from wzsim.c import g\n")
    digests = set()
    for name, text in [("c", "g = 1"), ("unrelated", "h = 1"), ("c", "g = 2")]:
        (package / f"{name}.py").write_text(text)
        digests.add(installation.source_digest(package / "a.py", tmp_path))
    assert len(digests) == 2


def double(number):
    return 2 * number


def is_a_hit(number=21):
    """Run the function as a new process would."""
    kernel = jit.compiled(double)
    assert kernel(number) == 2 * number
    return bool(kernel.stats.cache_hits)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path / "wzsim"


def test_each_signature_has_one_file_with_a_short_name(folder):
    assert [is_a_hit(number) for number in (1, 1.5, 2, 2.5)] == [False, False, True, True]
    assert [len(path.name) for path in folder.iterdir()] == [20, 20]


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda old: old[: len(old) // 2], lambda old: old[:900] + bytes(50) + b"?" + old[951:]],
    ids=["emptied", "cut short", "overwritten"],
)
def test_a_damaged_file_is_a_miss_and_is_mended(folder, damage):
    is_a_hit()
    (path,) = folder.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert [is_a_hit(), is_a_hit()] == [False, True]


def test_code_from_other_source_is_a_miss(folder, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setattr(code_cache, "_folders", lambda: [folder])
    is_a_hit()
    monkeypatch.setattr(code_cache, "fingerprint", lambda function: "edited")
    assert [is_a_hit(), is_a_hit()] == [False, True] and len(list(folder.iterdir())) == 1


def test_a_folder_that_cannot_be_written_is_passed_over(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    (tmp_path / "file").touch()
    folders = [tmp_path / "file" / "cache"]
    monkeypatch.setattr(code_cache, "_folders", lambda: folders)
    assert [is_a_hit(), is_a_hit()] == [False, False]
    folders.append(tmp_path / "other")
    assert [is_a_hit(), is_a_hit()] == [False, True]


def test_a_full_disk_is_a_miss_and_leaves_nothing(folder, monkeypatch):
    def fill_up(path, content):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    assert [is_a_hit(), is_a_hit()] == [False, False] and list(folder.iterdir()) == []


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


@pytest.mark.slow
def test_code_from_the_cache_runs_in_a_process_that_has_compiled_nothing():
    first, second = (subprocess.check_output([sys.executable, "-c", EVERY_KERNEL]) for _ in range(2))
    assert first == second
