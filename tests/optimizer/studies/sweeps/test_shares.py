"""A sweep done in shares, and the script that hands them to Slurm."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import wzsim
from optimizer import sweep

ROOT = Path(__file__).parents[4]

# It runs a copy of the script as Slurm does, once for each task of an array. The third task is lost.
SBATCH = """#!/bin/bash
set -e
tasks=1
while [[ $1 == --* ]]; do
    case $1 in
    --array=1-*) tasks=${1#*=1-} ;;
    --output=*) log=${1#*=} ;;
    --dependency=*) [[ $1 == --dependency=afterany:41 ]] || exit 1 ;;
    esac
    shift
done
cp "$1" spooled
for task in $(seq "$tasks"); do
    [[ $task == 3 ]] && continue
    SLURM_ARRAY_TASK_ID=$task SLURM_CPUS_PER_TASK=1 bash spooled "${@:2}" > "${log/\\%a/$task}" 2>&1
done
echo "41;cluster"
"""


def test_shares_cover_each_point_once_even_if_some_are_empty(tmp_path):
    scenario = wzsim.load_scenario("tang-a", {"project.interval": 1})
    vary, options = {"project.length": [1, 2, 3]}, {"checkpoint": tmp_path / "done[1]", "workers": 1}
    shares = [sweep(scenario, vary, share=(share, 4), **options) for share in (1, 2, 3, 4)]
    assert [len(share.to_frame()) for share in shares] == [1, 1, 1, 0]
    gathered = sweep(scenario, vary, **options)
    assert gathered.resumed == 3 and gathered == sweep(scenario, vary, workers=1)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs bash")
def test_the_slurm_script_gives_the_table_of_one_whole_sweep(cli):
    Path("bin").mkdir()
    for name, text in {
        "sbatch": SBATCH,
        "wzsim": f'#!/bin/bash\nexec "{sys.executable}" -m wzapp "$@"',
    }.items():
        Path("bin", name).write_text(text, encoding="utf-8")
        Path("bin", name).chmod(0o755)
    question = ["tang-a", "--points", str(ROOT / "examples" / "points.csv"), "--set", "project.interval = 1"]
    subprocess.run(
        ["bash", ROOT / "examples" / "slurm_sweep.sh", "3", "the results", *question],
        env=os.environ | {"PATH": f"{Path('bin').absolute()}:{os.environ['PATH']}", "PYTHONPATH": str(ROOT)},
        check=True,
    )
    assert "Resumed: 4 of 6 points" in Path("the results/gather.log").read_text(encoding="utf-8")
    assert cli("sweep", *question, "--workers", "1", "--out", "whole.csv").code == 0
    assert Path("the results/sweep.csv").read_bytes() == Path("whole.csv").read_bytes()
    assert Path("the results/sweep.html").is_file()
