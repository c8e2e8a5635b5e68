"""Files in agencies' and vendors' layouts. The numbers are made up, and are the same day in most."""

import pickle
import re
import shlex
from datetime import date
from pathlib import Path

import pytest

import optimizer
import wzsim
from wzsim.readers.counts.questions import Question

FILES = Path(__file__).parent / "files"
NB = {"where": {"Direction": "NB"}}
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
        ("rows_by_direction.csv", NB),
        ("two_blocks_of_hours.csv", {"column": "D1"}),
        ("offer_pedestrians.csv", {"column": "Car (A > B)"}),
    ],
)
def test_the_known_day_is_read(name, options):
    volumes = read(name, **options).volumes
    assert marks(volumes["mon"]) == marks(volumes["tue"]) == (3000, 80, 38800)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "option", "field", "choices"),
    [
        ("two_way_total.csv", "column", None, ("Channel 1", "Channel 2", "Total")),
        ("two_way_total_letters.csv", "column", None, ("W", "E", "Road")),
        ("days_by_direction.xlsx", "column", None, ("W", "E", "Road")),
        ("day_blocks.csv", "column", None, ("NB", "SB")),
        ("two_blocks_of_hours.csv", "column", None, ("D1", "D2")),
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
        ("clock_reset.csv", {}, ("clock", "2001-01-01", "Left out")),
        ("restricted.VOL", {}, ("Restrictions", "2025-07-14 00:00 to 2025-07-21 00:00", "Left out")),
        ("first_hour_zero.csv", {}, ("part hour", "2026-04-13 14:00", "Left out")),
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


@pytest.mark.parametrize(
    ("name", "options", "hour", "flow", "hours"),
    [
        ("clock_reset.csv", {}, 0, 200, 335),
        ("restricted.VOL", {}, 7, 3000, 168),
        ("first_hour_zero.csv", {}, 14, 24, 189),
        ("merged_direction.xlsx", NB, 7, 3000, 336),
        ("bars_no_header.VOL", {}, 7, 3000, 336),
        ("rolling_hour.csv", {}, 7, 300, 48),
    ],
)
def test_only_the_true_counts_make_mondays_flow(name, options, hour, flow, hours):
    counts = read(name, **options)
    assert counts.volumes["mon"][hour] == flow
    assert counts.hours_counted == hours


def test_a_running_total_is_named_and_not_offered():
    with pytest.raises(Question, match="running total of 'NB 15-min' in 'NB Hour'") as asked:
        read("rolling_hour.csv", column="NB Hour")
    assert asked.value.choices == ("NB 15-min",)


def test_a_date_in_the_title_is_the_counts_date():
    counts = read("title_date.csv")
    assert counts.first_date == counts.last_date == date(2026, 4, 15)
    assert marks(counts.volumes["wed"]) == (3000, 80, 38800)
    assert counts.volumes["sat"] == [None] * 24


def test_motor_traffic_is_offered_first():
    with pytest.raises(Question, match=r'--column "Car \(A > B\)"') as asked:
        read("offer_pedestrians.csv")
    assert asked.value.choices[-2:] == ("Pedestrian Total", "Bike Total")


REFUSED = {
    "headings_offset.xlsx": "Hourly volume for the",
    "vehicles_aligned.txt": "Vehicle | list",
    "daily_total_page.xls": "Average Daily Flow",
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_shows_the_first_rows_and_a_layout_that_works(tmp_path, name):
    with pytest.raises(wzsim.InputError) as refusal:
        read(name)
    shown, _, layout = str(refusal.value).partition("always works, as CSV:\n")
    assert REFUSED[name] in shown
    assert not OFFER.search(shown)
    (tmp_path / "plain.csv").write_text(layout)
    assert wzsim.read_counts(tmp_path / "plain.csv").volumes["mon"][7] == 3000


OFFER = re.compile(r'--rate|--[a-z-]+ (?:"(?:\\.|[^"\\])*"|start|end|[dmy]{3})')


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted({path.name for path in FILES.iterdir()} - {"norway.toml", *REFUSED}))
def test_every_flag_that_is_offered_works_when_pasted(cli, name):
    def paste(flags):
        outcome = cli("counts", FILES / name, *flags, "--json")
        offers = OFFER.findall(outcome.err if outcome.code else " ".join(outcome.json["notes"]))
        assert offers or outcome.code == 0, outcome.err
        for offer in map(shlex.split, offers):
            if outcome.code or offer[0] not in flags:
                paste([*flags, *offer])

    paste([])
