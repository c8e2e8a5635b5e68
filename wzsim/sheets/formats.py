"""Which format a file's name asks for."""

from pathlib import Path

from wzsim.support.errors import InputError


def names_workbook(path: Path) -> bool:
    """Whether the name ends in .xlsx. Other kinds of workbook are refused, and any other name means CSV."""
    suffix = path.suffix.lower()
    if suffix in (".xls", ".xlsm", ".xlsb", ".ods"):
        raise InputError(f"{path}: wzsim does not write {suffix} files. End the name in .xlsx or .csv.")
    return suffix == ".xlsx"
