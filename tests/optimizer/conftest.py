import pytest

from wzsim.pricing import days_of
from wzsim.road import days


@pytest.fixture
def _eight_samples(monkeypatch):
    for name in ("SAMPLES", "DETOUR_SAMPLES"):
        monkeypatch.setattr(days, name, 8)
    days_of.cache_clear()
    yield
    days_of.cache_clear()
