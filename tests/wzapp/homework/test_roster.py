import pytest

from wzapp.homework.roster import Student, read_roster
from wzsim import InputError
from wzsim.support.errors import gathering

CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Quiz 1 (78)
,,,,,Manual Posting
    Points Possible,,,,,10.00
"Last1, First1",501,007,s001,CE 351,9
"Last2, First2",502,012,s002,CE 351,
"Student, Test",503,,f00d,CE 351,
"""
MOODLE = """First name;Surname;ID number;Institution;Email address
First1;Last1;007;;s001@example.edu
First2;Last2;012;;s002@example.edu
"""
BLACKBOARD = """"Last Name"\t"First Name"\t"Username"\t"Student ID"\t"Last Access"
"Last1"\t"First1"\t"007"\t""\t"2027-01-04 10:00:00"
"Last2"\t"First2"\t"012"\t""\t""
"""


@pytest.fixture
def read(tmp_path):
    def students(text, encoding="utf-8", **columns):
        (tmp_path / "roster.csv").write_text(text, encoding=encoding)
        return read_roster(tmp_path / "roster.csv", columns).students

    return students


def test_canvas_gives_the_schools_ids_and_none_of_its_own_rows(read):
    with gathering() as warnings:
        assert read(CANVAS) == [Student("007", "Last1, First1"), Student("012", "Last2, First2")]
    assert ["row 6: 'Student, Test' is no student" in str(warning) for warning in warnings] == [True]


@pytest.mark.parametrize(("text", "encoding"), [(MOODLE, "utf-8-sig"), (BLACKBOARD, "utf-16")])
def test_two_columns_of_names_are_joined_and_an_empty_column_of_ids_is_passed_over(read, text, encoding):
    assert read(text, encoding) == [Student("007", "First1 Last1"), Student("012", "First2 Last2")]


@pytest.mark.parametrize("text", ["007\n\ns002\n", "Student ID\n007\ns002", "Student\n007\ns002\n"])
def test_a_plain_list_keeps_its_first_id_and_its_zeros(read, text):
    assert read(text) == [Student("007"), Student("s002")]


def test_any_column_may_be_named_for_the_ids(read):
    assert read(MOODLE, id="email address")[0].id == "s001@example.edu"
    assert read("Matrikel\n007\n", id="Matrikel") == [Student("007")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id\ns001\ns002\nS001\n", "row 4: id is 'S001', as in row 2"),
        ("id,name\ns001,A\n,B\n", "row 3: .* a student has no id"),
        ("id\n1.23E+08\n", "row 2: .* a spreadsheet has rounded"),
        ("Matrikel\n007\n", "may be a heading or an id"),
        ("CE 351\n007\n", "may be a heading or an id"),
        ("Matrikel,Name\n007,A\n", "no column for 'id'"),
        ("name,id\nLast1, First1,007\n", "row 2: has more cells"),
        ("id,name\n", "lists no student"),
        ("", "is empty"),
    ],
)
def test_a_doubtful_roster_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
