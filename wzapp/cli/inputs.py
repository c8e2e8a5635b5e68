"""Commands that help to write a scenario."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import wzsim
from wzapp.cli import options, terminal
from wzapp.view import Grid
from wzsim import bundle
from wzsim.errors import check_choice
from wzsim.files import read_text, write_text

TEMPLATE = Path(__file__).parent / "template.toml"


def init(
    file: Annotated[Path, Argument(help="Where to write it.")] = Path("scenario.toml"),
    start_from: Annotated[
        str | None, Option("--from", metavar="NAME", help="Copy a bundled scenario in place of the template.")
    ] = None,
) -> None:
    """Write a commented scenario to edit."""
    template = TEMPLATE
    if start_from is not None:
        check_choice("--from", start_from.lower(), bundle.scenarios())
        template = bundle.scenarios()[start_from.lower()]
    if file.is_file():
        raise wzsim.InputError(f"{file}: exists already. Name another file, or remove this one.")
    write_text(file, read_text(template))
    terminal.show([f"Wrote {file}. Edit it, then run: wzsim optimize {file}"])


def scenarios(as_json: options.Json = False) -> None:
    """List the bundled scenarios and the published schedules."""
    titles = {name: wzsim.load_scenario(path).name for name, path in bundle.scenarios().items()}
    if as_json:
        terminal.show_json({"scenarios": titles, "schedules": list(bundle.schedules())})
    else:
        grid = Grid("Bundled scenarios", ("Name", "Project"), list(titles.items()), labels=2)
        terminal.show([grid, f"Published schedules: {', '.join(bundle.schedules())}"])
