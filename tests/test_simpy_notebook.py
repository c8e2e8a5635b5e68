"""The notebook that builds up the SimPy model runs, and its figures bear out its text."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import plotly.graph_objects as go
import pytest

NOTEBOOK = Path(__file__).parents[1] / "examples" / "lane_closure.ipynb"

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def notebook():
    """Its variables once every cell has run, and the figures that it has `shown`."""
    names = {"shown": []}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(go.Figure, "show", lambda figure, renderer: names["shown"].append(figure))
        for cell in json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]:
            if cell["cell_type"] == "code":
                exec(compile("".join(cell["source"]), cell["id"], "exec"), names)
    return SimpleNamespace(**names)


def test_even_traffic_waits_as_the_triangle_and_wzsim_say(notebook):
    assert notebook.waits == pytest.approx([0, 2, 4, 6])
    assert notebook.by_hand == 200 == pytest.approx(notebook.calculated.queued_hours)
    assert notebook.even_delay == pytest.approx(200, rel=0.005)
    assert notebook.simulated_even.queued_hours == pytest.approx(notebook.even_delay, rel=0.005)
    assert not notebook.calculated.violations


def test_random_traffic_waits_longer_and_as_long_as_in_wzsim(notebook):
    mean, doubt = notebook.delays.mean(), 2 * notebook.error
    assert mean - doubt > notebook.by_hand
    assert mean == pytest.approx(notebook.simulated.queued_hours, abs=doubt)


def test_the_area_under_each_drawn_queue_is_its_delay(notebook):
    (figure,) = notebook.shown
    *_, random, deterministic = figure.data
    assert np.trapezoid(deterministic.y, deterministic.x) == pytest.approx(200)
    assert np.trapezoid(random.y, random.x) == pytest.approx(notebook.delays.mean(), rel=0.01)
    assert np.interp([0.9, 3.2], random.x, random.y).min() > 5
