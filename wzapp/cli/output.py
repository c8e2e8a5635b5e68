"""Handing a result over: on the terminal, and in the files that were asked for."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, cast, runtime_checkable

from wzapp.cli import terminal, typed
from wzapp.summaries.glance import apart
from wzapp.view import DETAILS, Block, Caution
from wzsim.export.formats import CONTRACTOR_SHEET, SCHEDULE, TABLE, file_format
from wzsim.support.files import csv_text, json_text, write_text, write_workbook
from wzsim.support.outputs import files_read

if TYPE_CHECKING:
    import pandas

    from wzsim.results import Evaluation, Priced
    from wzsim.scenario.checked import Scenario


class Result(Protocol):
    """What any command answers with."""

    def to_dict(self) -> dict[str, Any]: ...


class Study(Result, Protocol):
    """A result that is also one table."""

    def to_frame(self) -> "pandas.DataFrame": ...


@runtime_checkable
class _OfScenario(Protocol):
    @property
    def scenario(self) -> "Scenario": ...


@runtime_checkable
class _Warned(Protocol):
    @property
    def warnings(self) -> Sequence[str]: ...


@runtime_checkable
class _Compared(Protocol):
    @property
    def analytic(self) -> "Evaluation": ...


def _plan(result: Result) -> Result:
    """The part of a result that holds its scenario and its warnings."""
    return result.analytic if isinstance(result, _Compared) else result


def _scenario(result: Result) -> "Scenario | None":
    plan = _plan(result)
    return plan.scenario if isinstance(plan, _OfScenario) else None


def present_study(
    study: Study,
    title: str,
    blocks: Iterable[Block],
    as_json: bool,
    report_file: Path | None,
    table_file: Path | None,
    workbook: Callable[[], bytes] | None = None,
    *,
    details: bool = False,
) -> None:
    """Save a study's table, then `present` it. `workbook` makes an .xlsx file with more than that table."""
    if table_file:
        suffix = file_format(table_file, TABLE)
        if suffix == ".json":
            write_text(table_file, json_text(_as_json(study)))
        elif suffix == ".xlsx" and workbook:
            write_workbook(table_file, workbook)
        else:
            save_frame(study.to_frame(), table_file, type(study).__name__, warnings_of(study))
    present(study, title, blocks, as_json, report_file, details=details)


def present(
    result: Result,
    title: str,
    blocks: Iterable[Block],
    as_json: bool,
    report_file: Path | None,
    *,
    details: bool = False,
    **more_json: object,
) -> None:
    """Show a result's summary (`blocks`) or its JSON, and write its report if a file is named.

    Without `details`, only the summary's lead is shown.
    """
    from wzapp.summaries.cautions import count_doubts, counts_read, with_warnings
    from wzsim.findings.doubts import doubts
    from wzsim.results import Priced
    from wzsim.scenario.holidays import holidays_in_words

    plan, scenario = _plan(result), _scenario(result)
    if scenario and not isinstance(plan, Priced):  # a schedule's decision already tells of these
        cautions = map(Caution, [*doubts(scenario), *count_doubts(scenario)])
        blocks = [*blocks, DETAILS, *counts_read(scenario), *holidays_in_words(scenario), *cautions]
    blocks = with_warnings(blocks, terminal.input_warnings)
    if report_file:
        from wzapp.documents.report import Reported, report
        from wzsim.export.bare_names import BareNames, count_files

        names = BareNames([*typed.files_named(), *(count_files(scenario) if scenario else ())], files_read())
        command = typed.to_paste(["wzsim", *names.within(typed.arguments)])
        with terminal.working():
            write_text(report_file, report(cast(Reported, result), title, blocks, command, names))
    if as_json:
        terminal.show_json(_as_json(result) | more_json)
        own = plan.warnings if isinstance(plan, _Warned) else ()
        for warning in [*own, *(count_doubts(scenario) if scenario else ())]:
            if not any(warning in (told, told.bare) for told in terminal.input_warnings):
                terminal.tell(f"Warning: {warning}", "yellow")
    else:
        lead, rest = apart(blocks, shorten=not details)
        if rest and not details:
            rest = ["", "Add --details for the rest."]
        terminal.show([title, *lead, *rest])
    if report_file:
        terminal.tell(f"Wrote the report to {report_file}.")


