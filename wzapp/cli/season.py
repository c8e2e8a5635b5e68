"""The command that plans several jobs together."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from wzapp.cli import options, output, terminal


def season(
    file: Annotated[
        Path, Argument(metavar="FILE", help="The jobs and what they share, in TOML.", show_default=False)
    ],
    workers: options.Workers = None,
    ray_address: options.RayAddress = None,
    out: Annotated[Path | None, options.output("--out", "Save every job's closures.")] = None,
    report: options.Report = None,
    as_json: options.Json = False,
    details: options.Details = False,
) -> None:
    """Plan several jobs together, with shared crews and closures kept apart."""
    import optimizer
    from wzapp.summaries.season import describe

    with terminal.working() as progress:
        result = optimizer.season(file, workers=workers, ray_address=ray_address, progress=progress)
    output.present_study(result, result.name, describe(result), as_json, report, out, details=details)
