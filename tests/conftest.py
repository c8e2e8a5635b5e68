import json
import subprocess
import sys
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from wzapp.cli import main
from wzsim.pricing import days_of
from wzsim.road import days

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# Hypothesis also tries the constants of whichever modules are loaded, so its cases would vary with the order
# of the tests.
providers._get_local_constants = providers.Constants

MOST_WORKERS = 6  # more would only wait for the one that has Ray and the browser


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    from optimizer.parallel.pool import usable_cores

    return min(usable_cores(), MOST_WORKERS)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes(config):
    """Before the workers start. If this fails, the tests will say why."""
    subprocess.run([sys.executable, "-m", "tests.warm_up"], cwd=config.rootpath)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Ray and the browser each start many processes, so their tests take turns on one worker."""
    for item in items:
        if item.get_closest_marker("ray") or "browser" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("servers"))
            item.add_marker(pytest.mark.slow)


@pytest.fixture
def few_samples(monkeypatch):
    """Brute force prices every schedule on every sample."""
    for name in ("SAMPLES", "DETOUR_SAMPLES"):
        monkeypatch.setattr(days, name, 8)
    days_of.cache_clear()
    yield
    days_of.cache_clear()


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def text(self):
        """Stdout with its wrapped lines joined."""
        return " ".join(self.out.split())

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, tmp_path_factory, monkeypatch):
    """Run the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)
    cache = str(tmp_path_factory.mktemp("cache"))
    monkeypatch.setenv("XDG_CACHE_HOME", cache)
    monkeypatch.setenv("WIN_PD_OVERRIDE_LOCAL_APPDATA", cache)  # platformdirs' name for it on Windows

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run
