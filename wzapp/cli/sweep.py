"""The command that optimises over a range of inputs."""

import hashlib
import json
import math
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from wzapp.cli import options, output, terminal
from wzsim.support.errors import InputError


def sweep(
    source: options.ScenarioName,
    vary: Annotated[
        list[str],
        Option(
            metavar="KEY=VALUES", help="A scenario key and FROM:TO:STEP or A,B,C. Give one or two of these."
        ),
    ],
    method: options.Method = None,
    time_limit: options.TimeLimit = None,
    fitness: options.ExactFitness = "analytic",
    settings: options.Settings = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    ray_address: options.RayAddress = None,
    out: Annotated[Path | None, options.output("--out", "Save the points.")] = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Optimise at each value of one or two keys. Run again, an interrupted sweep resumes."""
    scenario = options.load(source, settings)
    axes = dict(map(_axis, vary))
    if len(axes) < len(vary):
        raise InputError("--vary names the same key twice. Give its values in one list.")
    import optimizer
    from wzapp.summaries.sweep import describe
    from wzsim.support.installation import user_cache

    question = repr((scenario, axes, method, time_limit, seed, fitness))
    inputs = hashlib.sha256(question.encode()).hexdigest()[:24]
    cache = user_cache()
    checkpoint = cache / "sweeps" / f"{inputs}.jsonl" if cache else None
    try:
        with terminal.working() as progress:
            result = optimizer.sweep(
                scenario,
                axes,
                method=method,
                time_limit=time_limit,
                seed=seed,
                fitness=fitness,
                checkpoint=checkpoint,
                workers=workers,
                ray_address=ray_address,
                progress=progress,
            )
    except KeyboardInterrupt:
        if checkpoint:
            terminal.tell("Interrupted. Run the same command again to resume from the finished points.")
        raise
    if result.resumed:
        terminal.tell(f"Resumed: {result.resumed} of {len(result.points)} points were finished earlier.")
    output.present_study(result, scenario.name, describe(result), as_json, report, out)
    if checkpoint:
        with suppress(OSError):
            checkpoint.unlink()


def _axis(text: str) -> tuple[str, list[Any]]:
    from optimizer.studies.sweeps.sweep import MAX_POINTS
    from wzsim.readers.scenarios.load import parse_value

    key, values = options.split_setting(text, "--vary", "mainline.traffic.aadt=20000:60000:5000")
    bounds = [parse_value(part) for part in values.split(":")]
    if "," in values or len(bounds) == 1 or not all(type(bound) in (int, float) for bound in bounds):
        listed = parse_value(f"[{values}]")
        listed = [parse_value(value) if isinstance(value, str) else value for value in listed]
        return key.lower(), [value if _is_plain(value) else str(value) for value in listed]
    is_range = len(bounds) == 3 and all(map(math.isfinite, bounds))
    if not is_range or not bounds[2] or (bounds[1] - bounds[0]) * bounds[2] < 0:
        raise InputError(
            f"--vary {text}: give FROM:TO:STEP, with a step that leads from the first to the second."
        )
    first, last, step = (Decimal(str(bound)) for bound in bounds)
    if (size := int((last - first) / step) + 1) > MAX_POINTS:
        raise InputError(f"--vary {text}: has more than {MAX_POINTS:,} points. Take a longer step.")
    kind = int if type(bounds[0]) is type(bounds[2]) is int else float
    return key.lower(), [kind(first + index * step) for index in range(size)]


def _is_plain(value: Any) -> bool:
    """Whether JSON can hold it."""
    try:
        return bool(json.dumps(value, allow_nan=False))
    except (TypeError, ValueError):
        return False
