import csv

import pytest

from wzapp.classroom.export import AnswerSheet, answer_key
from wzapp.classroom.lessons import LESSONS, flagger, queues
from wzapp.classroom.lessons.systems import METRIC, US

QUEUES = queues.lesson(METRIC)
ACTUAL = (800.0, 10 + 1 / 3, 1333.33)


def rows(text):
    return list(csv.DictReader(text.splitlines()))


def test_the_first_prediction_is_kept_and_judged():
    sheet = AnswerSheet()
    problem = QUEUES.problem(QUEUES.defaults, "", METRIC)
    sheet.note(problem, (720.0, None, 1333.0), ACTUAL)
    sheet.note(problem, ACTUAL, ACTUAL)
    columns = (
        "prediction",
        "answer",
        "tolerance",
        "within_tolerance",
        "starting_numbers",
        "answer_seen_before",
    )
    assert [[row[each] for each in columns] for row in rows(sheet.csv())] == [
        ["720", "800", "10%", "yes", "yes", "no"],
        ["No queue", "10:20", "10 minutes", "no", "yes", "no"],
        ["1333", "1333", "10%", "yes", "yes", "no"],
    ]


def test_a_prediction_made_after_exploring_or_at_other_numbers_says_so():
    sheet = AnswerSheet()
    problem = QUEUES.problem((1650, 1200, 6.0), "", METRIC)
    sheet.note(problem, None, ACTUAL)
    assert len(sheet) == 0
    sheet.note(problem, ACTUAL, ACTUAL)
    row = rows(sheet.csv())[0]
    assert row["settings"].startswith("Peak demand (vph) = 1650; ")
    assert (row["starting_numbers"], row["answer_seen_before"]) == ("no", "yes")


@pytest.mark.parametrize("seed", ["=1+1", "+1", "-1+1", '@SUM(1,"2")'])
def test_a_seed_stays_text(seed):
    sheet = AnswerSheet()
    sheet.note(QUEUES.problem(QUEUES.defaults, seed, METRIC), ACTUAL, ACTUAL)
    assert {row["seed"] for row in rows(sheet.csv())} == {f"'{seed}"}


@pytest.mark.slow
def test_the_answer_key_has_the_rows_of_the_students_own_download():
    key = rows(answer_key("A1234", "us"))
    lesson = flagger.lesson(US)
    start = lesson.start("A1234")
    sheet = AnswerSheet()
    sheet.note(lesson.problem(start, "A1234", US), (1, 1, 1), lesson.answer(*start).values)
    own = [{column: row[column] for column in key[0]} for row in rows(sheet.csv())]
    assert own == [row for row in key if row["lesson"] == lesson.topic]
    assert len({row["lesson"] for row in key}) == len(LESSONS) + 1
