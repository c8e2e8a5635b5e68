import argparse
import subprocess
import sys
from pathlib import Path

NAMES = (
    "first_run",
    "genetic",
    "exact",
    "simulation",
    "expected",
    "corridor",
    "time_limit",
    "diversion",
    "calibration",
    "forecast",
    "finish",
    "permits",
    "district",
    "rates",
    "season",
    "robust",
    "parallel",
    "long_search",
    "project",
    "strategies",
    "teaching",
    "planner",
    "roads",
    "routes",
    "two_lane",
)

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(NAMES)}; by default all")
parser.add_argument("--beside", type=Path, metavar="CHECKOUT", help="give times as ratios to that checkout's")
arguments = parser.parse_args()

if arguments.beside:
    from benchmarks import beside

    beside.main(arguments.beside, arguments.names)
    sys.exit()

for name in arguments.names or NAMES:
    if name not in NAMES:
        sys.exit(f"There is no benchmark '{name}'. Choose from: {', '.join(NAMES)}.")
    print(f"\n== {name} ==", flush=True)
    # A process each, or one benchmark's peak memory would hide the next one's.
    if code := subprocess.call([sys.executable, "-c", f"from benchmarks.{name} import main; main()"]):
        sys.exit(code)
