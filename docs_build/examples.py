"""Run a page's examples, and bring their output up to date: python -m docs_build.examples [PAGE...]

The blocks of a page run in order, in one empty folder that has a copy of `examples/`.

    ```toml file=road.toml    is saved under that name, as is a block in any other language with a file
    ```sh                     has a wzsim command on each line
    ```python                 is run by itself
    ```text                   is what the last sh or python block printed. A line of ... stands for any lines
    ```console                is not run
"""

import io
import os
import re
import shlex
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from difflib import get_close_matches
from itertools import groupby
from pathlib import Path

from docs_build.pages import ROOT, pages
from wzapp.cli import main

BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", re.DOTALL | re.MULTILINE)
GAP = "..."


@contextmanager
def empty_folder() -> Iterator[Path]:
    """Work in a new folder, as a user with a terminal of 80 columns."""
    os.environ["COLUMNS"] = "80"
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        yield Path(folder)


def with_current_output(page: str) -> str:
    """Run the page's examples in the working folder, and return it with what they print today."""
    shutil.copytree(ROOT / "examples", "examples", dirs_exist_ok=True)
    printed = ""

    def run(block: re.Match[str]) -> str:
        nonlocal printed
        language, file, code = block.groups()
        if file:
            Path(file).write_text(code, encoding="utf-8")
        elif language in ("sh", "python"):
            printed = _printed_by(language, code)
        elif language == "text":
            return f"```text\n{_excerpt(printed, like=code)}```"
        return block[0]

    return BLOCK.sub(run, page)


def _printed_by(language: str, code: str) -> str:
    with redirect_stdout(io.StringIO()) as printed:
        if language == "python":
            exec(code, {})
        else:
            for line in code.splitlines():
                _run_command(line)
    return printed.getvalue()


def _run_command(line: str) -> None:
    command, *arguments = shlex.split(line, comments=True)
    with redirect_stderr(io.StringIO()) as errors:
        try:
            main(arguments)
        except SystemExit as stop:
            if stop.code or command != "wzsim":
                raise RuntimeError(f"{line} failed: {errors.getvalue()}") from None


def _excerpt(printed: str, like: str) -> str:
    """What was printed, with the gaps that an earlier excerpt left. Each part keeps its place and length."""
    lines = [line.rstrip() for line in printed.strip("\n").splitlines()]
    earlier = like.splitlines()
    if GAP not in earlier:
        return "".join(f"{line}\n" for line in lines)
    kept = []
    for is_gap, run in groupby(earlier, GAP.__eq__):
        part = list(run)
        if not is_gap:
            [first] = get_close_matches(part[0], lines, n=1, cutoff=0)
            start = lines.index(first)
            part, lines = lines[start : start + len(part)], lines[start + len(part) :]
        kept += part
    return "".join(f"{line}\n" for line in kept)


if __name__ == "__main__":
    for path in pages(sys.argv[1:]):
        with empty_folder():
            path.write_text(with_current_output(path.read_text(encoding="utf-8")), encoding="utf-8")
