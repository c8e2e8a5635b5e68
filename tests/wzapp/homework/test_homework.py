"""The command, on lesson 1, whose answers follow from a student's settings by a line of arithmetic."""

import csv
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

from wzapp.classroom.export import AnswerSheet
from wzapp.classroom.lessons import LESSONS, lessons_in
from wzapp.classroom.lessons.systems import METRIC, US

QUEUES = LESSONS[0]
NAME = "=<b>Łx</b>"


def rows(name):
    return list(csv.DictReader(Path(name).read_text(encoding="utf-8-sig").splitlines()))


def longest_queue(seed):
    peak, capacity, _ = QUEUES.start(seed)
    return round(2 * (peak - capacity))


@pytest.fixture
def homework(cli):
    Path("roster.csv").write_text(f"id,name\ns001,{NAME}\n007,\ns003,\n", encoding="utf-8")
    return lambda line: cli("homework", "roster.csv", "--lessons", "1", "--workers", "1", *line.split())


@pytest.fixture
def mark(homework):
    def marked(text, flags=""):
        Path("answers.csv").write_text(text, encoding="utf-8")
        outcome = homework(f"--mark answers.csv --out marks.csv {flags}")
        assert outcome.code == 0, outcome.err
        verdicts = {(row["id"], row["number"]): row["verdict"] for row in rows("marks.csv")}
        return verdicts, " ".join((outcome.out + outcome.err).split())

    return marked


def test_the_sheets_and_the_key_have_each_students_numbers_and_keep_names_as_text(homework):
    assert homework("--out sheets.html --key key.csv --blank blank.csv").code == 0
    sheets = Path("sheets.html").read_text(encoding="utf-8").split('class="sheet"')[1:]
    for sheet, seed in zip(sheets, ("s001", "007", "s003"), strict=True):
        assert re.findall("<dd>(.*?)</dd>", sheet) == [f"{value:,g}" for value in QUEUES.start(seed)]
    assert "=&lt;b&gt;Łx" in sheets[0]
    key = rows("key.csv")
    assert (key[0]["name"], key[3]["id"], key[3]["answer"]) == (f"'{NAME}", "007", str(longest_queue("007")))
    assert rows("blank.csv") == [row | {"answer": ""} for row in key]


def test_the_blank_table_filled_in_from_the_key_gets_full_marks(homework):
    homework("--key key.xlsx --lessons 1,giving")
    assert homework("--mark key.xlsx --totals totals.csv --lessons 1,7").code == 0
    assert [(row["total"], row["out_of"]) for row in rows("totals.csv")] == [("6", "6")] * 3


def test_a_form_has_a_row_for_each_student(mark):
    verdicts, said = mark(
        "ID;Your student number, please;Q1.1 How long?;When is the queue gone?;1.3;Q2.1\n"
        f"1;S001;{longest_queue('s001') * 1.09:.1f} vehicles;;lots;3\n".replace(".0 ", ",0 ")
        + f"2;7;{longest_queue('007') * 1.11:.0f};23:00;;\n3;s999;1;;;\n"
    )
    assert (
        list(verdicts.values())
        == ["right", "blank", "check", "wrong", "wrong", "blank"] + ["not returned"] * 3
    )
    assert "in row 4: the roster has no 's999'" in said and "'7': taken for" in said
    assert "the columns 'Q2.1'" in said and "No answer came back from 's003'" in said
    assert [row["mark"] for row in rows("marks.csv")[:3]] == ["1", "0", ""]


def test_a_form_that_numbers_its_responses_is_matched_by_the_rosters_email_address(mark):
    Path("roster.csv").write_text("id,email\n1,a@example.edu\n2,b@example.edu\n", encoding="utf-8")
    verdicts, _ = mark(f"ID,Completion time,Email,Q1.1\n1,,b@example.edu,{longest_queue('2')}\n")
    assert (verdicts["1", "Q1.1"], verdicts["2", "Q1.1"]) == ("not returned", "right")


@pytest.mark.parametrize(("flag", "verdict"), [("", "right"), ("7%", "wrong"), ("8", "right")])
def test_the_tolerance_is_a_percentage_of_the_answer(mark, flag, verdict):
    text = f"id,question,answer\ns001,Q1.1,{longest_queue('s001') * 1.08:.0f}\n"
    assert mark(text, flag and f"--tolerance {flag}")[0]["s001", "Q1.1"] == verdict


@pytest.mark.parametrize(("flag", "verdict"), [("", "check"), ("first", "wrong"), ("last", "right")])
def test_a_second_answer_counts_only_if_the_teacher_says_so(mark, flag, verdict):
    text = f"id,Q1.1\ns001,5\ns001,{longest_queue('s001')}\n"
    assert mark(text, flag and f"--attempt {flag}")[0]["s001", "Q1.1"] == verdict