def warnings_of(result: Result) -> list[str]:
    """List the result's own warnings, then any that were raised while the files were read."""
    from wzsim.findings.doubts import doubts

    plan, scenario = _plan(result), _scenario(result)
    own = tuple(doubts(scenario)) if scenario else ()
    if isinstance(plan, _Warned):
        own = tuple(plan.warnings)
    return [*own, *(warning for warning in terminal.input_warnings if warning.bare not in own)]


def _as_json(result: Result) -> dict[str, Any]:
    """What `--json` prints, and what `--out` saves under a name that ends in .json."""
    from wzapp.summaries.finish import finish_of
    from wzsim.results import Evaluation
    from wzsim.scenario.derived import typical_weeks
    from wzsim.scenario.holidays import barred_holidays
    from wzsim.support.public_holidays import region_name

    data = result.to_dict()
    scenario = _scenario(result)
    if scenario is None:
        return data
    data["warnings"] = warnings_of(result)
    data["notes"] = typical_weeks(scenario)
    if isinstance(result, Evaluation) and (finish := finish_of(result)):
        data["finish"] = finish.to_dict()
    if sources := scenario.count_sources:
        data["counts"] = {key: source.model_dump() for key, source in sources.items()}
    if region := scenario.limits.holidays:
        dates = {str(day): name for day, name in barred_holidays(scenario).items()}
        data["holidays"] = {"region": region, "name": region_name(region), "dates": dates}
    return data


def _rows(frame: "pandas.DataFrame") -> Iterator[list[Any]]:
    for row in zip(*(frame[column].tolist() for column in frame.columns), strict=True):
        yield [_cell(value) for value in row]


def _cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        return str(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else round(value, 9)
    return value


def save_frame(frame: "pandas.DataFrame", path: Path, title: str, warnings: Sequence[str] = ()) -> None:
    """Write a table as CSV, as JSON with an object for each row, or as a workbook's sheet with this title."""
    suffix, columns = file_format(path, TABLE), list(frame.columns)
    if suffix == ".xlsx":
        from wzsim.export.workbook import check_rows, table_workbook

        check_rows(len(frame), str(path))
        write_workbook(path, lambda: table_workbook(title, columns, _rows(frame), warnings))
    elif suffix == ".json":
        write_text(path, frame.to_json(orient="records", double_precision=9) + "\n")
    else:
        write_text(path, csv_text(columns, _rows(frame)))


def save_series(result: "Priced", path: Path | None) -> None:
    """Write the traffic over time, if a path was given."""
    if path:
        from wzsim.export.directions import series_frame

        save_frame(series_frame(result), path, "Series", warnings_of(result))


def check_can_save(scenario: "Scenario", path: Path | None) -> None:
    """Before the work, ask for any keys that `save_schedule` will need."""
    if path:
        from wzsim.export import save

        save.check_can_save(scenario, path)


def save_schedule(
    result: "Evaluation",
    out: Path | None,
    contractor_sheet: Path | None,
    series: Path | None,
    hourly: Path | None,
    **more_json: object,
) -> None:
    """Write a priced schedule to each file that is named. `out` is a closure sheet, a calendar or a feed."""
    if out and file_format(out, SCHEDULE) == ".json":
        write_text(out, json_text(_as_json(result) | more_json))
    elif out:
        from wzsim.export.save import save_closure_sheet

        save_closure_sheet(result, out)
    if contractor_sheet:
        _save_contractor_sheet(result, contractor_sheet)
    save_series(result, series)
    if hourly:
        from wzsim.export.hourly import hourly_frame

        save_frame(hourly_frame(result), hourly, "Hourly", warnings_of(result))


def _save_contractor_sheet(result: "Evaluation", path: Path) -> None:
    from wzapp.documents.contractor_sheet import contractor_sheet
    from wzapp.summaries.finish import spare_nights
    from wzsim.export.contractor import contractor_csv

    suffix = file_format(path, CONTRACTOR_SHEET)
    if suffix == ".xlsx":
        from wzsim.export.schedule_workbook import contractor_workbook

        write_workbook(path, lambda: contractor_workbook(result, spare_nights(result)))
    else:
        write_text(path, contractor_csv(result) if suffix == ".csv" else contractor_sheet(result))
