"""Windows Python under Wine, set up in `.windows` with the project's dependencies."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
HOME = PROJECT / ".windows"
PYTHON = HOME / "python"
VERSION = "3.11"  # from 3.12, Python calls CopyFile2 and WMI, which Wine 8 lacks
LINKER = "x86_64-w64-mingw32-ld"
PROGRAMS = {
    "wine": "Debian's wine and wine64",
    LINKER: "Debian's binutils-mingw-w64-x86-64",
    "unshare": "Debian's util-linux",
    "ip": "Debian's iproute2",
    "micromamba": "conda-forge's micromamba",
}
LEFT_OUT = {"build", "import-linter", "mypy", "ray", "ruff"}
# The first three install the project. Others need colorama on Windows alone, which pip on Linux overlooks.
ADDED = ["pip", "hatchling", "editables", "colorama"]
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")} | {
    "LC_ALL": "C.UTF-8",  # Wine then reads file names as UTF-8, and takes 1252 for the legacy code page
    "NUMBA_CACHE_DIR": f"Z:{HOME / 'kernels'}",
    "WINEDEBUG": "-all",
    # No downloads, no menu entries, no debugger to wait at a crash, and Microsoft's own C library.
    "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=;ucrtbase=n,b",
    "WINEPATH": f"Z:{PYTHON};Z:{PYTHON / 'Scripts'};Z:{PYTHON / 'Library' / 'bin'}",
    "WINEPREFIX": str(HOME / "wine"),
}


def wine(*arguments: str) -> int:
    """Run a Windows program in the project's folder, with no network, and give its exit code."""
    rights = [] if os.geteuid() == 0 else ["--map-current-user", "--keep-caps"]
    script = 'ip link set lo up && exec wine "$@"'  # on Windows, asyncio needs the loopback interface
    with subprocess.Popen(
        ["unshare", "--net", *rights, "sh", "-c", script, "sh", *arguments],
        cwd=PROJECT,
        env=ENVIRONMENT,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,  # Python under Wine 8 does not start if this is a Linux file
        stderr=subprocess.STDOUT,
    ) as program:
        while output := program.stdout.read1():
            print(output.decode("cp1252", errors="replace"), end="", flush=True)
    return program.returncode


def set_up() -> None:
    """Do whichever steps have not been done."""
    if missing := [f"{name} (from {source})" for name, source in PROGRAMS.items() if not shutil.which(name)]:
        sys.exit(f"`make windows` runs on Linux on x86-64, and needs {', '.join(missing)} on the PATH.")
    installed = HOME / "installed.txt"
    wanted = "\n".join([f"python {VERSION}", *_requirements()])
    if installed.exists() and installed.read_text(encoding="utf-8") == wanted:
        return
    installed.unlink(missing_ok=True)
    _install_python()
    _install_dependencies()
    _install_project()
    installed.write_text(wanted, encoding="utf-8")


def _requirements() -> list[str]:
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    listed = project["dependencies"] + project["optional-dependencies"]["dev"]
    return [line for line in listed if re.split(r"[^\w-]", line)[0] not in LEFT_OUT] + ADDED


def _install_python() -> None:
    if PYTHON.exists():
        shutil.rmtree(PYTHON)
    create = ["micromamba", "create", "--yes", "--quiet", "--prefix", str(PYTHON), "--platform", "win-64"]
    subprocess.run([*create, "--override-channels", "-c", "conda-forge", f"python={VERSION}"], check=True)
    shutil.rmtree(
        PYTHON / "lib", ignore_errors=True
    )  # a pip laid out for Linux, which Wine confuses with Lib

    # Wine 8 lacks the library that Rust code, such as pydantic's, asks for random numbers.
    exports = HOME / "bcryptprimitives.def"
    exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n", encoding="utf-8")
    subprocess.run(
        [LINKER, "--shared", "-e", "0", "-o", PYTHON / "bcryptprimitives.dll", exports], check=True
    )


def _install_dependencies() -> None:
    install = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--no-warn-conflicts"]
    for_windows = ["--platform", "win_amd64", "--python-version", VERSION, "--only-binary", ":all:"]
    target = ["--target", str(PYTHON / "Lib" / "site-packages")]
    subprocess.run([*install, *for_windows, *target, *_requirements()], check=True)


def _install_project() -> None:
    install = (
        "python -m pip --isolated install --quiet --no-deps --no-index --no-build-isolation --editable ."
    )
    for line in ("winecfg -v win10", install):
        if wine(*line.split()):
            sys.exit(f"`wine {line}` failed. Delete {HOME} to start afresh.")