def test_the_classrooms_download_is_marked_by_its_predictions_at_the_students_own_numbers(mark):
    sheet = AnswerSheet()
    for seed, setting in (
        ("s001", QUEUES.defaults),
        ("s001", QUEUES.start("s001")),
        ("007", QUEUES.start("007")),
    ):
        problem, actual = QUEUES.problem(setting, seed, METRIC), QUEUES.answer(*setting).values
        if seed == "007":
            sheet.note(problem, None, actual)
        sheet.note(problem, (actual[0], None, 1), actual)
    verdicts, said = mark(sheet.csv())
    assert list(verdicts.values())[:6] == ["right", "wrong", "wrong", "check", "check", "check"]
    assert "rows 2, 3, 4: the settings are not the student's own" in said


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--key key.csv --lessons 12", "'12' is no lesson"),
        ("--key key.csv --lessons 5-2", "'5-2' is no lesson"),
        ("--key key.csv --tolerance 0.05", "may mean 5% or 0.05%"),
        ("--key key.csv --out sheets.pdf", "print the HTML"),
        ("--key key.csv --out sheets.csv", "End the name in .html"),
        ("--key roster.csv", "is an input"),
        ("--key key.csv --mark roster.csv", "has no column for"),
        ("--key key.csv --mark us.csv", "row 2: units is 'us'"),
        ("--key key.csv --mark us.csv --units us --lessons 7", "no row answers this homework"),
        ("--totals key.csv", "Add --mark"),
        ("", "Say what to do"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(homework, line, message):
    Path("us.csv").write_text("id,number,answer,units\ns001,Q1.1,5,us\n", encoding="utf-8")
    outcome = homework(line)
    assert outcome.code == 2 and message in outcome.err and not Path("key.csv").exists()


def test_lessons_that_need_the_computer_are_named(homework, cli):
    assert re.search("Left out, .*8 .Beat", cli("homework", "roster.csv", "--out", "sheets.html").text)
    assert "Estimate." not in Path("sheets.html").read_text(encoding="utf-8")
    assert "ask for estimates: 8 (Beat" in homework("--out sheets.html --lessons 7-8").text
    assert Path("sheets.html").read_text(encoding="utf-8").count("Estimate.") == 2 * 3


@pytest.mark.slow
@pytest.mark.parametrize("system", [METRIC, US], ids=lambda system: system.name)
def test_the_key_is_what_the_classroom_shows_with_the_id_as_seed(homework, system):
    Path("roster.csv").write_text("007", encoding="utf-8")
    homework(f"--key key.csv --lessons all --units {system.name}")
    calls = [
        f"lesson_page(lessons_in(student.system())[{index}])" for index in range(len(lessons_in(system)))
    ]
    shown = []
    for call, road in [*((call, None) for call in calls), ("challenge_page()", 0), ("challenge_page()", 1)]:
        page = AppTest.from_string(f"from wzapp.classroom.pages import *\n{call}", default_timeout=120)
        page.session_state["seed"], page.session_state["units"] = "007", system.name
        page.run()
        if road:
            page.radio[0].set_value(page.radio[0].options[road]).run()
        for number in page.number_input:
            number.set_value(1.0)
        for time in page.text_input:
            time.set_value("10:00")
        for choice in (choice for choice in page.radio if choice.value is None):
            choice.set_value(choice.options[0].replace("\\", ""))
        next(button for button in page.button if button.label == "Reveal the answer").click().run()
        shown += csv.DictReader(page.session_state["answer sheet"].csv().splitlines())
    columns = ("lesson", "settings", "question", "answer", "unit", "tolerance")
    assert [[row[column] for column in columns] for row in rows("key.csv")] == [
        [row[column] for column in columns] for row in shown
    ]


@pytest.mark.ray
def test_two_workers_give_the_same_key(homework):
    Path("roster.csv").write_text("007", encoding="utf-8")
    for workers in (1, 2):
        assert homework(f"--key key{workers}.csv --lessons all --workers {workers}").code == 0
    assert rows("key1.csv") == rows("key2.csv")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="It needs pdftotext, from Poppler.")
@pytest.mark.parametrize("paper", ["Letter", "A4"])
def test_each_printed_page_is_one_students_and_says_whose(homework, page, paper):
    homework("--out sheets.html --lessons all")
    page.goto(Path("sheets.html").resolve().as_uri())
    page.pdf(path="sheets.pdf", format=paper)
    text = subprocess.run(["pdftotext", "sheets.pdf", "-"], capture_output=True, encoding="utf-8").stdout
    owners = [re.findall(r"Id: (\w+)", printed) for printed in text.split("\f")[:-1]]
    each = len(owners) // 3
    assert each > 1 and owners == [["s001"]] * each + [["007"]] * each + [["s003"]] * each
