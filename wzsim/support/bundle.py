"""The scenarios and published schedules that are installed with the package."""

from pathlib import Path

from wzsim.support.errors import InputError, suggest

_INSTALLED = Path(__file__).parents[1] / "bundled"
FOLDER = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[2] / "scenarios"
PRINTED_COSTS = FOLDER / "published" / "costs.csv"


def scenarios() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.toml"))}


def schedules() -> dict[str, Path]:
    published = [path for path in sorted(FOLDER.glob("published/*.csv")) if path != PRINTED_COSTS]
    return {path.stem: path for path in [*published, *sorted(FOLDER.glob("*/*-closures.csv"))]}


def observations() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*/*-queues.csv"))}


def locate(source: str | Path, bundled: dict[str, Path]) -> Path:
    """The file that `source` names: a path if there is one, else a bundled name."""
    path = Path(source)
    by_name = {name.casefold(): file for name, file in bundled.items()}
    try:
        if str(source).casefold() in by_name and not path.is_file():
            return by_name[str(source).casefold()]
        if path.exists():
            return path
    except OSError as error:
        raise InputError(f"{source}: cannot be read ({error.strerror}). Check the path.") from None
    raise InputError(f"{source}: there is no such file or bundled name. {suggest(str(source), bundled)}")
