"""The command that gives the road user costs for a contract."""

from pathlib import Path
from typing import Annotated

from wzapp.cli import options, output, terminal
from wzsim.export.formats import SCENARIO, TABLE, file_format
from wzsim.support.files import write_text, write_workbook


def rates(
    source: options.ScenarioName,
    settings: options.Settings = None,
    out: Annotated[
        Path | None, options.output("--out", "Save the rates. A workbook shows the working.")
    ] = None,
    rental: Annotated[
        Path | None, options.output("--rental", "Save the hours as a lane_rental list.", SCENARIO)
    ] = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Give road users' cost by the day, by the hour and for reopening late."""
    from wzsim.readers.scenarios.load import load_road

    scenario = load_road(source, options.overrides(settings))
    import optimizer
    from wzapp.summaries.cautions import count_doubts, estimated_capacity
    from wzapp.summaries.rates import describe

    with terminal.working():
        sheet = optimizer.rates(scenario)
    if out and file_format(out, TABLE) == ".xlsx":
        from wzsim.export.rate_workbook import rate_workbook

        warnings = [*output.warnings_of(sheet), *estimated_capacity(scenario), *count_doubts(scenario)]
        write_workbook(out, lambda: rate_workbook(sheet, warnings))
    else:
        output.save_table(sheet, out)
    if rental:
        write_text(rental, sheet.lane_rental_toml())
    output.present(sheet, scenario.name, describe(sheet), as_json, report)
    if rental:
        terminal.tell(f"Wrote the lane rental to {rental}.")
    elif not as_json:
        terminal.tell("To save the lane rental for a scenario, add --rental FILE.toml.")
