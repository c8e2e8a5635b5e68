"""A season's jobs and crews against time."""

from collections import defaultdict

import plotly.graph_objects as go

from optimizer.studies.season import Season
from wzapp.figures.palette import BAND, BLUE, ORANGE
from wzapp.figures.style import Timeline, frame, text

Bar = tuple[int, float, float, str]  # its row, its start and end in hours, and its job


def jobs_and_crews(season: Season) -> go.Figure:
    """A row for each job with its closures, and under them a row for each shared crew with its jobs."""
    rows = [text(job.name) for job in season.jobs]
    closures = [
        (row, job.offset + closure.start, job.offset + closure.end, rows[row])
        for row, job in enumerate(season.jobs)
        for closure in job.plan.closures
    ]
    spans = [
        (row, job.offset + job.plan.closures[0].start, job.offset + job.plan.closures[-1].end, rows[row])
        for row, job in enumerate(season.jobs)
    ]
    stays: list[Bar] = []
    for crew, count in season.crews.items():
        free_from: dict[int, float] = defaultdict(float)
        for row, start, end, name in sorted(spans, key=lambda span: span[1]):
            if crew in season.jobs[row].crews:
                number = next(number for number in range(count) if free_from[number] <= start + 1e-6)
                free_from[number] = end
                stays.append((len(rows) + number, start, end, name))
        rows += [f"Crew: {text(crew)} {number + 1}" for number in free_from]
    caption = "Each job's closures, and under them the job that each shared crew is with."
    figure, timeline = (
        frame("Jobs and crews", caption, "Time", "", 170 + 28 * len(rows)),
        Timeline(season.clock),
    )
    layers = (("First closure to last", BAND, spans), ("Closed", BLUE, closures), ("Crew", ORANGE, stays))
    for legend, colour, bars in layers:
        names = [name for *_, name in bars]
        figure.add_bar(
            name=legend,
            orientation="h",
            y=[row for row, *_ in bars],
            base=[timeline.at(start) for _, start, _, _ in bars],
            x=[(end - start) * 3.6e6 for _, start, end, _ in bars],
            marker={"color": colour, "line": {"color": "white", "width": int(bars is stays)}},
            text=names if bars is stays else None,
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            hovertext=[f"{name}: {season.clock.span(start, end)}" for _, start, end, name in bars],
            hoverinfo="text",
        )
    timeline.draw(figure, 0, max(end for _, _, end, _ in spans) + 2)
    figure.update_yaxes(tickvals=list(range(len(rows))), ticktext=rows, autorange="reversed", showgrid=False)
    return figure.update_layout(barmode="overlay")
