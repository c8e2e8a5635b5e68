"""The command that answers a file of permit requests."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from wzapp.cli import options, output, terminal
from wzapp.view import plural
from wzsim.export.formats import TABLE
from wzsim.support.files import write_text

NOT_ALL_APPROVED = 1
_OUT = options.output("--out", "Save the answers, or a WZDx feed of what is approved.", (*TABLE, ".geojson"))


def permits(
    rules: Annotated[str, Argument(metavar="RULES", help="A scenario with your limits.", show_default=False)],
    inventory: Annotated[
        Path, Argument(metavar="INVENTORY", help="A table of segments.", show_default=False)
    ],
    requests: Annotated[
        Path, Argument(metavar="REQUESTS", help="A table or a WZDx feed.", show_default=False)
    ],
    settings: options.Settings = None,
    column_for: options.ColumnFor = None,
    reach: Annotated[float, Option(metavar="HOURS", help="How far an offer may move a request.")] = 168,
    workers: options.Workers = None,
    ray_address: options.RayAddress = None,
    out: Annotated[Path | None, _OUT] = None,
    report: options.Report = None,
    as_json: options.Json = False,
    details: options.Details = False,
    strict: Annotated[bool, Option("--strict", help="Exit with code 1 unless all are approved.")] = False,
) -> None:
    """Answer requests to close lanes: approve, move, deny or not checked."""
    from optimizer.studies.permits import permits
    from wzapp.documents.permit_files import approved_feed, permits_workbook
    from wzapp.summaries.permits import describe

    columns, of_inventory = _shared_out(options.columns(column_for))
    with terminal.working() as progress:
        result = permits(
            rules,
            inventory,
            requests,
            options.overrides(settings) | of_inventory,
            columns=columns,
            reach=reach,
            workers=workers,
            ray_address=ray_address,
            progress=progress,
        )
    if out and out.suffix.lower() == ".geojson":
        write_text(out, approved_feed(result))
        out = None
    title, blocks = result.rules.name, describe(result)
    output.present_study(
        result, title, blocks, as_json, report, out, lambda: permits_workbook(result), details=details
    )
    if strict and (others := sum(answer.verdict != "approve" for answer in result.answers)):
        terminal.tell(f"Not approved: {plural(others, 'request')}.", "red")
        raise Exit(NOT_ALL_APPROVED)


def _shared_out(columns: dict[str, str]) -> tuple[dict[str, str], dict[str, Any]]:
    """The requests' columns, and as settings those of the fields that only an inventory has."""
    from wzsim.readers.inventory.columns import FIELDS as OF_INVENTORY
    from wzsim.readers.requests.table import FIELDS as OF_REQUESTS

    others = {field.name for field in OF_INVENTORY} - {field.name for field in OF_REQUESTS}
    own = {name: heading for name, heading in columns.items() if name not in others}
    return own, {f"mainline.inventory.columns.{name}": columns[name] for name in others & columns.keys()}
