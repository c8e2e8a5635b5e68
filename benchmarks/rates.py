"""The time for a rate sheet, beside that of pricing one schedule.

The manual's example is the rural interstate of the guide to rates.
"""

import re
import tempfile
from pathlib import Path

from benchmarks.measure import USAGE, command
from benchmarks.tables import header, row

MANUAL = Path(__file__).parents[1] / "docs/guides/rates.md"
DETOUR = "tang-b --set conventions=standard --set variability.demand_cv=0.1"


def main() -> None:
    command("evaluate i80 i80-closures")  # fills the cache
    command("rates i94")
    header("Command", *USAGE)
    row("`evaluate`", *command("evaluate i80 i80-closures").cells)
    with tempfile.TemporaryDirectory() as folder:
        example = Path(folder, "interstate.toml")
        example.write_text(
            re.findall(r"(?s)```toml \S+\n(.*?)```", MANUAL.read_text(encoding="utf-8"))[0], encoding="utf-8"
        )
        files = f"--out {folder}/rates.xlsx --report {folder}/rates.html"
        for name, arguments in {
            "the manual's example": example,
            "that, with a workbook and a report": f"{example} {files}",
            "a detour, on days that vary": DETOUR,
        }.items():
            row(f"`rates` for {name}", *command(f"rates {arguments}").cells)
