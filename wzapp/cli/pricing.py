"""Commands that price a given schedule."""

import wzsim
from wzapp.cli import options, output, terminal


def evaluate(
    source: options.ScenarioName,
    schedule: options.ScheduleName,
    settings: options.Settings = None,
    series: options.SeriesFile = None,
    as_json: options.Json = False,
) -> None:
    """Price a schedule, and list any rules that it breaks."""
    scenario = options.load(source, settings)
    closures = wzsim.load_schedule(schedule, scenario)
    from wzapp.summaries.schedule import describe

    with terminal.working():
        result = wzsim.evaluate(scenario, closures)
    output.save_table(result.series, series)
    output.present(result, scenario.name, describe(result), as_json)
