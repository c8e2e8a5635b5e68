import csv
import re
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect

import wzsim
from tests.wzapp.servers import serve, wait_until_drawn
from wzapp.classroom.lessons import LESSONS, challenge, flagger, shockwaves
from wzapp.classroom.lessons.systems import METRIC, US
from wzapp.classroom.predictions import Choice, TimeOfDay
from wzapp.classroom.uploads import uploaded_scenario
from wzsim.support import bundle

NAME = "</script><b>x"
TEXT = bundle.scenarios()["tang-a"].read_text(encoding="utf-8")
COUNTS = "time,volume\n" + "".join(f"2024-03-{11 + hour // 24} {hour % 24}:00,500\n" for hour in range(168))


def naming(counts):
    return TEXT.replace(TEXT[TEXT.index("aadt") : TEXT.index("[work_zone]")], f"counts = '{counts}'\n")


@pytest.fixture(scope="module")
def server(browser):
    yield from serve("classroom")


def visit(page, server, title):
    link = next((lesson.topic for lesson in LESSONS if lesson.title == title), title)
    if not page.url.startswith(server[1]):
        page.goto(server[1])
        page.get_by_role("heading").first.wait_for()
        wait_until_drawn(page)
    page.get_by_role("link", name=link).click()
    page.get_by_role("heading", name=title).wait_for()
    wait_until_drawn(page)


def predict(page, questions, time="10:15"):
    """Hand in 7 for every number and the last option of every choice."""
    form = page.get_by_test_id("stForm")
    for question in questions:
        if isinstance(question, Choice):
            form.get_by_text(question.options[-1]).click()
        else:
            field = form.get_by_label(question.label)
            field.fill(time if isinstance(question, TimeOfDay) else "7")
    page.get_by_role("button", name="Reveal the answer").click()


def expect_answers(page, questions, values):
    cells = page.locator(".st-key-comparison tbody td:nth-child(3)")
    expect(cells).to_have_text([each.text(value) for each, value in zip(questions, values, strict=True)])


def expect_no_answer(page):
    page.get_by_role("button", name="Reveal the answer").wait_for()
    expect(page.locator(".st-key-comparison, .st-key-answer, iframe")).to_have_count(0)


def test_each_lesson_asks_first_then_reveals_the_answer_for_its_controls(page, server):
    for lesson in LESSONS:  # in one tab, since loading Streamlit takes longer than a lesson
        visit(page, server, lesson.title)
        work_through(page, lesson)


def expect_figures_by_their_words(page, answer):
    """Beside them on a laptop and straight under them on a phone, where nothing runs off the page."""
    for width in (390, 1280):
        page.set_viewport_size({"width": width, "height": 900})
        page.wait_for_timeout(500)  # the sidebar slides
        for index in (index for index, part in enumerate(answer.parts) if part.figure is not None):
            words, figure = (
                page.locator(f".st-key-answer-{kind}-{index}").bounding_box() for kind in ("words", "figure")
            )
            assert figure["x"] + figure["width"] <= width
            if width == 390:
                assert 0 < figure["y"] - words["y"] - words["height"] < 150
            else:
                assert figure["x"] > words["x"] + words["width"] and abs(figure["y"] - words["y"]) < 100


def work_through(page, lesson):
    setting = list(lesson.defaults)
    expect_no_answer(page)
    expect(page.locator(".js-plotly-plot")).to_have_count(0)
    # The browser fetches the sliders' code late, and may draw them over a second after the script has ended.
    expect(page.get_by_role("slider")).to_have_count(len(lesson.sliders))
    expect(page.get_by_role("slider").first).to_be_enabled()
    page.wait_for_timeout(500)
    for index, slider in enumerate(lesson.sliders):
        key, step = ("ArrowLeft", -1) if slider.value == slider.most else ("ArrowRight", 1)
        page.get_by_role("slider").nth(index).press(key)
        expect(page.get_by_role("slider").nth(index)).not_to_have_value(f"{slider.value:g}")
        setting[index] += step * slider.step
    page.wait_for_timeout(500)  # a slider tells the server only once it has come to rest
    predict(page, lesson.questions)
    answer = lesson.answer(*setting)
    expect_answers(page, lesson.questions, answer.values)
    expect(page.locator(".st-key-comparison td:nth-child(2)").first).to_have_text(lesson.questions[0].text(7))
    expect(page.locator(".st-key-answer .headline").first).to_have_text(answer.blocks[0].text)
    expect(page.locator(".js-plotly-plot")).to_have_count(len(answer.figures))
    expect_figures_by_their_words(page, answer)
    page.get_by_role("slider").first.press("ArrowLeft")
    expect_no_answer(page)
    assert not page.get_by_test_id("stException").count()


def test_nothing_is_revealed_without_a_whole_prediction_and_typed_text_stays_text(page, server):
    visit(page, server, LESSONS[0].title)
    page.get_by_role("button", name="Reveal the answer").click()
    page.get_by_text("needs a number").wait_for()
    predict(page, LESSONS[0].questions, time=NAME)
    page.get_by_text("needs a 24-hour time").wait_for()
    expect_no_answer(page)
    assert not page.get_by_text("Explore").count() and not page.get_by_test_id("stMain").locator("b").count()


