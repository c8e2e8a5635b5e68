from datetime import datetime, timedelta

import openpyxl
import pytest

import wzsim
from wzsim import InputError
from wzsim.support import bundle

START = datetime(2024, 3, 11)  # a Monday
DAYS = [START + timedelta(day) for day in range(14)]


def flow(time):
    """Vehicles in the hour of a time. The second week has 120 more than the first."""
    return 12 * (80 + 5 * time.hour + time.weekday()) + 120 * (time >= DAYS[7])


WEEK = {f"{day:%a}".lower(): [flow(day.replace(hour=hour)) + 60 for hour in range(24)] for day in DAYS[:7]}


def times(minutes=60):
    return [START + timedelta(minutes=minutes * step) for step in range(14 * 1440 // minutes)]


def long(header, row, minutes=60):
    return "\n".join([header, *(row(time, flow(time) * minutes // 60) for time in times(minutes))]) + "\n"


def wide(first, headings, row):
    lines = [",".join([row(day), *(str(flow(day.replace(hour=hour))) for hour in range(24))]) for day in DAYS]
    return "\n".join([",".join([first, *headings]), *lines])


def read(tmp_path, content, **options):
    (tmp_path / "c.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return wzsim.read_counts(tmp_path / "c.csv", **options)


def noon(hour):
    return f"{hour % 12 or 12}:00"


PLAIN = long("time,volume", lambda t, n: f"{t},{n}")
LAYOUTS = {
    "plain": PLAIN,
    "utf-16 and tabs": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "title and total rows": "Site 12\nCounted by,the county\n\n" + PLAIN + "Total,\n",
    "units row": PLAIN.replace("volume\n", "volume\nlocal,veh\n"),
    "iso with zone": long(
        "start,end,n", lambda t, n: f"{t:%Y-%m-%dT%H:%M:%S}-05:00,{t + timedelta(hours=1)},{n}"
    ),
    "zone after minutes": long("start,count", lambda t, n: f"{t:%Y-%m-%d %H:%M}-05:00,{n}"),
    "date and range": long(
        "start,count", lambda t, n: f"{t:%Y-%m-%d %H:%M}-{t + timedelta(hours=1):%H:%M},{n}"
    ),
    "sas": long("STAMP,VOLUME", lambda t, n: f"{t:%d%b%Y:%H:%M:%S},{n}".upper()),
    "oracle": long("STAMP,VOLUME", lambda t, n: f"{t:%d-%b-%y %I.%M.%S.%f %p},{n}".upper(), 15),
    "us": long("Date/Time,Speed,Count", lambda t, n: f'{t.month}/{t.day}/{t:%y %I:%M %p},55.5,"{n:,}"'),
    "german": long("Datum;Stunde;KFZ", lambda t, n: f"{t:%d.%m.%Y};{t.hour + 1};{n:,}".replace(",", ".")),
    "decimal comma": long("Datum;Zeit;Anzahl", lambda t, n: f"{t:%y%m%d};{t:%H:%M};{n},0"),
    "month names": long("Day,Hour,Vehicles", lambda t, n: f'"{t:%A, %B %d, %Y}",{t:%I %p},{n}'),
    "parts": long("year,month,day,hour,minute,vol", lambda t, n: f"{t:%Y,%m,%d,%H,%M},{n}", 15),
    "hhmm": long("date,time,flow", lambda t, n: f"{t:%Y%m%d},{int(f'{t:%H%M}')},{n}", 5),
    "ranges": long(
        "Date,Period,Flow", lambda t, n: f"{t:%d-%b-%y},{t:%H:%M} - {t + timedelta(hours=1):%H:%M},{n}"
    ),
    "last minute": long(
        "Local Date, Local Time, Total Flow, Flow cars, Flow trucks",
        lambda t, n: f"{t + timedelta(minutes=14):%Y-%m-%d,%H:%M:%S},{n},{n - 9},9",
        15,
    ),
    "ending": long("Interval End,Count", lambda t, n: f"{t + timedelta(minutes=15)},{n}", 15),
    "rate": long("Timestamp,Flow (veh/h)", lambda t, n: f"{t},{4 * n}", 15),
    "serial": long("Date,Count", lambda t, n: f"{(t - datetime(1899, 12, 30)) / timedelta(1):.8f},{n}", 5),
    "wide": wide("year,date", [f"hour_{hour:02d}" for hour in range(24)], lambda d: f"2024,{d:%Y-%m-%d}"),
    "wide from 1": wide("Date", [f"H{hour}" for hour in range(1, 25)], lambda d: f"{d:%d/%m/%Y}"),
    "wide numbers": wide("Date", map(str, range(24)), lambda d: f"{d:%d/%m/%Y}"),
    "wide am pm": wide(
        "Date",
        [f"{noon(h)}-{noon(h + 1)}{'PM' if 11 <= h < 23 else 'AM'}" for h in range(24)],
        lambda d: f"{d:%x}",
    ),
    "subtotals": long(
        "Date,Time,Volume",
        lambda t, n: (
            f"{t:%Y-%m-%d,%H:%M},{n}" + f"\n{t:%Y-%m-%d},07:00-19:00,9000\n,Total,30000" * (t.hour == 23)
        ),
    ),
    "date once": long(
        "Date,Hour,AM/PM,Volume", lambda t, n: f"{f'{t:%m.%d.%Y}' * (t.hour == 0)},{t:%I,%p},{n}"
    ),
    "export date": long(
        "Export Date,Count Date,Time,Kfz/h", lambda t, n: f"2024-05-01,{t:%Y-%m-%d,%H%M%S},{4 * n}", 15
    ),
    "closing midnight": wide(
        "Date", [f"{noon(h)} {'PM' if 12 <= h < 24 else 'AM'}" for h in range(1, 25)], lambda d: f"{d:%x}"
    ),
    "suffix of the start": wide(
        "24 Hr,Date",
        [f"{noon(h)}-{noon(h + 1)} {'AP'[h // 12]}M" for h in range(24)],
        lambda d: f"30000,{d:%x}",
    ),
    "dates across": "\n".join(
        [",".join(["Time", *(f"{day:%Y-%m-%d}" for day in DAYS)])]
        + [",".join([f"{h}:00", *(str(flow(day.replace(hour=h))) for day in DAYS)]) for h in range(24)]
    ),
}
CLOCKED = wide("Date", [f"{hour}:00" for hour in range(24)], lambda d: f"{d:%Y-%m-%d}")
LAYOUTS["blank corner"] = CLOCKED.removeprefix("Date")
LAYOUTS["blank corner, dates across"] = LAYOUTS["dates across"].removeprefix("Time")


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_week(tmp_path, layout):
    counts = read(tmp_path, LAYOUTS[layout])
    assert counts.volumes == WEEK
    assert (counts.first_date, counts.hours_counted, counts.hours_missing) == (START.date(), 336, 0)


@pytest.mark.parametrize("mark", ["-", "*", "n/a", "#N/A", "NULL"])
def test_a_first_row_with_gaps_is_not_taken_for_the_header(tmp_path, mark):
    rows = [line.split(",") for line in CLOCKED.split("\n")]
    rows[1][1:11] = [mark] * 10
    for turned in (rows, zip(*rows, strict=True)):
        counts = read(tmp_path, table(turned))
        assert (counts.hours_missing, counts.volumes["mon"][0]) == (10, flow(DAYS[7]))


CELLS = [(day.title(), hour, flows[hour]) for day, flows in WEEK.items() for hour in range(24)]
UNDATED = {
    "long": [("Day", "Hour", "Volume"), *CELLS],
    "stamps": [("When", "Volume"), *((f"{day} {hour:02d}:00", count) for day, hour, count in CELLS)],
    "days down": [("Day", *range(24)), *((f"{d:%A}", *WEEK[f"{d:%a}".lower()]) for d in DAYS[:7])],
    "days across": [
        ("", *map(str.upper, reversed(WEEK)), "Average"),
        *((f"{hour}:00", *(WEEK[day][hour] for day in reversed(WEEK)), 1000) for hour in range(24)),
        ("Total", *[30000] * 8),
    ],
}


def table(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


@pytest.mark.parametrize("layout", UNDATED)
def test_one_week_needs_no_dates(tmp_path, layout):
    counts = read(tmp_path, table(UNDATED[layout]))
    assert counts.volumes == WEEK
    assert (counts.to_dict()["first_date"], counts.hours_missing, counts.demand_cv) == (None, 0, None)


def test_two_weeks_need_dates(tmp_path):
    with pytest.raises(InputError, match="Add a column of dates"):
        read(tmp_path, long("Day,Hour,Volume", lambda t, n: f"{t:%a},{t.hour},{n}"))


def test_a_workbook_with_lanes_beside_their_total_and_times_a_hair_short(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the count"])
    page = book.create_sheet("Data")
    page.append(["5 Minutes", "Lane 1 Flow", "Lane 2 Flow", "Flow", "% Observed"])
    for time in times(5):
        page.append([time - timedelta(milliseconds=4), 30, flow(time) // 12 - 30, flow(time) // 12, 100])
    book.save(tmp_path / "c.xlsx")
    assert wzsim.read_counts(tmp_path / "c.xlsx").volumes == WEEK


def test_missing_is_never_zero_and_a_repeat_counts_once(tmp_path):
    def row(time, count):
        gap = {(11, 7, 15): "", (12, 8, 0): "-1", (19, 8, 30): "n/a"}.get(
            (time.day, time.hour, time.minute), count
        )
        return "\n".join([f"{time},{gap}"] * (1 + (time.day == 13)))

    counts = read(tmp_path, long("time,volume", row, 15))
    assert (counts.volumes["mon"][7], counts.volumes["tue"][8]) == (WEEK["mon"][7] + 60, None)
    assert (counts.volumes["wed"], counts.hours_missing, counts.duplicates_dropped) == (WEEK["wed"], 3, 96)


def test_a_gap_mark_in_one_of_the_columns_added_makes_the_hour_missing(tmp_path):
    content = long("time,north,south", lambda t, n: f"{t},{n - 10},{9999 if t == START else 10}")
    counts = read(tmp_path, content, column=["north", "south"])
    assert counts.volumes["mon"][0] == flow(DAYS[7])
    assert (counts.volumes["tue"], counts.hours_missing) == (WEEK["tue"], 1)


def test_only_the_zero_that_daylight_saving_skips_is_left_out(tmp_path):
    zeros = (datetime(2024, 3, 31, 2), datetime(2024, 3, 26, 2))
    counts = read(
        tmp_path, long("time,volume", lambda t, n: f"{(s := t + timedelta(7))},{n * (s not in zeros)}")
    )
    assert (counts.volumes["sun"][2], counts.volumes["tue"][2]) == (
        WEEK["sun"][2] - 60,
        (WEEK["tue"][2] - 60) / 2,
    )


def test_day_to_day_variation_is_pooled_about_each_weekday(tmp_path):
    counts = read(
        tmp_path, long("time,volume", lambda t, n: f"{t},{(1 + t.weekday()) * (110 if t < DAYS[7] else 90)}")
    )
    assert counts.demand_cv == pytest.approx(0.1 * 2**0.5)


TWO_WAY = long("time,Way,volume", lambda t, n: f"{t},NB,{n}\n{t},SB,{n // 2}")
FIRST_DAYS = long("time,volume", lambda t, n: f"{t - timedelta(7):%d/%m/%Y %H:%M},{n}" * (t < DAYS[7]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "words", "options", "monday"),
    [
        (
            long("time,vol_n,vol_s", lambda t, n: f"{t},{n},7"),
            '--column "vol_n" or --column "vol_s"',
            {"column": "VOL_N"},
            1020,
        ),
        (
            long("time,NB,SB,Total", lambda t, n: f"{t},{n},7,{n + 7}"),
            '--column "NB" or --column "Total" or --column "SB"',
            {"column": "NB"},
            1020,
        ),
        (
            long("time,n,Truck Volume", lambda t, n: f"{t},{n},7"),
            '--column "n" or --column "Truck Volume"',
            {"column": "n"},
            1020,
        ),
        (TWO_WAY, '--where "Way=NB"', {"where": {"way": "nb"}}, 1020),
        (TWO_WAY, '--sum "Way"', {"sum_over": "Way"}, 1530),
        (
            long("time,site,n", lambda t, n: f"{t},{t.day // 18},{n}"),
            '--where "site=0" or --where "site=1"',
            {"where": {"site": 0}},
            960,
        ),
        (FIRST_DAYS, "--date-order dmy or --date-order mdy", {"date_order": "dmy"}, 960),
    ],
    ids=["column", "both ways", "one class", "direction", "sum", "site", "order"],
)
def test_what_is_ambiguous_stops_and_names_the_flag(tmp_path, content, words, options, monday):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, content)
    assert words in str(refusal.value)
    assert read(tmp_path, content, **options).volumes["mon"][0] == monday


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no table"),
        (PLAIN.partition("\n")[2], "layout that is not known"),
        ("date,volume\n" + "".join(f"{day:%Y-%m-%d},9\n" for day in DAYS), "no times of day"),
        (long("hour,volume", lambda t, n: f"{t.hour},{n}"), "no column of dates"),
        (PLAIN.replace(",960", ",999999"), "row 2 has a count above"),
        (long("time,volume", lambda t, n: f"{t},{n:,}"), "row 3 has more cells"),
        (b"PK\x03\x04 not a workbook", "not a readable workbook"),
    ],
    ids=["empty", "headless", "daily", "dateless", "sentinel", "ragged", "damaged"],
)
def test_a_file_that_gives_no_profile_is_refused(tmp_path, content, words):
    with pytest.raises(InputError, match=rf"c\.csv: .*{words}"):
        read(tmp_path, content)


def test_a_scenario_finds_its_counts_beside_itself(tmp_path):
    text = bundle.scenarios()["tang-a"].read_text(encoding="utf-8")
    old = text[text.index("aadt") : text.index("[work_zone]")]
    (tmp_path / "s.toml").write_text(
        text.replace(old, 'counts = "c.csv"\nwhere = { Way = "NB" }\nfactor = 0.5\n')
    )
    (tmp_path / "c.csv").write_text(TWO_WAY)
    assert wzsim.load_scenario(tmp_path / "s.toml").mainline.traffic.flows()[24] == WEEK["tue"][0] / 2


def test_the_command_says_what_it_read(cli, tmp_path):
    (tmp_path / "c.csv").write_text(TWO_WAY)
    assert cli("counts", "c.csv", "--where", "Way=NB", "--json").json["volumes"] == WEEK
    out = cli("counts", "c.csv", "--sum", "Way").out
    assert all(
        words in out
        for words in ("60-minute", "2024-03-24", "Counts: volume", "Hours missing: 0", "demand_cv")
    )
