import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

import wzsim
from wzsim.readers.counts.questions import Question
from wzsim.readers.tables.refusals import flag

DAY = [200, 120, 80, 120, 320, 920, 2120, 3000, 2720, 2120, 1920, 2000, 2120, 2160, 2400, 2920, 3200, 3120]
DAY += [2320, 1600, 1200, 1000, 720, 400]
HOURS = [datetime(2026, 4, 13) + timedelta(hours=hour) for hour in range(168)]
DAYS = HOURS[::24]


@pytest.fixture
def read(tmp_path):
    def read(lines, **options):
        (tmp_path / "c.csv").write_text("\n".join(lines))
        return wzsim.read_counts(tmp_path / "c.csv", **options)

    return read


def rows(row):
    return [row(t, DAY[t.hour]) for t in HOURS]


def joined(form, separator=","):
    return separator.join(form.format(n=n, half=n // 2, h=h) for h, n in enumerate(DAY))


CLASSES = rows(lambda t, n: f"{t:%F,%R},{n - 9},{n},{n // 2 - 9},{n // 2}")
TWO_WAY = {
    "directions over classes": (
        ["Date,Time,NB,,SB,", ",,Cars,Total,Cars,Total", *CLASSES],
        {"column": "NB Total"},
    ),
    "names on the lower row": (
        [",,NB,,SB,", "Date,Time,Cars,Total,Cars,Total", *CLASSES],
        {"column": "NB Total"},
    ),
    "one heading over both": (
        ["Date,Time,Volume,", ",,NB,SB", *rows(lambda t, n: f"{t:%F,%R},{n},{n // 2}")],
        {"column": "Volume NB"},
    ),
    "hours of each direction": (
        [
            f"Date,{joined('NB {h}:00')},{joined('SB {h}:00')}",
            *(f"{d:%F},{joined('{n}')},{joined('{half}')}" for d in DAYS),
        ],
        {"column": "NB"},
    ),
    "hours over directions": (
        [
            f"Date,{joined('{h}:00,')}",
            f",{joined('NB,SB')}",
            *(f"{d:%F},{joined('{n},{half}')}" for d in DAYS),
        ],
        {"column": "NB"},
    ),
    "a block for each direction": (
        [
            *("Direction: Northbound", "Date,Time,Volume", *rows(lambda t, n: f"{t:%F,%R},{n}")),
            *(
                "Direction: Southbound",
                "Date,Time,Volume",
                *rows(lambda t, n: f"{t + timedelta(7):%F,%R},{n // 2}"),
            ),
        ],
        {"where": {"Direction": "NORTHBOUND"}},
    ),
    **{
        f"FHWA {name}": (
            [
                form.format(d=d, way=way) + joined(count, "|" * ("|" in form)) + end
                for d in DAYS
                for way, count in ((1, "{n:05}"), (5, "{half:5}"))
            ],
            {"where": {"Direction": "1"}},
        )
        for name, form, end in [
            ("2001", "32711000301{way}0{d:%y%m%d}2", "0"),
            ("long year", "3271U000301{way}0{d:%Y%m%d}2", "0"),
            ("long station", "3271U00000000000000000301{way}0{d:%Y%m%d}2", "0"),
            ("bars", "3|27|1U|301|{way}|0|{d:%Y|%m|%d}|2|", "|0"),
        ]
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("layout", TWO_WAY)
def test_two_directions_are_asked_about(read, layout):
    lines, options = TWO_WAY[layout]
    with pytest.raises(Question) as asked:
        read(lines)
    assert (
        options.get("column", None) in asked.value.choices
        or options["where"][asked.value.field] in asked.value.choices
    )
    assert list(read(lines, **options).volumes.values()) == [DAY] * 7


def test_a_lane_that_is_the_total_of_the_others_is_not_added_to_them(read):
    lines = ["Time,Lane,Volume", *rows(lambda t, n: f"{t},0,{n}\n{t},1,{n - 30}\n{t},2,30")]
    assert read(lines, sum_over="Lane").volumes["mon"] == DAY


def test_a_log_counts_empty_hours_as_zero_and_leaves_out_its_part_hours(read):
    rng, start = random.Random(0), DAYS[0]
    seconds = sorted(rng.randrange(7 * 3600 + 1800, 11 * 3600 + 900) for _ in range(900))
    seconds = [second for second in seconds if second // 3600 != 9]
    counts = read(["Time,Speed", *(f"{start + timedelta(seconds=s)},{rng.randint(30, 70)}" for s in seconds)])
    eight, ten = (sum(second // 3600 == hour for second in seconds) for hour in (8, 10))
    assert counts.volumes["mon"][7:12] == [None, eight, 0, ten, None]


@pytest.mark.parametrize(
    "spell",
    [
        lambda t: f"{t.astimezone(UTC):%FT%TZ}",
        lambda t: f"{t.astimezone(UTC):%F %T}",
        lambda t: t.astimezone(ZoneInfo("Asia/Kolkata")).isoformat(),
        lambda t: t.isoformat(timespec="minutes"),
        lambda t: f"{t:%F %T%z}",
        lambda t: int(t.timestamp()),
    ],
)
def test_a_zone_is_followed_through_a_change_of_clocks(read, spell):
    zone, start = ZoneInfo("America/Chicago"), datetime(2026, 10, 26, tzinfo=UTC)
    times = [(start + timedelta(hours=hour)).astimezone(zone) for hour in range(336)]
    counts = read(["time,volume", *(f"{spell(t)},{DAY[t.hour]}" for t in times)], timezone=zone.key)
    assert list(counts.volumes.values()) == [DAY] * 7


def test_a_day_of_zeros_is_left_out(read):
    counts = read(["time,volume", *rows(lambda t, n: f"{t},{n * (t.day != 15)}")])
    assert (counts.volumes["wed"], counts.volumes["thu"]) == ([None] * 24, DAY)
    assert "2026-04-15 00:00 to 2026-04-16 00:00. Left out." in counts.notes[0]


def test_a_sound_count_draws_no_note(read):
    assert read(["time,volume", *rows(lambda t, n: f"{t},{n}")]).notes == ()


@pytest.mark.parametrize(
    ("lines", "options", "words"),
    [
        (["%PDF-1.7"], {}, "is a PDF"),
        (['[{"time": 1}]'], {}, "is JSON"),
        (['<?xml version="1.0"?><Workbook><Table ss:X="1">'], {}, "is XML"),
        (
            ["time,volume", *(f"{DAYS[0] + timedelta(seconds=30 * n)},{n % 9}" for n in range(500))],
            {},
            "every 30 seconds",
        ),
        (["time,speed", *rows(lambda t, n: f"{t},55")], {}, "holds speeds"),
        (
            ["time,volume", *rows(lambda t, n: f"{t},{n}")],
            {"timezone": "America/NewYork"},
            "America/New_York",
        ),
        (["time,volume", *rows(lambda t, n: f"{t} EDT,{n}")], {"timezone": "UTC"}, "local already"),
    ],
)
def test_a_refusal_gives_the_true_cause(read, lines, options, words):
    with pytest.raises(wzsim.InputError, match=words):
        read(lines, **options)


def test_a_flag_keeps_a_shell_from_reading_a_name():
    assert flag("column", 'a "b" $c') == r'--column "a \"b\" \$c"'


def test_rows_run_on_from_the_start_date_in_a_title(read):
    counts = read(["Start Date:,4/13/2026", "Time,Volume", *rows(lambda t, n: f"{t:%R},{n + t.day}")[11:59]])
    assert (counts.volumes["tue"], counts.volumes["thu"]) == ([n + 14 for n in DAY], [None] * 24)


def test_columns_for_morning_and_afternoon_make_one_day(read):
    lines = [f"{h or 12}:00,{DAY[h]},{DAY[h + 12]},{h},{h}" for h in range(12)]
    counts = read(["Time,NB,,SB,", ",AM,PM,AM,PM", *lines], column="NB")
    assert (counts.volumes["mon"], counts.hours_counted) == (DAY, 24)


def test_a_title_between_the_rows_of_a_header_does_not_lose_the_dates(read):
    lines = [",4/13/2026,,4/14/2026,", "Route 9", "", "Time,NB,SB,NB,SB"]
    counts = read([*lines, *(f"{h}:00,{n},7,{n + 1},7" for h, n in enumerate(DAY))], column="NB")
    assert [day[7] for day in counts.volumes.values()][:3] == [3000, 3001, None]


def test_a_choice_that_fails_is_not_offered(read):
    lines = ["Time,Site,Volume", *rows(lambda t, n: f"{t},A,\n{t},B,{n}\n{t},C,{n // 2}")]
    with pytest.raises(Question) as asked:
        read(lines)
    assert asked.value.choices == ("B", "C")
    assert "Site=A" not in str(asked.value)
    assert '--sum "Site"' in str(asked.value)
    assert read(lines, sum_over="Site").volumes["mon"][7] == 4500


@pytest.mark.parametrize(
    ("reset", "hours"),
    [
        (datetime(2000, 1, 1), range(100, 168)),
        (datetime(1970, 1, 1), range(20, 168)),
        (datetime(2036, 2, 7), range(50, 100)),
        (datetime(2025, 4, 13), range(3)),
        (datetime(1980, 1, 6), range(60)),
        (datetime(2010, 6, 1), range(120, 168)),
        (datetime(2099, 1, 1), range(120, 168)),
    ],
)
def test_the_hours_of_a_reset_clock_are_left_out(read, reset, hours):
    lines = rows(lambda t, n: f"{t},{n}")
    for since, hour in enumerate(hours):
        lines[hour] = f"{reset + timedelta(hours=since)},{DAY[hour % 24]}"
    counts = read(["Time,Volume", *lines])
    week = [flow for day in counts.volumes.values() for flow in day]
    assert week == [None if hour in hours else DAY[hour % 24] for hour in range(168)]
    assert f"{reset:%F}" in counts.notes[0]


def test_counts_of_two_years_are_averaged_with_a_note(read):
    earlier = rows(lambda t, n: f"{t - timedelta(728)},{n - 40}")
    counts = read(["Time,Volume", *earlier, *rows(lambda t, n: f"{t},{n}")])
    assert counts.volumes["mon"][7] == 2980
    assert "2024-04-15" in counts.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize("ways", [["NB"], ["NB", "SB"]])
@pytest.mark.parametrize(("before", "after"), [(3, 0), (0, 3), (999, 0)])
def test_a_running_total_is_known_by_its_values(read, ways, before, after):
    rng = random.Random(0)
    flows = [rng.randint(10, 60) for _ in range(192)]
    lines = ["Time,Direction,Count,Total"]
    for at, flow in enumerate(flows):
        total = sum(flows[max(0, at - before) : at + after + 1])
        lines += [f"{DAYS[0] + timedelta(minutes=15 * at)},{way},{flow},{total}" for way in ways]
    assert read(lines, where={"Direction": "NB"}).volumes["mon"][1] == sum(flows[4:8])
    with pytest.raises(Question, match="running total of 'Count'"):
        read(lines, where={"Direction": "NB"}, column="Total")


@pytest.mark.parametrize(
    ("first", "kept"),
    [([0, 0, 900], 3), ([1100], 1), ([2500, 6000], 0), ([5000], 0), ([2100], 0)],
    ids=["zeros and a part", "half", "before a busy hour", "busier than usual", "usual"],
)
def test_a_first_hour_is_left_out_only_if_it_falls_short(read, first, kept):
    flows = first + (DAY * 7)[9 + len(first) :]
    counts = read(["Time,Volume", *(f"{t},{n}" for t, n in zip(HOURS[9:], flows, strict=True))])
    assert counts.volumes["mon"][9:13] == [None] * kept + flows[kept:4]


@pytest.mark.parametrize(
    "title",
    [["Volume report for April 15th, 2026"], ["Printed,5/21/2026", "Site,9", "Date,4/15/2026"]],
)
@pytest.mark.parametrize(
    "lines",
    [
        ["Time,Volume", *rows(lambda t, n: f"{t:%R},{n}")[:24]],
        ["Time,Direction,Volume", *rows(lambda t, n: f"{t:%R},NB,{n}")[:24]],
        [f"Direction,{joined('{h}')}", f"NB,{joined('{n}')}"],
    ],
)
def test_the_titles_date_holds_in_every_layout(read, title, lines):
    counts = read([*title, *lines])
    assert counts.volumes["wed"] == DAY
    assert counts.hours_missing == 0
    assert counts.volumes["thu"] == [None] * 24


@pytest.mark.parametrize(
    "form",
    [
        "3271U00030110{d:%y%m%d}2{fixed}{code}",
        "3271U0000000000000000030110{d:%Y%m%d}2{code} {fixed}",
        "3|27|1U|301|1|0|{d:%Y|%m|%d}|2|{bars}|{code}",
        "3|27|1U|301|1|0|{d:%Y|%m|%d}|2|{code}||{bars}",
        "3, 27, 1U, 301, 1, 0, {d:%Y, %m, %d}, 2, {code}, , {bars}\n,,,",
    ],
)
def test_fhwas_restrictions_are_read_in_every_edition(read, form):
    hours = {"fixed": joined("{n:05}", ""), "bars": joined("{n}", "|")}
    counts = read([form.format(d=day, code=code, **hours) for code, day in enumerate(DAYS[:6])])
    assert [day[7] for day in counts.volumes.values()] == [3000, 3000, None, 3000, None, None, None]


def test_fhwas_quarters_of_an_hour_are_added_up(read):
    quarters = "|".join(str(n // 4) for n in DAY)
    counts = read([f"3|27|1U|301|1|0|2026|4|13|2|0|{quarter}|{quarters}" for quarter in "1234"])
    assert counts.volumes["mon"] == DAY


@pytest.mark.parametrize(
    "day", ["46127", "20260415", "Apr-15-2026", "2026 Apr 15", "15Apr2026", "15. April 2026", "Wednesday"]
)
def test_the_titles_day_is_read_however_it_is_spelt(read, day):
    counts = read([f"Date:,{day}", "", "Time,Volume", *rows(lambda t, n: f"{t:%R},{n}")[:24]])
    assert [flows[7] for flows in counts.volumes.values()] == [None, None, 3000, None, None, None, None]


def test_a_total_that_only_climbs_is_refused(read):
    with pytest.raises(wzsim.InputError, match="running total in 'Volume'"):
        read(["Time,Volume", *rows(lambda t, n: f"{t},{sum(DAY[: t.hour + 1])}")])


@pytest.mark.parametrize("rolling", [True, False], ids=["the last hour", "the clock's hour"])
def test_an_hours_total_of_several_columns_is_never_the_count(read, rolling):
    rng = random.Random(0)
    flows = [(rng.randint(100, 600), rng.randint(10, 60)) for _ in range(96)]
    lines = ["Time,Cars,Trucks,Total"]
    for at, (cars, trucks) in enumerate(flows):
        end = at + 1 if rolling else at // 4 * 4 + 4
        total = sum(map(sum, flows[max(0, end - 4) : end]))
        lines.append(f"{DAYS[0] + timedelta(minutes=15 * at)},{cars},{trucks},{total}")
    with pytest.raises(Question, match="running total in 'Total'") as asked:
        read(lines, column="Total")
    assert "Total" not in asked.value.choices
    assert read(lines, column=["Cars", "Trucks"]).volumes["mon"][1] == sum(map(sum, flows[4:8]))


def test_a_merged_cell_saved_as_text_holds_for_its_rows(read):
    lines = ["Lane,Time,Volume"]
    for lane in (1, 2):
        lines += [f"{lane if t == HOURS[0] else ''},{t},{DAY[t.hour] // lane}" for t in HOURS]
    counts = read(lines, where={"Lane": 2})
    assert counts.hours_counted == 168
    assert counts.volumes["sun"][7] == 1500
    assert "label above" in counts.notes[0]
    assert read(lines, sum_over="Lane").volumes["sun"][7] == 4500


def test_a_web_pages_cell_holds_for_hundreds_of_rows(read):
    hours = [HOURS[0] + timedelta(hours=hour) for hour in range(336)]
    first, *rest = (f"<td>{t}<td>{DAY[t.hour]}" for t in hours)
    lines = ["<table><tr><th>Direction<th>Time<th>Volume", f"<td rowspan=336>NB{first}", *rest]
    assert read(["<tr>".join(lines)], where={"Direction": "NB"}).hours_counted == 336


def test_the_order_of_dates_is_offered_once(read):
    with pytest.raises(Question) as asked:
        read(["Time,Volume", *rows(lambda t, n: f"{t - timedelta(7):%m/%d/%Y %R},{n}")[:48]])
    assert str(asked.value).endswith("is ambiguous. Choose with --date-order dmy or --date-order mdy.")


def test_a_total_of_equal_lanes_in_steady_traffic_is_no_running_total(read):
    lines = ["Time,Lane 1,Lane 2,Total"]
    for at in range(192):
        lane = DAY[at // 4 % 24] // 8
        lines.append(f"{DAYS[0] + timedelta(minutes=15 * at)},{lane},{lane},{2 * lane}")
    assert read(lines, column="Total").volumes["mon"][7] == 3000
