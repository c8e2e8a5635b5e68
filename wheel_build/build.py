"""Compile the kernels by running jobs, and hand them to the build."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def build_wheel(folder: Path) -> Path:
    with tempfile.TemporaryDirectory() as scratch:
        print("Compiling the kernels, which takes a minute or two.", flush=True)
        generic = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
        generic["NUMBA_CPU_NAME"] = "generic"
        generic["NUMBA_CACHE_DIR"] = scratch
        _python(["wheel_build.jobs"], generic)
        _python(["wheel_build.jobs", "--again"], generic)
        with_kernels = os.environ | {"WZSIM_KERNELS": str(Path(scratch, "wzsim"))}
        _python(["build", "--wheel", "--outdir", scratch], with_kernels)
        (wheel,) = Path(scratch).glob("*.whl")
        folder.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copy(wheel, folder))


def _python(arguments: list[str], environment: dict[str, str]) -> None:
    if subprocess.call([sys.executable, "-m", *arguments], cwd=ROOT, env=environment):
        sys.exit(f"No wheel was built, since `python -m {arguments[0]}` failed.")
