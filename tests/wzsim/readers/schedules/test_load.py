import pytest

import wzsim
from wzsim import Closure, InputError

SCENARIO = wzsim.load_scenario("tang-a")
HEADER = "start_day,start_time,end_day,end_time,crew\n"
CLEAN = HEADER + "1,19:00,2,00:00,M-3\n2,07:00,2,12:30,M-4\n"


def read(tmp_path, content):
    (tmp_path / "s.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return wzsim.load_schedule(tmp_path / "s.csv", SCENARIO)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        "sep=;\n" + CLEAN.replace(",", ";") + ";;;;\n",
        CLEAN.swapcase().replace("\n", "\n\n"),
        HEADER + "2, 7:00 ,2,12:30 PM,M-4\n1,7:00 PM,1,24:00,M-3",
        HEADER + "1,19:00:00,2,12:00 AM,M-3\n2.0,07:00:00,2,12:30:00 pm,M-4",
        'Plan\nCrew,"A, B",Start Day,Start Time,End Day,End Time\nM-3,,1,19:00,2,0:00\nM-4,,2,7:00,2,12:30',
    ],
)
def test_files_from_spreadsheets_read_the_same(tmp_path, content):
    assert read(tmp_path, content) == (Closure(19, 24, "M-3"), Closure(31, 36.5, "M-4"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN + "2,12:00,2,18:00,M-3", "row 4: overlaps row 3"),
        (CLEAN + "3,01:00,3,08:00,M3", "row 4: there is no crew 'M3'. Did you mean 'M-3'?"),
        (CLEAN + "3,20:00,3,08:00,M-3", "row 4: it does not end after it starts"),
        (CLEAN + "3,13:00 PM,4,08:00,M-3", "row 4: start_time '13:00 PM' is not a time"),
        (CLEAN + "0,01:00,4,08:00,M-3", "row 4: start_day is '0'"),
        (CLEAN + "3,01:00,999999,08:00,M-3", "row 4: its end is far past"),
        (CLEAN + "3,01:00", "row 4: end_day is empty"),
        (CLEAN.replace("crew", "team"), "row 1: has no column 'crew'"),
        (HEADER, "has no closures"),
        ("", "has no column"),
    ],
)
def test_a_bad_row_is_named(tmp_path, content, words):
    with pytest.raises(InputError, match=r"s\.csv: ") as refusal:
        read(tmp_path, content)
    assert words in str(refusal.value)


@pytest.mark.parametrize("name", ["=1+1", "'=1", "-x", 'a,"b";c', "Équipe"])
def test_a_crew_name_stays_text_and_reads_back(tmp_path, name):
    scenario = wzsim.load_scenario(SCENARIO, {"crews.1.name": name})
    wzsim.save_schedule([Closure(18.5, 48, name)], tmp_path / "s.csv", scenario)
    assert not any(f",{start}" in (tmp_path / "s.csv").read_text(encoding="utf-8") for start in "=+-@")
    assert wzsim.load_schedule(tmp_path / "s.csv", scenario) == (Closure(18.5, 48, name),)
