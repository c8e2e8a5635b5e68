import socket
import subprocess
import sys
import time
from itertools import product
from pathlib import Path

import psutil
import pytest

import wzsim
from wzapp.classroom.lessons import LESSONS, beat_the_optimiser, challenge
from wzapp.classroom.uploads import uploaded_scenario
from wzsim import Closure
from wzsim.support import bundle

NAME = "</script><b>x"
TEXT = bundle.scenarios()["tang-a"].read_text()
COUNTS = "time,volume\n" + "".join(f"2024-03-{11 + hour // 24} {hour % 24}:00,500\n" for hour in range(168))


def naming(counts):
    return TEXT.replace(TEXT[TEXT.index("aadt") : TEXT.index("[work_zone]")], f"counts = '{counts}'\n")


@pytest.fixture(scope="module")
def server(browser):
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    line = [sys.executable, "-m", "wzapp", "classroom", "--port", str(port), "--no-browser"]
    with subprocess.Popen(line) as process:
        try:
            while process.poll() is None and not psutil.Process(process.pid).net_connections():
                time.sleep(0.2)
            time.sleep(0.5)
            yield process, f"http://127.0.0.1:{port}"
        finally:
            process.kill()


def visit(page, server, title):
    link = next((lesson.topic for lesson in LESSONS if lesson.title == title), title)
    page.goto(server[1])
    page.get_by_role("link", name=link).click()
    page.get_by_role("heading", name=title).wait_for()
    page.locator("[data-test-script-state=notRunning]").wait_for()


def changes(page, action):
    before = page.inner_text(".st-key-answer")
    action()
    page.wait_for_function(
        "(was) => (document.querySelector('.st-key-answer')?.innerText || was) !== was", arg=before
    )
    return page.inner_text(".st-key-answer")


@pytest.mark.parametrize("title", [lesson.title for lesson in LESSONS])
def test_a_control_changes_the_answer(page, server, title):
    visit(page, server, title)
    assert any(map(str.isdigit, changes(page, lambda: page.get_by_role("slider").first.press("ArrowRight"))))
    page.locator(".js-plotly-plot").first.wait_for()
    assert not page.get_by_test_id("stException").count()


def test_the_replay_plays_in_a_lesson(page, server):
    visit(page, server, LESSONS[2].title)
    frame = page.frame_locator("iframe")
    before = frame.locator("[data-part=clock]").filter(has_text="Day").inner_text()
    frame.locator("[data-part=play]").click()
    frame.locator("[data-part=clock]").filter(has_not_text=before).wait_for()
    assert frame.locator("[data-part=play]").inner_text() == "Pause"


def test_editing_a_schedule_reprices_it_and_the_optimum_is_revealed(page, server):
    visit(page, server, "Beat the optimiser")
    assert "143,447" not in changes(page, lambda: page.get_by_role("slider").nth(2).press("ArrowRight"))
    assert "The optimum costs $143,447" in changes(page, page.get_by_text("Reveal the optimum").click)


def test_an_upload_is_optimised_and_offered_for_download_with_its_names_as_text(page, server, tmp_path):
    (tmp_path / "s.toml").write_text(
        naming("c.csv").replace('"M-1"', f'"{NAME}"').replace("Resurfacing", NAME)
    )
    (tmp_path / "c.csv").write_text(COUNTS)
    visit(page, server, "Your own scenario")
    page.locator("input[type=file]").set_input_files([tmp_path / "s.toml", tmp_path / "c.csv"])
    page.wait_for_timeout(1500)
    page.get_by_role("button", name="Optimise").click()
    assert NAME in page.inner_text(".st-key-answer") and not page.locator(".st-key-answer b").count()
    for button, words in (("Download the schedule", "start_day"), ("Download the report", "proven optimal")):
        with page.expect_download() as download:
            page.get_by_role("button", name=button).click()
        assert words in Path(download.value.path()).read_text()


def test_the_server_listens_on_loopback_only(server):
    assert {each.laddr.ip for each in psutil.Process(server[0].pid).net_connections()} == {"127.0.0.1"}


def test_an_upload_cannot_read_a_file_that_was_not_uploaded(tmp_path, monkeypatch):
    (tmp_path / "c.csv").write_text(COUNTS)
    monkeypatch.chdir(tmp_path)
    for path in ("c.csv", tmp_path / "c.csv", f"../{tmp_path.name}/c.csv"):
        with pytest.raises(wzsim.InputError, match="not among the uploaded files"):
            uploaded_scenario({"s.toml": naming(path).encode()})
    files = {"s.toml": naming("data/c.csv").encode(), "c.csv": COUNTS.encode()}
    assert uploaded_scenario(files).mainline.traffic.flows() == [500] * 168


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.title)
def test_a_lesson_answers_at_every_corner_of_its_controls(lesson):
    corners = product(*((slider.least, slider.most) for slider in lesson.sliders))
    answers = {lesson.answer(*values).blocks[0].text for values in corners}
    assert len(answers) > 2 and not any("nan" in answer for answer in answers)


def test_the_challenge_names_broken_rules_and_knows_a_match():
    assert "undone" in " ".join(map(str, beat_the_optimiser("tang-a", [Closure(0, 5, "M-1")], False).blocks))
    assert "overlaps" in beat_the_optimiser("tang-a", [Closure(0, 5, "M-1")] * 2, False).blocks[1]
    assert "You matched it" in str(beat_the_optimiser("tang-a", challenge("tang-a").schedule, True).blocks)
