"""A season's file, and the jobs that it names."""

from itertools import combinations
from pathlib import Path
from typing import Annotated

from pydantic import Field, ValidationError, field_validator

from optimizer.studies.season.rules import Rules
from wzsim.readers.scenarios.faults import fault_in
from wzsim.readers.scenarios.load import load_scenario, toml_tables
from wzsim.readers.schedules.places import same_road
from wzsim.scenario.checked import Scenario
from wzsim.scenario.stages import stages_left
from wzsim.scenario.values import Amount, Name, Section
from wzsim.support import bundle
from wzsim.support.errors import InputError, naming, suggest, warn
from wzsim.support.files import read_text
from wzsim.support.messages import say

MAX_JOBS = 200


class SeasonFile(Section):
    jobs: Annotated[tuple[str, ...], Field(min_length=1, max_length=MAX_JOBS)]
    name: Name | None = None
    crews: dict[Name, Annotated[int, Field(strict=True, ge=1, le=MAX_JOBS)]] = Field(default_factory=dict)
    min_spacing: Amount | None = None
    apart: tuple[tuple[Name, ...], ...] = ()

    @field_validator("crews", mode="before")
    @classmethod
    def _is_table(cls, value: object) -> object:
        if not isinstance(value, dict):
            raise ValueError("must say how many there are of each, as in crews = { paver = 2 }")
        return value


def read_season(path: Path) -> Rules:
    """The jobs and what they share, or `InputError`. The jobs' files are found from this file's folder."""
    tables = toml_tables(read_text(path), str(path))
    if "project" in tables:
        raise InputError(
            f'{path}: is one scenario. A season lists several, as in jobs = ["a.toml", "b.toml"].'
        )
    try:
        file = SeasonFile.model_validate(tables)
    except ValidationError as error:
        raise InputError(fault_in(error, SeasonFile).about(path)) from None
    with naming(path):
        jobs = tuple(_job(source, path.parent) for source in file.jobs)
        _check_together(file, jobs)
        return Rules(
            name=file.name or path.stem,
            jobs=jobs,
            crews=_crews(file, jobs),
            apart=_apart(file, jobs),
            spacing=_spacing(file, jobs),
        )


def _job(source: str, folder: Path) -> Scenario:
    is_bundled = source in bundle.scenarios() and not (folder / source).is_file()
    job = load_scenario(source if is_bundled else folder / source)
    if job.clock.date is None:
        raise InputError(
            say('{}: `project.start` needs a date in a season, as in "2027-05-07 20:00".', source)
        )
    if job.limits.on_time:
        raise InputError(say("{}: a season cannot keep `limits.on_time`. Leave it out.", source))
    return job


def _check_together(file: SeasonFile, jobs: tuple[Scenario, ...]) -> None:
    for (source, job), (other_source, other) in combinations(zip(file.jobs, jobs, strict=True), 2):
        both = f"{source} and {other_source}"
        if job.name.casefold() == other.name.casefold():
            raise InputError(
                say("{} are both called '{}'. Give each job a `name` of its own.", both, job.name)
            )
        if len({job.project.timezone, other.project.timezone} - {None}) > 1:
            raise InputError(say("{} differ in `project.timezone`. Plan each zone's jobs apart.", both))
        if file.min_spacing is not None and job.units != other.units:
            raise InputError(say("{} differ in `units`, so `min_spacing` has none. Make them alike.", both))


def _crews(file: SeasonFile, jobs: tuple[Scenario, ...]) -> dict[str, int]:
    for name in file.crews:
        if all(job.crew_index(name) is None for job in jobs):
            advice = suggest(name, [crew.name for job in jobs for crew in job.crews])
            raise InputError(say("`crews` names '{}', but no job has such a crew. {}", name, advice))
    return file.crews


def _apart(file: SeasonFile, jobs: tuple[Scenario, ...]) -> frozenset[tuple[int, int]]:
    numbers = {job.name.casefold(): number for number, job in enumerate(jobs)}
    pairs: set[tuple[int, int]] = set()
    for names in file.apart:
        for name in names:
            if name.casefold() not in numbers:
                advice = suggest(name, [job.name for job in jobs])
                raise InputError(say("`apart` names '{}', but no job has that `name`. {}", name, advice))
        if len(group := sorted({numbers[name.casefold()] for name in names})) < 2:
            raise InputError(
                say('`apart` needs two or more jobs in each list, as in [["Bridge", "Bypass"]].')
            )
        pairs.update(combinations(group, 2))
    return frozenset(pairs)


def _spacing(file: SeasonFile, jobs: tuple[Scenario, ...]) -> dict[tuple[int, int], float]:
    """For each two jobs on one road, the largest spacing that the season or either of them asks for."""
    spacing = {}
    for (first, one), (second, other) in combinations(enumerate(jobs), 2):
        given = (file.min_spacing, one.limits.min_spacing, other.limits.min_spacing)
        asked = [distance for distance in given if distance is not None]
        road, other_road = one.location.road, other.location.road
        if not (asked and road and other_road and same_road(road, other_road)):
            continue
        for number in (first, second):
            if any(stage.mileposts is None for stage in stages_left(jobs[number])):
                fault = "{}: shares {} with another job, so `min_spacing` needs `project.mileposts`."
                raise InputError(say(fault, file.jobs[number], road))
        if one.units != other.units:
            fault = "{} and {} share a road, but differ in `units`. Make them alike."
            raise InputError(say(fault, file.jobs[first], file.jobs[second]))
        spacing[first, second] = max(asked)
    for source, job in zip(file.jobs, jobs, strict=True):
        if file.min_spacing is not None and not job.location.road:
            warn(say("{} has no `location.road`, so `min_spacing` keeps no job away from it.", source))
    return spacing
