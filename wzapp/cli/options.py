"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

import wzsim
from wzsim.export.formats import CONTRACTOR_SHEET, PAGE, SCHEDULE, TABLE, file_format
from wzsim.support.files import check_writable
from wzsim.support.outputs import add_output

if TYPE_CHECKING:
    from wzsim.simulation.arrivals.kinds import ArrivalKind


def output(flag: str, text: str, formats: tuple[str, ...] = TABLE) -> object:
    """A flag that names a file to write. The path is checked before the work starts."""

    def checked(path: Path | None) -> Path | None:
        if path is not None:
            check_writable(path)
            file_format(path, formats)
            add_output(flag, path)
        return path

    endings = "|".join(suffix[1:] for suffix in formats if suffix != ".htm")
    return Option(flag, help=text, metavar=f"FILE.{endings}", callback=checked, show_default=False)


ScenarioName = Annotated[
    str,
    Argument(metavar="SCENARIO", help="A TOML file, or a bundled name such as tang-b.", show_default=False),
]
ScheduleName = Annotated[
    str,
    Argument(metavar="SCHEDULE", help="CSV, a workbook, a feed, or a name such as B1-3.", show_default=False),
]
ScheduleOrOptimum = Annotated[
    str | None, Argument(metavar="[SCHEDULE]", help="A file or a published name. Left out, the optimum.")
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override a scenario key, as in project.length=8. Repeatable."),
]
ColumnFor = Annotated[
    list[str] | None,
    Option("--column-for", metavar="FIELD=HEADING", help="Name a table's column for a field. Repeatable."),
]
Method = Annotated[
    Literal["exact", "ga", "ga-string", "sequential"] | None,
    Option(
        "--method", help="How to search. The default is exact, or ga on the simulation.", case_sensitive=False
    ),
]
TimeLimit = Annotated[
    float | None,
    Option("--time-limit", metavar="SECONDS", help="Then return the best so far. The exact search takes 20."),
]
ExactFitness = Annotated[
    Literal["analytic", "expected"] | None,
    Option("--fitness", help="Minimise the cost with the mean traffic, or over days that vary."),
]
Engine = Annotated[
    Literal["simpy", "compiled"],
    Option("--engine", help="Both give the same trips; compiled is far faster.", case_sensitive=False),
]
EngineBySize = Annotated[
    Literal["simpy", "compiled"] | None,
    Option(
        "--engine",
        help="Both give the same trips. By default simpy, or compiled for a large job.",
        case_sensitive=False,
    ),
]
Replications = Annotated[
    int | None,
    Option("--replications", help="Independent runs of the traffic. The default suits the engine."),
]
ARRIVALS = "poisson, even, bunched, or a file with a row for each vehicle."
Seed = Annotated[int, Option("--seed", help="The same seed gives the same result.")]
Workers = Annotated[
    int | None,
    Option("--workers", help="Processes to use. By default, every core that the job can use."),
]
RayAddress = Annotated[
    str | None, Option("--ray-address", metavar="HOST:PORT", help="Run on your Ray cluster.")
]
Json = Annotated[bool, Option("--json", help="Print JSON in place of tables.")]
Details = Annotated[bool, Option("--details", help="Print the whole result, and not only its lead.")]
Report = Annotated[Path | None, output("--report", "Write a report with figures.", PAGE)]
ContractorSheet = Annotated[
    Path | None,
    output("--contractor-sheet", "Write the closures and limits, with no prices.", CONTRACTOR_SHEET),
]
ScheduleFile = Annotated[
    Path | None, output("--out", "Save the schedule as a closure sheet, a calendar or a WZDx feed.", SCHEDULE)
]
HourlyFile = Annotated[Path | None, output("--hourly", "Save each hour's demand, capacity, queue and delay.")]
SeriesFile = Annotated[Path | None, output("--series", "Save the flows, queue and travel times over time.")]


def split_setting(setting: str, flag: str, example: str) -> tuple[str, str]:
    """The two sides of `KEY=VALUE`."""
    key, equals, value = setting.partition("=")
    if not (equals and key.strip()):
        raise wzsim.InputError(f"{flag} {setting}: needs a name, '=' and a value, as in {flag} {example}.")
    return key.strip(), value.strip()


def columns(column_for: list[str] | None) -> dict[str, str]:
    """The heading that `--column-for` gives each field."""
    return dict(split_setting(pair, "--column-for", "start=Begins") for pair in column_for or ())


def load(source: str, settings: list[str] | None) -> "wzsim.Scenario":
    """The scenario that the command line describes."""
    return wzsim.load_scenario(source, overrides(settings))


def schedule_if_named(
    name: str | None, scenario: "wzsim.Scenario", column_for: list[str] | None
) -> "tuple[wzsim.Closure, ...] | None":
    """The schedule of a command that may be given none."""
    if name is not None:
        return wzsim.load_schedule(name, scenario, columns=columns(column_for))
    if column_for:
        raise wzsim.InputError("--column-for names a schedule's columns. Give a schedule, or leave it out.")
    return None


def split_columns(column_for: list[str] | None) -> tuple[list[str], dict[str, str]]:
    """The `--column-for` flags that are for a schedule, and the columns named for a file of arrivals."""
    for_arrivals = [pair for pair in column_for or () if pair.partition("=")[0].strip() == "arrival"]
    return [pair for pair in column_for or () if pair not in for_arrivals], columns(for_arrivals)


def arrival_kinds(given: list[str], scenario: "wzsim.Scenario", named: dict[str, str]) -> "list[ArrivalKind]":
    """What each `--arrivals` stands for. `named` has the user's headings for the files among them."""
    from wzsim.simulation.arrivals.kinds import kind_of

    kinds = [kind_of(scenario, arrivals, named) for arrivals in given]
    if named and not any(kind.measured for kind in kinds):
        raise wzsim.InputError(
            "--column-for names a column of arrivals. Add --arrivals FILE, or leave it out."
        )
    return kinds


def overrides(settings: list[str] | None) -> dict[str, Any]:
    from wzsim.readers.scenarios.load import parse_value

    pairs = [split_setting(setting, "--set", "project.length=8") for setting in settings or ()]
    return {key: parse_value(value) for key, value in pairs}