def test_after_a_prediction_one_may_explore_or_start_again(page, server):
    visit(page, server, LESSONS[0].title)
    predict(page, LESSONS[0].questions)
    comparison = page.locator(".st-key-comparison")
    expect(comparison.locator("table")).to_contain_text("Close: 5 minutes too early")
    page.get_by_text("Explore").click()
    page.get_by_role("slider").first.press("ArrowRight")
    expect(comparison).to_contain_text("900 vehicles")
    expect(comparison).not_to_contain_text("You said")
    page.get_by_role("button", name="start again").click()
    expect_no_answer(page)


def test_units_and_seed_follow_a_student_and_the_download_holds_every_lesson_done(page, server):
    lesson = shockwaves.lesson(US)
    values = lesson.answer(*lesson.start("=A1")).values
    page.goto(f"{server[1]}/?units=US&seed=%3DA1")
    predict(page, LESSONS[0].questions)
    page.get_by_role("button", name="Download my answers (3)").wait_for()
    visit(page, server, lesson.title)
    expect(page).to_have_url(re.compile(r"lesson-2\?(?=.*units=us)(?=.*seed=%3DA1)"))
    predict(page, lesson.questions)
    expect_answers(page, lesson.questions, values)
    page.get_by_role("button", name="Download my answers (6)").wait_for()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download my answers").click()
    rows = list(csv.DictReader(Path(download.value.path()).read_text("utf-8-sig").splitlines()))
    assert {(row["seed"], row["units"], row["starting_numbers"]) for row in rows} == {("'=A1", "us", "yes")}
    assert [float(row["answer"]) for row in rows[3:]] == pytest.approx(values, abs=0.5)
    page.get_by_test_id("stSidebar").get_by_text("metric").click()
    expect(page.locator(".st-key-situation")).to_contain_text("80 km/h")
    expect_no_answer(page)


def test_lesson_1_has_an_address_and_a_button_leads_through_the_rest_with_the_students_numbers(page, server):
    page.goto(f"{server[1]}/lesson-1?seed=7&units=us")
    page.get_by_role("heading", name=LESSONS[0].title).wait_for()
    expect(page.get_by_text("not found")).to_have_count(0)
    stops = [(lesson.number, lesson.title) for lesson in LESSONS[1:]]
    for number, title in [*stops, ("8", challenge.TITLE)]:
        page.get_by_role("button", name=f"Next: {number}. ").click()
        expect(page.get_by_role("heading", name=title)).to_be_in_viewport()
        expect(page).to_have_url(re.compile(rf"lesson-{number}\?(?=.*units=us)(?=.*seed=7)"))
        wait_until_drawn(page)


def test_the_replay_plays_in_a_lesson(page, server):
    visit(page, server, flagger.lesson(METRIC).title)
    predict(page, flagger.lesson(METRIC).questions)
    frame = page.frame_locator("iframe")
    before = frame.locator("[data-part=clock]").filter(has_text="Day").inner_text()
    frame.locator("[data-part=play]").click()
    frame.locator("[data-part=clock]").filter(has_not_text=before).wait_for()
    expect(frame.locator("[data-part=play]")).to_have_text("Pause")


def test_editing_a_schedule_reprices_it_and_the_optimum_waits_for_a_prediction(page, server):
    visit(page, server, challenge.TITLE)
    attempt = page.locator(".st-key-attempt")
    expect(attempt).to_contain_text("It keeps every rule")
    before = attempt.text_content()
    page.get_by_role("slider").nth(2).press("ArrowRight")
    expect(attempt).not_to_have_text(before)
    expect(attempt).to_contain_text("$")
    wait_until_drawn(page)
    assert "143,447" not in page.inner_text("body")
    predict(page, challenge.questions(METRIC))
    expect_answers(page, challenge.questions(METRIC), challenge.reveal("tang-a", []).values)
    expect(page.locator(".st-key-answer")).to_contain_text("The optimum costs $143,447")
    page.get_by_text("With a service road").click()
    expect_no_answer(page)


def test_an_upload_is_optimised_and_offered_for_download_with_its_names_as_text(page, server, tmp_path):
    (tmp_path / "s.toml").write_text(
        naming("c.csv").replace('"M-1"', f'"{NAME}"').replace("Resurfacing", NAME)
    )
    (tmp_path / "c.csv").write_text(COUNTS)
    visit(page, server, "Your own scenario")
    page.locator("input[type=file]").set_input_files([tmp_path / "s.toml", tmp_path / "c.csv"])
    expect(page.get_by_test_id("stFileChipName")).to_have_count(2)
    expect(page.get_by_test_id("stFileChipIconSpinner")).to_have_count(0)
    wait_until_drawn(page)
    page.get_by_role("button", name="Optimise").click()
    expect(page.locator(".st-key-answer")).to_contain_text(NAME)
    wait_until_drawn(page)
    assert not page.locator(".st-key-answer b").count()
    for button, words in (("Download the schedule", "start_day"), ("Download the report", "proven optimal")):
        with page.expect_download() as download:
            page.get_by_role("button", name=button).click()
        assert words in Path(download.value.path()).read_text(encoding="utf-8")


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
