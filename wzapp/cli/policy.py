"""The command that gives the permitted hours of a whole inventory."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from wzapp.cli import options, output, terminal
from wzapp.cli.resuming import checkpoint_for
from wzsim.export.formats import PAGE
from wzsim.support.files import write_text


def policy(
    rules: Annotated[str, Argument(metavar="RULES", help="A scenario with no project or crews.")],
    inventory: Annotated[Path, Argument(metavar="INVENTORY", help="A table of segments.")],
    settings: options.Settings = None,
    column_for: options.ColumnFor = None,
    workers: options.Workers = None,
    ray_address: options.RayAddress = None,
    out: Annotated[Path | None, options.output("--out", "Save the hours.")] = None,
    report: Annotated[
        Path | None, options.output("--report", "Write a page to look up a road.", PAGE)
    ] = None,
    as_json: options.Json = False,
    details: options.Details = False,
) -> None:
    """Give the permitted hours of every segment. Run again, an interrupted policy resumes."""
    import optimizer
    from wzapp.documents.permitted_hours import policy_page, policy_workbook
    from wzapp.summaries.policy import describe

    question = (Path(rules).absolute(), inventory.absolute(), settings, column_for)
    with checkpoint_for(question, "policies", "segments") as checkpoint:
        with terminal.working() as progress:
            result = optimizer.policy(
                rules,
                inventory,
                options.overrides(settings),
                columns=options.columns(column_for),
                checkpoint=checkpoint,
                workers=workers,
                ray_address=ray_address,
                progress=progress,
            )
        if result.resumed:
            terminal.tell(f"Resumed: {result.resumed:,} unlike segments were finished earlier.")
        if report:
            write_text(report, policy_page(result))
            terminal.tell(f"Wrote the page to {report}.")
        output.present_study(
            result,
            result.rules.name,
            describe(result),
            as_json,
            None,
            out,
            lambda: policy_workbook(result),
            details=details,
        )
