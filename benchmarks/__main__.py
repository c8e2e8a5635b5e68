import argparse
import subprocess
import sys
from pathlib import Path

RESULTS = Path(__file__).with_name("results")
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
parser.add_argument(
    "--record", action="store_true", help="keep the output in benchmarks/results, for the manual"
)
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
    command = [sys.executable, "-c", f"from benchmarks.{name} import main; main()"]
    run = subprocess.run(command, stdout=subprocess.PIPE if arguments.record else None, encoding="utf-8")
    if run.returncode:
        sys.exit(run.returncode)
    if arguments.record:
        print(run.stdout, end="")
        (RESULTS / f"{name}.txt").write_text(run.stdout, encoding="utf-8")
