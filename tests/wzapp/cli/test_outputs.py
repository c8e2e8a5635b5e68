import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from wzsim.support import bundle

COUNTS = Path(__file__).parents[3] / "examples" / "counts.csv"
COUNTED = ("--set", "mainline.traffic.counts=c.csv", "--set", 'mainline.traffic.where={Direction="NB"}')


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("counts", "c.csv", "--out", "c.csv"), "is an input, and --out"),
        (("counts", "count", "--report", "sub/../count"), "is an input, and --report"),
        (("counts", "hard.csv", "--out", "c.csv"), "is an input"),
        (("optimize", "s.toml", "--out", "s.toml"), "End the name in"),
        (("optimize", "road", "--out", "road"), "is an input"),
        (("optimize", "s.toml", *COUNTED, "--series", "c.csv"), "is an input, and --series"),
        (("evaluate", "s.toml", "plan.csv", "--series", "plan.csv"), "is an input"),
        (("optimize", "s.toml", "--out", "new.csv", "--series", "./New.csv"), "would write this file"),
    ],
)
def test_no_output_replaces_an_input_or_another_output(cli, arguments, words):
    shutil.copy(COUNTS, "c.csv")
    shutil.copy(bundle.scenarios()["tang-a"], "s.toml")
    shutil.copy(bundle.schedules()["A1-1"], "plan.csv")
    shutil.copy("c.csv", "count")
    shutil.copy("s.toml", "road")
    os.mkdir("sub")
    os.link("c.csv", "hard.csv")
    before = {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}
    outcome = cli(*arguments)
    assert outcome.code == 2 and words in outcome.err
    assert {path: path.read_bytes() for path in Path().iterdir() if path.is_file()} == before


@pytest.mark.skipif(sys.platform == "win32", reason="on Windows, making a symbolic link takes a privilege")
def test_an_output_through_a_symbolic_link_overwrites_no_input(cli):
    shutil.copy(COUNTS, "c.csv")
    os.symlink("c.csv", "soft.csv")
    outcome = cli("counts", "c.csv", "--out", "soft.csv")
    assert outcome.code == 2 and "is an input" in outcome.err
    assert Path("c.csv").read_bytes() == COUNTS.read_bytes()


@pytest.mark.slow
def test_a_full_disk_gets_a_message_and_leaves_the_old_file_whole(tmp_path):
    resource = pytest.importorskip("resource")
    (tmp_path / "week.csv").write_text("old")
    done = subprocess.run(
        [
            sys.executable,
            "-B",
            "-m",
            "wzapp",
            "counts",
            COUNTS,
            "--where",
            "Direction=NB",
            "--out",
            "week.csv",
        ],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
    )
    assert (
        done.returncode == 2 and "week.csv: cannot be written" in done.stderr and "Free some" in done.stderr
    )
    assert [(path.name, path.read_text(encoding="utf-8")) for path in tmp_path.iterdir()] == [
        ("week.csv", "old")
    ]


@pytest.mark.slow
@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_a_full_disk_behind_stdout_gets_one_message(flags):
    with open("/dev/full", "w", encoding="utf-8") as full:
        line = [sys.executable, "-m", "wzapp", "scenarios", *flags]
        done = subprocess.run(line, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2 and done.stderr.count("\n") == 1 and "Free some space" in done.stderr
