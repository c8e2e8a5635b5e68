from pathlib import Path

import pytest

import optimizer
import wzsim
from tests.cases import changed

NAME = "<i>$road$</i>"
SCENARIO = {"name": NAME, "crews.M-4.name": NAME, "project.interval": 1, "project.length": 2}
PLAN = [wzsim.Closure(19, 29, NAME)]
RESULTS = {
    "evaluate": lambda scenario: wzsim.evaluate(scenario, PLAN),
    "system": lambda scenario: wzsim.evaluate(scenario, PLAN, diversion="system"),
    "simulate": lambda scenario: wzsim.simulate(scenario, PLAN, engine="compiled", replications=10),
    "solve": optimizer.solve,
    "compare": lambda scenario: optimizer.compare(scenario, PLAN, replications=10),
    "frontier": optimizer.frontier,
    "windows": optimizer.windows,
    "sweep": lambda scenario: optimizer.sweep(scenario, {"project.length": [1, 2]}),
    "rank": lambda scenario: optimizer.rank(scenario, {NAME: PLAN}),
}


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_shows_as_a_short_summary_and_a_table_with_text_kept_as_text(name):
    html = RESULTS[name](changed("tang-b", SCENARIO))._repr_html_()
    assert "&lt;i&gt;$road$" in html and "<i>" not in html and "mathjax_ignore" in html
    assert html.count("<table") == 1 and "<td>" in html and len(html) < 8000


def test_so_does_a_count():
    counts = wzsim.read_counts(
        Path(__file__).parents[1] / "examples" / "counts.csv", where={"Direction": "NB"}
    )
    assert "336 hours were counted" in counts._repr_html_()


@pytest.mark.parametrize("package", [wzsim, optimizer])
def test_dir_lists_the_public_names(package):
    assert [name for name in dir(package) if not name.startswith("_")] == sorted(package.__all__)
