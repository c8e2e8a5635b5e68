"""A known week, written in any layout and spelling among decoys, is read truly or asked about."""

import csv
import io
import random
from datetime import datetime, timedelta

import openpyxl
import pytest

import wzsim
from wzsim.readers.counts.questions import Question

DATES = ["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%d-%b-%Y", "%a %m/%d/%Y", "%B %d, %Y", "%Y%m%d"]
TIMES = ["%H:%M", "%H:%M:%S", "%I:%M %p"]
NAMES = [
    "Volume",
    "Count",
    "Total Flow",
    "Trafikkmengde",
    "Anzahl",
    "q",
    "No. of vehicles",
    "Observed volume",
    "Liikenne",
]
WAYS = [
    ("NB", "SB"),
    ("W", "E"),
    ("Channel 1", "Channel 2"),
    ("To Albany", "To Troy"),
    ("Lane 1", "Lane 2"),
    ("Volume", "Opp"),
]
DECOYS = {
    "Speed": lambda rng, n: round(70 - n / 200, 1),
    "Occupancy": lambda rng, n: n // 150,
    "Lanes": lambda rng, n: 3,
    "Hours counted": lambda rng, n: 1,
    "Antall timer total": lambda rng, n: 1,
    "Sample count": lambda rng, n: rng.randint(1, 60),
    "Truck Volume": lambda rng, n: n // 10,
    "Station": lambda rng, n: 4017,
    "AADT": lambda rng, n: 38000,
    "Total": lambda rng, n: 38000,
    "Nopeus": lambda rng, n: rng.randint(60, 110),
    "Weather": lambda rng, n: rng.choice(["Rain", "Clear"]),
}


class Writer:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        first = datetime(2026, rng.choice([1, 4, 6]), rng.randint(1, 20))
        self.days = [first + timedelta(day) for day in range(7)]
        self.hours = [day + timedelta(hours=hour) for day in self.days for hour in range(24)]
        self.flows, self.other = (
            {
                t: 4 * round(rng.uniform(0.9, 1.1) * (40 + 50 * max(0, 11 - abs(t.hour - peak))))
                for t in self.hours
            }
            for peak in (11, 15)
        )
        self.date, self.time, self.ways = rng.choice(DATES), rng.choice(TIMES), rng.choice(WAYS)
        self.name, self.two_way = rng.choice(NAMES), rng.random() < 0.6
        self.series = [(self.ways[0] if self.two_way else self.name, self.flows)]
        if self.two_way:
            both = {t: self.flows[t] + self.other[t] for t in self.hours}
            self.series += [(self.ways[1], self.other), (rng.choice(["Total", "Road"]), both)][
                : rng.randint(1, 2)
            ]
        self.answer = self.series[0][0]
        rng.shuffle(self.series)

    def with_decoys(self, rows, flows):
        for name in self.rng.sample(sorted(set(DECOYS) - set(rows[0])), self.rng.randint(0, 3)):
            at = self.rng.randint(0, len(rows[0]))
            for row, cell in zip(rows, [name, *(DECOYS[name](self.rng, n) for n in flows)], strict=True):
                row.insert(at, cell)
        return rows

    def stamps(self):
        parts, joined = self.rng.choice([1, 4]), self.rng.random() < 0.5
        times = [(t, t + timedelta(minutes=15 * part)) for t in self.hours for part in range(parts)]
        cells = [(t, [at.strftime(self.date), at.strftime(self.time)]) for t, at in times]
        return (
            ["Timestamp"] if joined else ["Date", "Time"],
            [(t, [" ".join(c)] if joined else c) for t, c in cells],
            parts,
        )

    def long(self):
        header, stamps, parts = self.stamps()
        rows = [[*cells, *(flows[t] // parts for _, flows in self.series)] for t, cells in stamps]
        return self.with_decoys([[*header, *dict(self.series)], *rows], [self.flows[t] for t, _ in stamps])

    def directions_in_rows(self):
        header, stamps, parts = self.stamps()
        rows = [[*cells, way, flows[t] // parts] for t, cells in stamps for way, flows in self.series]
        header += [self.rng.choice(["Direction", "Felt"]), self.name]
        return self.with_decoys([header, *rows], [row[-1] for row in rows])

    def times_across(self):
        form = self.rng.choice([self.time, "hour_%H", "H%H"])
        rows = [
            [day.strftime(self.date), way, *(flows[day.replace(hour=hour)] for hour in range(24))]
            for day in self.days
            for way, flows in self.series
        ]
        return self.with_decoys(
            [["Date", "Dir", *(t.strftime(form) for t in self.hours[:24])], *rows], [900] * len(rows)
        )

    def days_across(self):
        form, at = self.rng.choice([self.date, "%A"]), self.rng.randrange(len(self.series))
        upper = [day.strftime(form) * (index == at) for day in self.days for index in range(len(self.series))]
        rows = [
            [
                t.strftime(self.time),
                *(flows[day.replace(hour=t.hour)] for day in self.days for _, flows in self.series),
            ]
            for t in self.hours[:24]
        ]
        return [["", *upper], [self.rng.choice(["", "Time"]), *[way for way, _ in self.series] * 7], *rows]

    def blocks(self):
        rows = []
        for day in self.days:
            rows += [
                ["Date:", day.strftime(self.date.replace("%Y%m", "%Y-%m-"))],
                ["Hour", *dict(self.series)],
            ]
            hours = [day.replace(hour=hour) for hour in range(24)]
            rows += [[t.strftime(self.time), *(flows[t] for _, flows in self.series)] for t in hours]
            rows += [["Total", *(sum(flows[t] for t in hours) for _, flows in self.series)], []]
        return rows

    def save(self, path):
        layout = self.rng.choice(
            [self.long] * 3 + [self.directions_in_rows, self.times_across, self.days_across, self.blocks]
        )
        rows = self.rng.choice([[], [["Traffic count"], ["Site", "Route 9"], []]]) + layout()
        if self.rng.random() < 0.15:
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append(row)
            book.save(path)
        else:
            text = io.StringIO()
            csv.writer(text, delimiter=self.rng.choice(",;\t|")).writerows(rows)
            path.write_bytes(text.getvalue().encode(self.rng.choice(["utf-8", "utf-8-sig", "utf-16"])))

    def reply(self, question):
        if question.option == "date_order":
            return "dmy" if self.date.startswith("%d") else "mdy"
        (right,) = {self.answer, self.name} & set(question.choices)
        return {question.field: right} if question.field else right


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(120))
def test_the_reader_returns_the_week_or_asks_and_never_returns_another(tmp_path, seed):
    writer, options = Writer(seed), {}
    writer.save(path := tmp_path / "counts")
    while True:
        try:
            volumes = wzsim.read_counts(path, **options).volumes
            break
        except Question as question:
            assert question.option not in options
            options[question.option] = writer.reply(question)
    assert volumes == {
        f"{day:%a}".lower(): [writer.flows[day.replace(hour=h)] for h in range(24)] for day in writer.days
    }
