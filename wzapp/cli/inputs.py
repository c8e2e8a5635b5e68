"""Commands that help to write a scenario."""

import os
import secrets
import sys
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

import wzsim
from wzapp.cli import options, output, terminal
from wzapp.other_roads import ANSWERS, CAN_HALVE, QUESTION
from wzapp.view import Grid, Headline
from wzsim.export.formats import SCENARIO, file_format
from wzsim.support import bundle
from wzsim.support.errors import check_choice
from wzsim.support.files import read_text, write_text
from wzsim.support.messages import Message

Units = Annotated[
    Literal["metric", "us"] | None,
    Option(help="Of the scenario to write: metric by default, or us for miles.", case_sensitive=False),
]
OtherRoads = Annotated[
    Literal["many", "few", "none", "unknown"] | None,
    Option(help="Whether drivers can leave a queue by other roads. A terminal asks.", case_sensitive=False),
]


def init(
    file: Annotated[Path, Argument(help="Where to write it.")] = Path("scenario.toml"),
    start_from: Annotated[
        str | None, Option("--from", metavar="NAME", help="Copy a bundled scenario in place of the template.")
    ] = None,
    units: Units = None,
    other_roads: OtherRoads = None,
) -> None:
    """Write a commented scenario to edit."""
    from wzapp.cli.starter import starter_scenario

    if start_from is None:
        _check_new(file)
        answer = other_roads or _ask_about_other_roads()
        return _write_scenario(file, starter_scenario(units or "metric", other_roads=answer), answer)
    if units or other_roads:
        flag = "--units" if units else "--other-roads"
        raise wzsim.InputError(f"{flag} cannot change a bundled scenario. Give --from or {flag}, not both.")
    check_choice("--from", start_from.lower(), bundle.scenarios())
    return _write_scenario(file, read_text(bundle.scenarios()[start_from.lower()]))


def _is_attended() -> bool:
    return bool(sys.stdin and sys.stdin.isatty() and sys.stdout.isatty())


def _ask_about_other_roads() -> str:
    """One of `ANSWERS`. With nobody to answer it is "unknown", and the file's comments put the question."""
    if not _is_attended():
        return "unknown"
    choices = (
        Message(f"- {name}: {answer.label}. {answer.evidence}", kind="item")
        for name, answer in ANSWERS.items()
    )
    terminal.show([Headline(QUESTION), *choices])
    while True:
        try:
            typed = input("Type many, few, none or unknown [unknown]: ").strip().lower() or "unknown"
        except EOFError:
            print()
            return "unknown"
        if typed in ANSWERS:
            return typed


def _check_new(file: Path) -> None:
    file_format(file, SCENARIO)
    if file.is_file():
        raise wzsim.InputError(f"{file}: exists already. Name another file, or remove this one.")


def _write_scenario(file: Path, text: str, other_roads: str = "unknown", *, aside: bool = False) -> None:
    from wzsim.export.notices import STARTER_NAME

    _check_new(file)
    # Calendars and feeds tell one job from another by its name, so no two starters may share one.
    own_name = f"{STARTER_NAME} {secrets.token_hex(3).upper()}"
    write_text(file, text.replace(STARTER_NAME, own_name, 1))
    name = f'"{file}"' if " " in str(file) else file
    lead = f"Wrote {file}. Put in your own road, work and prices, then run:"
    if other_roads == "many":
        terminal.tell(f"Warning: {CAN_HALVE}")
    if aside:
        terminal.tell(f"{lead} wzsim optimize {name} --out closures.xlsx")
    else:
        terminal.show([lead, Message(f"wzsim optimize {name} --out closures.xlsx", kind="command")])


def scenarios(as_json: options.Json = False, details: options.Details = False) -> None:
    """List the bundled scenarios and the published schedules."""
    titles = {name: wzsim.load_scenario(path).name for name, path in bundle.scenarios().items()}
    schedules, observations = list(bundle.schedules()), list(bundle.observations())
    if as_json:
        terminal.show_json({"scenarios": titles, "schedules": schedules, "observations": observations})
    else:
        grid = Grid("Bundled scenarios", ("Name", "Project"), list(titles.items()), labels=2)
        published = f"Published schedules: {', '.join(schedules)}"
        terminal.show([grid, published, f"Observed queues: {', '.join(observations)}"])


def counts(
    file: Annotated[Path, Argument(help="Traffic counts as text or a workbook.", show_default=False)],
    column: Annotated[
        list[str] | None, Option(metavar="NAME", help="The column of counts. Repeat it to add columns up.")
    ] = None,
    where: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=VALUE", help="Keep only these rows, such as one site. Repeatable."),
    ] = None,
    sum_over: Annotated[
        list[str] | None, Option("--sum", metavar="COLUMN", help="Add up the rows of each lane or class.")
    ] = None,
    column_for: options.ColumnFor = None,
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None, Option(help="Where the dates do not tell.")
    ] = None,
    stamps: Annotated[
        Literal["start", "end"] | None, Option(help="Which end of its interval a time marks.")
    ] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    rate: Annotated[bool, Option("--rate", help="The column holds vehicles an hour, not counts.")] = False,
    timezone: Annotated[
        str | None, Option(metavar="ZONE", help="Convert UTC times to this zone, such as America/New_York.")
    ] = None,
    absent_is_zero: Annotated[
        bool, Option("--absent-is-zero", help="A period with no row had no vehicles.")
    ] = False,
    out: Annotated[Path | None, options.output("--out", "Save the profile.")] = None,
    init_file: Annotated[
        Path | None, options.output("--init", "Write a scenario on this count, to edit.", SCENARIO)
    ] = None,
    units: Units = None,
    other_roads: OtherRoads = None,
    report: options.Report = None,
    as_json: options.Json = False,
    details: options.Details = False,
) -> None:
    """Make a weekly profile from a traffic count file."""
    from wzapp.summaries.counts import describe

    keys: dict[str, Any] = {
        "column": column or (),
        "where": dict(options.split_setting(rule, "--where", "Direction=NB") for rule in where or ()),
        "sum_over": sum_over or (),
        "date_order": date_order,
        "stamps": stamps,
        "sheet": sheet,
        "rate": rate,
        "timezone": timezone,
        "absent_is_zero": absent_is_zero,
        "columns": options.columns(column_for),
    }
    if init_file:
        _check_new(init_file)
    result = wzsim.read_counts(file, **keys)
    output.present_study(result, str(file), describe(result), as_json, report, out, details=details)
    if init_file:
        from wzapp.cli.starter import starter_scenario

        keys = {"counts": _path_from(init_file.parent, file)} | keys
        answer = other_roads or ("unknown" if as_json else _ask_about_other_roads())
        text = starter_scenario(units or "metric", result, keys, answer)
        _write_scenario(init_file, text, answer, aside=as_json)
    elif not as_json:
        terminal.show(["To plan closures on this count, add --init project.toml, and for miles --units us."])


def _path_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()
