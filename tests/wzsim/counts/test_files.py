"""Files in agencies' and vendors' layouts. The numbers are made up, and are the same day in most."""

import pickle
import shlex
from pathlib import Path

import pytest

import optimizer
import wzsim
from wzsim.counts.questions import Question

FILES = Path(__file__).parent / "files"
NORTH = {"Felt": "Totalt i retning Nord"}


def read(name, **options):
    return wzsim.read_counts(FILES / name, **options)


def marks(day):
    return day[7], day[2], sum(day)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("norway_hours_column.csv", {"where": NORTH}),
        ("blank_start_wrong_column.csv", {}),
        ("two_way_total.csv", {"column": "Channel 1"}),
        ("two_way_total_letters.csv", {"column": "W"}),
        ("madrid_rate.csv", {"rate": True}),
        ("utc_offset.csv", {"timezone": "America/New_York"}),
        ("weekday_weekend.csv", {}),
        ("one_day_no_date.csv", {}),
        ("trailing_comma_header.csv", {}),
        ("days_by_direction.xlsx", {"column": "W"}),
        ("day_blocks.csv", {"column": "NB"}),
        ("nysdot_short.csv", {}),
        ("tmas_fixed.VOL", {}),
        ("html_named_xls.xls", {}),
        ("old_format.xls", {}),
        ("open_document.ods", {}),
        ("spike.csv", {}),
        ("stuck.csv", {}),
    ],
)
def test_the_known_day_is_read(name, options):
    volumes = read(name, **options).volumes
    assert marks(volumes["mon"]) == marks(volumes["tue"]) == (3000, 80, 38800)


@pytest.mark.parametrize(
    ("name", "option", "field", "choices"),
    [
        ("two_way_total.csv", "column", None, ("Channel 1", "Channel 2", "Total")),
        ("two_way_total_letters.csv", "column", None, ("W", "E", "Road")),
        ("days_by_direction.xlsx", "column", None, ("W", "E", "Road")),
        ("day_blocks.csv", "column", None, ("NB", "SB")),
        ("per_vehicle_busy.txt", "where", "Channel", ("1", "2")),
        ("norway_hours_column.csv", "where", "Felt", (NORTH["Felt"], "Totalt i retning Syd", "Totalt")),
    ],
)
def test_a_question_carries_its_choices_and_a_flag_to_paste(cli, name, option, field, choices):
    with pytest.raises(Question) as asked:
        read(name)
    question = pickle.loads(pickle.dumps(asked.value))
    assert (question.option, question.field, question.choices) == (option, field, choices)
    flag = shlex.split(str(question).partition("Choose with ")[2])[:2]
    assert cli("counts", str(FILES / name), *flag, "--json").json["volumes"]["mon"][7] in (3000, 120)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("spike.csv", {}, ("spike", "2026-04-14 02:00", "Left out")),
        ("stuck.csv", {}, ("stuck", "2026-04-14 00:00 to 2026-04-15 00:00", "Left out")),
        ("lane_dead.csv", {"sum_over": "Lane"}, ("Lane 2 seems dead", "2026-04-13 00:00 to", "Kept")),
        ("setup_hour_partial.csv", {}, ("part hour", "2026-04-13 09:00", "Left out")),
        ("observed_zero.txt", {}, ("imputed", "2026-04-13 00:00 to 2026-04-20 00:00", "Kept")),
        ("utc_offset.csv", {}, ("UTC", "--timezone")),
        ("madrid_rate.csv", {}, ("12,800", "--rate")),
    ],
)
def test_a_fault_draws_a_note(name, options, words):
    assert any(all(word in note for word in words) for note in read(name, **options).notes)


def test_weekday_stands_for_monday_to_friday():
    totals = [sum(day) for day in read("weekday_weekend.csv").volumes.values()]
    assert totals == [38800] * 5 + [29100, 19400]


def test_one_day_stands_for_all():
    counts = read("one_day_no_date.csv")
    assert ([marks(day) for day in counts.volumes.values()], counts.hours_counted) == (
        [(3000, 80, 38800)] * 7,
        24,
    )


def test_a_log_of_vehicles_is_counted():
    assert read("per_vehicle_busy.txt", where={"Channel": 1}).volumes["mon"][6:10] == [None, 120, 120, None]
    assert read("per_vehicle_busy.txt", sum_over="Channel").volumes["mon"][7] == 240


def test_a_short_count_leaves_the_other_hours_empty():
    volumes = read("tube_48h.csv").volumes
    assert (marks(volumes["wed"]), volumes["tue"][10:12], volumes["sat"]) == (
        (3000, 80, 38800),
        [None, 2000],
        [None] * 24,
    )


def test_the_norwegian_count_gives_the_true_optimum():
    assert round(optimizer.solve(wzsim.load_scenario(FILES / "norway.toml")).cost.total) == 31227


def test_the_command_takes_a_rate_and_a_zone(cli):
    for name, *flags in (("madrid_rate.csv", "--rate"), ("utc_offset.csv", "--timezone", "america/new_york")):
        assert cli("counts", str(FILES / name), *flags, "--json").json["volumes"]["mon"][7] == 3000
