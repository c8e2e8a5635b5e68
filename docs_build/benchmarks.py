"""The page of benchmarks: each one's method from its docstring, and its recorded output."""

import ast
from itertools import groupby

from benchmarks import NAMES, RESULTS
from docs_build.pages import ROOT

OPENING = """\
# Benchmarks

`python -m benchmarks NAME` repeats a benchmark from a checkout with the `bench` extra installed, and
`--record` keeps its output for this page. [How far to trust the answers](../explanation/accuracy.md)
draws the conclusions.

The figures are from 2 cores of an AMD EPYC server, under Linux and Python 3.11. Times there vary by up to
a factor of two from run to run, so other programs are timed in the same run as wzsim. The code is already
compiled unless a benchmark says otherwise. Those that need one core may have shared the machine with
another.

A table with a column for memory times whole commands, from Python's start to its end. *Time* is by the
clock. *Processor* is the processor time of the command's own process, and *Memory* is its peak. Both
leave out Ray's workers."""
NO_RECORD = "No output of this benchmark has been recorded."


def page() -> str:
    """The page's Markdown."""
    sections = (f"## `{name}`\n\n{_method(name)}\n\n{_output(name)}" for name in NAMES)
    return "\n\n".join([OPENING, *sections]) + "\n"


def _method(name: str) -> str:
    """The docstring, read from the source, since some benchmarks import packages that the manual lacks."""
    module = ROOT / "benchmarks" / name
    source = module / "__init__.py" if module.is_dir() else module.with_suffix(".py")
    return ast.get_docstring(ast.parse(source.read_text(encoding="utf-8"))) or ""


def _output(name: str) -> str:
    """The record, with its tables as they are and all other text in a block."""
    record = RESULTS / f"{name}.txt"
    if not record.exists():
        return NO_RECORD
    blocks = []
    for paragraph in record.read_text(encoding="utf-8").strip().split("\n\n"):
        for is_table, lines in groupby(paragraph.splitlines(), lambda line: line.startswith("|")):
            text = "\n".join(lines)
            blocks.append(text if is_table else f"```console\n{text}\n```")
    return "\n\n".join(blocks)
