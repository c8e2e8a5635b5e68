"""Several jobs planned together."""

from collections.abc import Iterator
from dataclasses import replace

from optimizer.studies.season import Season
from wzapp.summaries.timetable import timetable
from wzapp.view import Block, Caution, Grid, Headline, Section, dollars, plural, whole
from wzsim.schedule.closures import count_closures


def describe(season: Season) -> Iterator[Block]:
    yield Headline(f"The season's {plural(len(season.jobs), 'job')} can be done for {dollars(season.total)}.")
    if round(season.minimised) != round(season.total):
        yield f"With the weights on road users' cost, the search counts that as {dollars(season.minimised)}."
    if extra := round(season.minimised - season.lower_bound):
        yield (
            f"That is {dollars(extra)} more than the {dollars(season.lower_bound)} that they would cost if "
            f"each had its own optimum, a gap of {season.gap:.2%}."
        )
    else:
        yield "Each job costs no more than it would alone."
    rows = []
    for job in season.jobs:
        closures, label = job.plan.closures, job.plan.scenario.clock.label
        figures = count_closures(closures), job.plan.cost.total, job.extra
        rows.append([job.name, label(closures[0].start), label(closures[-1].end), *map(whole, figures)])
    footer = ["Total", "", "", "", whole(season.total), whole(sum(job.extra for job in season.jobs))]
    yield Grid(
        "The jobs", ["Job", "From", "To", "Closures", "Cost $", "Over alone $"], rows, footer, labels=3
    )
    yield from map(Caution, season.warnings)
    yield Section("Each job's closures")
    yield from (replace(timetable(job.plan), title=job.name) for job in season.jobs)
