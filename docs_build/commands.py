"""The reference page of the commands, from what Typer knows of them."""

from typing import Any, Literal, get_args, get_origin, get_type_hints

from typer.main import get_group

from wzapp.cli import COMMANDS, app

OPENING = """# Commands

`wzsim COMMAND --help` prints what this page says of one command, and `wzsim --version` prints the version.
A `SCENARIO` is [a file](scenario-files.md) or a bundled name, and a `SCHEDULE` is
[a file](schedule-files.md) or a published name. `wzsim scenarios` lists the names. See also
[outputs and exit codes](outputs.md), and [JSON](json.md)."""
PLACEHOLDERS = {int: "N", float: "NUMBER"}


def page() -> str:
    """A section for each command, in the groups and the order of `wzsim --help`."""
    commands = get_group(app).commands
    parts = [OPENING]
    for purpose, functions in COMMANDS.items():
        parts.append(f"## {purpose}")
        for function in functions:
            parts += _section(commands[function.__name__], get_type_hints(function))
    return "\n\n".join(parts) + "\n"


def _section(command: Any, types: dict[str, Any]) -> list[str]:
    parameters = [parameter for parameter in command.params if not parameter.hidden]
    arguments = [_argument(parameter) for parameter in parameters if not _is_flag(parameter)]
    usage = " ".join(["wzsim", command.name, *arguments, "[FLAGS]"])
    rows = [
        f"| {_name(parameter, types[parameter.name])} | {_meaning(parameter, types[parameter.name])} |"
        for parameter in parameters
    ]
    table = "\n".join(["| Argument or flag | Meaning |", "| --- | --- |", *rows])
    return [f"### `{command.name}`", command.help, f"```plain\n{usage}\n```", table]


def _is_flag(parameter: Any) -> bool:
    return parameter.param_type_name == "option"


def _argument(parameter: Any) -> str:
    name = (parameter.metavar or parameter.name.upper()).strip("[]")
    return name if parameter.required else f"[{name}]"


def _name(parameter: Any, kind: Any) -> str:
    if not _is_flag(parameter):
        return f"`{_argument(parameter)}`"
    if parameter.is_flag:
        return ", ".join(f"`{flag}`" for flag in parameter.opts + parameter.secondary_opts)
    return f"`{parameter.opts[0]} {_placeholder(parameter, kind)}`"


def _placeholder(parameter: Any, kind: Any) -> str:
    """What stands for the flag's value. A bar would end the table's cell, so alternatives are not listed."""
    if parameter.metavar:
        return parameter.metavar.partition("FILE.")[0].replace("|", "/") or "FILE"
    if _choices(kind):
        return "CHOICE"
    return PLACEHOLDERS.get(next(iter(get_args(kind)), kind), "TEXT")


def _choices(kind: Any) -> tuple[str, ...]:
    """The words that a parameter of this type may take, if it is one of a few."""
    if get_origin(kind) is Literal:
        return get_args(kind)
    return tuple(word for inner in get_args(kind) for word in _choices(inner))


def _meaning(parameter: Any, kind: Any) -> str:
    sentences = [parameter.help]
    if parameter.rich_help_panel:
        sentences.insert(0, f"*{parameter.rich_help_panel}:*")
    if choices := _choices(kind):
        sentences.append(f"Choose {_either(list(choices))}.")
    if endings := (parameter.metavar or "").partition("FILE.")[2]:
        sentences.append(f"Its name ends in {_either([f'.{ending}' for ending in endings.split('|')])}.")
    if parameter.default is not None and not isinstance(parameter.default, bool):
        sentences.append(f"The default is `{parameter.default}`.")
    return " ".join(sentences)


def _either(words: list[str]) -> str:
    *others, last = (f"`{word}`" for word in words)
    return f"{', '.join(others)} or {last}" if others else last
