import pytest

from wzsim.pricing import days_of
from wzsim.road import days


@pytest.fixture
def few_samples(monkeypatch):
    """Brute force prices every schedule on every sample."""
    for name in ("SAMPLES", "DETOUR_SAMPLES"):
        monkeypatch.setattr(days, name, 8)
    days_of.cache_clear()
    yield
    days_of.cache_clear()
