"""The reference page of the Python interface, from the source of the public names.

Signatures are read from the source, since each version of Python prints annotations in its own way.
"""

import ast
import inspect
import re
import textwrap
from collections.abc import Iterator
from itertools import zip_longest
from types import ModuleType
from typing import Any

import optimizer
import wzsim
from wzapp import figures

OPENING = """# Python interface

These are the public names. Modules inside the packages may change between releases.
[The guide](../guides/python.md) shows them at work."""
PACKAGES = ("wzsim", "optimizer", "wzapp")
WIDTH = 80  # of a signature on one line


def page() -> str:
    """A section for each public name, and then for each class that only a public function returns."""
    parts, public = [OPENING], []
    for module in (wzsim, optimizer, figures):
        parts += [f"## `{module.__name__}`", _summary(module)]
        for name in sorted(module.__all__, key=lambda name: (name[0].isupper(), name)):
            public.append(getattr(module, name))
            parts += _section(f"{module.__name__}.{name}", public[-1])
    parts += ["## Other results", "The functions above return these. You need not import them."]
    returned = {function.__annotations__["return"] for function in filter(inspect.isfunction, public)}
    for result in sorted(filter(_is_ours, returned - set(public)), key=lambda result: result.__name__):
        parts += _section(result.__name__, result)
    return "\n\n".join(filter(None, parts)) + "\n"


def _summary(module: ModuleType) -> str:
    return (module.__doc__ or "").partition("\n")[0]


def _is_ours(thing: Any) -> bool:
    return inspect.isclass(thing) and thing.__module__.partition(".")[0] in PACKAGES


def _definition(thing: Any) -> Any:
    return ast.parse(inspect.getsource(thing)).body[0]


def _section(name: str, thing: Any) -> list[str]:
    definition = _definition(thing)
    if inspect.isfunction(thing):
        return [f"### `{name}`", _code(_signature(name, definition)), _markdown(_docstring(definition))]
    members: dict[str, str] = {}
    for base in filter(_is_ours, thing.__mro__):
        for member, entry in _members(_definition(base), thing.__name__):
            members.setdefault(member, entry)
    return [f"### `{name}`", _markdown(_docstring(definition)), *members.values()]


def _members(definition: ast.ClassDef, class_name: str) -> Iterator[tuple[str, str]]:
    """The name and the entry of the constructor, and of each public field, property and method."""
    for statement, following in zip_longest(definition.body, definition.body[1:]):
        match statement:
            case ast.AnnAssign(target=ast.Name(id=name)) if not name.startswith("_"):
                yield name, _entry(_field(name, statement), _text(following))
            case ast.FunctionDef(name=name) if name == "__init__" or not name.startswith("_"):
                yield name, _entry(_method(statement, class_name), _docstring(statement))


def _field(name: str, field: ast.AnnAssign) -> str:
    """A field with its type, and its default where that is a plain value."""
    typed = f"{name}: {_type(field.annotation)}"
    if isinstance(field.value, ast.Constant):
        return f"{typed} = {field.value.value!r}"
    return typed


def _method(method: ast.FunctionDef, class_name: str) -> str:
    if any(ast.unparse(decorator).endswith("property") for decorator in method.decorator_list):
        return f"{method.name}: {_type(method.returns)}"
    if method.name == "__init__":
        return f"{class_name}({', '.join(_parameters(method))})"
    return f"{method.name}({', '.join(_parameters(method))}) -> {_type(method.returns)}"


def _entry(signature: str, docstring: str) -> str:
    return f"- `{signature}`\n\n{textwrap.indent(_markdown(docstring), '    ')}".rstrip()


def _signature(name: str, function: ast.FunctionDef) -> str:
    parameters, result = _parameters(function), _type(function.returns)
    line = f"{name}({', '.join(parameters)}) -> {result}"
    if len(line) <= WIDTH:
        return line
    return "\n".join([f"{name}(", *(f"    {parameter}," for parameter in parameters), f") -> {result}"])


def _parameters(function: ast.FunctionDef) -> list[str]:
    given = function.args
    positional = given.posonlyargs + given.args
    defaults = [*[None] * (len(positional) - len(given.defaults)), *given.defaults]
    parameters = list(map(_parameter, positional, defaults))
    if given.vararg:
        parameters.append(f"*{_parameter(given.vararg)}")
    elif given.kwonlyargs:
        parameters.append("*")
    parameters += map(_parameter, given.kwonlyargs, given.kw_defaults)
    if given.kwarg:
        parameters.append(f"**{_parameter(given.kwarg)}")
    return [parameter for parameter in parameters if parameter not in ("self", "cls")]


def _parameter(parameter: ast.arg, default: ast.expr | None = None) -> str:
    text = parameter.arg
    if parameter.annotation:
        text += f": {_type(parameter.annotation)}"
    return f"{text} = {ast.unparse(default)}" if default else text


def _type(annotation: ast.expr | None) -> str:
    match annotation:
        case ast.Constant(value=str(quoted)):
            return quoted
        case ast.Subscript(value=ast.Name(id="Annotated"), slice=ast.Tuple(elts=[bare, *_])):
            return _type(bare)
    return ast.unparse(annotation) if annotation else "Any"


def _docstring(definition: ast.FunctionDef | ast.ClassDef) -> str:
    return _text(definition.body[0])


def _text(statement: ast.stmt | None) -> str:
    """The text of a statement that is only a string. An example within it stays indented."""
    match statement:
        case ast.Expr(value=ast.Constant(value=str(text))):
            return text.replace("\n" + " " * statement.col_offset, "\n").strip()
    return ""


def _markdown(docstring: str) -> str:
    """Indented examples become blocks of code, `Args:` a list, and a page of the manual a link."""
    parts = []
    for paragraph in re.split(r"\n\n(?=\S)|(?<=\S)\n\n(?= )", docstring):
        heading, _, body = paragraph.partition("\n")
        if _is_example(paragraph):
            parts.append(_code(textwrap.dedent(paragraph)))
        elif re.fullmatch(r"[A-Z]\w+:", heading):
            parts += [heading.replace("Args", "Arguments"), _list(textwrap.dedent(body))]
        else:
            parts.append(paragraph)
    return re.sub(r"docs/(\S+\.md)", r"[\1](../\1)", "\n\n".join(parts))


def _is_example(paragraph: str) -> bool:
    """Whether it is indented, or else is Python. The formatter unindents one that ends a short docstring."""
    try:
        ast.parse(paragraph)
    except SyntaxError:
        return paragraph.startswith(" ")
    return "(" in paragraph


def _list(entries: str) -> str:
    unwrapped = re.sub(r"\n +", " ", entries)
    return re.sub(r"(?m)^([\w*]+(?:, \w+)*):", r"- `\1`:", unwrapped)


def _code(code: str) -> str:
    """A block that is shown as Python. One marked `python` would be run as an example."""
    return f"```py\n{code}\n```"
