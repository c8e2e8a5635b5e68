"""What makes cached code stale, where it may be moved to, and doing without numba's private names."""

import os
import pickle
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import wzsim
from wzsim.pricing import close
from wzsim.support.compiler.fingerprint import fingerprint

ROOT = Path(wzsim.__file__).parents[1]
SOURCES = {
    "top": """
from wzsim_trial.middle import rule
from wzsim.support.jit import compiled

@compiled
def kernel(number):
    return rule(number) + 1
""",
    "middle": """
import wzsim_trial.bottom
from wzsim.support.jit import shared

@shared
def rule(number):
    return wzsim_trial.bottom.callee(number) * 2
""",
    "bottom": '''
from typing import NamedTuple
import numpy as np
from wzsim.support.jit import compiled

FACTOR = 3
TABLE = np.array([0.0] * 1000 + [0.5] + [0.0] * 1000)
STEP = np.dtype([("flow", "f8"), ("speed", "f8")])
UNUSED = 7

class Pair(NamedTuple):
    first: int
    second: int

@compiled
def callee(number):
    """Some words."""
    pair = Pair(number * FACTOR, 10)
    return pair.second - pair.first + TABLE[1000]

def reader():
    return STEP
''',
}
RUN = "from wzsim_trial.top import kernel; print(kernel(2), len(kernel.stats.cache_hits))"
ANSWER = "10.0"


def write(folder, old="", new=""):
    package = folder / "wzsim_trial"
    package.mkdir(parents=True)
    for name, text in SOURCES.items():
        (package / f"{name}.py").write_text(text.replace(old, new))
    return folder


def fingerprints(folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        try:
            kernel = import_module("wzsim_trial.top").kernel
            return fingerprint(kernel.py_func), fingerprint(import_module("wzsim_trial.bottom").reader)
        finally:
            for name in [name for name in sys.modules if name.startswith("wzsim_trial")]:
                del sys.modules[name]


def run(folder, before="pass", **settings):
    """The kernel's answer, whether it came from the cache, and stderr."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    environment |= {"PYTHONPATH": str(ROOT), "NUMBA_CACHE_DIR": str(folder / "cache"), **settings}
    arguments = [sys.executable, "-W", "always::RuntimeWarning", "-c", f"{before}; {RUN}"]
    done = subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    answer, hits = done.stdout.split()
    return answer, hits == "1", done.stderr


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (".second -", ".second +"),
        ("FACTOR = 3", "FACTOR = 4"),
        ("[0.5]", "[0.5000000000001]"),
        ("first: int\n    second: int", "second: int\n    first: int"),
    ],
    ids=["callee", "constant", "array", "field"],
)
def test_the_fingerprint_follows_an_edit_at_one_remove(tmp_path, old, new):
    assert fingerprints(write(tmp_path / "old"))[0] != fingerprints(write(tmp_path / "new", old, new))[0]


def test_the_fingerprint_follows_a_field_of_an_array_s_records(tmp_path):
    renamed = write(tmp_path / "new", '"speed"', '"density"')
    assert fingerprints(write(tmp_path / "old"))[1] != fingerprints(renamed)[1]


@pytest.mark.parametrize(("old", "new"), [("= 7", "= 8"), ("Some words", "Others"), ("\n@", "\n# moved\n@")])
def test_the_fingerprint_ignores_what_is_not_compiled(tmp_path, old, new):
    assert fingerprints(write(tmp_path / "old")) == fingerprints(write(tmp_path / "new", old, new))


@pytest.mark.slow
def test_the_cache_works_from_another_folder_until_a_callee_changes(tmp_path):
    assert run(write(tmp_path / "old")) == (ANSWER, False, "")
    moved = (tmp_path / "old").rename(tmp_path / "moved")
    assert run(moved) == (ANSWER, True, "")
    edited = write(tmp_path / "edited", "FACTOR = 3", "FACTOR = 4")
    shutil.copytree(moved / "cache", edited / "cache")
    assert run(edited) == ("6.0", False, "")


@pytest.mark.slow
def test_carried_kernels_serve_this_processor_but_not_another_numba(tmp_path):
    run(write(tmp_path / "built"), NUMBA_CPU_NAME="generic")
    carry = "import wzsim.support.installation as it; it.CARRIED_KERNELS = it.Path('../built/cache/wzsim')"
    installed = write(tmp_path / "installed")
    assert run(installed, carry) == (ANSWER, True, "")
    assert not (installed / "cache").exists()
    assert run(installed, f"{carry}; import numba; numba.__version__ += '.1'") == (ANSWER, False, "")


@pytest.mark.slow
@pytest.mark.parametrize(
    "loss",
    [
        "from numba.core.compiler import CompileResult; del CompileResult._rebuild",
        # numba goes on working, but would take no notice of a cache that is put in the old place
        "from numba.core.dispatcher import Dispatcher as D; from types import FunctionType\n"
        "for f in [f for f in vars(D).values() if isinstance(f, FunctionType)]:\n"
        "    names = tuple('_store' if name == '_cache' else name for name in f.__code__.co_names)\n"
        "    f.__code__ = f.__code__.replace(co_names=names)\n"
        "D.stats = property(lambda self: type('Stats', (), {'cache_hits': self._cache_hits}))",
    ],
    ids=["a method", "an instance's attribute"],
)
def test_without_a_private_name_there_is_one_warning_and_the_same_result(tmp_path, loss):
    answer, _, said = run(write(tmp_path), loss)
    assert answer == ANSWER
    assert said.count("Warning") == 1
    assert "compiles afresh" in said


def test_a_kernel_travels_to_a_worker_by_name():
    assert pickle.loads(pickle.dumps(close)) is close
