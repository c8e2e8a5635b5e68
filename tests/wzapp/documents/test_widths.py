"""Every HTML document is right on a phone and on a laptop."""

from pathlib import Path

import pytest

from tests.wzapp.layout import faults

EXAMPLES = Path(__file__).parents[3] / "examples"
RULES = "@district/rules.toml @district/segments.csv"


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        "optimize i94 --contractor-sheet c.html",
        "optimize corridor --contractor-sheet c.html",
        "evaluate tang-two-lane two-lane --set conventions=standard --set work_zone.control=signal "
        "--contractor-sheet c.html",
        "simulate tang-b B2 --replications 2",
        "compare tang-a A1-3 --replications 10",
        "finish tang-a A1-3 --set weather.lost_share=0.2 --workers 1",
        "calibrate i80 i80-closures i80-queues",
        "strategies interstate --workers 1",
        "rank tang-b B1-1 B2",
        "sweep tang-b --vary project.max_duration=10,40,64 --vary detour.enabled=true,false --workers 1",
        "frontier tang-a --set project.interval=1",
        "windows i94",
        "rates i94",
        f"policy {RULES} --workers 1",
        f"permits {RULES} @district/requests.csv --workers 1",
        "season @district/season.toml --workers 1",
        "reproduce",
        "counts @counts.csv --where Direction=NB",
    ],
)
def test_no_document_has_a_fault_of_layout(page, cli, line):
    arguments = (EXAMPLES / word[1:] if word[0] == "@" else word for word in line.split())
    assert cli(*arguments, "--report", "r.html").code == 0
    for path in Path().glob("*.html"):
        page.set_viewport_size({"width": 390, "height": 844})
        page.goto(path.resolve().as_uri())
        page.evaluate("document.querySelectorAll('details').forEach((folded) => folded.open = true)")
        assert faults(page) == [], f"{path} at 390 px"
        page.set_viewport_size({"width": 1280, "height": 800})
        page.wait_for_function(
            "[...document.querySelectorAll('.main-svg')].every((svg) => svg.clientWidth > 600)"
        )
        assert faults(page) == [], f"{path} at 1280 px"
