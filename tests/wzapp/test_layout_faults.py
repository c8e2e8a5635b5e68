"""`faults` catches each fault, and the calendar has none in a column of any width."""

import pytest

import wzsim
from tests.wzapp.layout import faults
from wzapp.documents import TEMPLATES
from wzapp.documents.closure_calendar import closure_calendar

pytestmark = pytest.mark.slow
WORDS = "A total of $123,456 for the job"
COLUMN = """<style>{% include "calendar.css" %}</style>
<div style="font-family: sans-serif; {{ style }}">{% include "calendar.html" %}</div>"""


def calendar(nights, style):
    scenario = wzsim.load_scenario(
        "tang-a", {"project.start": "2027-06-09 20:30", "project.max_duration": 2190}
    )
    closures = [wzsim.Closure(24 * night, 24 * night + 9, "M-3") for night in range(nights)]
    return TEMPLATES.from_string(COLUMN).render(
        calendar=closure_calendar(wzsim.evaluate(scenario, closures)), style=style
    )


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        (f'<p style="width: 2000px">{WORDS}</p>', "scrolls sideways"),
        (f'<p style="width: 60px; white-space: nowrap; overflow: hidden">{WORDS}</p>', "is cut"),
        (f'<p style="width: 60px; white-space: nowrap; overflow: auto">{WORDS}</p>', "is cut"),
        (f'<p style="width: 60px; height: 20px; overflow: hidden">{WORDS}</p>', "is cut"),
        (f'<svg width="90"><text y="20">{WORDS}</text></svg>', "is cut"),
        (f'<div>{WORDS}</div><div style="margin-top: -14px">{WORDS}</div>', "overprints"),
    ],
)
def test_each_fault_of_text_is_caught(page, body, fault):
    page.set_content(body)
    (found,) = faults(page)
    assert fault in found


@pytest.mark.parametrize("nights", [3, 30])
def test_headings_that_outgrow_the_row_are_caught(page, nights):
    page.set_content(
        calendar(nights, "width: 358px") + "<style>.headings span { min-width: 60px !important }</style>"
    )
    assert any("not under its hour" in fault for fault in faults(page))


@pytest.mark.parametrize("nights", [12, 30])
@pytest.mark.parametrize("style", ["width: 358px", "width: 480px; --row: 17px", "width: 900px; --row: 17px"])
def test_the_calendar_stands_alone_in_any_column(page, nights, style):
    page.set_content(calendar(nights, style))
    assert faults(page) == []
