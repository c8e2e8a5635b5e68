"""Each of the classroom's pages is right on a phone and on a laptop, before and after its answer."""

import pytest
from playwright.sync_api import expect

from tests.wzapp.classroom.test_classroom import predict
from tests.wzapp.servers import serve
from tests.wzapp.widths import faults_at_both_widths
from wzapp.classroom.lessons import LESSONS, challenge
from wzapp.classroom.lessons.systems import METRIC


@pytest.fixture(scope="module")
def server(browser):
    yield from serve("classroom")


def test_no_page_has_a_fault_of_layout(page, server):
    road = next(iter(challenge.ROADS.values()))
    pages = {lesson.title: lesson.questions for lesson in LESSONS}
    pages[challenge.TITLE] = challenge.problem(road, "", METRIC).questions
    page.goto(server[1])
    found = []
    for title, questions in pages.items():
        page.get_by_role("heading", name=title).wait_for()
        found += faults_at_both_widths(page)
        predict(page, questions)
        expect(page.locator(".st-key-answer")).to_be_visible()
        found += faults_at_both_widths(page)
        page.get_by_role("button", name="Next:").click()
    page.get_by_role("button", name="Optimise").click()
    expect(page.locator(".js-plotly-plot")).to_have_count(2)
    assert found + faults_at_both_widths(page) == []
