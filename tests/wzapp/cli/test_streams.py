import os
import subprocess
import sys
from pathlib import Path

import pytest

COUNTS = Path(__file__).parents[3] / "examples" / "counts.csv"


def run_with_a_closed_pipe(stream, *arguments):
    """As behind `head` or `more`, once that has ended."""
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as closed:
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, stream: closed}
        return subprocess.run([sys.executable, "-m", "wzapp", *arguments], **streams)


@pytest.mark.parametrize("arguments", [("--help",), ("scenarios",), ("scenarios", "--json")])
def test_results_that_nobody_reads_end_the_command_quietly(arguments):
    done = run_with_a_closed_pipe("stdout", *arguments)
    assert (done.returncode, done.stderr) == (1, b"")


@pytest.mark.slow
def test_messages_that_nobody_reads_do_not_stop_the_work(tmp_path):
    (tmp_path / "counts.csv").write_bytes(COUNTS.read_bytes().replace(b"NB", "né".encode("cp1252")))
    line = ("counts", tmp_path / "counts.csv", "--where", "Direction=né", "--out", tmp_path / "week.csv")
    done = run_with_a_closed_pipe("stderr", *line)
    assert done.returncode == 0 and (tmp_path / "week.csv").exists()
