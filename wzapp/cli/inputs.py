"""Commands that help to write a scenario."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

import wzsim
from wzapp.cli import options, output, terminal
from wzapp.view import Grid
from wzsim.sheets.formats import SCENARIO, file_format
from wzsim.support import bundle
from wzsim.support.errors import check_choice
from wzsim.support.files import read_text, write_text

Units = Annotated[
    Literal["metric", "us"] | None,
    Option(help="Of the scenario to write: metric by default, or us for miles.", case_sensitive=False),
]


def init(
    file: Annotated[Path, Argument(help="Where to write it.")] = Path("scenario.toml"),
    start_from: Annotated[
        str | None, Option("--from", metavar="NAME", help="Copy a bundled scenario in place of the template.")
    ] = None,
    units: Units = None,
) -> None:
    """Write a commented scenario to edit."""
    from wzapp.starter import starter_scenario

    if start_from is None:
        return _write_scenario(file, starter_scenario(units or "metric"))
    if units:
        raise wzsim.InputError("--units cannot change a bundled scenario. Give --from or --units, not both.")
    check_choice("--from", start_from.lower(), bundle.scenarios())
    return _write_scenario(file, read_text(bundle.scenarios()[start_from.lower()]))


def _check_new(file: Path) -> None:
    file_format(file, SCENARIO)
    if file.is_file():
        raise wzsim.InputError(f"{file}: exists already. Name another file, or remove this one.")


def _write_scenario(file: Path, text: str, *, aside: bool = False) -> None:
    _check_new(file)
    write_text(file, text)
    name = f'"{file}"' if " " in str(file) else file
    lead = f"Wrote {file}. Put in your own road, work and prices, then run:"
    if aside:
        terminal.tell(f"{lead} wzsim optimize {name} --out closures.xlsx")
    else:
        terminal.show([lead, f"wzsim optimize {name} --out closures.xlsx"])


def scenarios(as_json: options.Json = False) -> None:
    """List the bundled scenarios and the published schedules."""
    titles = {name: wzsim.load_scenario(path).name for name, path in bundle.scenarios().items()}
    if as_json:
        terminal.show_json({"scenarios": titles, "schedules": list(bundle.schedules())})
    else:
        grid = Grid("Bundled scenarios", ("Name", "Project"), list(titles.items()), labels=2)
        terminal.show([grid, f"Published schedules: {', '.join(bundle.schedules())}"])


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
    out: Annotated[Path | None, options.output("--out", "Save the profile.")] = None,
    init_file: Annotated[
        Path | None, options.output("--init", "Write a scenario on this count, to edit.", SCENARIO)
    ] = None,
    units: Units = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Make a weekly profile from a traffic count file."""
    from wzapp.summaries.counts import describe

    keys: dict[str, Any] = {
        "column": column or (),
        "where": dict(options.split_setting(each, "--where", "Direction=NB") for each in where or ()),
        "sum_over": sum_over or (),
        "date_order": date_order,
        "stamps": stamps,
        "sheet": sheet,
        "rate": rate,
        "timezone": timezone,
    }
    if init_file:
        _check_new(init_file)
    result = wzsim.read_counts(file, **keys)
    output.save_table(result, out)
    output.present(result, str(file), describe(result), as_json, report)
    if init_file:
        from wzapp.starter import starter_scenario

        keys = {"counts": _path_from(init_file.parent, file)} | keys
        _write_scenario(init_file, starter_scenario(units or "metric", result, keys), aside=as_json)
    elif not as_json:
        terminal.show(["To plan closures on this count, add --init project.toml, and for miles --units us."])


def _path_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()
